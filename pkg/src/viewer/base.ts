// What lies beneath the old map.

import Feature from 'ol/Feature.js'
import Polygon from 'ol/geom/Polygon.js'
import type BaseLayer from 'ol/layer/Base.js'
import TileLayer from 'ol/layer/Tile.js'
import VectorLayer from 'ol/layer/Vector.js'
import { fromLonLat } from 'ol/proj.js'
import VectorSource from 'ol/source/Vector.js'
import XYZ from 'ol/source/XYZ.js'
import Fill from 'ol/style/Fill.js'
import Stroke from 'ol/style/Stroke.js'
import Style from 'ol/style/Style.js'

/** `onFailure` is called if tiles fail before any has come. Later gaps are the server's own. */
export function tileBase(url: string, onFailure: () => void): BaseLayer {
  // A page that is isolated may show only those images that it has asked for by CORS.
  const crossOrigin = globalThis.crossOriginIsolated ? 'anonymous' : undefined
  const source = new XYZ({ url, crossOrigin, maxZoom: 19 })
  source.once('tileloaderror', onFailure)
  source.once('tileloadend', () => source.un('tileloaderror', onFailure))
  return new TileLayer({ source })
}

export async function outlineBase(): Promise<BaseLayer> {
  const { countries } = await import('./world.js')
  const features = countries().map(
    (rings) => new Feature(new Polygon(rings.map((ring) => ring.map((at) => fromLonLat(at))))),
  )
  const style = new Style({
    fill: new Fill({ color: '#f4f1e8' }),
    stroke: new Stroke({ color: '#a9b0b3', width: 0.75 }),
  })
  return new VectorLayer({ source: new VectorSource({ features }), style, background: '#d5e3ea' })
}
