// A figure for print: the old map, what is drawn over it, and a legend beneath.

import type { Position, XY } from 'mapmend'
import { buffer, containsExtent, type Extent, intersects } from 'ol/extent.js'
import { partsOf } from '../geo/geojson.ts'
import { h } from '../ui/dom.ts'
import type { Ramp } from './distortion/measures.ts'
import {
  arrowhead,
  type Graphic,
  type GraphicGroup,
  labelPlace,
  type Symbology,
} from './graphics.ts'

export interface PrintLayout {
  /** Of the sheet, in scan coordinates. */
  size: XY
  /** `data:` addresses of pictures that cover the sheet, lowest first. */
  pictures: { name: string; address: string; opacity: number }[]
  groups: GraphicGroup[]
  ramp?: Ramp
  notes: string[]
}

/** The sheet is drawn this wide, so that lines and letters suit it whatever its pixels. */
const WIDTH = 1000
const ROW = 24
const LABEL = { size: 10, padding: 3 }
/** A PNG has so many pixels to a unit, which prints 25 cm wide at 300 dpi, unless it gets too large. */
const PNG = { zoom: 3, maxPixels: 16e6 }

type Attributes = Record<string, string | number | undefined>

/** Built as a document, so that the serialiser does the escaping. */
function tag(name: string, attributes: Attributes, ...children: (Node | string)[]): Element {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name)
  for (const [key, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(key, String(value))
  for (const child of children) element.append(typeof child === 'string' ? legal(child) : child)
  return element
}

/** XML has no way to write these, and the serialiser lets them through. */
const legal = (text: string): string => text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ')

const stroke = ({ colour, width, dashed }: Symbology): Attributes => ({
  stroke: colour,
  'stroke-width': width,
  'stroke-dasharray': dashed ? '5 4' : undefined,
})

const pathData = (path: Position[]): string =>
  `M${path.map(([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`).join('L')}`

/** As on the screen, a label is left out where an earlier one lies. So is one cut by the edge. */
function withRoomForLabels(graphics: Graphic[], scale: number, sheet: Extent): Graphic[] {
  const ruler = h('canvas').getContext('2d')
  if (ruler) ruler.font = `${LABEL.size}px sans-serif`
  const taken: Extent[] = []
  const hasRoom = (graphic: Graphic): boolean => {
    const at = labelPlace(graphic)
    if (!graphic.label || !at) return false
    const [x, y] = [at[0] * scale, at[1] * scale]
    const [across, down] = [(ruler?.measureText(graphic.label).width ?? 0) / 2, LABEL.size / 2]
    const letters = [x - across, y - down, x + across, y + down]
    const box = buffer(letters, LABEL.padding)
    if (!containsExtent(sheet, letters) || taken.some((it) => intersects(it, box))) return false
    taken.push(box)
    return true
  }
  return graphics.filter(hasRoom)
}

function labelElement(graphic: Graphic, scale: number): Element {
  const [x, y] = (labelPlace(graphic) ?? []).map((value) => (value * scale).toFixed(2))
  const halo = { stroke: '#fff', 'stroke-width': 2.5, 'paint-order': 'stroke' }
  const place = { x, y, dy: 3.5, 'text-anchor': 'middle', 'font-size': LABEL.size }
  return tag('text', { ...place, ...halo, fill: graphic.symbology.colour }, graphic.label ?? '')
}

function graphicElement(graphic: Graphic, scale: number): Element {
  const { geometry, symbology, name } = graphic
  const group = tag('g', {}, ...(name === undefined ? [] : [tag('title', {}, name)]))
  const scaled = ([x, y]: Position): XY => [x * scale, y * scale]
  for (const part of partsOf(geometry)) {
    const paths = part.paths.map((path) => path.map(scaled))
    const [first] = paths
    if (part.kind === 'point') {
      group.append(
        tag('circle', { cx: first[0][0], cy: first[0][1], r: 3, fill: symbology.colour }),
      )
      continue
    }
    if (symbology.arrow) paths.push(arrowhead(first, 6))
    const isArea = part.kind === 'area'
    const d = paths.map((path) => pathData(path) + (isArea ? 'Z' : '')).join('')
    group.append(
      tag('path', { d, ...stroke(symbology), ...paint(isArea ? symbology.fill : undefined) }),
    )
  }
  return group
}

/** SVG 1.1 has no `#rrggbbaa`. */
function paint(fill: string | undefined): Attributes {
  if (!fill) return { fill: 'none' }
  const opacity = Number.parseInt(fill.slice(7) || 'ff', 16) / 255
  return { fill: fill.slice(0, 7), 'fill-opacity': opacity.toFixed(2), 'fill-rule': 'evenodd' }
}

