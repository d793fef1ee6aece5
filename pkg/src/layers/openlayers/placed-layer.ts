import type { EventsKey } from 'ol/events.js'
import type { Mapmend } from '../../api/index.js'
import type {
  Corrected,
  ForManyMaps,
  Listen,
  MapCollection,
  MapSource,
  MapSources,
  OpenOptions,
} from '../../api/layers.js'
import { Collection } from '../../mosaic/collection.js'
import { layerOf } from './collection-layer.js'
import type { CorrectedLayer, CorrectedLayerOptions } from './layer.js'

/** OpenLayers' own options, such as `opacity`, are passed on. */
export interface LayerOptions extends OpenOptions, Omit<CorrectedLayerOptions, 'content'> {}

/** A layer of any number of maps, which knows where they lie. */
export interface CollectionLayer extends CorrectedLayer, MapCollection {
  on: Listen<EventsKey> & CorrectedLayer['on']
  once: Listen<EventsKey> & CorrectedLayer['once']
  un: Listen<void> & CorrectedLayer['un']
  /** `bounds` in Web Mercator, as `view.fit` takes them in OpenLayers' default projection. */
  readonly footprint: [number, number, number, number]
}

/** A layer that was made for one map. */
export interface PlacedLayer extends CollectionLayer, Corrected {}

/** A corrected map as a layer for OpenLayers. It is drawn straight into the view's projection. */
export function correctedLayer(
  mm: Mapmend,
  source: MapSource,
  options?: LayerOptions,
): Promise<PlacedLayer>
/** Many maps as one such layer. */
export function correctedLayer(
  mm: Mapmend,
  sources: MapSources,
  options?: ForManyMaps<LayerOptions>,
): Promise<CollectionLayer>
export async function correctedLayer(
  mm: Mapmend,
  sources: MapSources,
  options: ForManyMaps<LayerOptions> = {},
): Promise<CollectionLayer> {
  return layerOf(await Collection.open(mm, sources, options), options) as CollectionLayer
}
