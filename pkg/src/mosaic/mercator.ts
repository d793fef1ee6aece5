// Web Mercator: its square tiles, and extents in a world that repeats.

import type { XY } from '../api/index.js'
import type { Bounds } from '../api/layers.js'

export type Extent = [minX: number, minY: number, maxX: number, maxY: number]

export const MERCATOR = 'EPSG:3857'
/** In CSS pixels. */
export const TILE_SIZE = 256
export const MAX_ZOOM = 24
export const RADIUS = 6378137
export const EQUATOR = 2 * Math.PI * RADIUS
export const WORLD: Extent = [-EQUATOR / 2, -EQUATOR / 2, EQUATOR / 2, EQUATOR / 2]

export function tileExtent(z: number, x: number, y: number): Extent {
  const side = EQUATOR / 2 ** z
  const [left, top] = [x * side - EQUATOR / 2, EQUATOR / 2 - y * side]
  return [left, top - side, left + side, top]
}

/** Cuts off the poles, where there are no tiles. */
export function withinWorld([left, bottom, right, top]: Extent): Extent {
  const clamp = (y: number): number => Math.max(-EQUATOR / 2, Math.min(EQUATOR / 2, y))
  return [left, clamp(bottom), right, clamp(top)]
}

/** Whether two extents overlap, in any copy of the world. */
export function intersects(a: Extent, b: Extent): boolean {
  const wraps = Math.ceil((a[0] - b[2]) / EQUATOR)
  return a[1] <= b[3] && b[1] <= a[3] && b[0] + wraps * EQUATOR <= a[2]
}

export function inDegrees([left, bottom, right, top]: Extent): Bounds {
  const longitude = (x: number): number => (360 * x) / EQUATOR
  const latitude = (y: number): number => (Math.atan(Math.sinh(y / RADIUS)) * 180) / Math.PI
  return [longitude(left), latitude(bottom), longitude(right), latitude(top)]
}

export function fromDegrees([west, south, east, north]: Bounds): Extent {
  const x = (longitude: number): number => (EQUATOR * longitude) / 360
  const y = (latitude: number): number => RADIUS * Math.asinh(Math.tan((latitude * Math.PI) / 180))
  return withinWorld([x(west), y(south), x(east), y(north)])
}

export function widened([left, bottom, right, top]: Extent, margin: number): Extent {
  return [left - margin, bottom - margin, right + margin, top + margin]
}

export function longerSide([left, bottom, right, top]: Extent): number {
  return Math.max(right - left, top - bottom)
}

export function contains(outer: Extent, inner: Extent): boolean {
  const [left, bottom, right, top] = nearest(inner, outer)
  const spans = outer[2] - outer[0] >= EQUATOR || (left >= outer[0] && right <= outer[2])
  return spans && bottom >= outer[1] && top <= outer[3]
}

/** The copy of `extent` that lies nearest to `other`. */
function nearest([left, bottom, right, top]: Extent, other: Extent, period = EQUATOR): Extent {
  const wraps = Math.round((other[0] + other[2] - left - right) / 2 / period)
  const shift = wraps && wraps * period
  return [left + shift, bottom, right + shift, top]
}

export function boxOf(positions: XY[]): Extent {
  return positions.reduce<Extent>(
    (box, [x, y]) => [
      Math.min(box[0], x),
      Math.min(box[1], y),
      Math.max(box[2], x),
      Math.max(box[3], y),
    ],
    [Infinity, Infinity, -Infinity, -Infinity],
  )
}

/** What holds them all, the short way round a world that is `period` wide. */
export function union([first = WORLD, ...others]: Extent[], period = EQUATOR): Extent {
  if (others.length === 0) return [...first]
  const corners = [first, ...others].flatMap((extent): XY[] => {
    const [left, bottom, right, top] = nearest(extent, first, period)
    return [
      [left, bottom],
      [right, top],
    ]
  })
  const [left, bottom, right, top] = boxOf(corners)
  if (right - left >= period) return [-period / 2, bottom, period / 2, top]
  const shift = left < -period / 2 ? period : 0
  return [left + shift, bottom, right + shift, top]
}
