import { map as makeMap } from 'leaflet'
import 'leaflet/dist/leaflet.css'
import { load } from 'mapmend'
import { correctedLayer } from 'mapmend/leaflet'

const layer = await correctedLayer(await load(), '../britain.json')
makeMap('map').fitBounds(layer.getBounds()).addLayer(layer)
