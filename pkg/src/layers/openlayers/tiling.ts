// Square tiles on a lattice through the origin, with pixels that double from level to level. It suits
// any system.

import type { Extent } from '../../mosaic/mercator.js'

export interface Tile {
  key: string
  /** With each level, a pixel is twice as wide. */
  level: number
  extent: Extent
}

export const TILE_SIDE = 256

export function overlap(a: Extent, b: Extent): Extent | undefined {
  const [minX, minY] = [Math.max(a[0], b[0]), Math.max(a[1], b[1])]
  const [maxX, maxY] = [Math.min(a[2], b[2]), Math.min(a[3], b[3])]
  return minX < maxX && minY < maxY ? [minX, minY, maxX, maxY] : undefined
}

/** The part of `view` that holds `bounds`, or its copies in a world that repeats every `period`. */
export function inView(
  view: Extent,
  bounds: Extent,
  period: number | undefined,
): Extent | undefined {
  if (!period) return overlap(view, bounds)
  const first = Math.ceil((view[0] - bounds[2]) / period)
  const last = Math.floor((view[2] - bounds[0]) / period)
  if (first > last) return undefined
  return overlap(view, [
    bounds[0] + first * period,
    bounds[1],
    bounds[2] + last * period,
    bounds[3],
  ])
}

/** The tiles that cover `area` with pixels of about `resolution`, from the middle outwards. */
export function tilesOver(area: Extent, resolution: number, period = 1): Tile[] {
  // Where the world repeats, a view's whole zooms halve its width, and then show pixel for pixel.
  // Rather too fine than blurred.
  const level = Math.floor(Math.log2(resolution / period) + 0.25)
  const side = TILE_SIDE * period * 2 ** level
  const [left, bottom] = [Math.floor(area[0] / side), Math.floor(area[1] / side)]
  const [columns, rows] = [Math.ceil(area[2] / side) - left, Math.ceil(area[3] / side) - bottom]
  return Array.from({ length: columns * rows }, (_, index) => {
    const [column, row] = [index % columns, Math.floor(index / columns)]
    const [x, y] = [left + column, bottom + row]
    const extent: Extent = [x * side, y * side, (x + 1) * side, (y + 1) * side]
    const away = Math.hypot(column + 0.5 - columns / 2, row + 0.5 - rows / 2)
    return { key: `${level}/${x}/${y}`, level, extent, away }
  }).sort((a, b) => a.away - b.away)
}
