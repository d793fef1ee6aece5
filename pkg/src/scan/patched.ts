// How the layers reach copies of a served scan that give up a little exactness for a quick picture.

import type { Scan } from '../api/index.js'

/** How long a server may keep a part of the view blank, in milliseconds. */
export const LATE_MS = 3000

/** They are registered, because the viewer is bundled apart from the core. */
export const PATCHED = Symbol.for('mapmend.patched')
export const TRIMMED = Symbol.for('mapmend.trimmed')

/**
 * Coarser pixels stand in for those that are lacking. Engines keep the pixels that they have read,
 * so dispose of it after one drawing.
 */
export function patchedCopy(scan: Scan): Scan | undefined {
  return (scan as { [PATCHED]?(): Scan })[PATCHED]?.()
}

/** It fetches no tile only to blend the edge of another. */
export function trimmedCopy(scan: Scan): Scan | undefined {
  return (scan as { [TRIMMED]?(): Scan })[TRIMMED]?.()
}
