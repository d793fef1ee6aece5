// `mapmend/maplibre`

import {
  type AddProtocolAction,
  addProtocol,
  type Map as MapLibreMap,
  type RasterLayerSpecification,
  type RasterTileSource,
  removeProtocol,
} from 'maplibre-gl'
import type { Mapmend } from '../api/index.js'
import type {
  Bounds,
  Corrected,
  ForManyMaps,
  Listen,
  MapCollection,
  MapSource,
  MapSources,
  TileOptions,
} from '../api/layers.js'
import { share } from '../mosaic/display.js'
import { inDegrees, MAX_ZOOM, TILE_SIZE, withinWorld } from '../mosaic/mercator.js'
import { imageDataOf } from '../mosaic/patches.js'
import { Emitter } from './emitter.js'
import { withMaps } from './members.js'
import { Tiles } from './tiles.js'

export type * from '../api/layers.js'

/** How the map is opened, and how it enters the style. */
export interface LayerOptions extends TileOptions {
  /** Of both the source and the layer in the map's style. Default: one that is not in use. */
  id?: string
  /** From 0 to 1. Default: 1. */
  opacity?: number
  /** Credit for the scan. MapLibre shows it as HTML. */
  attribution?: string
}

/**
 * A raster source and a raster layer, of any number of maps. A tile that fails is also reported by
 * the map's event `error`.
 */
export interface CollectionLayer extends MapCollection {
  /** For `map.setPaintProperty`, `map.moveLayer` and the like. */
  readonly id: string
  /** Adds it to the map's style and to every later one: beneath the layer `beforeId`, or else on top. */
  addTo(map: MapLibreMap, beforeId?: string): this
  /** Takes it off its map. It can be added again. */
  remove(): this
  on: Listen<this>
  once: Listen<this>
  off: Listen<this>
}

/** A layer that was made for one map. */
export interface CorrectedLayer extends CollectionLayer, Corrected {}

/** A corrected map as a layer for MapLibre GL JS. */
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
  const opacity = share('opacity', Number(options.opacity ?? 1))
  const tiles = await Tiles.open(mm, sources, options)
  return withMaps(new Layer(tiles, { ...options, opacity }), tiles.collection)
}

const YEAR_MS = 365 * 86_400_000
let layerCount = 0

class Layer extends Emitter {
  readonly id: string
  readonly #protocol = `mapmend-${++layerCount}`
  readonly #tiles: Tiles
  readonly #options: ForManyMaps<LayerOptions>
  #map?: MapLibreMap
  #beforeId?: string
  /** The style that it was last added to, and its layer there, which the user may have restyled. */
  #added?: { style: unknown; layer: ReturnType<MapLibreMap['getLayer']> }

  constructor(tiles: Tiles, options: ForManyMaps<LayerOptions>) {
    super()
    this.id = options.id ?? this.#protocol
    this.#tiles = tiles
    this.#options = options
    tiles.collection.host = {
      redraw: () => this.#redraw(),
      fire: (type, detail) => this.fire(type, detail),
    }
    addProtocol(this.#protocol, this.#answer)
  }

  addTo(map: MapLibreMap, beforeId?: string): this {
    this.remove()
    this.#map = map
    this.#beforeId = beforeId
    this.#listen('on')
    this.#enterStyle()
    return this
  }

  remove(): this {
    const map = this.#map
    this.#listen('off')
    if (map?.getStyle()) {
      if (map.getLayer(this.id)) map.removeLayer(this.id)
      if (map.getSource(this.id)) map.removeSource(this.id)
    }
    this.#map = this.#added = undefined
    this.#tiles.setView(undefined)
    return this
  }

  dispose(): void {
    this.remove()
    removeProtocol(this.#protocol)
    this.#tiles.collection.dispose()
  }

  #listen(method: 'on' | 'off'): void {
    // MapLibre 4 fires no `style.load` when it has changed one style into another.
    this.#map?.[method]('styledata', this.#enterStyle)
    this.#map?.[method]('style.load', this.#enterStyle)
    this.#map?.[method]('render', this.#report)
  }

  /** Once for each style, so that a layer which the user has taken out stays out. */
  readonly #enterStyle = (): void => {
    const [map, { id }] = [this.#map, this]
    const style = map?.style?.stylesheet
    if (!map || (style && style === this.#added?.style) || !map.getStyle()) return
    const { opacity, attribution } = this.#options
    const earlier = this.#added?.layer?.serialize() as RasterLayerSpecification | undefined
    this.#added = { style, layer: undefined }
    if (!earlier || !map.getSource(id)) {
      const source = { ...this.#source(), tileSize: TILE_SIZE, maxzoom: MAX_ZOOM }
      map.addSource(id, { type: 'raster', ...source, ...(attribution && { attribution }) })
    }
    if (!earlier || !map.getLayer(id)) {
      // A tile that fades in would be called sharp before it is.
      const paint = { 'raster-opacity': opacity, 'raster-fade-duration': 0 }
      const before = this.#beforeId && map.getLayer(this.#beforeId)?.id
      map.addLayer(earlier ?? { id, type: 'raster', source: id, paint }, before)
    }
    this.#added.layer = map.getLayer(id)
    this.#tiles.watcher.unsettle()
  }

  #source(): { tiles: string[]; bounds: Bounds } {
    const [west, south, east, north] = inDegrees(withinWorld(this.#tiles.collection.reach))
    // MapLibre's bounds cannot cross 180°.
    const crosses = west < -180 || east > 180
    const bounds: Bounds = crosses ? [-180, south, 180, north] : [west, south, east, north]
    return { tiles: [`${this.#protocol}://{z}/{x}/{y}`], bounds }
  }

  #redraw(): void {
    this.#tiles.watcher.unsettle()
    const source = this.#map?.style && this.#map.getSource<RasterTileSource>(this.id)
    if (!source) return
    const { tiles, bounds } = this.#source()
    // There is no setter for the bounds, but `setTiles` has the options read again.
    Object.assign(source._options, { bounds })
    source.setTiles(tiles)
    this.#map?.triggerRepaint()
  }

  readonly #report = (): void => {
    const map = this.#map
    if (!map?.style || !map.getSource(this.id)) return
    const isShown = map.getLayer(this.id)?.isHidden(map.getZoom()) === false
    this.#tiles.setView(isShown ? (map.getBounds().toArray().flat() as Bounds) : undefined)
    // MapLibre's zoom levels are of 512 pixels.
    const z = Math.min(Math.round(map.getZoom() + 1), MAX_ZOOM)
    this.#tiles.report(Boolean(map.isSourceLoaded(this.id)) && !map.isMoving(), z)
  }

  readonly #answer: AddProtocolAction = async ({ url }, { signal }) => {
    const [z, x, y] = url.split('/').slice(-3).map(Number) as [number, number, number]
    const { pixels, retryIn = YEAR_MS, error } = await this.#tiles.draw(z, x, y, signal)
    if (error) this.#map?.fire('error', { error, sourceId: this.id })
    const image = pixels ? imageDataOf(pixels) : new ImageData(1, 1)
    return {
      data: await createImageBitmap(image, { premultiplyAlpha: 'premultiply' }),
      // MapLibre asks again for a tile in view that has expired.
      cacheControl: `max-age=${Math.ceil(retryIn / 1000)}`,
    }
  }
}
