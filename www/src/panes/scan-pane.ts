import type { Fit, Mapmend, XY } from 'mapmend'
import { CorrectedLayer } from 'mapmend/openlayers'
import { boundingExtent, extend } from 'ol/extent.js'
import Feature from 'ol/Feature.js'
import Polygon, { fromExtent } from 'ol/geom/Polygon.js'
import VectorLayer from 'ol/layer/Vector.js'
import VectorSource from 'ol/source/Vector.js'
import type { Store } from '../state/store.ts'
import type { Messages } from '../ui/messages.ts'
import { Pane, Z } from './pane.ts'

/** Scan pixels to pane coordinates, and back. */
export function flip([x, y]: number[]): XY {
  return [x, -y]
}

/**
 * A fit that changes nothing. Through it a scan or an overlay of any size comes tile by tile, cut
 * to `mask`.
 */
export function identityFit(mm: Mapmend, mask?: XY[]): Promise<Fit> {
  const points = [0, 1024].map((x) => ({ scan: [x, 0] as XY, map: flip([x, 0]) }))
  return mm.fit({ points, mask }, { method: 'similarity' })
}

/** The old map as scanned. Pane coordinates are its pixels with y negated. */
export class ScanPane extends Pane {
  readonly #store: Store
  readonly #layer = new CorrectedLayer({ zIndex: Z.picture })

  constructor(element: HTMLElement, mm: Mapmend, store: Store, messages: Messages) {
    super(element, messages)
    this.#store = store
    this.addPicture(this.#layer)
    this.#dimOutsideMask()
    const unchanged = identityFit(mm)
    store.watch(
      () => [store.scan, store.sheet?.name],
      () => {
        const { scan, sheet } = store
        this.setCaption(sheet && scan ? `${sheet.name} · ${scan.width} × ${scan.height} px` : '')
      },
    )
    store.watch(
      () => [store.scan],
      async () => {
        const { scan } = store
        this.#layer.setContent(undefined)
        this.showAll()
        const fit = await unchanged
        if (scan && scan === store.scan) this.#layer.setContent({ scan, fit, crs: null })
      },
    )
  }

  async toPane(positions: XY[]): Promise<XY[]> {
    return positions.map(flip)
  }

  async fromPane(positions: XY[]): Promise<XY[]> {
    return positions.map(flip)
  }

  showAll(): void {
    const { scan } = this.#store
    this.view.setRotation(0)
    if (scan) this.frame([0, -scan.height, scan.width, 0])
  }

  #dimOutsideMask(): void {
    const source = new VectorSource({ wrapX: false })
    const style = { 'fill-color': 'rgb(90 86 78 / 0.55)' }
    this.map.addLayer(
      new VectorLayer({
        source,
        style,
        zIndex: Z.picture + 1,
        className: 'outside-mask',
        updateWhileAnimating: true,
        updateWhileInteracting: true,
      }),
    )
    this.#store.watch(
      () => [this.#store.scan, this.#store.sheet?.control.mask],
      () => {
        const [{ scan }, mask] = [this.#store, this.#store.sheet?.control.mask]
        source.clear()
        if (!scan || !mask?.length) return
        const sheet = [0, -scan.height, scan.width, 0]
        // Where a mask reaches beyond the scan, the hole would otherwise be filled.
        const hole = [...mask, mask[0]].map(flip)
        const [outline] = fromExtent(extend(boundingExtent(hole), sheet)).getCoordinates()
        source.addFeature(new Feature(new Polygon([outline, hole])))
      },
    )
  }
}
