// Tiles and views in any system, and the part of a tile that a map may fill.

import type { Mapmend, XY } from '../api/index.js'
import { boxOf, EQUATOR, type Extent, longerSide, MERCATOR, widened } from './mercator.js'
import { withMargin } from './placed.js'

export interface Area {
  crs: string
  extent: Extent
  /** The width of the world, where the view repeats it. */
  period?: number
}

const EVERYWHERE: Extent = [-EQUATOR, -Infinity, EQUATOR, Infinity]
const SAMPLES = 5

/** What holds the area in Web Mercator. Round a pole or at the world's edge, that is everything. */
export async function inMercator(mm: Mapmend, { crs, extent }: Area): Promise<Extent> {
  if (crs === MERCATOR) return extent
  const [left, bottom, right, top] = extent
  const lattice = Array.from({ length: SAMPLES ** 2 }, (_, index) => [
    left + ((right - left) * (index % SAMPLES)) / (SAMPLES - 1),
    bottom + ((top - bottom) * Math.floor(index / SAMPLES)) / (SAMPLES - 1),
  ])
  // An unknown system is reported by the maps that cannot be drawn in it.
  const xy = await mm.convert(lattice.flat(), crs, MERCATOR).catch(() => [])
  const box = boxOf(lattice.map((_, index) => [xy[2 * index], xy[2 * index + 1]] as XY))
  const isSound = longerSide(box) < EQUATOR / 4 && Math.max(-box[1], box[3]) < EQUATOR / 2
  return isSound ? widened(box, 0.1 * longerSide(box)) : EVERYWHERE
}

export interface Window {
  extent: Extent
  size: XY
  /** Its first pixel's column and row in the tile. */
  corner: XY
}

/**
 * The whole pixels of a tile that hold a map, for each copy of the world in which they do. Their
 * extents are in the map's own copy, because a fit in Web Mercator knows no other.
 */
export function windowsOn({ extent, size, period }: Area & { size: XY }, map: Extent): Window[] {
  const [width, height] = [(extent[2] - extent[0]) / size[0], (extent[3] - extent[1]) / size[1]]
  const [left, bottom, right, top] = widened(withMargin(map), width)
  const y = Math.max(0, Math.floor((extent[3] - top) / height))
  const endY = Math.min(size[1], Math.ceil((extent[3] - bottom) / height))
  const first = period ? Math.ceil((extent[0] - right) / period) : 0
  const last = period ? Math.floor((extent[2] - left) / period) : 0
  return Array.from({ length: last - first + 1 }).flatMap((_, copy): Window[] => {
    const start = extent[0] - (first + copy) * (period ?? 0)
    const x = Math.max(0, Math.floor((left - start) / width))
    const endX = Math.min(size[0], Math.ceil((right - start) / width))
    if (!(x < endX && y < endY)) return []
    const [west, east] = [start + x * width, start + endX * width]
    const [south, north] = [extent[3] - endY * height, extent[3] - y * height]
    return [{ extent: [west, south, east, north], size: [endX - x, endY - y], corner: [x, y] }]
  })
}
