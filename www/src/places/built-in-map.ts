// The built-in base map: land and sea under the corrected maps, and lines and towns over them.

import type { XY } from 'mapmend'
import type { Extent } from 'ol/extent.js'
import ImageLayer from 'ol/layer/Image.js'
import type Layer from 'ol/layer/Layer.js'
import type OlMap from 'ol/Map.js'
import ImageCanvas from 'ol/source/ImageCanvas.js'
import { type Pane, Z } from '../panes/pane.ts'
import { fromAtlas } from './atlas.ts'
import { LEVELS, TILE_SIDE, type TileFile } from './format.ts'
import {
  coastOf,
  inMercator,
  levelFor,
  nameOf,
  readTile,
  type TileAddress,
  tilesOver,
  verticesOf,
} from './tiles.ts'
import { TownLabels } from './town-labels.ts'

const COLOURS = {
  land: '#f6f3ea',
  water: '#d9e4ea',
  coast: '#2f5d7c',
  river: '#6f9ab5',
  border: '#b9aba6',
}
const CREDIT =
  '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a>, <a href="https://www.geonames.org" target="_blank">GeoNames</a>, Natural Earth'
/**
 * In metres to a screen pixel. Closer than this, a line would be too many pixels out, and people
 * would match to it. The inland ones are good to a few kilometres, and the coast to hundreds of metres.
 */
const MIN_RESOLUTION = { inland: 200, coast: 15 }
const MAX_KEPT = 48

type Shapes = Record<'sea' | 'coast' | 'lakes' | 'rivers' | 'borders', Path2D>
/** `pixel` is the size of a screen pixel in the tile's coordinates. */
type Painter = (
  on: CanvasRenderingContext2D,
  shapes: Shapes,
  pixel: number,
  inland: boolean,
) => void

const paintGround: Painter = (on, shapes, pixel, inland) => {
  on.fillStyle = COLOURS.land
  on.fillRect(-TILE_SIDE, -TILE_SIDE, 3 * TILE_SIDE, 3 * TILE_SIDE)
  on.fillStyle = COLOURS.water
  on.fill(shapes.sea, 'evenodd')
  if (!inland) return
  on.fill(shapes.lakes, 'evenodd')
  stroke(on, shapes.borders, COLOURS.border, pixel)
}

const paintLines: Painter = (on, shapes, pixel, inland) => {
  if (inland) {
    stroke(on, shapes.rivers, COLOURS.river, pixel)
    // The rivers' lines run on through their lakes.
    on.globalCompositeOperation = 'destination-out'
    on.fill(shapes.lakes, 'evenodd')
    on.globalCompositeOperation = 'source-over'
    stroke(on, shapes.lakes, COLOURS.river, pixel)
  }
  stroke(on, shapes.coast, COLOURS.coast, pixel)
}

export class BuiltInMap {
  readonly ground: Layer
  /** The coast, the rivers and the towns. */
  readonly details: Layer[]
  readonly #map: OlMap
  readonly #labels = new TownLabels()
  /** By name, the one that was last used at the end. A tile that is on its way has no value. */
  readonly #tiles = new Map<string, { shapes: Shapes; towns: TileFile['towns'] } | undefined>()
  readonly #onError: (error: unknown) => void
  #loading = 0
  #controlPoints: XY[] = []

  constructor(pane: Pane, onError: (error: unknown) => void) {
    const { map } = pane
    this.#map = map
    this.#onError = onError
    this.ground = this.#layer(paintGround, 'world', Z.base)
    this.ground.getSource()?.setAttributions(CREDIT)
    const lines = this.#layer(paintLines, 'coastline', Z.outline)
    lines.setMinResolution(MIN_RESOLUTION.coast)
    this.details = [lines, this.#labels.layer]
    for (const layer of [this.ground, ...this.details]) map.addLayer(layer)
    this.ground.on('propertychange', () => pane.showProgress())
    map.on('moveend', () => this.#label())
  }

  /** Towns on these positions get no label, since the control point there has its own. */
  set controlPoints(positions: XY[]) {
    this.#controlPoints = positions
    this.#label()
  }

  #layer(paint: Painter, className: string, zIndex: number): Layer {
    const canvas = document.createElement('canvas')
    const source = new ImageCanvas({
      ratio: 1.3,
      canvasFunction: (extent, resolution, pixelRatio, [width, height]) => {
        const on = Object.assign(canvas, { width, height }).getContext('2d')
        if (on) this.#draw(on, paint, extent, resolution, pixelRatio)
        return canvas
      },
    })
    return new ImageLayer({ source, className, zIndex })
  }

  #draw(
    on: CanvasRenderingContext2D,
    paint: Painter,
    extent: Extent,
    resolution: number,
    pixelRatio: number,
  ): void {
    const cornersOf = (address: TileAddress): number[] =>
      [0, TILE_SIDE].flatMap((at) => {
        const [x, y] = inMercator(address, at, at)
        return [x - extent[0], extent[3] - y].map((metres) => (metres * pixelRatio) / resolution)
      })
    for (const wanted of tilesOver(extent, levelFor(resolution))) {
      const [address, tile] = this.#bestFor(wanted) ?? []
      if (!address || !tile) continue
      on.save()
      // Whole pixels leave no seam.
      const [left, top, right, bottom] = cornersOf(wanted).map(Math.round)
      on.beginPath()
      on.rect(left, top, right - left, bottom - top)
      on.clip()
      const [x, y, end] = cornersOf(address)
      const scale = (end - x) / TILE_SIDE
      on.setTransform(scale, 0, 0, scale, x, y)
      paint(on, tile.shapes, pixelRatio / scale, resolution > MIN_RESOLUTION.inland)
      on.restore()
    }
  }

