// Reads as much of a scan as each search needs, and hands it to the core.

import type {
  Control,
  DetectionOptions,
  FoundGraticule,
  Frame,
  Scan,
  ScanSource,
  TracedLine,
  TraceOptions,
  XY,
} from '../api/index.js'
import type { Rect } from '../generated/types.js'
import { callFunction } from '../runtime/calls.js'
import type { Job } from '../runtime/job.js'
import type { ToolsPool } from '../runtime/pool.js'
import type { Scans } from '../scan/scans.js'
import { type Excerpt, type ScanCoordinates, ScanView } from '../scan/view.js'
import { checkOption } from '../support/guards.js'
import { buffersIn } from '../worker/serve.js'

/** The most pixels that each search looks at. A larger scan is halved until it fits. */
const MAX_PIXELS = { frame: 6e6, graticule: 10e6, line: 2.5e6 }
/** The share of the progress that reading stands for. */
const READING = 0.2

export interface Context {
  tools: ToolsPool
  scans: Scans
  scan: Scan | ScanSource
  job: Job
}

export async function findFrame(
  context: Context,
  options: DetectionOptions,
): Promise<Frame | undefined> {
  checkCoordinates(options)
  const [place, data] = await read(context, options, MAX_PIXELS.frame)
  return context.job.part(1 - READING, (part) =>
    callFunction(context.tools, 'findFrame', [place, data], part, buffersIn(data)),
  )
}

export async function findGraticule(context: Context, rough: Control): Promise<FoundGraticule> {
  // The core says what is wrong with faulty control, so reading must get past it.
  const scanSize = isSize(rough?.scanSize) ? rough.scanSize : undefined
  const [place, data] = await read(context, { ...rough, scanSize }, MAX_PIXELS.graticule)
  return context.job.part(1 - READING, (part) =>
    callFunction(context.tools, 'findGraticule', [place, data, rough], part, buffersIn(data)),
  )
}

export async function traceLine(
  context: Context,
  [from, to]: [XY, XY],
  options: TraceOptions,
): Promise<TracedLine> {
  checkCoordinates(options)
  checkOption(isPosition(from) && isPosition(to), 'from and to must each be two finite numbers.')
  const [snap, tolerance] = [options.snap ?? 6, options.tolerance ?? 1]
  for (const [name, value] of Object.entries({ snap, tolerance }))
    checkOption(Number.isFinite(value) && value >= 0, `${name} must be 0 or more, but is ${value}.`)
  const margin = 0.6 * Math.hypot(to[0] - from[0], to[1] - from[1]) + snap + 80
  const window = {
    x: Math.min(from[0], to[0]) - margin,
    y: Math.min(from[1], to[1]) - margin,
    width: Math.abs(to[0] - from[0]) + 2 * margin,
    height: Math.abs(to[1] - from[1]) + 2 * margin,
  }
  const [place, data] = await read(context, options, MAX_PIXELS.line, window)
  return context.job.part(1 - READING, (part) =>
    callFunction(
      context.tools,
      'traceLine',
      [place, data, from, to, snap, tolerance],
      part,
      buffersIn(data),
    ),
  )
}

/** Where an excerpt lies, and its pixels. */
async function read(
  { scans, scan, job }: Context,
  coordinates: ScanCoordinates,
  maxPixels: number,
  window?: Rect,
): Promise<[place: Omit<Excerpt, 'data'>, data: Uint8Array]> {
  const pyramid = await scans.hold(scan, job.signal)
  try {
    const view = new ScanView(pyramid, coordinates)
    const area = window ?? view.bounds
    const { data, ...place } = await view.read(view.levelFor(maxPixels, area), area, job)
    job.advance(READING)
    return [place, data]
  } finally {
    pyramid.release()
  }
}

function isPosition(value: unknown): value is XY {
  return Array.isArray(value) && value.length === 2 && value.every(Number.isFinite)
}

function isSize(value: unknown): value is XY {
  return isPosition(value) && value.every((side) => side > 0)
}

function checkCoordinates({ scanAxis, scanOrientation, scanSize }: ScanCoordinates): void {
  checkOption(['down', 'up'].includes(scanAxis ?? 'down'), "scanAxis must be 'down' or 'up'.")
  checkOption(
    ['displayed', 'stored'].includes(scanOrientation ?? 'stored'),
    "scanOrientation must be 'displayed' or 'stored'.",
  )
  checkOption(scanSize == null || isSize(scanSize), 'scanSize must be two numbers above 0.')
}
