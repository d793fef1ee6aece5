import { MapmendError } from '../api/errors.js'
import type { LoadOptions, Mapmend, MosaicOptions, RuntimeMode } from '../api/index.js'
import type { MapSources } from '../api/layers.js'
import { controlFileMethods } from '../control-files/methods.js'
import { readPublished, startReader } from '../control-files/published.js'
import { detectionMethods } from '../detection/methods.js'
import { encode, sidecar } from '../export/encode.js'
import { estimateProjection } from '../projection/estimate.js'
import { projectionExports } from '../projection/exports.js'
import { type Locate, locator } from '../runtime/assets.js'
import { callFunction } from '../runtime/calls.js'
import { Job } from '../runtime/job.js'
import { prepare, prepareTools } from '../runtime/launch.js'
import { checkSupport, coreCount, hasWorkers } from '../runtime/platform.js'
import { WorkerPool } from '../runtime/pool.js'
import { toolsFor } from '../runtime/tools.js'
import { Scans } from '../scan/scans.js'
import { checkOption, describe, lazily } from '../support/guards.js'
import { END_IDLE, START_READER } from '../support/hidden.js'
import { convert, flatPositions } from '../vector/positions.js'
import { compareMethods } from './compare.js'
import { controls, makeFit } from './fit.js'

const MODES: RuntimeMode[] = ['shared-memory', 'workers', 'inline']
const MAX_THREADS = 64
const MAX_DEFAULT_THREADS = 8

export async function start(options: LoadOptions): Promise<Mapmend> {
  const threads = options.threads ?? Math.min(coreCount(), MAX_DEFAULT_THREADS)
  checkOption(
    Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS,
    `threads must be a whole number from 1 to ${MAX_THREADS}, but is ${threads}.`,
  )
  checkSupport()
  const locate = locator(options.assets)
  if (options.mode != null) {
    checkOption(
      MODES.includes(options.mode),
      `mode must be one of ${MODES.join(', ')}, but is ${options.mode}.`,
    )
    return startIn(options.mode, threads, locate)
  }
  if (!hasWorkers) return startIn('inline', threads, locate)
  if (!globalThis.crossOriginIsolated) return startIn('workers', threads, locate)
  // Small devices may refuse to reserve the shared memory.
  return startIn('shared-memory', threads, locate).catch(() => startIn('workers', threads, locate))
}

async function startIn(mode: RuntimeMode, wanted: number, locate: Locate): Promise<Mapmend> {
  const threads = mode === 'inline' ? 1 : wanted
  const pool = await startPool(mode, threads, locate)
  const {
    withFits: tools,
    apart,
    own,
    close,
  } = toolsFor(pool, () => prepareTools(mode, threads, locate))
  const scans = new Scans(pool, mode === 'inline', locate)
  const openScan: Mapmend['openScan'] = (source, options) =>
    Job.run(options ?? {}, (job) => scans.open(source, job.signal, options ?? {}))
  const exportMosaic = (sources: MapSources, options?: MosaicOptions): Promise<unknown> =>
    Job.run(options ?? {}, async (job) => {
      const { exportMosaic } = await lazily(import('../export/mosaic.js'))
      return exportMosaic({ mm, pool: tools, job }, sources, options ?? {})
    })
  let isClosed = false
  const mm: Mapmend = {
    runtime: Object.freeze({ mode, threads }),
    convert: (xy, from, to, options) => convert(pool, xy, from, to, options ?? {}),
    commonCrs: (options) =>
      Job.run(options ?? {}, (job) => callFunction(pool, 'commonCrs', [], job)),
    guessCrs: (xy, options) =>
      Job.run(options ?? {}, (job) => callFunction(pool, 'guessCrs', [flatPositions(xy)], job)),
    fit: (control, options) => makeFit({ pool, tools, scans }, control, options ?? {}),
    ...projectionExports(apart),
    estimateProjection: (control, options) => estimateProjection(tools, control, options ?? {}),
    openScan,
    readManifest: (source, options) =>
      Job.run(options ?? {}, (job) => scans.readManifest(source, job.signal, options ?? {})),
    proposeControl: (scan, rough, options) =>
      Job.run(options ?? {}, async (job) => {
        const { proposeControl } = await lazily(import('../matching/propose.js'))
        return proposeControl({ mm, tools, scans, controls }, scan, rough, options ?? {}, job)
      }),
    compareMethods: (control, options) => compareMethods(tools, control, options ?? {}),
    ...controlFileMethods(apart, openScan, async (bytes, options) =>
      isClosed ? undefined : readPublished(bytes, options, locate),
    ),
    ...detectionMethods(tools, scans),
    encode: (raster, format, options) => encode(tools, raster, format, options ?? {}),
    exportMosaic: exportMosaic as Mapmend['exportMosaic'],
    worldFile: (grid) => sidecar(apart, 'worldFile', grid),
    auxXml: (grid) => sidecar(apart, 'auxXml', grid),
    close: async () => {
      isClosed = true
      scans.close()
      await Promise.all([pool.close(), close()])
    },
  }
  const endIdle = async (): Promise<boolean> =>
    (await Promise.all([pool, ...own, scans].map((workers) => workers.endIdle()))).every(Boolean)
  return Object.assign(mm, { [END_IDLE]: endIdle, [START_READER]: () => startReader(locate) })
}

async function startPool(mode: RuntimeMode, threads: number, locate: Locate): Promise<WorkerPool> {
  try {
    if (mode === 'shared-memory' && typeof SharedArrayBuffer === 'undefined') {
      throw new Error('Shared memory needs a cross-origin isolated page.')
    }
    const launch = await prepare(mode, threads, locate)
    const pool =
      mode === 'workers' ? new WorkerPool(launch, threads, 1) : new WorkerPool(launch, 1, threads)
    await pool.start()
    return pool
  } catch (cause) {
    throw new MapmendError('load-failed', `mapmend could not start. ${describe(cause)}`, { cause })
  }
}