function rampElement({ title, colours, ticks }: Ramp): Element {
  const [left, width] = [220, 360]
  const share = (index: number): number => index / (colours.length - 1)
  const cleanups = colours.map((colour, i) =>
    tag('stop', { offset: share(i), 'stop-color': colour }),
  )
  const figures = ticks.map((tick, i) =>
    tag('text', { x: left + width * share(i), y: 20, 'text-anchor': 'middle' }, tick),
  )
  return tag(
    'g',
    {},
    tag('linearGradient', { id: 'ramp' }, ...cleanups),
    tag('text', {}, title),
    tag('rect', { x: left, y: -12, width, height: 16, fill: 'url(#ramp)', stroke: '#888' }),
    ...figures,
  )
}

function keyElement({ title, symbology }: GraphicGroup): Element {
  const swatch = { d: symbology.fill ? 'M0-11h26v12h-26z' : 'M0-5h26', ...paint(symbology.fill) }
  return tag(
    'g',
    {},
    tag('path', { ...swatch, ...stroke(symbology) }),
    tag('text', { x: 36 }, title),
  )
}

export function svgFile({ size, pictures, groups, ramp, notes }: PrintLayout): Blob {
  const scale = WIDTH / size[0]
  const sheet = { width: WIDTH, height: size[1] * scale }
  const rows = [
    ...(ramp ? [rampElement(ramp), tag('g', {})] : []),
    ...groups.map(keyElement),
    ...notes.map((note) => tag('g', {}, tag('text', {}, note))),
  ]
  rows.forEach((row, i) => {
    row.setAttribute('transform', `translate(16 ${sheet.height + ROW * (i + 1.3)})`)
  })
  const images = pictures.map(({ name, address, opacity }) => {
    const image = tag('image', { id: name, ...sheet, opacity, preserveAspectRatio: 'none' })
    image.setAttributeNS('http://www.w3.org/1999/xlink', 'xlink:href', address)
    return image
  })
  const layers = groups.map(({ title, graphics }) => {
    const layer = tag('g', { 'stroke-linejoin': 'round' }, tag('title', {}, title))
    for (const graphic of graphics) layer.append(graphicElement(graphic, scale))
    return layer
  })
  const all = groups.flatMap(({ graphics }) => graphics)
  const labels = tag('g', { id: 'labels', 'stroke-linejoin': 'round' })
  for (const graphic of withRoomForLabels(all, scale, [0, 0, WIDTH, sheet.height]))
    labels.append(labelElement(graphic, scale))
  const height = Math.ceil(sheet.height + ROW * (rows.length + 1))
  const svg = tag(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${height}`, width: WIDTH, height, 'font-family': 'sans-serif' },
    tag('rect', { width: WIDTH, height, fill: '#fff' }),
    // A nested picture clips to the sheet.
    tag('svg', sheet, ...images, ...layers, labels),
    tag('g', { id: 'legend', 'font-size': 14 }, ...rows),
  )
  const text = new XMLSerializer().serializeToString(svg)
  return new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', text], { type: 'image/svg+xml' })
}

/** The same figure in pixels. */
export async function pngOf(svg: Blob): Promise<Blob> {
  const image = h('img', { src: URL.createObjectURL(svg) })
  await image.decode().finally(() => URL.revokeObjectURL(image.src))
  const zoom = Math.min(PNG.zoom, Math.sqrt(PNG.maxPixels / (image.width * image.height)))
  const [width, height] = [image.width, image.height].map((side) => Math.floor(side * zoom))
  const canvas = h('canvas', { width, height })
  canvas.getContext('2d')?.drawImage(image, 0, 0, width, height)
  const png = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve))
  if (!png) throw new Error('This browser cannot draw a picture of that size.')
  return png
}