  /** Asks for the tile. Until it is there, a coarser one stands in. */
  #bestFor(wanted: TileAddress) {
    this.#load(wanted)
    for (const z of LEVELS.filter((z) => z <= wanted.z).reverse()) {
      const address = {
        z,
        column: wanted.column >> (wanted.z - z),
        row: wanted.row >> (wanted.z - z),
      }
      const tile = this.#tiles.get(nameOf(address))
      if (tile) return [address, tile] as const
    }
  }

  #load(address: TileAddress): void {
    const name = nameOf(address)
    const tile = this.#tiles.get(name)
    const isKnown = this.#tiles.delete(name)
    this.#tiles.set(name, tile)
    if (isKnown) return
    this.#countLoading(1)
    readTile(address, fromAtlas)
      .then(
        (file) => {
          this.#tiles.set(name, { shapes: shapesOf(file), towns: file.towns })
          const { size } = this.#tiles
          const spare = [...this.#tiles.keys()].slice(0, Math.max(0, size - MAX_KEPT))
          const shown = new Set(this.#inView(1.5).map(nameOf))
          for (const it of spare) if (!shown.has(it)) this.#tiles.delete(it)
          for (const layer of [this.ground, this.details[0]]) layer.getSource()?.changed()
          this.#label()
        },
        (error) => {
          // It is asked for again after the next move.
          this.#map.once('movestart', () => this.#tiles.delete(name))
          this.#onError(error)
        },
      )
      .finally(() => this.#countLoading(-1))
  }

  #countLoading(change: number): void {
    this.#loading += change
    this.ground.set('loading', this.#loading > 0)
  }

  #inView(ratio = 1): TileAddress[] {
    const view = this.#map.getView()
    const size = (this.#map.getSize() ?? [0, 0]).map((side) => side * ratio)
    return tilesOver(view.calculateExtent(size), levelFor(view.getResolution() ?? 1))
  }

  #label(): void {
    if (!this.ground.getVisible()) return
    const towns = this.#inView().flatMap((address) =>
      (this.#tiles.get(nameOf(address))?.towns ?? []).map(([name, x, y, weight]) => ({
        name,
        at: inMercator(address, x, y),
        weight,
      })),
    )
    this.#labels.show(towns, this.#controlPoints, this.#map)
  }
}

function shapesOf(file: TileFile): Shapes {
  return {
    sea: pathOf(file.sea.map(verticesOf)),
    coast: pathOf(coastOf(file)),
    borders: pathOf(file.borders.map(verticesOf)),
    lakes: pathOf(file.lakes.map(verticesOf).map(rounded)),
    rivers: pathOf(file.rivers.map(verticesOf).map(rounded)),
  }
}

/** Cuts the corners off a line whose vertices were snapped to a grid (Chaikin's method). */
function rounded(line: XY[]): XY[] {
  const between = (a: XY, b: XY): XY => [0.75 * a[0] + 0.25 * b[0], 0.75 * a[1] + 0.25 * b[1]]
  const cuts = line.slice(1).flatMap((to, i) => [between(line[i], to), between(to, line[i])])
  return [line[0], ...cuts, line[line.length - 1]]
}

function pathOf(lines: XY[][]): Path2D {
  const path = new Path2D()
  for (const line of lines) {
    path.moveTo(...line[0])
    for (const [x, y] of line) path.lineTo(x, y)
  }
  return path
}

function stroke(on: CanvasRenderingContext2D, path: Path2D, colour: string, width: number): void {
  Object.assign(on, { strokeStyle: colour, lineWidth: width, lineJoin: 'bevel' }).stroke(path)
}
