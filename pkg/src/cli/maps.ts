// Finds a map's scan and its control from what the command line names.

import { dirname, isAbsolute, join } from 'node:path'
import type { ScanSource } from '../index.js'
import { findControl, type NamedScan, namedScan, type Reading, readControl } from './control.js'
import { contentOf, isAddress, openScan } from './inputs.js'
import type { ReadFlags } from './options.js'
import { Failure } from './problems.js'
import type { Session } from './session.js'
import { SCAN_ENDING } from './sidecars.js'

export function isScan(name: string): boolean {
  return SCAN_ENDING.test(name) && !isAddress(name)
}

/**
 * From a scan and its control, or from either alone. `read` saves reading `first` again. The scan
 * has a `source` if its name is not enough to open it.
 */
export async function openMap(
  session: Session,
  first: string,
  second: string | undefined,
  flags: ReadFlags,
  read?: Blob,
): Promise<[NamedScan & { source?: ScanSource }, Reading]> {
  if (second || isScan(first)) {
    const image = await namedScan(session, first, flags)
    const reading = second
      ? readControl(session, second, flags, image)
      : findControl(session, image, flags)
    return [image, await reading]
  }
  const content = read ?? (await contentOf(first))
  const { service, image, imageData, format, page, pageDpi } = await readControl(
    session,
    first,
    flags,
    undefined,
    content,
  )
  const packed = format === 'geotiff' ? content : imageData
  const reference = service ?? image
  if (!packed && !reference)
    throw new Failure(
      'invalid-file',
      `${first} does not say where its scan is. Give the scan before it.`,
    )
  const name = packed ? first : beside(first, reference as string)
  const source = packed ?? (service ? { iiif: name } : undefined)
  const scan = await openScan(session, name, { page, dpi: pageDpi, ...flags }, source)
  // The choice among the file's maps must stay as it was, so the scan's name is not told.
  const unnamed = { name: '', scan, sidecars: { controls: [] } }
  return [{ ...unnamed, name, source }, await readControl(session, first, flags, unnamed, content)]
}

function beside(file: string, reference: string): string {
  if (isAddress(reference)) return reference
  // A path on its maker's disk is of use only for the name at its end.
  const path = reference.replace(/^[a-z]:[\\/](.*[\\/])?/i, '')
  if (!isAddress(file)) return isAbsolute(path) ? path : join(dirname(file), path)
  const { href } = new URL(path, file)
  if (isAddress(href)) return href
  throw new Failure('invalid-file', `${file} names a scan that is not on the web.`)
}
