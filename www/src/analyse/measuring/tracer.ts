// Drawing and reshaping lines and areas on the old map, by pointer or keyboard.

import type { Feature as GeoFeature, Geometry, XY } from 'mapmend'
import Feature, { type FeatureLike } from 'ol/Feature.js'
import { LineString, Polygon } from 'ol/geom.js'
import { Draw, Modify, Snap } from 'ol/interaction.js'
import VectorLayer from 'ol/layer/Vector.js'
import VectorSource from 'ol/source/Vector.js'
import { createEditingStyle, type default as Style } from 'ol/style/Style.js'
import type { AppContext } from '../../app/context.ts'
import { InkFollower } from '../../app/ink.ts'
import { partsOf } from '../../geo/geojson.ts'
import { Z } from '../../panes/pane.ts'
import { flip, type ScanPane } from '../../panes/scan-pane.ts'
import { onKeys } from '../../ui/keys.ts'
import type { Symbology } from '../graphics.ts'
import { stylesOf } from '../graphics-layers.ts'

export type Kind = 'LineString' | 'Polygon'

export interface TracerEvents {
  added(geometry: Geometry): void
  /** New geometries, by the index of their shapes. */
  reshaped(geometries: Map<number, Geometry>): void
  modeChanged(kind: Kind | undefined): void
}

function toScan(feature: Feature): Geometry {
  const shape = feature.getGeometry()
  if (shape instanceof Polygon)
    return { type: 'Polygon', coordinates: shape.getCoordinates().map((ring) => ring.map(flip)) }
  return { type: 'LineString', coordinates: (shape as LineString).getCoordinates().map(flip) }
}

/** A click too few, or twice on one spot, leaves no shape. */
function isShape(geometry: Geometry): boolean {
  const corners = (path: number[][]): number => new Set(path.map(String)).size
  if (geometry.type === 'Polygon') return corners(geometry.coordinates[0]) >= 3
  return geometry.type === 'LineString' && corners(geometry.coordinates) >= 2
}

const SKETCH = createEditingStyle()

export class Tracer {
  readonly ink: InkFollower
  readonly #pane: ScanPane
  readonly #store: AppContext['store']
  readonly #events: TracerEvents
  readonly #source = new VectorSource()
  readonly #layer = new VectorLayer({ source: this.#source, zIndex: Z.step + 1 })
  readonly #modify = new Modify({ source: this.#source })
  readonly #snap = new Snap({ source: this.#source, pixelTolerance: 8 })
  readonly #cleanups: (() => void)[]
  #draw: Draw | undefined
  #isSketching = false
  kind: Kind | undefined

  constructor(app: AppContext, events: TracerEvents) {
    const pane = app.scanPane
    this.ink = new InkFollower(app, () => this.#draw?.getOverlay().changed())
    this.#pane = pane
    this.#store = app.store
    this.#events = events
    pane.map.addLayer(this.#layer)
    pane.map.addInteraction(this.#modify)
    pane.map.addInteraction(this.#snap)
    this.#modify.on('modifyend', ({ features }) => {
      const changed = features.getArray().map((it) => [it.get('index'), toScan(it)] as const)
      events.reshaped(new Map(changed))
    })
    this.#cleanups = [
      pane.onSpace((at) => this.#draw?.appendCoordinates([at])),
      onKeys({
        escape: () => (this.#isSketching ? this.#draw?.abortDrawing() : this.setKind(undefined)),
        backspace: () => this.back(),
        enter: () => this.finish(),
      }),
    ]
  }

  show(features: GeoFeature[], symbologyOf: (feature: GeoFeature) => Symbology): void {
    const shapes = features.flatMap((traced, index) => {
      const { geometry: from } = traced
      const geometry =
        from?.type === 'Polygon'
          ? new Polygon(from.coordinates.map((ring) => ring.map(flip)))
          : from?.type === 'LineString' && new LineString(from.coordinates.map(flip))
      if (!geometry) return []
      const feature = new Feature({ geometry, index })
      feature.setStyle(stylesOf(symbologyOf(traced)))
      return [feature]
    })
    this.#source.clear()
    this.#source.addFeatures(shapes)
  }

  /** Starts tracing shapes of a kind, or goes back to reshaping. */
  setKind(kind: Kind | undefined): void {
    const { map } = this.#pane
    if (this.#draw) map.removeInteraction(this.#draw)
    this.#draw = kind && this.#drawing(kind)
    this.#isSketching = false
    this.kind = kind
    this.#modify.setActive(!kind)
    // Snapping must come last, to see the pointer first.
    map.removeInteraction(this.#snap)
    if (this.#draw) map.addInteraction(this.#draw)
    map.addInteraction(this.#snap)
    this.#pane.setPrompt(
      kind ? 'Click each corner, and the last one twice.' : '',
      'Enter ends it too.',
    )
    this.#events.modeChanged(kind)
  }

  /** Takes back the last corner, and returns whether there was one. */
  back(): boolean {
    if (!this.#isSketching) return false
    this.#draw?.removeLastPoint()
    return true
  }

  finish(): void {
    if (this.#isSketching) this.#draw?.finishDrawing()
  }

  readonly remove = (): void => {
    const { map } = this.#pane
    this.setKind(undefined)
    for (const stop of this.#cleanups) stop()
    map.removeInteraction(this.#modify)
    map.removeInteraction(this.#snap)
    map.removeLayer(this.#layer)
  }

  #drawing(type: Kind): Draw {
    const draw = new Draw({ type, style: (sketch) => this.#sketchStyle(sketch) })
    draw.on(['drawstart', 'drawend', 'drawabort'], (event) => {
      this.#isSketching = event.type === 'drawstart'
      // The shape before may still be waiting for its last stretch.
      if (this.#isSketching && !this.ink.isBusy) this.ink.clear()
    })
    draw.on('drawend', ({ feature }) => void this.#add(toScan(feature)))
    return draw
  }

  /** The sketch's line runs through the clicks and on to the pointer. */
  #sketchStyle(sketch: FeatureLike): Style[] {
    const line = sketch.getGeometry()
    if (!(line instanceof LineString)) return line instanceof Polygon ? [] : SKETCH.Point
    const clicks = line.getCoordinates().map(flip)
    const path = [...this.#followed(clicks.slice(0, -1)), ...clicks.slice(-1)]
    return SKETCH.LineString.map((style: Style) => {
      const own = style.clone()
      own.setGeometry(new LineString(path.map(flip)))
      return own
    })
  }

  /** A click that snapped to another shape stays on it. */
  #followed(clicks: XY[]): XY[] {
    return this.ink.path(clicks, (click) => {
      const at = flip(click)
      const shape = this.#source.getClosestFeatureToCoordinate(at)?.getGeometry()
      const [x, y] = shape?.getClosestPoint(at) ?? []
      return Math.hypot(x - at[0], y - at[1]) < 1e-6
    })
  }

  async #add(drawn: Geometry): Promise<void> {
    if (!isShape(drawn)) return
    const clicks = partsOf(drawn)[0].paths[0] as XY[]
    const scan = this.#store.scan
    // The last stretch has not been asked for yet.
    this.#followed(clicks)
    if (this.ink.isBusy) await this.ink.settled()
    if (scan !== this.#store.scan) return
    const path = this.#followed(clicks)
    this.#events.added(
      drawn.type === 'Polygon'
        ? { type: 'Polygon', coordinates: [[...path.slice(0, -1), path[0]]] }
        : { type: 'LineString', coordinates: path },
    )
  }
}
