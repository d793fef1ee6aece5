// Which maps of a layer are open. Those in view stay so, as far as there is room for them.

import type { Mapmend } from '../api/index.js'
import type { OpenMap } from './open-map.js'
import type { PlacedMap } from './placed.js'

const MAX_OPEN = 100
const MAX_BYTES = 512 * 2 ** 20
/** So many stay however large they are, since four sheets meet at a corner. */
const MIN_OPEN = 4

export class OpenMaps {
  readonly #mm: Mapmend
  /** In order of last use. */
  readonly #maps = new Map<PlacedMap, { open: OpenMap; users: number }>()

  constructor(mm: Mapmend) {
    this.#mm = mm
  }

  /** Keeps it open until `release` is called. */
  hold(map: PlacedMap): { open: OpenMap; release(): void } {
    const held = this.#maps.get(map) ?? { open: map.open(this.#mm), users: 0 }
    this.#maps.delete(map)
    this.#maps.set(map, held)
    held.users++
    const release = (): void => {
      held.users--
      this.#trim()
    }
    return { open: held.open, release }
  }

  async use<T>(map: PlacedMap, work: (open: OpenMap) => Promise<T>): Promise<T> {
    const { open, release } = this.hold(map)
    return work(open).finally(release)
  }

  /** Closes those that nothing uses, unless they are wanted. */
  sweep(isWanted: (map: PlacedMap) => boolean): void {
    for (const [map, { users }] of this.#maps) if (users === 0 && !isWanted(map)) this.close(map)
  }

  close(map: PlacedMap): void {
    this.#maps.get(map)?.open.close()
    this.#maps.delete(map)
  }

  closeAll(): void {
    for (const map of this.#maps.keys()) this.close(map)
  }

  #trim(): void {
    let bytes = [...this.#maps.values()].reduce((sum, { open }) => sum + open.bytes, 0)
    for (const [map, { open, users }] of this.#maps) {
      const count = this.#maps.size
      if (count <= MIN_OPEN || (count <= MAX_OPEN && bytes <= MAX_BYTES)) return
      if (users > 0) continue
      bytes -= open.bytes
      this.close(map)
    }
  }
}
