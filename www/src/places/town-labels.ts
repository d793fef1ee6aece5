// Labels the largest towns in view, as many as have room.

import type { XY } from 'mapmend'
import { buffer, type Extent, intersects } from 'ol/extent.js'
import Feature from 'ol/Feature.js'
import Point from 'ol/geom/Point.js'
import VectorLayer from 'ol/layer/Vector.js'
import type OlMap from 'ol/Map.js'
import VectorSource from 'ol/source/Vector.js'
import { cachedLayer } from '../panes/cached-layer.ts'
import { Z } from '../panes/pane.ts'

interface Town {
  name: string
  /** In Web Mercator. */
  at: XY
  weight: number
}

/** In screen pixels. */
const [LETTER_WIDTH, SAME_SPOT] = [6.5, 2]
/** The largest towns may stand close. The rest only fill gaps, and keep more room round them. */
const MARGINS = { large: 9, small: 36 }
/** There is one large town for this many square pixels. */
const AREA_FOR_LARGE = 16_000
const INK = '#4a453d'

export class TownLabels {
  readonly #source = new VectorSource({ wrapX: false })
  readonly layer = cachedLayer(
    new VectorLayer({
      source: this.#source,
      className: 'towns',
      zIndex: Z.outline + 1,
      style: {
        'circle-radius': 2.5,
        'circle-fill-color': INK,
        'circle-stroke-color': '#fff',
        'circle-stroke-width': 1,
        'text-value': ['get', 'name'],
        'text-font': '11px system-ui, sans-serif',
        'text-align': 'left',
        'text-offset-x': 6,
        'text-fill-color': INK,
        'text-stroke-color': '#fffd',
        'text-stroke-width': 3,
      },
    }),
  )

  show(towns: Town[], spared: XY[], map: OlMap): void {
    const view = map.getView()
    const [[width, height], centre] = [map.getSize() ?? [0, 0], view.getCenter() ?? [0, 0]]
    const [cos, sin] = [Math.cos, Math.sin].map(
      (part) => part(view.getRotation()) / (view.getResolution() ?? 1),
    )
    const taken: Extent[] = []
    let inView = 0
    const labelled = towns
      .sort((a, b) => b.weight - a.weight)
      .filter(({ name, at }) => {
        const [east, north] = [at[0] - centre[0], at[1] - centre[1]]
        const [x, y] = [east * cos + north * sin, north * cos - east * sin]
        if (Math.abs(x) > width / 2 || Math.abs(y) > height / 2) return false
        const box = [x, y - 5, x + LETTER_WIDTH * name.length, y + 5]
        const isLarge = inView++ < (width * height) / AREA_FOR_LARGE
        const room = buffer(box, isLarge ? MARGINS.large : MARGINS.small)
        return !taken.some((other) => intersects(room, other)) && taken.push(box)
      })
    const reach = SAME_SPOT * (view.getResolution() ?? 1)
    const isFree = ({ at: [x, y] }: Town): boolean =>
      spared.every(([u, v]) => !(Math.hypot(u - x, v - y) < reach))
    this.#source.clear(true)
    this.#source.addFeatures(
      labelled.filter(isFree).map(({ name, at }) => new Feature({ geometry: new Point(at), name })),
    )
  }
}
