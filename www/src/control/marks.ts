import type { XY } from 'mapmend'
import { rotate } from 'ol/coordinate.js'
import Feature, { type FeatureLike } from 'ol/Feature.js'
import LineString from 'ol/geom/LineString.js'
import MultiLineString from 'ol/geom/MultiLineString.js'
import MultiPoint from 'ol/geom/MultiPoint.js'
import OlPoint from 'ol/geom/Point.js'
import LayerGroup from 'ol/layer/Group.js'
import VectorLayer from 'ol/layer/Vector.js'
import VectorImageLayer from 'ol/layer/VectorImage.js'
import VectorSource from 'ol/source/Vector.js'
import type Style from 'ol/style/Style.js'
import { cachedLayer } from '../panes/cached-layer.ts'
import { type Pane, Z } from '../panes/pane.ts'
import { featuresOf, isPoint, type Side, verticesOf } from '../state/edits.ts'
import type { Line, Point, SheetControl } from '../state/project.ts'
import { oncePerFrame } from '../ui/frames.ts'
import { labelOffsets } from './labels.ts'
import {
  type Look,
  label,
  labelText,
  lineStyle,
  MASK,
  pointStyle,
  type Status,
  styled,
  symbolColour,
} from './styles.ts'

/** What a mark stands for. The mask's has no `feature`. */
export interface Marked {
  feature?: Point | Line
  /** Its vertices in the control's coordinates. */
  own: XY[]
}

/** Among more points in view than this, a name would seldom find room. */
const MAX_NAMEABLE = 2000
/** With no partner in sight, names are of little use, and many would hide the result. */
const MAX_NAMED_ALONE = 12
const NAMED_FIRST: Partial<Record<Status, number>> = { selected: -2, flagged: -1, disabled: 1 }
const MAX_LARGE_POINTS = 50

export function markedBy(mark: FeatureLike): Marked {
  return mark.get('marked')
}

export function paneVertices(mark: Feature): XY[] {
  const geometry = mark.getGeometry() as OlPoint | LineString
  return (
    geometry instanceof OlPoint ? [geometry.getCoordinates()] : geometry.getCoordinates()
  ) as XY[]
}

export function setPaneVertices(mark: Feature, vertices: XY[]): void {
  const geometry = mark.getGeometry() as OlPoint | LineString
  if (geometry instanceof OlPoint) geometry.setCoordinates(vertices[0])
  else geometry.setCoordinates(vertices)
}

