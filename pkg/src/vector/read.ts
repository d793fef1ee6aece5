// Checks GeoJSON, and lists its features and their shapes.

import { type ErrorCode, MapmendError } from '../api/errors.js'
import type { Feature, GeoJson, Geometry, Position } from '../api/index.js'
import { snapshot } from '../support/guards.js'

export type Kind = 'Point' | 'LineString' | 'Polygon'

/** A geometry in one piece. A point is one path of one position. */
export interface Shape {
  kind: Kind
  paths: Position[][]
}

/** A feature, or a bare geometry that stands for one. */
export interface Item {
  /** What errors and warnings call it. */
  name: string
  feature: Feature
  shapes: Shape[]
}

export interface Layer {
  /** A private copy, if `readLayer` made it. */
  geojson: GeoJson
  items: Item[]
  /** The system in a `crs` member, which GeoJSON had before RFC 7946 and GDAL still writes. */
  crs?: string
}

const MAX_NESTING = 32
const MAX_COORDINATE = 1e15
const SIMPLE_TYPE = /^(Multi)?(Point|LineString|Polygon)$/

export function readLayer(input: GeoJson): Layer {
  return viewLayer(snapshot(input, 'GeoJSON', 'invalid-geometry'))
}

/** The same without a copy, for a caller that takes what it needs at once. */
export function viewLayer(geojson: GeoJson): Layer {
  if (!isObject(geojson)) {
    const hint = typeof geojson === 'string' ? ' Parse the text with JSON.parse first.' : ''
    throw new MapmendError('invalid-geometry', `GeoJSON must be an object.${hint}`)
  }
  const crs = (geojson as { crs?: { properties?: { name?: unknown } } }).crs?.properties?.name
  return { geojson, items: itemsOf(geojson), crs: typeof crs === 'string' ? crs : undefined }
}

export function refuse(name: string, fault: string, code: ErrorCode = 'invalid-geometry'): never {
  throw new MapmendError(code, `Cannot use "${name}": ${fault}.`, { features: [name] })
}

/** The kind of a geometry's pieces, and whether it may have several. */
export function partsOfType(type: unknown): { kind: Kind; isMulti: boolean } | undefined {
  const match = typeof type === 'string' ? SIMPLE_TYPE.exec(type) : null
  return match ? { kind: match[2] as Kind, isMulti: Boolean(match[1]) } : undefined
}

export function checkPosition(name: string, position: unknown, place: string): void {
  if (!Array.isArray(position) || position.length < 2) refuse(name, `${place} is not a position`)
  for (const value of position) {
    if (typeof value !== 'number') refuse(name, `${place} must hold only numbers`)
    if (!Number.isFinite(value)) refuse(name, `${place} holds ${value}`, 'not-finite')
    if (Math.abs(value) > MAX_COORDINATE)
      refuse(name, `${place} holds ${value}, and the limit is 1e15`, 'limit-exceeded')
  }
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

function itemsOf(geojson: GeoJson): Item[] {
  if (geojson.type === 'Feature') return [itemOf(geojson, 'feature')]
  if (geojson.type !== 'FeatureCollection')
    return [itemOf({ type: 'Feature', geometry: geojson, properties: null }, 'geometry')]
  if (!Array.isArray(geojson.features))
    throw new MapmendError('invalid-geometry', 'A FeatureCollection needs a list of features.')
  return Array.from(geojson.features, (feature, index) => itemOf(feature, `features[${index}]`))
}

function itemOf(feature: Feature, place: string): Item {
  if (!isObject(feature) || feature.type !== 'Feature') refuse(place, 'it is not a Feature')
  const hasId = typeof feature.id === 'string' || typeof feature.id === 'number'
  const item: Item = { name: hasId ? String(feature.id) : place, feature, shapes: [] }
  if (feature.geometry != null) addShapes(item, feature.geometry, '', 0)
  return item
}

function addShapes(item: Item, geometry: Geometry, prefix: string, depth: number): void {
  const { name } = item
  const list = (value: unknown, place: string): unknown[] =>
    Array.isArray(value) ? Array.from(value) : refuse(name, `${place} must be a list`)
  const path = (value: unknown, place: string, min: number): Position[] => {
    const positions = list(value, place) as Position[]
    for (const [i, position] of positions.entries()) checkPosition(name, position, `${place}[${i}]`)
    const [first, last] = [positions[0], positions.at(-1)]
    const repeats = min > 2 && first?.[0] === last?.[0] && first?.[1] === last?.[1]
    if (positions.length - Number(repeats) < min)
      refuse(name, `${place} needs at least ${min} ${min > 2 ? 'corners' : 'positions'}`)
    return positions
  }
  const pathsOf = (kind: Kind, value: unknown, place: string): Position[][] => {
    if (kind === 'LineString') return [path(value, place, 2)]
    if (kind === 'Point') {
      checkPosition(name, value, place)
      return [[value as Position]]
    }
    const rings = list(value, place).map((ring, i) => path(ring, `${place}[${i}]`, 3))
    return rings.length > 0 ? rings : refuse(name, `${place} has no outline`)
  }

  if (!isObject(geometry)) refuse(name, `${prefix.slice(0, -1) || 'its geometry'} is not an object`)
  if (geometry.type === 'GeometryCollection') {
    if (depth === MAX_NESTING) refuse(name, 'its collections nest too deeply', 'limit-exceeded')
    for (const [i, member] of list(geometry.geometries, `${prefix}geometries`).entries())
      addShapes(item, member as Geometry, `${prefix}geometries[${i}].`, depth + 1)
    return
  }
  const { kind, isMulti } =
    partsOfType(geometry.type) ?? refuse(name, `${prefix}type is not a GeoJSON geometry type`)
  const place = `${prefix}coordinates`
  const coordinates = list(geometry.coordinates, place)
  if (coordinates.length === 0) return
  for (const [i, part] of (isMulti ? coordinates : [coordinates]).entries())
    item.shapes.push({ kind, paths: pathsOf(kind, part, isMulti ? `${place}[${i}]` : place) })
}
