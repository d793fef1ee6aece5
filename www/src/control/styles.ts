import type { XY } from 'mapmend'
import Feature, { type FeatureLike } from 'ol/Feature.js'
import type Geometry from 'ol/geom/Geometry.js'
import LineString from 'ol/geom/LineString.js'
import MultiPoint from 'ol/geom/MultiPoint.js'
import Point from 'ol/geom/Point.js'
import { Circle, Fill, RegularShape, Stroke, Style, Text } from 'ol/style.js'
import { LABEL_OFFSET } from './labels.ts'

export type Status =
  'plain' | 'suggested' | 'disabled' | 'pending' | 'accepted' | 'flagged' | 'selected'

interface Pair {
  id: string
  colour: string
}

/** What decides how a pair is drawn. */
export interface Look extends Pair {
  status: Status
}

const [INK, GREY, GREEN, ORANGE, BLUE] = ['#2a2622', '#77736b', '#00795c', '#e07b00', '#0b63ce']
/** These take no part in the pairs' colours, since they must stand out or back. */
const FIXED_COLOURS: Partial<Record<Status, string>> = { disabled: GREY, flagged: ORANGE }
const RANKS: Partial<Record<Status, number>> = { disabled: 0, flagged: 2, selected: 3 }
const MAX_LABEL_LETTERS = 16
const FONT = '600 11px system-ui, sans-serif'
const halo = new Stroke({ color: '#fff', width: 1.2 })
const letterHalo = new Stroke({ color: '#fff', width: 3 })
const white = new Fill({ color: '#ffffffd0' })

export function styled(geometry: Geometry, style: Style | Style[]): Feature {
  const feature = new Feature(geometry)
  feature.setStyle(style)
  return feature
}

function vertices(feature: FeatureLike): MultiPoint {
  return new MultiPoint(
    feature.get('handles') ?? (feature.getGeometry() as LineString).getCoordinates(),
  )
}

export function symbolColour({ colour, status }: Look): string {
  return FIXED_COLOURS[status] ?? colour
}

const made = new Map<string, Style[]>()

/** Each style draws its symbol once, so marks that look alike share one. */
function shared(key: string, make: () => Style[]): Style[] {
  const style = made.get(key) ?? make()
  made.set(key, style)
  return style
}

/** Colour tells the pairs apart, and shape their status. */
export function pointStyle(status: Status, color: string, radius = 5): Style[] {
  return shared(`point ${status} ${color} ${radius}`, () => {
    const fill = new Fill({ color })
    const stroke = new Stroke({ color, width: 2 })
    const diamond = { points: 4, radius: 1.5 * radius }
    const dot = new Circle({ radius, fill, stroke: halo })
    const images = {
      plain: [dot],
      suggested: [new Circle({ radius, stroke, fill: white }), new Circle({ radius: 1.5, fill })],
      disabled: [new Circle({ radius, stroke })],
      pending: [new RegularShape({ ...diamond, stroke, fill: white })],
      accepted: [new RegularShape({ ...diamond, fill, stroke: halo })],
      flagged: [new RegularShape({ points: 3, radius: 9, fill, stroke: halo })],
      selected: [
        new Circle({ radius: 9, fill: white, stroke: new Stroke({ color: INK, width: 2 }) }),
        dot,
      ],
    }
    return images[status].map((image) => new Style({ image, zIndex: 10 + (RANKS[status] ?? 1) }))
  })
}

export function lineStyle(status: Status, color: string): Style[] {
  return shared(`line ${status} ${color}`, () => {
    const zIndex = RANKS[status] ?? 1
    const lineDash = { disabled: [4, 4], suggested: [9, 3] }[status as string]
    const stroke = new Stroke({ color, width: zIndex > 1 ? 3.5 : 1.5, lineDash })
    const line = new Style({ stroke, zIndex })
    const image = new Circle({ radius: 4, fill: new Fill({ color }), stroke: halo })
    return status === 'selected'
      ? [line, new Style({ image, geometry: vertices, zIndex: 20 })]
      : [line]
  })
}

export function labelText(id: string): string {
  const letters = [...id]
  return letters.length > MAX_LABEL_LETTERS
    ? `${letters.slice(0, MAX_LABEL_LETTERS - 1).join('')}…`
    : id
}

export function label(
  { id, colour, status }: Look,
  [offsetX, offsetY]: XY = [0, -LABEL_OFFSET],
): Style {
  const fill = new Fill({ color: status === 'disabled' ? GREY : colour })
  const text = new Text({
    text: labelText(id),
    font: FONT,
    fill,
    stroke: letterHalo,
    offsetX,
    offsetY,
  })
  return new Style({ text, zIndex: 30 })
}

