// `mapmend/openlayers`

export type * from '../../api/layers.js'
export { type CorrectedContent, CorrectedLayer, type CorrectedLayerOptions } from './layer.js'
export {
  type CollectionLayer,
  correctedLayer,
  type LayerOptions,
  type PlacedLayer,
} from './placed-layer.js'
