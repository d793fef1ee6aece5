// A collection as the numbered tiles that Leaflet and MapLibre ask for.

import type { Mapmend } from '../api/index.js'
import type { Bounds, ForManyMaps, MapSources, TileOptions } from '../api/layers.js'
import { Collection } from '../mosaic/collection.js'
import {
  EQUATOR,
  type Extent,
  fromDegrees,
  intersects,
  MERCATOR,
  TILE_SIZE,
  tileExtent,
} from '../mosaic/mercator.js'
import { Painter } from '../mosaic/painter.js'
import type { DrawnTile } from '../mosaic/patches.js'
import { checkOption } from '../support/guards.js'
import { ViewWatcher } from './view-watcher.js'

export class Tiles {
  readonly collection: Collection
  readonly watcher: ViewWatcher
  readonly #painter: Painter
  /** Of a tile, in the pixels that are drawn. */
  readonly #side: number
  /** The tiles that are to be tried again. */
  readonly #incomplete = new Map<string, { z: number; extent: Extent }>()
  #view: Extent | undefined
  #hasPicture = false

  static async open(
    mm: Mapmend,
    sources: MapSources,
    options: ForManyMaps<TileOptions>,
  ): Promise<Tiles> {
    const ratio = options.pixelRatio ?? Math.min(Math.max(globalThis.devicePixelRatio ?? 1, 1), 3)
    checkOption(ratio >= 0.25 && ratio <= 4, `pixelRatio must be from 0.25 to 4, but is ${ratio}.`)
    return new Tiles(await Collection.open(mm, sources, options), Math.round(TILE_SIZE * ratio))
  }

  private constructor(collection: Collection, side: number) {
    this.collection = collection
    this.watcher = new ViewWatcher(collection)
    this.#painter = new Painter(collection)
    this.#side = side
  }

  async draw(z: number, x: number, y: number, signal: AbortSignal): Promise<DrawnTile> {
    const [key, extent] = [`${z}/${x}/${y}`, tileExtent(z, x, y)]
    const drawn = await this.#painter.draw(
      { key, crs: MERCATOR, period: EQUATOR, extent, size: [this.#side, this.#side] },
      signal,
    )
    if (drawn.retryIn) this.#incomplete.set(key, { z, extent })
    else this.#incomplete.delete(key)
    this.#hasPicture ||= drawn.pixels !== undefined
    return drawn
  }

  setView(bounds: Bounds | undefined): void {
    const extent = bounds && fromDegrees(bounds)
    this.#view = extent
    this.watcher.setView(extent && { crs: MERCATOR, extent })
  }

  /** The library has shown what was drawn. `isDone` says that it awaits no tile of level `z`. */
  report(isDone: boolean, z: number): void {
    const view = this.#view
    if (!view) return
    const isLacking = [...this.#incomplete.values()].some(
      (tile) => tile.z === z && intersects(tile.extent, view),
    )
    this.watcher.report(this.#hasPicture, isDone && !isLacking)
  }
}
