// A user's page with every layer and the element, all looking at the same place.

import { map as leafletMap } from 'leaflet'
import { Map as MapLibreMap, setWorkerUrl } from 'maplibre-gl'
import { load } from 'mapmend'
import { correctedLayer as forLeaflet } from 'mapmend/leaflet'
import { correctedLayer as forMapLibre } from 'mapmend/maplibre'
import { correctedLayer as forOpenLayers } from 'mapmend/openlayers'
import 'mapmend/viewer'
import OlMap from 'ol/Map.js'
import { fromLonLat } from 'ol/proj.js'
import View from 'ol/View.js'

setWorkerUrl('/node_modules/maplibre-gl/dist/maplibre-gl-worker.mjs')

async function start({ center, zoom, src }) {
  const mm = await load({ threads: 2 })
  const layers = {
    leaflet: await forLeaflet(mm, src),
    maplibre: await forMapLibre(mm, src),
    openlayers: await forOpenLayers(mm, src),
  }
  const style = { version: 8, sources: {}, layers: [] }
  const maps = {
    leaflet: leafletMap('leaflet').setView(center.toReversed(), zoom),
    // MapLibre's zoom levels are of 512 pixels.
    maplibre: new MapLibreMap({ container: 'maplibre', style, center, zoom: zoom - 1 }),
    openlayers: new OlMap({
      target: 'openlayers',
      view: new View({ center: fromLonLat(center), zoom }),
    }),
  }
  layers.leaflet.addTo(maps.leaflet)
  layers.maplibre.addTo(maps.maplibre)
  maps.openlayers.addLayer(layers.openlayers)
  const viewer = document.createElement('mapmend-viewer')
  for (const [name, value] of Object.entries({ src, center, zoom }))
    viewer.setAttribute(name, value)
  document.body.append(viewer)
  Object.assign(globalThis, { mm, layers, maps })
  return mm.runtime.mode
}

Object.assign(globalThis, { start, forLeaflet, forMapLibre, forOpenLayers, fromLonLat })
