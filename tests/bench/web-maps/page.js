// A page that shows an annotation. The bundler is told the LIBRARY, and whose LAYER to use in it.

const note = (name) => () => {
  globalThis.times[name] = performance.now()
  globalThis.times.first ??= performance.now()
}
globalThis.times = {}

const query = new URLSearchParams(location.search)
const [center, zoom] = JSON.parse(query.get('view'))
const src = new URL(query.get('src'), location.href).href

async function ours(correctedLayer) {
  const { load } = await import('mapmend')
  const mm = await load({ threads: 2, assets: '/dist/' })
  const layer = await correctedLayer(mm, src, { index: JSON.parse(query.get('index')) })
  layer.on('firstpicture', note('picture'))
  layer.on('sharp', note('sharp'))
  return layer
}

function listenToAllmaps(target) {
  target.on('firstmaptileloaded', note('picture'))
  target.on('allrequestedtilesloaded', note('sharp'))
}

if (LIBRARY === 'leaflet') {
  const map = (await import('leaflet')).default.map('map', { zoomSnap: 0 })
  globalThis.look = ([lng, lat], zoom) => map.setView({ lng, lat }, zoom, { animate: false })
  look(center, zoom)
  if (LAYER === 'mapmend')
    map.addLayer(await ours((await import('mapmend/leaflet')).correctedLayer))
  if (LAYER === 'allmaps') {
    const { WarpedMapLayer } = await import('@allmaps/leaflet')
    listenToAllmaps(map.addLayer(new WarpedMapLayer(src)))
  }
}

if (LIBRARY === 'maplibre') {
  const maplibre = await import('maplibre-gl')
  maplibre.setWorkerUrl('/maplibre/maplibre-gl-worker.mjs')
  const style = { version: 8, sources: {}, layers: [] }
  const map = new maplibre.Map({ container: 'map', style, center, zoom: zoom - 1, maxPitch: 0 })
  const loaded = map.once('load')
  globalThis.look = (center, zoom) => map.jumpTo({ center, zoom: zoom - 1 })
  if (LAYER === 'mapmend')
    (await ours((await import('mapmend/maplibre')).correctedLayer)).addTo(map)
  if (LAYER === 'allmaps') {
    const layer = new (await import('@allmaps/maplibre')).WarpedMapLayer()
    await loaded
    listenToAllmaps(map.addLayer(layer))
    layer.addGeoreferenceAnnotationByUrl(src)
  }
}

if (LIBRARY === 'openlayers') {
  const [{ default: OlMap }, { fromLonLat }] = [
    await import('ol/Map.js'),
    await import('ol/proj.js'),
  ]
  const map = new OlMap({ target: 'map' })
  globalThis.look = (center, zoom) => {
    map.getView().setCenter(fromLonLat(center))
    map.getView().setZoom(zoom)
  }
  look(center, zoom)
  if (LAYER === 'mapmend')
    map.addLayer(await ours((await import('mapmend/openlayers')).correctedLayer))
  if (LAYER === 'allmaps') {
    const layer = new (await import('@allmaps/openlayers')).WarpedMapLayer()
    listenToAllmaps(layer)
    map.addLayer(layer)
    layer.addGeoreferenceAnnotationByUrl(src)
  }
}
