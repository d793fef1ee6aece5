// Reads annotations and projects with a small wasm, so that a viewer need not fetch the tools.
// Such files take milliseconds, which is less than starting a worker would.

import type { ControlFile, ReadControlOptions } from '../generated/types.js'
import { compile, type Locate } from '../runtime/assets.js'

/** A series of a thousand sheets fits in. What is larger would hold up the page. */
const MAX_BYTES = 2 * 2 ** 20

type Reader = typeof import('../../wasm/published/mapmend.js')

/** Without a reader after a failure, since a site may have copied only the other files. */
let started: Promise<Reader | undefined> | undefined

/** Nothing for a file that takes the tools: see src/formats/control/published.rs. */
export async function readPublished(
  bytes: Uint8Array,
  { name = '', encoding = 'utf-8', ...others }: ReadControlOptions,
  locate: Locate,
): Promise<ControlFile | undefined> {
  const isPlain =
    typeof name === 'string' &&
    encoding === 'utf-8' &&
    Object.values(others).every((value) => value === undefined)
  if (!isPlain || bytes.length > MAX_BYTES || !mayBePublished(bytes)) return undefined
  const reader = await startReader(locate)
  if (!reader) return undefined
  try {
    const json = reader.readPublished(bytes)
    return json && JSON.parse(json)
  } catch {
    // After a trap its memory cannot be trusted.
    started = Promise.resolve(undefined)
    return undefined
  }
}

export function startReader(locate: Locate): Promise<Reader | undefined> {
  started ??= Promise.all([
    import('../../wasm/published/mapmend.js'),
    compile(locate('mapmend-published.wasm')),
  ])
    .then(([reader, module]) => reader.default({ module_or_path: module }).then(() => reader))
    .catch(() => undefined)
  return started
}

/** Saves fetching the reader for what it would turn down. */
function mayBePublished(bytes: Uint8Array): boolean {
  const text = new TextDecoder().decode(bytes)
  return (
    /^\s*[[{]/.test(text) &&
    /"(mapmend-project|gcps|body)"/.test(text) &&
    !/"crs":\s*"(?!EPSG:4326")/.test(text)
  )
}
