import { load } from 'mapmend'
import { correctedLayer } from 'mapmend/openlayers'
import OlMap from 'ol/Map.js'
import 'ol/ol.css'

const layer = await correctedLayer(await load(), '../britain.json')
const map = new OlMap({ target: 'map', layers: [layer] })
map.getView().fit(layer.footprint)
