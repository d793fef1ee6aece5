import type Feature from 'ol/Feature.js'
import OlPoint from 'ol/geom/Point.js'
import VectorLayer from 'ol/layer/Vector.js'
import VectorSource from 'ol/source/Vector.js'
import { Z } from '../panes/pane.ts'
import { isPoint, SIDES, type Side } from '../state/edits.ts'
import type { Line, Point } from '../state/project.ts'
import { type Marks, paneVertices } from './marks.ts'
import { edgeArrow, hoveredLine, hoveredPoint, styled } from './styles.ts'

/** How far inside the pane the arrow to a partner out of sight stands, in screen pixels. */
const EDGE_MARGIN = 24

/** Picks out the pair under the pointer, on both panes and in the table. */
export class Hover {
  /** Told the id of each pair that is picked out. */
  onChange: ((id: string | undefined) => void) | undefined
  readonly layers = { scan: hoverLayer(), map: hoverLayer() }
  readonly #marks: Record<Side, Marks>
  #shown: Point | Line | undefined

  constructor(marks: Record<Side, Marks>) {
    this.#marks = marks
  }

  get id(): string | undefined {
    return this.#shown?.id
  }

  show(feature: Point | Line | undefined): void {
    if (feature === this.#shown) return
    this.#shown = feature
    for (const side of SIDES) {
      const source = this.layers[side].getSource()
      const picture = feature && pictureOf(this.#marks[side], feature)
      source?.clear()
      if (picture) source?.addFeature(picture)
    }
    this.onChange?.(feature?.id)
  }
}

function pictureOf(marks: Marks, feature: Point | Line): Feature | undefined {
  const { map } = marks.pane
  const mark = marks.markOf(feature)
  const [geometry, size] = [mark?.getGeometry(), map.getSize()]
  if (!mark || !geometry || !size) return undefined
  const look = marks.lookOf(feature)
  const pixels = paneVertices(mark).map((at) => map.getPixelFromCoordinate(at))
  const isInSight = (pixel: number[] | null): boolean =>
    !pixel || pixel.every((value, i) => value >= 0 && value <= size[i])
  if (
    pixels.some(isInSight) ||
    (!isPoint(feature) && geometry.intersectsExtent(marks.pane.view.calculateExtent()))
  )
    return styled(geometry.clone(), (isPoint(feature) ? hoveredPoint : hoveredLine)(look))
  const pixel = pixels[pixels.length >> 1]
  const edge = pixel.map((value, i) =>
    Math.min(Math.max(value, EDGE_MARGIN), size[i] - EDGE_MARGIN),
  )
  const bearing = Math.atan2(pixel[0] - edge[0], edge[1] - pixel[1])
  return styled(new OlPoint(map.getCoordinateFromPixel(edge)), edgeArrow(look, bearing))
}

function hoverLayer(): VectorLayer {
  const source = new VectorSource({ wrapX: false })
  return new VectorLayer({ source, zIndex: Z.control + 2, className: 'hover' })
}
