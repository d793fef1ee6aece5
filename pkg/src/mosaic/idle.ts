// Ends the workers of an instance whose last layer has gone. A component that calls `load` each
// time that it is mounted would otherwise leave a set of them behind each time.

import type { Mapmend } from '../api/index.js'
import { END_IDLE } from '../support/hidden.js'

/** The work that a layer has dropped takes a moment to end. */
const PAUSE_MS = 250
const MAX_TRIES = 40

const layerCounts = new WeakMap<Mapmend, number>()

/** Counts a layer as a user of the instance, until the result is called. */
export function countLayer(mm: Mapmend): () => void {
  const add = (step: number): unknown => layerCounts.set(mm, (layerCounts.get(mm) ?? 0) + step)
  const endIdle = async (tries: number): Promise<void> => {
    if (layerCounts.get(mm) || (await Object(mm)[END_IDLE]?.()) !== false) return
    if (tries < MAX_TRIES) setTimeout(endIdle, PAUSE_MS, tries + 1)
  }
  add(1)
  return () => {
    add(-1)
    setTimeout(endIdle, PAUSE_MS, 1)
  }
}
