// `mapmend/openlayers`

export type { Bounds, Corrected, MapSource, OpenOptions } from '../layers/api.js'
export { type CorrectedContent, CorrectedLayer, type CorrectedLayerOptions } from './layer.js'
export { correctedLayer, type LayerOptions, type PlacedLayer } from './placed-layer.js'
