// Reads an annotation, a project or another control file, and finds the scans that it speaks of.

import { MapmendError } from '../api/errors.js'
import type { Fit, Mapmend, ReadControlOptions, Scan, ScanSource } from '../api/index.js'
import type { MapSource } from '../api/layers.js'
import type { ControlEntry, ControlFile } from '../generated/types.js'
import { absolute, Fetcher } from '../scan/fetcher.js'
import { abortable, checkOption, describe } from '../support/guards.js'
import { MADE_FROM, START_READER } from '../support/hidden.js'
import { MAX_FILE_BYTES } from '../support/limits.js'
import { storedSize } from '../support/rect.js'

/** All that is known of a map before it is opened. */
export interface Description {
  source: MapSource
  index: number
  /** For messages. */
  name: string
  entry: ControlEntry
  /** Absent if the file does not say. */
  scan?: Scan | ScanSource
  /** One that the user has made. */
  fit?: Fit
  /** Present if the control depends on the scan's size or its geotransform. */
  readWith?(scan: Scan): Promise<ControlEntry>
}

export interface Choice {
  index?: number | 'all'
  signal?: AbortSignal
}

export function isFit(fit: unknown): fit is Fit {
  return typeof Object(fit).warp === 'function'
}

/** The same failure, saying which of many maps it concerns. */
export function named({ name }: Description, cause: unknown): unknown {
  if (!(cause instanceof MapmendError) || cause.code === 'aborted') return cause
  return new MapmendError(cause.code, `${name}: ${cause.message}`, { ...cause, cause })
}

export function entryOf(fit: Fit): ControlEntry {
  return { ...Object(fit)[MADE_FROM], warnings: [] }
}

export async function readDescriptions(
  mm: Mapmend,
  source: MapSource,
  { index = 0, signal }: Choice,
  unnamed = 'the map',
): Promise<Description[]> {
  const { fit, scan } = Object(source)
  if (isFit(fit) && scan != null)
    return [{ source, index: 0, name: unnamed, entry: entryOf(fit), fit, scan }]
  if (mayNameAnnotation(source)) Object(mm)[START_READER]?.()
  const { content, address } = await contentOf(source, signal)
  const fileName = address ? new URL(address).pathname.split('/').at(-1) : undefined
  const parse = async (more?: ReadControlOptions): Promise<ControlFile> =>
    'control' in content
      ? content
      : abortable(mm.readControl(content, { name: fileName, ...more }), more ? undefined : signal)
  const file = await parse()
  const entries = [file, ...file.others]
  checkOption(
    index === 'all' || (Number.isInteger(index) && index in entries),
    `index must be from 0 to ${entries.length - 1}, or all, but is ${index}.`,
  )
  const descriptions = entries.map((entry, index): Description => {
    const { service, image, imageData, title, warnings } = entry
    const isRead = 'control' in content
    const packed = file.format === 'geotiff' && !isRead ? content : imageData
    const readWith = async (scan: Scan): Promise<ControlEntry> => {
      const again = await parse({ scanSize: storedSize(scan), geoTransform: scan.geoTransform })
      return again.others[index - 1] ?? again
    }
    const name = fileName ?? title ?? unnamed
    return {
      source,
      index,
      name: entries.length > 1 ? `${name}, map ${index}` : name,
      entry,
      scan: service
        ? { iiif: beside(address, service) }
        : (packed ?? (image ? beside(address, image) : undefined)),
      ...(!isRead && warnings.some(({ options }) => options?.includes('scanSize')) && { readWith }),
    }
  })
  return index === 'all' ? descriptions : descriptions.slice(index, index + 1)
}

/** An address that ends in `.json`, or in no extension, as those of Allmaps do. */
function mayNameAnnotation(source: MapSource): boolean {
  const isAddress = typeof source === 'string' || source instanceof URL
  return isAddress && /(\.json|(^|\/)[^./]*)$/.test(String(source).replace(/[?#].*/s, ''))
}

async function contentOf(
  source: MapSource,
  signal: AbortSignal | undefined,
): Promise<{ content: Blob | ControlFile; address?: string }> {
  if (typeof source === 'string' || source instanceof URL) {
    return new Fetcher({ retries: 1 }, new AbortController().signal).get(
      absolute(source),
      { signal },
      { maxBytes: MAX_FILE_BYTES, accept: async (content, address) => ({ content, address }) },
    )
  }
  if (source instanceof Blob) return { content: source }
  const members = typeof source === 'object' && source ? Object.keys(source) : []
  checkOption(
    !members.includes('fit') && members.some((name) => name !== 'scan'),
    'A map must be an annotation or a project, by its address or as an object, or { fit, scan }.',
  )
  const { control, warnings } = Object(source)
  if (control && Array.isArray(warnings) && !members.includes('version'))
    return { content: { others: [], ...Object(source) } }
  try {
    return { content: new Blob([JSON.stringify(source)]) }
  } catch (cause) {
    const message = `A map's file must be plain data: ${describe(cause)}`
    throw new MapmendError('invalid-option', message, { cause })
  }
}

/** What has no address of its own lies beside the page. */
function beside(file: string | undefined, reference: string): string {
  try {
    // A path on its maker's disk is of use only for the name at its end.
    return new URL(reference.replace(/^[a-z]:[\\/](.*[\\/])?/i, ''), file).href
  } catch {
    // Nothing lies beside a `blob:` or `data:` address.
    return reference
  }
}
