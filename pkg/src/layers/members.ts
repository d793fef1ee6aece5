import type { Fit } from '../api/index.js'
import type { Corrected } from '../api/layers.js'
import type { Collection } from '../mosaic/collection.js'
import { inDegrees } from '../mosaic/mercator.js'

/** Gives the layer of a map library the members that all layers have. */
export function withMaps<Layer extends { dispose(): void }>(
  layer: Layer,
  collection: Collection,
): Layer & Corrected {
  const members: Omit<Corrected, 'dispose'> = {
    get maps() {
      return collection.maps
    },
    get bounds() {
      return inDegrees(collection.extent)
    },
    get fit() {
      return collection.single?.fit as Fit
    },
    addMaps: (sources, options) => collection.add(sources, options ?? {}),
    removeMap: (map) => collection.remove(map),
    moveMap: (map, position) => collection.move(map, position),
    mapsAt: (position) => collection.mapsAt(position),
    setDisplay: (options) => collection.setDisplay(options),
    setFit: (fit) => collection.setFit(fit),
  }
  return Object.defineProperties(layer, Object.getOwnPropertyDescriptors(members)) as Layer &
    Corrected
}
