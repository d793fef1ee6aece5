// A collection as the content of an OpenLayers layer.

import BaseEvent from 'ol/events/Event.js'
import type { FrameState } from 'ol/Map.js'
import type { Corrected } from '../../api/layers.js'
import type { Collection } from '../../mosaic/collection.js'
import type { Extent } from '../../mosaic/mercator.js'
import { Painter } from '../../mosaic/painter.js'
import { withMaps } from '../members.js'
import { ViewWatcher } from '../view-watcher.js'
import { CorrectedLayer, type CorrectedLayerOptions } from './layer.js'
import type { SourceIn } from './source.js'
import { TILE_SIDE } from './tiling.js'

const UNBOUNDED: Extent = [-Infinity, -Infinity, Infinity, Infinity]

/** The layer owns the collection. */
export function layerOf(
  collection: Collection,
  options: CorrectedLayerOptions,
): CorrectedLayer & Corrected & { readonly footprint: Extent } {
  return withMaps(new Layer(collection, options), collection)
}

class Layer extends CorrectedLayer {
  readonly #collection: Collection
  readonly #watcher: ViewWatcher

  constructor(collection: Collection, options: CorrectedLayerOptions) {
    super(options)
    this.#collection = collection
    this.#watcher = new ViewWatcher(collection)
    const sourceIn = sourceOf(collection)
    collection.host = {
      redraw: (hasMoved) => {
        this.#watcher.unsettle()
        // Under a drag, no sharp tile would ever finish. A new source begins with a preview.
        if (hasMoved || this.store.outdated) this.show(sourceIn)
        else this.store.refresh()
        this.changed()
      },
      fire: (type, detail) => this.dispatchEvent(Object.assign(new BaseEvent(type), detail)),
    }
    this.show(sourceIn)
  }

  get footprint(): Extent {
    return this.#collection.extent
  }

  override render(frame: FrameState | null): HTMLElement | null {
    const element = super.render(frame)
    if (!frame?.extent) return element
    const { store } = this
    const crs = frame.viewState.projection.getCode()
    this.#watcher.setView({ crs, extent: frame.extent as Extent })
    const isMoving = frame.viewHints.some((hint) => hint > 0)
    const state = [store.hasPicture, !store.busy && !store.incomplete && !isMoving] as const
    // By then the frame is in the document.
    frame.postRenderFunctions.push(() => this.#watcher.report(state[0], state[1] && !store.busy))
    return element
  }

  override unrender(): void {
    super.unrender()
    this.#watcher.setView(undefined)
  }

  protected override disposeInternal(): void {
    this.setContent(undefined)
    super.disposeInternal()
    this.#collection.dispose()
  }
}

function sourceOf(collection: Collection): SourceIn {
  const painter = new Painter(collection)
  return (crs, period) => ({
    subject: collection,
    crs,
    period,
    isServed: true,
    ...(collection.single && {
      preview: (extent, size) => painter.preview({ crs, extent, size }),
    }),
    // The painter knows which tiles are empty.
    bounds: async () => UNBOUNDED,
    draw: async ({ key, extent }, signal) => {
      const size: [number, number] = [TILE_SIDE, TILE_SIDE]
      // It has reported what failed.
      return {
        ...(await painter.draw({ key, crs, period, extent, size }, signal)),
        error: undefined,
      }
    },
  })
}
