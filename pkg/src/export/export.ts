// Files drawn straight from a fit.

import type { Scan, ScanSource, StreamExportOptions } from '../api/index.js'
import type { GridOptions, RasterFileOptions, RasterFormat } from '../generated/types.js'
import { Drawing, planWarp } from '../raster/drawing.js'
import type { CoreObject } from '../runtime/calls.js'
import { callMethod } from '../runtime/calls.js'
import { Job } from '../runtime/job.js'
import type { ToolsPool } from '../runtime/pool.js'
import type { Scans } from '../scan/scans.js'
import { snapshotOptions } from '../support/guards.js'
import { blockSide, FileWriter } from './file-writer.js'
import { BlobSink, type Sink, StreamSink } from './sink.js'

const MEDIA_TYPES: Record<RasterFormat, string> = {
  geotiff: 'image/tiff',
  png: 'image/png',
  pmtiles: 'application/vnd.pmtiles',
}

interface Context {
  pool: ToolsPool
  scans: Scans
  job: Job
  fit: CoreObject<'Fit'>
  source: Scan | ScanSource
  grid: GridOptions
}

export function exportFit(
  context: Context,
  options: Partial<StreamExportOptions>,
): Promise<Blob | undefined> {
  return writeFile(context.job, options, (file, sink) => draw(context, file, sink))
}

/** Gives `fill` the stream that the options name, or else resolves to the file. */
export async function writeFile(
  job: Job,
  { to, format, sparse, minZoom, maxZoom, name, attribution }: Partial<StreamExportOptions>,
  fill: (options: RasterFileOptions, sink: Sink) => Promise<void>,
): Promise<Blob | undefined> {
  const chosen = { format, sparse, minZoom, maxZoom, name, attribution }
  const options = snapshotOptions(chosen)
  if (to == null) {
    const sink = new BlobSink()
    await fill(options, sink)
    job.advance(1)
    return sink.blob(MEDIA_TYPES[format ?? 'geotiff'])
  }
  const sink = new StreamSink(to, job.signal)
  try {
    await fill(options, sink)
    await sink.close()
  } catch (failure) {
    sink.abort(failure)
    throw failure
  }
  job.advance(1)
  return undefined
}

async function draw(context: Context, options: RasterFileOptions, sink: Sink): Promise<void> {
  const { pool, scans, job, fit } = context
  // Drawing stops with the job, but its share done is not the file's.
  const quiet = new Job({ signal: job.signal, onProgress: job.onShare }, job.priority)
  const scan = await scans.hold(context.source, job.signal)
  let warp: CoreObject<'Warp'> | undefined
  try {
    const { width, height, orientation } = scan
    const planned = await callMethod(context, fit, 'planExport', [
      width,
      height,
      orientation,
      context.grid,
      options,
      blockSide(pool),
    ])
    warp = planWarp(fit, scan, planned.warp ?? {}, false)
    const grid = await callMethod(context, warp, 'grid', [])
    const tracesEveryPixel = planned.warp?.tolerance === 0
    const drawing = new Drawing({ pool, job: quiet, warp, grid, scan, tracesEveryPixel })
    await new FileWriter(pool, job, planned).run(
      async (rect) => new Uint8Array((await drawing.draw(rect)).data.buffer),
      sink,
    )
  } finally {
    quiet.end()
    warp?.release()
    scan.release()
  }
}
