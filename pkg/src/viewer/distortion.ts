// The layers that show where the old map is wrong.

import GeoJSON from 'ol/format/GeoJSON.js'
import type LineString from 'ol/geom/LineString.js'
import Point from 'ol/geom/Point.js'
import type Layer from 'ol/layer/Layer.js'
import VectorLayer from 'ol/layer/Vector.js'
import VectorSource from 'ol/source/Vector.js'
import Circle from 'ol/style/Circle.js'
import Fill from 'ol/style/Fill.js'
import Stroke from 'ol/style/Stroke.js'
import Style from 'ol/style/Style.js'
import type { Fit, Mapmend, Scan, XY } from '../api/index.js'
import type { Legend } from '../generated/types.js'
import { CorrectedLayer } from '../layers/openlayers/layer.js'
import type { Collection } from '../mosaic/collection.js'
import { entryOf } from '../mosaic/description.js'
import { MERCATOR } from '../mosaic/mercator.js'
import type { Distortion } from './settings.js'

type Kind = Exclude<Distortion, 'none'>

interface Measured {
  fit: Fit
  scan: Scan
}

export interface LegendView {
  caption: string
  /** Colours from left to right, with words for the two ends. */
  ramp?: { colors: string[]; ends: [string, string] }
}

const CAPTIONS: Record<Kind, string> = {
  area: 'Area on the old map, against its mean scale',
  angles: 'Greatest error in an angle',
  grid: 'Squares on the old map, as they lie on the ground',
  indicatrices: 'Circles on the old map, as they lie on the ground',
  vectors: 'From each control point (dot) to where the old map puts it',
}

const INK = '#8a1c4a'

/** A pale edge keeps them visible on dark engraving. */
function lines(width: number): Style[] {
  return [
    new Style({
      stroke: new Stroke({ color: 'rgba(255, 255, 255, 0.6)', width: 2 * width + 0.4 }),
    }),
    new Style({ stroke: new Stroke({ color: INK, width }) }),
  ]
}

/** A dot tells which end of a displacement is the control point. */
const START = new Style({
  geometry: (line) => new Point((line.getGeometry() as LineString).getFirstCoordinate()),
  image: new Circle({
    radius: 3,
    fill: new Fill({ color: INK }),
    stroke: new Stroke({ color: '#fff' }),
  }),
})

/** The top map at `middle`, or else of all. It stays open until `signal` aborts. */
export async function mapToMeasure(
  collection: Collection,
  middle: XY,
  signal: AbortSignal,
): Promise<Measured | undefined> {
  const [hit] = collection.maps.length > 1 ? await collection.mapsAt(middle) : []
  const map = collection.maps.findLast((map) => !hit || map === hit.map)
  if (!map || signal.aborted) return undefined
  const { open, release } = collection.open.hold(map)
  signal.addEventListener('abort', release)
  return { fit: await open.fit(), scan: await open.scan() }
}

/** What it holds is freed when `signal` aborts. */
export async function distortionLayer(
  mm: Mapmend,
  map: Measured,
  kind: Kind,
  signal: AbortSignal,
): Promise<{ layer: Layer; key: LegendView }> {
  const spline = await splineOf(mm, map)
  const fit = spline ?? map.fit
  const caption = CAPTIONS[kind]
  try {
    if (kind === 'area' || kind === 'angles') {
      const measure = kind === 'area' ? 'log2AreaScale' : 'maxAngular'
      const scan = await fit.distortionOverlay(map.scan, { measure, signal })
      if (signal.aborted) scan.dispose()
      signal.addEventListener('abort', () => scan.dispose())
      const layer = new CorrectedLayer({ content: { scan, fit: map.fit } })
      return { layer, key: { caption, ramp: rampOf(scan.legend) } }
    }
    const where = { on: 'map', crs: MERCATOR, direction: 'toMap' } as const
    const features = new GeoJSON().readFeatures(
      await fit.distortionLayer(kind, { ...where, signal }),
    )
    const style = kind === 'vectors' ? [...lines(1.5), START] : lines(kind === 'grid' ? 0.8 : 1.3)
    return {
      layer: new VectorLayer({ source: new VectorSource({ features }), style }),
      key: { caption },
    }
  } finally {
    spline?.dispose()
  }
}

/**
 * Distortion is best read from a thin-plate spline, whatever draws the map. Control that allows
 * none, having two points or many thousands, is left to its own method.
 */
async function splineOf(mm: Mapmend, { fit, scan }: Measured): Promise<Fit | undefined> {
  const { control } = entryOf(fit)
  const sized = { ...control, scanSize: control.scanSize ?? [scan.width, scan.height] }
  return mm.fit(sized, { method: 'tps' }).catch(() => undefined)
}

function rampOf({ measure, stops }: Legend): LegendView['ramp'] {
  const say = (value = 0): string =>
    measure === 'maxAngular'
      ? `${Number(((value * 180) / Math.PI).toPrecision(2))}°`
      : `×${Number((2 ** value).toPrecision(3))}`
  return {
    colors: stops.map(({ color: [r, g, b, a] }) => `rgba(${r}, ${g}, ${b}, ${a / 255})`),
    ends: [say(stops[0]?.value), say(stops.at(-1)?.value)],
  }
}
