// Spot heights from a user's file.

import type { Feature, GeoJson, Position } from 'mapmend'
import { partsOf } from '../sketch.ts'

const HEIGHT = /^(z|h|height|elev(ation)?|ele|alt(itude)?)([_ (].*)?$/i
const EAST = /^(x|e|east(ing)?|lon(g(itude)?)?|lng)$/i
const NORTH = /^(y|n|north(ing)?|lat(itude)?)$/i

/** A row's cells. A separator within quotes is part of its cell. */
function cellsOf(line: string, separator: string): string[] {
  const cells = ['']
  let isQuoted = false
  for (const letter of separator === ' ' ? line.trim().replace(/\s+/g, ' ') : line) {
    if (letter === '"') isQuoted = !isQuoted
    else if (letter === separator && !isQuoted) cells.push('')
    else cells[cells.length - 1] += letter
  }
  return cells.map((cell) => cell.trim())
}

const numberIn = (cell = ''): number => (cell === '' ? Number.NaN : Number(cell.replace(',', '.')))

/** Columns are found by their headings. Without headings they are x, y and height. */
export function heightsFromCsv(text: string): number[][] {
  const lines = text.split(/\r\n?|\n/)
  const isRow = (line: string): boolean => !/^\s*(#|$)/.test(line)
  const start = lines.findIndex(isRow)
  if (start < 0) throw new Error('The file is empty.')
  const separator = ['\t', ';', ','].find((mark) => lines[start].includes(mark)) ?? ' '
  const first = cellsOf(lines[start], separator)
  const hasHeadings = first.every((cell) => Number.isNaN(numberIn(cell)))
  const columns = [EAST, NORTH, HEIGHT].map((heading, index) =>
    hasHeadings ? first.findIndex((cell) => heading.test(cell)) : index,
  )
  if (columns.includes(-1))
    throw new Error('Its columns must be headed x, y and height, or lon, lat and height.')
  return lines.flatMap((line, index) => {
    if (!isRow(line) || (hasHeadings && index === start)) return []
    const cells = cellsOf(line, separator)
    const row = columns.map((column) => numberIn(cells[column]))
    if (!row.every(Number.isFinite))
      throw new Error(`Line ${index + 1} does not have numbers for x, y and height.`)
    return [row]
  })
}

export function featuresOf(geojson: GeoJson): Feature[] {
  if (geojson.type === 'FeatureCollection') return geojson.features
  return [
    geojson.type === 'Feature' ? geojson : { type: 'Feature', geometry: geojson, properties: null },
  ]
}

export function positionsOf({ geometry }: Feature): Position[] {
  return geometry ? partsOf(geometry).flatMap(({ paths }) => paths.flat()) : []
}

/** Heights are in a property with a telling name, or else each position's third value. */
export function heightsFromGeoJson(geojson: GeoJson): number[][] {
  return featuresOf(geojson).flatMap((feature, index) => {
    const named = Object.entries(feature.properties ?? {}).find(([name]) => HEIGHT.test(name))
    return positionsOf(feature).map(([x, y, z]) => {
      const height = named ? numberIn(String(named[1] ?? '')) : z
      if (!Number.isFinite(height)) throw new Error(`Feature ${index + 1} has no height.`)
      return [x, y, height]
    })
  })
}