/** One side of the control, drawn in its pane. */
export class Marks {
  readonly pane: Pane
  readonly side: Side
  /** Every mark, for finding what is near the pointer. */
  readonly source = new VectorSource<Feature>({ wrapX: false })
  readonly layer: LayerGroup
  /** While a drag moves marks itself, slower news of it must not pull them back. */
  held = false
  /** Whether the other side is not on show. */
  isAlone = false
  readonly #marks = new Map<object, Feature>()
  readonly lookOf: (feature: Point | Line) => Look
  /** What is painted: most marks in a few bundles, which take a fraction of the time. */
  readonly #drawn = new VectorSource<Feature>({ wrapX: false, useSpatialIndex: false })
  readonly #dragged = new VectorSource<Feature>({ wrapX: false })
  #crs: string | undefined
  /** Marks whose drag is over. */
  #dropped: Feature[] = []
  #generation = 0
  readonly restyle = oncePerFrame(() => this.#bundle())

  constructor(pane: Pane, side: Side, lookOf: (feature: Point | Line) => Look) {
    this.pane = pane
    this.side = side
    this.lookOf = lookOf
    const style = (mark: FeatureLike): Style[] => {
      const { feature } = markedBy(mark)
      if (!feature) return MASK
      const look = lookOf(feature)
      const [{ status }, colour] = [look, symbolColour(look)]
      if (!isPoint(feature)) return lineStyle(status, colour)
      return [
        ...pointStyle(status, colour),
        label(look, status === 'selected' ? [0, -19] : undefined),
      ]
    }
    const layers = [
      cachedLayer(new VectorImageLayer({ source: this.#drawn, style, className: 'marks' })),
      cachedLayer(new VectorLayer({ source: this.#dragged, style, className: 'lifted' })),
    ]
    this.layer = new LayerGroup({ layers, zIndex: Z.control })
    pane.map.on('moveend', () => this.restyle())
  }

  markOf(feature: Point | Line): Feature | undefined {
    return this.#marks.get(feature)
  }

  /** Points shrink where many are in view. */
  #bundle(): void {
    const inView = this.source
      .getFeaturesInExtent(this.pane.view.calculateExtent())
      .filter((mark) => mark.getGeometry() instanceof OlPoint)
    const radius = inView.length > MAX_LARGE_POINTS ? 3.5 : undefined
    const alone: Feature[] = []
    const bundles = new Map<
      string,
      { status: Status; colour: string; points: XY[]; lines: XY[][] }
    >()
    for (const mark of this.source.getFeatures()) {
      const { feature } = markedBy(mark)
      const look = feature && this.lookOf(feature)
      if (!look || look.status === 'selected') alone.push(mark)
      else {
        const [{ status }, colour] = [look, symbolColour(look)]
        const bundle = bundles.get(status + colour) ?? { status, colour, points: [], lines: [] }
        bundles.set(status + colour, bundle)
        if (isPoint(feature)) bundle.points.push(...paneVertices(mark))
        else bundle.lines.push(paneVertices(mark))
      }
    }
    const bundled = [...bundles.values()].flatMap(({ status, colour, points, lines }) => [
      styled(new MultiPoint(points), pointStyle(status, colour, radius)),
      styled(new MultiLineString(lines), lineStyle(status, colour)),
    ])
    const names =
      inView.length > (this.isAlone ? MAX_NAMED_ALONE : MAX_NAMEABLE)
        ? []
        : this.#names(inView, alone)
    this.#drawn.clear(true)
    this.#drawn.addFeatures([...bundled, ...names, ...alone])
    // Only now, or a mark that was let go would blink.
    this.#dragged.removeFeatures(this.#dropped.splice(0))
    this.#dragged.changed()
  }

  /** The names that have room. Marks that are `named` already only take theirs. */
  #names(points: Feature[], named: Feature[]): Feature[] {
    const { view } = this.pane
    const idOf = (mark: Feature): string => markedBy(mark).feature?.id ?? ''
    // The same order on both panes, so that they tend to name the same pairs.
    const rank = (mark: Feature): number => {
      const { feature } = markedBy(mark)
      return (feature && NAMED_FIRST[this.lookOf(feature).status]) ?? 0
    }
    const ordered = points.toSorted((a, b) => rank(a) - rank(b) || (idOf(a) < idOf(b) ? -1 : 1))
    const pixelOf = (mark: Feature): XY => {
      const [x, y] = rotate([...paneVertices(mark)[0]], -view.getRotation())
      const resolution = view.getResolution() ?? 1
      return [x / resolution, -y / resolution]
    }
    const offsets = labelOffsets(
      ordered.map((mark) => ({ text: labelText(idOf(mark)), pixel: pixelOf(mark) })),
    )
    return ordered.flatMap((mark, i) => {
      const { feature } = markedBy(mark)
      if (!feature || !offsets[i] || named.includes(mark)) return []
      const style = label(this.lookOf(feature), offsets[i])
      return styled(new OlPoint(paneVertices(mark)[0]), style)
    })
  }

  /** Redraws only what is new since last time. */
  async show(control: SheetControl | undefined): Promise<void> {
    const generation = ++this.#generation
    if (this.held) return
    const wanted = new Map<object, Marked>()
    for (const feature of control ? featuresOf(control) : []) {
      wanted.set(feature, { feature, own: verticesOf(feature, this.side) })
    }
    const mask = this.side === 'scan' && control?.mask
    if (mask) wanted.set(mask, { own: [...mask, mask[0]] })
    if (control?.crs !== this.#crs) {
      this.#marks.clear()
      this.source.clear()
      this.#crs = control?.crs
    }
    const fresh = [...wanted].filter(([key]) => !this.#marks.has(key))
    const positions = await this.pane.toPane(fresh.flatMap(([, { own }]) => own))
    if (generation !== this.#generation || this.held) return

    for (const [key, mark] of this.#marks) {
      if (wanted.has(key)) continue
      this.source.removeFeature(mark)
      this.#marks.delete(key)
    }
    let next = 0
    const added = fresh.flatMap(([key, marked]) => {
      const at = marked.own.map(() => positions[next++])
      if (at.length === 0 || !at.flat().every(Number.isFinite)) return []
      const point = marked.feature && isPoint(marked.feature)
      const mark = new Feature({
        geometry: point ? new OlPoint(at[0]) : new LineString(at),
        marked,
      })
      this.#marks.set(key, mark)
      return [mark]
    })
    this.source.addFeatures(added)
    this.#dropped = this.#dragged.getFeatures()
    this.restyle()
  }

  /** Takes marks into a layer of their own, so that moving them does not redraw all the others. */
  lift(marks: Feature[]): void {
    this.held = true
    for (const [key, mark] of this.#marks) if (marks.includes(mark)) this.#marks.delete(key)
    this.source.removeFeatures(marks)
    this.#dragged.addFeatures(marks)
    this.restyle()
  }
}
