import { Map as MapLibreMap, setWorkerUrl } from 'maplibre-gl'
import 'maplibre-gl/dist/maplibre-gl.css'
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?url'
import { load } from 'mapmend'
import { correctedLayer } from 'mapmend/maplibre'

// MapLibre's own worker, which a bundler does not find by itself.
setWorkerUrl(workerUrl)

const layer = await correctedLayer(await load(), '../britain.json')
const style = { version: 8, sources: {}, layers: [] }
layer.addTo(new MapLibreMap({ container: 'map', style, bounds: layer.bounds }))
