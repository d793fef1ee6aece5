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

/** What each layer and the element have fired, in order. */
const heard = { leaflet: [], maplibre: [], openlayers: [], viewer: [] }
const waiting = new Set()

function hear(name, listen) {
  for (const type of ['firstpicture', 'sharp', 'error']) {
    listen(type, ({ error, map }) => {
      heard[name].push(error ? `error ${error.code} ${map?.index}` : type)
      if (type === 'sharp') for (const react of waiting) react(name)
    })
  }
}

/** Resolves once all four have been sharp after `action`. */
async function whenSharp(action) {
  const blurred = new Set(Object.keys(heard))
  await action()
  await new Promise((resolve) =>
    waiting.add((name) => blurred.delete(name) && blurred.size === 0 && resolve()),
  )
}

function look(center, zoom) {
  maps.leaflet.setView(center.toReversed(), zoom, { animate: false })
  maps.maplibre.jumpTo({ center, zoom: zoom - 1 })
  maps.openlayers.getView().setCenter(fromLonLat(center))
  maps.openlayers.getView().setZoom(zoom)
  viewer.setAttribute('center', center)
  viewer.setAttribute('zoom', zoom)
}

async function start({ center, zoom, src, options, attributes }) {
  const mm = await load({ threads: 2 })
  const layers = {
    leaflet: await forLeaflet(mm, src, options),
    maplibre: await forMapLibre(mm, src, options),
    openlayers: await forOpenLayers(mm, src, options),
  }
  const style = { version: 8, sources: {}, layers: [] }
  const maps = {
    leaflet: leafletMap('leaflet', { zoomSnap: 0 }).setView(center.toReversed(), zoom),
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
  for (const [name, value] of Object.entries({ src, center, zoom, ...options, ...attributes }))
    viewer.setAttribute(name, value)
  document.body.append(viewer)
  for (const [name, layer] of Object.entries(layers)) hear(name, layer.on.bind(layer))
  hear('viewer', viewer.addEventListener.bind(viewer))
  Object.assign(globalThis, { mm, layers, maps, viewer })
  return mm.runtime.mode
}

Object.assign(globalThis, {
  start,
  look,
  heard,
  whenSharp,
  forLeaflet,
  forMapLibre,
  forOpenLayers,
  fromLonLat,
})