/** The whole name on the pair's colour, which covers the plain label. */
function badge(
  { id, colour }: Pair,
  place: { offsetX?: number; offsetY?: number; textAlign?: CanvasTextAlign },
): Style {
  const [fill, backgroundFill] = ['#fff', colour].map((color) => new Fill({ color }))
  return new Style({
    text: new Text({ text: id, font: FONT, fill, backgroundFill, padding: [3, 3, 1, 5], ...place }),
  })
}

export function hoveredPoint({ id, colour }: Pair): Style[] {
  const ring = (color: string, width: number): Style =>
    new Style({ image: new Circle({ radius: 12, stroke: new Stroke({ color, width }) }) })
  return [ring('#fff', 6), ring(colour, 3), badge({ id, colour }, { offsetY: -19 })]
}

export function hoveredLine({ id, colour }: Pair): Style[] {
  const stroke = (color: string, width: number): Style =>
    new Style({ stroke: new Stroke({ color, width }) })
  return [stroke('#fff', 7), stroke(colour, 4), badge({ id, colour }, { offsetY: -14 })]
}

/** Points to a partner that is out of sight. `bearing` is in radians, clockwise from up. */
export function edgeArrow({ id, colour }: Pair, bearing: number): Style[] {
  const fill = new Fill({ color: colour })
  const image = new RegularShape({
    points: 3,
    radius: 12,
    scale: [0.7, 1],
    rotation: bearing,
    fill,
    stroke: halo,
  })
  const [offsetX, offsetY] = [-18 * Math.sin(bearing), 20 * Math.cos(bearing)]
  const textAlign = Math.abs(offsetX) < 1 ? 'center' : offsetX < 0 ? 'right' : 'left'
  return [new Style({ image }), badge({ id, colour }, { offsetX, offsetY, textAlign })]
}

function outlined(color: string, lineDash?: number[]): Style[] {
  const image = new RegularShape({ points: 4, radius: 5, fill: new Fill({ color }), stroke: halo })
  const stroke = new Stroke({ color, width: 2, lineDash })
  return [new Style({ stroke }), new Style({ image, geometry: vertices })]
}

export const MASK = outlined(INK, [8, 5])
export const DRAFT = outlined(BLUE)
export const FRAME = [
  new Style({ stroke: new Stroke({ color: '#fff', width: 4 }) }),
  new Style({ stroke: new Stroke({ color: GREEN, width: 2.5, lineDash: [8, 5] }) }),
]

const dashed = new Stroke({ color: BLUE, width: 2, lineDash: [4, 4] })
const wash = new Fill({ color: '#ffffff55' })
export const SUGGESTION = [
  new Style({ stroke: dashed }),
  new Style({ image: new Circle({ radius: 11, stroke: dashed, fill: wash }), geometry: vertices }),
]

export const SNAP = new Style({
  image: new Circle({ radius: 8, stroke: new Stroke({ color: BLUE, width: 1.5 }) }),
})

/** A line from where something is to a dashed ring where it would go. */
export function leader(from: XY, to: XY, color = BLUE): Feature {
  const stroke = new Stroke({ color, width: 2, lineDash: [4, 4] })
  const casing = new Stroke({ color: '#fff', width: 5 })
  return styled(new LineString([from, to]), [
    new Style({ stroke: casing }),
    new Style({ image: new Circle({ radius: 10, stroke: casing }), geometry: new Point(to) }),
    new Style({ stroke: new Stroke({ color, width: 2 }) }),
    new Style({ image: new Circle({ radius: 10, stroke, fill: wash }), geometry: new Point(to) }),
  ])
}

export function suspectLeader(from: XY, to: XY): Feature {
  return leader(from, to, ORANGE)
}

export const ERROR_CIRCLE = new Style({
  stroke: new Stroke({ color: '#24506bb0', width: 1 }),
  fill: new Fill({ color: '#24506b1c' }),
})

/** A cross in a ring, with words on the given side. */
export function nextTarget(words?: 'left' | 'right'): Style[] {
  const stroke = new Stroke({ color: INK, width: 1.5 })
  const images = [
    new Circle({ radius: 8, stroke, fill: white }),
    new RegularShape({ points: 4, radius: 12, radius2: 0, stroke }),
  ]
  const text = new Text({
    text: words && 'A point near here helps most',
    font: '12px system-ui, sans-serif',
    fill: new Fill({ color: INK }),
    backgroundFill: white,
    padding: [2, 2, 1, 4],
    offsetX: words === 'left' ? -17 : 18,
    textAlign: words === 'left' ? 'right' : 'left',
  })
  return [...images.map((image) => new Style({ image })), new Style({ text })]
}

const foldStroke = new Stroke({ color: '#7b2cbf', width: 2 })
const foldFill = new Fill({ color: '#7b2cbf33' })
export const FOLD = new Style({
  stroke: foldStroke,
  fill: foldFill,
  image: new Circle({ radius: 10, stroke: foldStroke, fill: foldFill }),
})
