// The parts that maps had in recent tiles, so that fading or reordering them warps nothing again.

import type { XY } from '../api/index.js'
import type { DrawnTile } from './patches.js'

/** What one map has in a tile. */
export interface Drawn extends DrawnTile {
  corner?: XY
}

const MAX_BYTES = 64 * 2 ** 20

export class PartCache {
  /** In order of last use. */
  readonly #parts = new Map<string, Drawn>()
  #bytes = 0

  get(key: string): Drawn | undefined {
    return this.#parts.get(key)
  }

  set(key: string, part: Drawn): void {
    this.#delete(key)
    this.#parts.set(key, part)
    this.#bytes += part.pixels?.data.length ?? 0
    for (const oldest of this.#parts.keys()) {
      if (this.#bytes <= MAX_BYTES) break
      this.#delete(oldest)
    }
  }

  #delete(key: string): void {
    this.#bytes -= this.#parts.get(key)?.pixels?.data.length ?? 0
    this.#parts.delete(key)
  }
}
