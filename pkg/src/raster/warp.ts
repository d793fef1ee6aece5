// A fit's pictures: whole, in tiles, or only their grid.

import type {
  Raster,
  RasterTile,
  Scan,
  ScanSource,
  WarpOptions,
  WarpTilesOptions,
} from '../api/index.js'
import type { Grid, GridOptions } from '../generated/types.js'
import { type CoreObject, callMethod } from '../runtime/calls.js'
import type { Handle } from '../runtime/handle.js'
import { Job } from '../runtime/job.js'
import { HIGH_PRIORITY, type Pool } from '../runtime/pool.js'
import { oriented, type StoredSize } from '../scan/orientation.js'
import type { Scans } from '../scan/scans.js'
import { checkSize } from '../scan/source.js'
import { abortable, checkOption, snapshotOptions } from '../support/guards.js'
import { cells, intersection } from '../support/rect.js'
import { Drawing, planWarp } from './drawing.js'

export interface FitParts {
  pool: Pool
  scans: Scans
  handle: Handle<CoreObject<'Fit'>>
}

const PIXELS_AHEAD = 2 ** 21

export function gridOptions(options: GridOptions): GridOptions {
  const { crs, extent, size, resolution, resampling, downsampling, tolerance } = options
  const chosen = { crs, extent, size, resolution, resampling, downsampling, tolerance }
  return snapshotOptions(chosen)
}

export function gridOf(
  { pool, handle }: FitParts,
  scan: StoredSize,
  options: GridOptions,
): Promise<Grid> {
  return handle.use(async (fit) => {
    checkSize(scan)
    const plan = planWarp(fit, oriented(scan), gridOptions(options), false)
    return callMethod({ pool, job: HIGH_PRIORITY }, plan, 'grid', []).finally(() => plan.release())
  })
}

export function warp(
  parts: FitParts,
  scan: Scan | ScanSource,
  options: WarpOptions,
): Promise<Raster> {
  return Job.run(options, async (job) => {
    const drawing = await startDrawing(parts, scan, options, job, true)
    return drawing.draw(drawing.whole).finally(() => drawing.release())
  })
}

export async function* warpTiles(
  parts: FitParts,
  scan: Scan | ScanSource,
  options: WarpTilesOptions,
): AsyncGenerator<RasterTile, void> {
  const size = options.tileSize ?? 1024
  const sides = Array.isArray(size) ? size : ([size, size] as const)
  const isSide = (side: number): boolean => side >= 1 && Math.floor(side) === side
  checkOption(
    isSide(sides[0]) && isSide(sides[1]),
    'tileSize must be one or two whole numbers above 0.',
  )
  const job = new Job(options)
  const starting = startDrawing(parts, scan, options, job, false)
  const ahead: Promise<RasterTile>[] = []
  const first = (): Promise<RasterTile> =>
    abortable(ahead.shift() as Promise<RasterTile>, options.signal)
  try {
    const drawing = await abortable(starting, options.signal)
    const { whole } = drawing
    const [width, height] = [Math.min(sides[0], whole.width), Math.min(sides[1], whole.height)]
    // Enough pixels under way to keep every worker busy, and at least one tile.
    const wanted = Math.min(2 * parts.pool.workerCount, Math.ceil(PIXELS_AHEAD / (width * height)))
    for (const cell of cells(whole, width, height)) {
      const rect = intersection(cell, whole)
      const tile = drawing.draw(rect).then((raster) => ({ ...raster, x: rect.x, y: rect.y }))
      // Its failure is reported when its turn comes.
      tile.catch(() => {})
      if (ahead.push(tile) > wanted) yield await first()
    }
    while (ahead.length > 0) yield await first()
  } finally {
    job.end()
    starting.then(
      (drawing) => drawing.release(),
      () => {},
    )
  }
}

function startDrawing(
  { pool, scans, handle }: FitParts,
  source: Scan | ScanSource,
  options: WarpOptions,
  job: Job,
  isOneBuffer: boolean,
): Promise<Drawing> {
  return handle.use(async (fit) => {
    const chosen = gridOptions(options)
    const scan = await scans.hold(source, job.signal)
    const warp = planWarp(fit, scan, chosen, isOneBuffer)
    try {
      const grid = await callMethod({ pool, job }, warp, 'grid', [])
      return new Drawing({ pool, job, warp, grid, scan, tracesEveryPixel: chosen.tolerance === 0 })
    } catch (failure) {
      warp.release()
      scan.release()
      throw failure
    }
  })
}
