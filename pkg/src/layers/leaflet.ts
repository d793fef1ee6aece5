// `mapmend/leaflet`

import {
  type Coords,
  type DoneCallback,
  GridLayer,
  type GridLayerOptions,
  LatLngBounds,
  type Map as LeafletMap,
} from 'leaflet'
import type { Mapmend } from '../api/index.js'
import type {
  Corrected,
  ForManyMaps,
  Listen,
  MapCollection,
  MapSource,
  MapSources,
  TileOptions,
} from '../api/layers.js'
import { inDegrees, TILE_SIZE } from '../mosaic/mercator.js'
import { type DrawnTile, imageDataOf } from '../mosaic/patches.js'
import { pause } from '../scan/concurrency.js'
import { withMaps } from './members.js'
import { Tiles } from './tiles.js'

export type * from '../api/layers.js'

/** Leaflet's own options, such as `opacity` and `attribution`, are passed on. */
export interface LayerOptions extends TileOptions, Omit<GridLayerOptions, 'tileSize'> {}

/** A layer of any number of maps. A tile that fails is also reported by the event `tileerror`. */
export type CollectionLayer = MapCollection & {
  /** `bounds`, as `map.fitBounds` takes them. */
  getBounds(): LatLngBounds
} & Listening &
  GridLayer

interface Listening {
  on: Listen<this>
  once: Listen<this>
  off: Listen<this>
}

/** A layer that was made for one map. */
export type CorrectedLayer = CollectionLayer & Corrected

/** A corrected map as a layer for a Leaflet map in Web Mercator, which is the default. */
export function correctedLayer(
  mm: Mapmend,
  source: MapSource,
  options?: LayerOptions,
): Promise<CorrectedLayer>
/** Many maps as one such layer. */
export function correctedLayer(
  mm: Mapmend,
  sources: MapSources,
  options?: ForManyMaps<LayerOptions>,
): Promise<CollectionLayer>
export async function correctedLayer(
  mm: Mapmend,
  sources: MapSources,
  options: ForManyMaps<LayerOptions> = {},
): Promise<CollectionLayer> {
  const tiles = await Tiles.open(mm, sources, options)
  return withMaps(new Layer(tiles, options), tiles.collection) as GridLayer as CollectionLayer
}

interface Shown {
  paint(): void
  stopper?: AbortController
  isAwaited: boolean
}

class Layer extends GridLayer {
  readonly #tiles: Tiles
  readonly #shown = new Map<HTMLElement, Shown>()
  #frame: number | undefined

  constructor(tiles: Tiles, options: GridLayerOptions) {
    super({ ...options, tileSize: TILE_SIZE })
    this.#tiles = tiles
    tiles.collection.host = {
      // Painting in place keeps the old picture until the new one is there; `redraw` would blink.
      redraw: () => {
        tiles.watcher.unsettle()
        for (const { paint } of this.#shown.values()) paint()
        this.#reportSoon()
      },
      fire: (type, detail) => this.fire(type, detail),
    }
    this.on('tileunload', ({ tile }) => {
      this.#shown.get(tile)?.stopper?.abort()
      this.#shown.delete(tile)
      this.#reportSoon()
    })
  }

  getBounds(): LatLngBounds {
    const [west, south, east, north] = inDegrees(this.#tiles.collection.extent)
    return new LatLngBounds([south, west], [north, east])
  }

  dispose(): void {
    this.remove()
    this.#tiles.collection.dispose()
  }

  override onAdd(map: LeafletMap): this {
    super.onAdd(map)
    map.on('moveend', this.#reportSoon)
    this.#reportSoon()
    return this
  }

  override onRemove(map: LeafletMap): this {
    super.onRemove(map)
    map.off('moveend', this.#reportSoon)
    this.#tiles.setView(undefined)
    return this
  }

  protected override createTile(coords: Coords, done: DoneCallback): HTMLElement {
    const canvas = document.createElement('canvas')
    canvas.width = canvas.height = 1
    // At a fractional zoom two tiles share a screen pixel, and must add up to fill it. Leaflet's
    // own style sheet says this for images only.
    canvas.style.mixBlendMode = 'plus-lighter'
    let isNew = true
    const paint = async (): Promise<void> => {
      shown.stopper?.abort()
      shown.stopper = new AbortController()
      shown.isAwaited = true
      const { signal } = shown.stopper
      const { pixels, retryIn, error } = await this.#tiles
        .draw(coords.z, coords.x, coords.y, signal)
        .catch((error: Error): DrawnTile => ({ error }))
      if (signal.aborted) return
      const hasFailed = !pixels && Boolean(error ?? retryIn)
      canvas.width = canvas.height = pixels?.width ?? 1
      if (pixels) canvas.getContext('2d')?.putImageData(imageDataOf(pixels), 0, 0)
      if (retryIn) pause(retryIn, signal).then(paint, () => {})
      if (error && !(isNew && hasFailed)) this.fire('tileerror', { error, tile: canvas, coords })
      // Leaflet shows a tile only once it has been done without an error.
      if (isNew && (error || !hasFailed)) done(hasFailed ? error : undefined, canvas)
      isNew &&= hasFailed
      shown.isAwaited = false
      this.#reportSoon()
    }
    const shown: Shown = { paint, isAwaited: true }
    this.#shown.set(canvas, shown)
    paint()
    return canvas
  }

  readonly #reportSoon = (): void => {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = undefined
      const map: LeafletMap | null = this._map
      if (!map) return
      const view = map.getBounds()
      this.#tiles.setView([view.getWest(), view.getSouth(), view.getEast(), view.getNorth()])
      const tiles = [...this.#shown]
      const isFading = tiles.some(
        ([{ classList, style }]) =>
          classList.contains('leaflet-tile-loaded') && Number(style.opacity || 1) < 1,
      )
      const isDone = !isFading && !tiles.some(([, { isAwaited }]) => isAwaited)
      this.#tiles.report(isDone, this._tileZoom ?? 0)
      if (isFading) this.#reportSoon()
    })
  }
}
