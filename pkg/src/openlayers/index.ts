export { type CorrectedContent, CorrectedLayer, type CorrectedLayerOptions } from './layer.js'
