// The `Fit` that users hold. Each method hands its work to the module of its subject.

import type { ExportOptions, Fit, JobOptions, Scan, ScanSource } from '../api/index.js'
import { callAnalysis, drawLayer } from '../distortion/analysis.js'
import { makeOverlay } from '../distortion/overlay.js'
import { exportFit } from '../export/export.js'
import type { Control, Direction, FitOptions } from '../generated/types.js'
import { type FitParts, gridOf, gridOptions, warp, warpTiles } from '../raster/warp.js'
import { type Context, CoreObject, callMethod, type Methods } from '../runtime/calls.js'
import { Handle } from '../runtime/handle.js'
import { Job } from '../runtime/job.js'
import { HIGH_PRIORITY, type Pool, type TaskOptions, type ToolsPool } from '../runtime/pool.js'
import type { Answer, Args } from '../runtime/remote.js'
import { oriented } from '../scan/orientation.js'
import type { Scans } from '../scan/scans.js'
import { checkSize } from '../scan/source.js'
import { snapshot, snapshotOptions, snapshotOwnOptions } from '../support/guards.js'
import { MADE_FROM } from '../support/hidden.js'
import { measure, readMeasureInput } from '../vector/measure.js'
import { flatPositions, mapPositions, transformPositions } from '../vector/positions.js'
import { areaByHeight, contours } from '../vector/relief.js'
import { transformGeoJson } from '../vector/transform.js'
import type { Tools } from '../worker/core.js'

/** What the fits of one instance share. */
interface Runtime {
  pool: Pool
  tools: ToolsPool
  scans: Scans
}

type FitMethods = Omit<Fit, 'method' | 'parameters' | 'warnings'>
type ToolsFit = Methods<Tools, 'Fit'>

/** The control from which each fit was made. */
export const controls = new WeakMap<Fit, Control>()

export function makeFit(
  runtime: Runtime,
  control: Control,
  options: FitOptions & JobOptions,
): Promise<Fit> {
  const { pool } = runtime
  const work = async (job: Job): Promise<Fit> => {
    const kept = snapshot(control, 'The control', 'invalid-control')
    const fitOptions = snapshotOwnOptions(options)
    const fit = new CoreObject('Fit', [kept, fitOptions])
    // Every worker will need its own copy, and making them side by side takes no longer than one.
    const summarise = (part: TaskOptions, worker: number) =>
      callMethod({ pool, job: { ...part, worker } }, fit, 'summary', [])
    try {
      const [method, parameters, warnings] = await job.part(1, (part) =>
        Promise.race(
          Array.from({ length: pool.workerCount }, (_, worker) => summarise(part, worker)),
        ),
      )
      const methods = methodsOf(runtime, new Handle(fit, 'fit'), kept.scanOrientation === 'stored')
      Object.assign(methods, { [MADE_FROM]: { control: kept, fitOptions } })
      // With its methods in the prototype, a fit can be logged and cloned as plain data.
      const made = Object.assign(Object.create(methods) as FitMethods, {
        method,
        parameters,
        warnings,
      })
      controls.set(made, kept)
      return made
    } catch (failure) {
      fit.release()
      throw failure
    }
  }
  return Job.run(options, work, HIGH_PRIORITY.priority)
}

function methodsOf(
  runtime: Runtime,
  handle: FitParts['handle'],
  isOnStoredPixels: boolean,
): FitMethods {
  const { pool, tools, scans } = runtime
  const parts = { pool, scans, handle }

  /** Runs `work` in the pool that has the tools. */
  const run = <T>(
    options: JobOptions | undefined,
    work: (context: Context) => Promise<T>,
  ): Promise<T> =>
    Job.run(options ?? {}, (job) => handle.use((fit) => work({ pool: tools, job, fit })))

  const call = <Name extends keyof ToolsFit & string>(
    name: Name,
    args: Args<ToolsFit, Name>,
    options: JobOptions | undefined,
  ): Promise<Answer<ToolsFit, Name>> =>
    run(options, ({ pool, job, fit }) =>
      job.part(1, (part) => callMethod({ pool, job: part }, fit, name, args)),
    )

  const transform =
    (direction: Direction): Fit['toMap'] =>
    (xy, options) =>
      Job.run(
        options ?? {},
        (job) => handle.use((fit) => transformPositions({ pool, job, fit }, direction, xy)),
        HIGH_PRIORITY.priority,
      )

  const exportFile = (source: Scan | ScanSource, options?: ExportOptions): Promise<unknown> =>
    run(options, (context) =>
      exportFit({ ...context, scans, source, grid: gridOptions(options ?? {}) }, options ?? {}),
    )

  return {
    toMap: transform('toMap'),
    toScan: transform('toScan'),
    grid: (scan, options) => gridOf(parts, scan, options ?? {}),
    warp: (scan, options) => warp(parts, scan, options ?? {}),
    warpTiles: (scan, options) => warpTiles(parts, scan, options ?? {}),
    export: exportFile as Fit['export'],

    geojsonToMap: (geojson, options) =>
      run(options, (context) => transformGeoJson(context, 'toMap', geojson, options ?? {})),
    geojsonToScan: (geojson, options) =>
      run(options, (context) => transformGeoJson(context, 'toScan', geojson, options ?? {})),
    measure: (geojson, options) =>
      run(options, (context) => measure(context, readMeasureInput(geojson, options ?? {}))),
    contours: (heights, options) =>
      run(options, (context) => contours(context, heights, options ?? {})),
    areaByHeight: (geojson, heights, options) =>
      run(options, (context) => areaByHeight(context, geojson, heights, options ?? {})),

    check: (options) => call('check', [], options),
    checkPoints: (options) => call('checkPoints', [], options),
    checkFolds: (options) => call('checkFolds', [], options),
    errorRadius: (xy, options) =>
      run(options, (context) =>
        mapPositions(context, xy, 1, (part, job) =>
          callMethod({ pool: tools, job }, context.fit, 'errorRadius', [part]),
        ),
      ),
    nextPoint: (options) => call('nextPoint', [], options),
    async densePoints(options) {
      const { tolerance, maxPoints } = options ?? {}
      return call('densePoints', [snapshotOptions({ tolerance, maxPoints })], options)
    },

    distortion: (options) =>
      run(options, (context) => callAnalysis(context, options ?? {}, 'sample', [])),
    distortionAt: (xy, options) =>
      run(options, (context) =>
        callAnalysis(context, options ?? {}, 'at', [options?.on ?? 'scan', flatPositions(xy)]),
      ),
    distortionLayer: (layer, options) =>
      run(options, (context) => drawLayer(context, layer, options ?? {})),
    distortionOverlay: (scan, options) =>
      run(options, (context) => {
        checkSize(scan)
        const size = isOnStoredPixels ? oriented(scan) : { width: scan.width, height: scan.height }
        const fitTo = (control: Control): Promise<Fit> => makeFit(runtime, control, {})
        return makeOverlay(context, scans, fitTo, size, options ?? {})
      }),

    dispose: () => handle.dispose(),
  }
}
