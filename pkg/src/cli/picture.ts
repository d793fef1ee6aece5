// Draws a corrected map into a file.

import { extname } from 'node:path'
import type { Control, Frame, Grid, GridOptions, RasterFormat, Scan } from '../index.js'
import { DEGREES, type Fitted, fitOf, mapPositions, notInPixels, type Reading } from './control.js'
import type { DrawFlags } from './options.js'
import { type Write, writing } from './output.js'
import { Failure, problem, warningOf } from './problems.js'
import type { Session } from './session.js'

export const RASTER_FORMATS: Record<string, RasterFormat> = {
  '.tif': 'geotiff',
  '.tiff': 'geotiff',
  '.png': 'png',
  '.pmtiles': 'pmtiles',
}

const MERCATOR = 'EPSG:3857'
const MERCATOR_TOP = 20_037_509

export interface Picture extends Fitted {
  scan: Scan
  format: RasterFormat
  path: string
  title?: string
}

export type Placement = Omit<Grid, 'warnings'>

/** In the scan coordinates of `control`. */
export function frameOf(
  { mm }: Session,
  scan: Scan,
  control?: Control,
): Promise<Frame | undefined> {
  const { scanAxis, scanOrientation, scanSize } = control ?? {}
  return mm.findFrame(scan, { scanAxis, scanOrientation, scanSize })
}

/** Fits the control, with the mask that the flags ask for. */
export async function fitForPicture(
  session: Session,
  reading: Reading,
  scan: Scan,
  flags: DrawFlags,
): Promise<Fitted> {
  const units = notInPixels(reading)
  // Such control can be analysed, but a picture drawn by it would certainly be wrong.
  if (units) throw new Failure('invalid-control', `${reading.name}: ${warningOf(units).message}`)
  let mask = flags.mask ? reading.control.mask : undefined
  if (flags.frame) {
    const frame = await frameOf(session, scan, reading.control)
    if (frame) mask = frame.mask
    else session.warn(problem('nothing-found', 'No frame was found, so none was cut off.'))
  }
  return fitOf(session, { ...reading, control: { ...reading.control, mask } }, flags)
}

/** Nothing where the control's own system will do. */
export async function defaultCrs(
  session: Session,
  control: Control,
  format: RasterFormat,
): Promise<string | undefined> {
  return format === 'pmtiles' || (await isInDegrees(session, control)) ? MERCATOR : undefined
}

/** Where the picture will lie. */
export async function plan(
  session: Session,
  { control, fit, scan, format }: Picture,
  flags: Partial<DrawFlags>,
): Promise<{ options: GridOptions; grid: Placement }> {
  const { extent, size, resolution, resampling } = flags
  if (!control.crs && (flags.crs || format === 'pmtiles')) {
    const message = 'The control states no system, so the map has no place in the world.'
    throw new Failure('invalid-control', `${message} Give --control-crs.`)
  }
  const crs = flags.crs ?? (await defaultCrs(session, control, format))
  const options = { crs, extent, size, resolution, resampling }
  const { warnings, ...grid } = await fit.grid(scan, options)
  session.warn(...warnings)
  const [, , , top, , step] = grid.geoTransform
  if (crs && !flags.crs && Math.max(top, -top - step * grid.height) > MERCATOR_TOP) {
    const message = 'The map reaches past 85° of latitude, where Web Mercator is of little use.'
    session.warn(problem('near-pole', `${message} See --crs.`))
  }
  return { options, grid }
}

/** `write` takes the bytes of the picture. The files that a PNG needs are written beside it. */
export async function draw(
  session: Session,
  picture: Picture,
  flags: Partial<DrawFlags>,
  write: Write,
): Promise<Placement> {
  const { mm, onProgress } = session
  const { fit, scan, format, path, title } = picture
  const { options, grid } = await plan(session, picture, flags)
  const { sparse, minZoom, maxZoom, attribution } = flags
  const file = { format, sparse, minZoom, maxZoom, attribution, name: title }
  await fit.export(scan, { ...options, ...file, onProgress, to: new WritableStream({ write }) })
  if (format === 'png') {
    const worldFile = `${path.slice(0, -extname(path).length)}.pgw`
    await writing(worldFile, async (write) => write(await mm.worldFile(grid)))
    await writing(`${path}.aux.xml`, async (write) => write(await mm.auxXml(grid)))
  }
  return grid
}

/** Whether a step of y is about as large a step of latitude, whatever the datum and meridian. */
async function isInDegrees({ mm }: Session, control: Control): Promise<boolean> {
  const [x, y] = mapPositions(control)[0] ?? []
  if (!control.crs || x === undefined || y === undefined || Math.abs(y) > 90) return false
  const [, from = 0, , to = 0] = await mm
    .convert([x, y, x, y > 0 ? y - 1 : y + 1], control.crs, DEGREES)
    .catch(() => [])
  return Math.abs(Math.abs(to - from) - 1) < 0.1
}
