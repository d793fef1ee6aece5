import type {
  Fit,
  JobOptions,
  Raster,
  RasterTile,
  Scan,
  ScanSource,
  WarpOptions,
  WarpTilesOptions,
} from './api.js'
import { askOnce, drawLayer } from './distortion/analysis.js'
import type * as Analysis from './distortion/api.js'
import { makeOverlay } from './distortion/overlay.js'
import { Drawing, planWarp } from './drawing.js'
import type { ExportOptions, StreamExportOptions } from './export/api.js'
import { exportFit } from './export/export.js'
import type {
  Check,
  Control,
  DenseOptions,
  DensePoints,
  Direction,
  DistortionLayer,
  FitOptions,
  FitParameters,
  Grid,
  GridOptions,
  Method,
  PointCheck,
  Warning,
} from './generated/types.js'
import { abortable, checkOption, snapshot } from './guards.js'
import { cells, intersection } from './rect.js'
import { ask, type Context } from './runtime/ask.js'
import { Handle } from './runtime/handle.js'
import { Job } from './runtime/job.js'
import type { Pool } from './runtime/pool.js'
import { Resource } from './runtime/resource.js'
import { type StoredShape, turned } from './scan/orientation.js'
import type { Scans } from './scan/scans.js'
import { checkSize } from './scan/source.js'
import type * as Vector from './vector/api.js'
import { carryGeoJson } from './vector/carry.js'
import type { GeoJson } from './vector/geojson.js'
import { measure, planSurvey } from './vector/measure.js'
import { areaByHeight, contours } from './vector/relief.js'
import type { Question, FitSummary as Summary } from './worker/engine.js'
import { buffersIn } from './worker/serve.js'

/** Fits and point queries are short and someone is waiting, so they go before drawing. */
const PROMPT = 1
const MOST_POINTS_IN_TASK = 1024

export async function makeFit(
  pool: Pool,
  scans: Scans,
  control: Control,
  options: FitOptions,
): Promise<Fit> {
  const kept = snapshot(control, 'The control', 'invalid-control')
  const chosen = snapshot(options, 'The options', 'invalid-option')
  const fit = new Resource<Summary>((engine, id) => engine.call('fit', [id, kept, chosen]))
  // Every lane will need its own copy, and making them side by side takes no longer than one.
  const copies = Array.from({ length: pool.laneCount }, (_, lane) => {
    fit.hold()
    return pool
      .run((engine) => fit.in(engine), { lane, priority: PROMPT })
      .finally(() => fit.release())
  })
  try {
    return new RemoteFit(
      pool,
      scans,
      fit,
      await Promise.race(copies),
      kept.scanOrientation === 'stored',
    )
  } catch (failure) {
    fit.release()
    throw failure
  }
}

class RemoteFit implements Fit {
  readonly method: Method
  readonly parameters: FitParameters | undefined
  readonly warnings: Warning[]
  readonly #pool: Pool
  readonly #scans: Scans
  readonly #isOnStoredPixels: boolean
  readonly #handle: Handle<Resource<Summary>>

  constructor(
    pool: Pool,
    scans: Scans,
    fit: Resource<Summary>,
    summary: Summary,
    isOnStoredPixels: boolean,
  ) {
    this.method = summary.method
    this.parameters = summary.parameters
    this.warnings = summary.warnings
    this.#pool = pool
    this.#scans = scans
    this.#isOnStoredPixels = isOnStoredPixels
    this.#handle = new Handle(fit, 'fit')
  }

  toMap(xy: ArrayLike<number>, options?: JobOptions): Promise<Float64Array<ArrayBuffer>> {
    return this.#carry('toMap', xy, options ?? {})
  }

  toScan(xy: ArrayLike<number>, options?: JobOptions): Promise<Float64Array<ArrayBuffer>> {
    return this.#carry('toScan', xy, options ?? {})
  }

