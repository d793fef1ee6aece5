// What a layer takes its pictures from.

import type { Fit, Pixels, Scan, WarpOptions, XY } from '../../api/index.js'
import type { Extent } from '../../mosaic/mercator.js'
import { type DrawnTile, Patches } from '../../mosaic/patches.js'
import { TILE_SIDE, type Tile } from './tiling.js'

export interface TileSource {
  /** The pictures of one source stand in for those of the next, if this and `crs` are the same. */
  subject: object
  crs: string | undefined
  /** The width of the world, where the view repeats it. */
  period?: number
  /** Whether a server may keep its pictures back. */
  isServed: boolean
  /** A quick and coarse picture. */
  preview?(extent: Extent, size: XY): Promise<Pixels | undefined>
  /** Beyond this no tile is asked for. */
  bounds(): Promise<Extent>
  draw(tile: Tile, signal: AbortSignal): Promise<DrawnTile>
}

/** Makes the source for a view's projection. */
export type SourceIn = (crs: string, period: number | undefined) => TileSource

export function sourceOfFit(
  fit: Fit,
  scan: Scan,
  options: Pick<WarpOptions, 'crs' | 'resampling'>,
  period: number | undefined,
): TileSource {
  const patches = new Patches()
  return {
    subject: scan,
    crs: options.crs,
    period,
    isServed: scan.iiif !== undefined,
    preview: (extent, size) =>
      fit.warp(scan, { ...options, extent, size, tolerance: 2, priority: 0.5 }),
    async bounds() {
      const { geoTransform: g } = await fit.grid(scan, { ...options, size: [1, 1] })
      return [g[0], g[3] + g[5], g[0] + g[1], g[3]]
    },
    draw: ({ key, extent }, signal) =>
      patches.draw({ ...options, scan, fit, key, extent, size: [TILE_SIDE, TILE_SIDE], signal }),
  }
}