  grid(scan: { width: number; height: number }, options?: GridOptions): Promise<Grid> {
    return this.#handle.use(async (fit) => {
      checkSize(scan)
      const warp = planWarp(fit, turned(scan), gridOptions(options ?? {}), false)
      return this.#pool
        .run((engine) => warp.in(engine), { priority: PROMPT })
        .finally(() => warp.release())
    })
  }

  warp(scan: Scan | ScanSource, options?: WarpOptions): Promise<Raster> {
    return Job.run(options ?? {}, async (job) => {
      const drawing = await this.#startDrawing(scan, options ?? {}, job, true)
      return drawing.draw(drawing.whole).finally(() => drawing.release())
    })
  }

  async *warpTiles(
    scan: Scan | ScanSource,
    options?: WarpTilesOptions,
  ): AsyncGenerator<RasterTile, void> {
    const size = options?.tileSize ?? 1024
    const [width, height] = Array.isArray(size) ? size : [size, size]
    const isSide = (side: number): boolean => side >= 1 && Math.floor(side) === side
    checkOption(
      isSide(width) && isSide(height),
      'tileSize must be one or two whole numbers above 0.',
    )
    const job = new Job(options ?? {})
    const ahead: Promise<RasterTile>[] = []
    const starting = this.#startDrawing(scan, options ?? {}, job, false)
    try {
      const drawing = await abortable(starting, options?.signal)
      const { whole } = drawing
      for (const cell of cells(
        whole,
        Math.min(width, whole.width),
        Math.min(height, whole.height),
      )) {
        const rect = intersection(cell, whole)
        const tile = drawing.draw(rect).then((raster) => ({ ...raster, x: rect.x, y: rect.y }))
        // Its failure is reported when its turn comes.
        tile.catch(() => {})
        ahead.push(tile)
        // Enough pixels under way to keep every lane busy, and at least one tile.
        const wanted = Math.min(
          2 * this.#pool.laneCount,
          Math.ceil(2 ** 21 / (cell.width * cell.height)),
        )
        if (ahead.length > wanted)
          yield await abortable(ahead.shift() as Promise<RasterTile>, options?.signal)
      }
      while (ahead.length > 0)
        yield await abortable(ahead.shift() as Promise<RasterTile>, options?.signal)
    } finally {
      job.end()
      starting.then(
        (drawing) => drawing.release(),
        () => {},
      )
    }
  }

  geojsonToMap<T extends GeoJson>(
    geojson: T,
    options?: Vector.GeoJsonOptions,
  ): Promise<Vector.CarriedGeoJson<T>> {
    return this.#job(options, (context) => carryGeoJson(context, 'toMap', geojson, options ?? {}))
  }

  geojsonToScan<T extends GeoJson>(
    geojson: T,
    options?: Vector.GeoJsonOptions,
  ): Promise<Vector.CarriedGeoJson<T>> {
    return this.#job(options, (context) => carryGeoJson(context, 'toScan', geojson, options ?? {}))
  }

  measure(geojson: GeoJson, options?: Vector.MeasureOptions): Promise<Vector.Measurements> {
    return this.#job(options, (context) => measure(context, planSurvey(geojson, options ?? {})))
  }

  contours(heights: Vector.SpotHeights, options?: Vector.ContourOptions): Promise<Vector.Contours> {
    return this.#job(options, (context) => contours(context, heights, options ?? {}))
  }

  areaByHeight(
    geojson: GeoJson,
    heights: Vector.SpotHeights,
    options?: Vector.AreaByHeightOptions,
  ): Promise<Vector.AreasByHeight> {
    return this.#job(options, (context) => areaByHeight(context, geojson, heights, options ?? {}))
  }

  check(options?: JobOptions): Promise<Check> {
    return this.#ask('check', options)
  }

  checkPoints(options?: JobOptions): Promise<PointCheck> {
    return this.#ask('checkPoints', options)
  }

  async densePoints(options?: DenseOptions & JobOptions): Promise<DensePoints> {
    const { tolerance, maxPoints } = options ?? {}
    const chosen = snapshot({ tolerance, maxPoints }, 'The options', 'invalid-option')
    return this.#ask('densePoints', options, [chosen])
  }

  distortion(options?: Analysis.SurveyOptions): Promise<Analysis.Distortion> {
    return this.#job(options, (context) => askOnce(context, options ?? {}, 'survey'))
  }

  distortionAt(
    xy: ArrayLike<number>,
    options?: Analysis.SampleOptions,
  ): Promise<Analysis.DistortionSamples> {
    return this.#job(options, (context) =>
      askOnce(context, options ?? {}, 'at', [options?.on ?? 'scan', flatPositions(xy)]),
    )
  }

  distortionLayer(
    layer: DistortionLayer,
    options?: Analysis.DistortionLayerOptions,
  ): Promise<Analysis.DistortionFeatures> {
    return this.#job(options, (context) => drawLayer(context, layer, options ?? {}))
  }

  distortionOverlay(
    scan: { width: number; height: number },
    options?: Analysis.OverlayOptions,
  ): Promise<Analysis.Overlay> {
    const fitTo = (control: Control): Promise<Fit> => makeFit(this.#pool, this.#scans, control, {})
    return this.#job(options, (context) =>
      makeOverlay(context, this.#scans, fitTo, this.#asControlSaw(scan), options ?? {}),
    )
  }

  export(scan: Scan | ScanSource, options: StreamExportOptions): Promise<void>
  export(scan: Scan | ScanSource, options?: ExportOptions): Promise<Blob>
  export(source: Scan | ScanSource, given?: ExportOptions): Promise<unknown> {
    const [pool, scans, options] = [this.#pool.tools, this.#scans, given ?? {}]
    return Job.run(options, (job) =>
      this.#handle.use((fit) =>
        exportFit({ pool, scans, job, fit, source, grid: gridOptions(options) }, options),
      ),
    )
  }

  dispose(): void {
    this.#handle.dispose()
  }

  #asControlSaw(scan: { width: number; height: number }): StoredShape {
    checkSize(scan)
    return this.#isOnStoredPixels ? turned(scan) : { width: scan.width, height: scan.height }
  }

  #ask<T>(question: Question, options: JobOptions | undefined, args: unknown[] = []): Promise<T> {
    return this.#job(options, async (context) => {
      const answer = await ask<T>(context, context.fit, question, args)
      context.job.advance(1)
      return answer
    })
  }

  #job<T>(options: JobOptions | undefined, work: (context: Context) => Promise<T>): Promise<T> {
    return Job.run(options ?? {}, (job) =>
      this.#handle.use((fit) => work({ pool: this.#pool.tools, job, fit })),
    )
  }

  #carry(
    direction: Direction,
    xy: ArrayLike<number>,
    options: JobOptions,
  ): Promise<Float64Array<ArrayBuffer>> {
    const work = async (fit: Resource<Summary>, job: Job): Promise<Float64Array<ArrayBuffer>> => {
      const positions = flatPositions(xy)
      const lanes = this.#pool.laneCount
      const step =
        2 * Math.min(MOST_POINTS_IN_TASK, Math.max(16, Math.ceil(positions.length / 8 / lanes)))
      let next = 0
      job.expect(positions.length)
      await job.together(2 * lanes, async () => {
        while (next < positions.length) {
          const start = next
          next += step
          const part = positions.slice(start, next)
          const carried = await this.#pool.run((engine) => {
            fit.in(engine)
            return engine.call('carry', [fit.id, direction, part], buffersIn(part))
          }, job)
          positions.set(carried, start)
          job.advance(carried.length)
        }
      })
      return positions
    }
    return Job.run(options, (job) => this.#handle.use((fit) => work(fit, job)), PROMPT)
  }

  #startDrawing(
    source: Scan | ScanSource,
    options: WarpOptions,
    job: Job,
    inOnePiece: boolean,
  ): Promise<Drawing> {
    return this.#handle.use(async (fit) => {
      const chosen = gridOptions(options)
      const scan = await this.#scans.hold(source, job.signal)
      const warp = planWarp(fit, scan, chosen, inOnePiece)
      try {
        const grid = await this.#pool.run((engine) => warp.in(engine), job)
        return new Drawing({
          pool: this.#pool,
          job,
          warp,
          grid,
          scan,
          tracesEveryPixel: chosen.tolerance === 0,
        })
      } catch (failure) {
        warp.release()
        scan.release()
        throw failure
      }
    })
  }
}

function gridOptions({
  crs,
  extent,
  size,
  resolution,
  resampling,
  tolerance,
}: GridOptions): GridOptions {
  return snapshot(
    { crs, extent, size, resolution, resampling, tolerance },
    'The options',
    'invalid-option',
  )
}

function flatPositions(xy: ArrayLike<number>): Float64Array<ArrayBuffer> {
  const isFlat =
    typeof xy === 'object' && xy !== null && (xy.length === 0 || typeof xy[0] === 'number')
  checkOption(isFlat, 'Positions must be one flat list of numbers: x0, y0, x1, y1, …')
  checkOption(
    xy.length % 2 === 0,
    `Positions come in pairs of x and y, but there are ${xy.length} numbers.`,
  )
  return Float64Array.from(xy)
}
