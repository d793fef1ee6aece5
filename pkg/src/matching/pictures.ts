// Matches against a placed picture. The core sees only the two scans' own coordinates, so the map
// side of the points goes through the reference's fit on the way in and on the way out.

import { MapmendError } from '../api/errors.js'
import type { Control, Fit, Mapmend, PlacedScan, Proposal, XY } from '../api/index.js'
import type { ControlPoint, Rect } from '../generated/types.js'
import { callFunction } from '../runtime/calls.js'
import type { Job } from '../runtime/job.js'
import type { ToolsPool } from '../runtime/pool.js'
import type { Scans } from '../scan/scans.js'
import { checkOption } from '../support/guards.js'
import { buffersIn } from '../worker/serve.js'
import { boundsOf, MAX_PIXELS, Sheet } from './sheet.js'

export interface Instance {
  mm: Mapmend
  tools: ToolsPool
  scans: Scans
  /** The control from which each fit was made. */
  controls: WeakMap<Fit, Control>
}

/** How far each picture is read beyond where the rough points say that the other ends. */
const MARGIN = 0.1
const MAX_PIXELS_TO_LOCATE = 4.2e6

export async function proposeFromPicture(
  instance: Instance,
  sheet: Sheet,
  rough: Control,
  { scan, fit }: PlacedScan,
  job: Job,
): Promise<Proposal> {
  const { mm, tools, scans, controls } = instance
  const { signal } = job
  if (fit == null) {
    return withOwnFit(mm, scan, signal, (placed) =>
      proposeFromPicture(instance, sheet, rough, placed, job),
    )
  }
  const control = controls.get(fit)
  checkOption(control !== undefined, 'reference.fit must be a fit that mm.fit has made.')
  const convert = (xy: ArrayLike<number>, from?: string, to?: string) =>
    from?.trim() && to?.trim() && from !== to ? mm.convert(xy, from, to, { signal }) : xy

  const enabled = (rough.points ?? [])
    .map((point, index) => ({ ...point, id: point.id ?? `points[${index}]` }))
    .filter((point) => point.enabled !== false)
  let points: ControlPoint[] = await withMapSide(enabled, async (xy) =>
    fit.toScan(await convert(xy, rough.crs, control.crs), { signal }),
  )
  const isCopy = points.length < 2

  const found = await Sheet.use(scans, scan, control, signal, async (other) => {
    const match = async (weight: number, area: Rect, otherArea: Rect): Promise<Proposal> => {
      const most = points.length > 0 ? MAX_PIXELS : MAX_PIXELS_TO_LOCATE
      const own = await job.part(0.1 * weight, (part) => sheet.read(area, most, part))
      // A turned picture needs twice the pixels, and a level has a quarter of the one before.
      const pixels = Math.min(1.5 * MAX_PIXELS, 8 * own[0].width * own[0].height)
      const theirs = await job.part(0.1 * weight, (part) =>
        other.read(otherArea, points.length > 0 ? pixels : most, part),
      )
      const pairs: Control = { ...rough, points, lines: [], mask: sheet.mask }
      const placing: Control = { ...control, points: [], lines: [], mask: other.mask }
      const args = [...own, pairs, ...theirs, placing, isCopy] as const
      return job.part(0.8 * weight, (part) =>
        callFunction(tools, 'proposeFromPicture', [...args], part, buffersIn(args)),
      )
    }
    if (isCopy) {
      points = []
      const located = await match(0.3, sheet.area, other.area)
      if (located.points.length === 0) return located
      points = located.points
    }
    const [onScan, onOther] = [points.map(({ scan }) => scan), points.map(({ map }) => map)]
    // The margins of two copies match too, and give some of their rough points.
    const share = isCopy ? 0.6 : 1
    await job.part(0.05, (part) => sheet.maskByFrame(tools, onScan, share, part))
    await job.part(0.05, (part) => other.maskByFrame(tools, onOther, share, part))
    const flips = sheet.isFlipped !== other.isFlipped
    return match(
      isCopy ? 0.6 : 0.9,
      footprint(other.area, onOther, onScan, flips) ?? sheet.area,
      footprint(sheet.area, onScan, onOther, flips) ?? other.area,
    )
  })
  const placed = await withMapSide(found.points, async (xy) =>
    convert(await fit.toMap(xy, { signal }), control.crs, rough.crs),
  )
  job.reach(1)
  return { ...found, points: placed }
}

/** Places a GeoTIFF by its own tags, for as long as `work` takes. */
async function withOwnFit<T>(
  mm: Mapmend,
  source: PlacedScan['scan'],
  signal: AbortSignal,
  work: (placed: PlacedScan) => Promise<T>,
): Promise<T> {
  const isOpen = typeof source === 'object' && source !== null && 'dispose' in source
  const scan = isOpen ? source : await mm.openScan(source, { signal })
  let fit: Fit | undefined
  try {
    if (!scan.geoTransform && !scan.points) {
      const message = 'The reference picture does not say where it lies, so it needs a fit.'
      throw new MapmendError('invalid-option', message)
    }
    const { control, fitOptions } = await mm.readControl(scan, { signal })
    fit = await mm.fit(control, { ...fitOptions, signal })
    return await work({ scan, fit })
  } finally {
    fit?.dispose()
    if (!isOpen) scan.dispose()
  }
}

/** The points with their map positions transformed. Those that have no image are left out. */
async function withMapSide<Point extends { map: XY }>(
  points: Point[],
  transform: (xy: number[]) => Promise<ArrayLike<number>>,
): Promise<Point[]> {
  const xy = await transform(points.flatMap(({ map }) => map))
  return points
    .map((point, i) => ({ ...point, map: [xy[2 * i], xy[2 * i + 1]] as XY }))
    .filter(({ map }) => map.every(Number.isFinite))
}

/** The bounds of `area` under the similarity that best takes `from` to `to`, if there is one. */
function footprint(area: Rect, from: XY[], to: XY[], flips: boolean): Rect | undefined {
  const mean = (list: XY[], axis: 0 | 1) => list.reduce((sum, p) => sum + p[axis], 0) / list.length
  const [fromX, fromY, toX, toY] = [mean(from, 0), mean(from, 1), mean(to, 0), mean(to, 1)]
  const centred = ([x, y]: XY): XY => [x - fromX, flips ? fromY - y : y - fromY]
  let [cosine, sine, spread] = [0, 0, 0]
  for (const [i, [x, y]] of from.map(centred).entries()) {
    const [u, v] = to[i] as XY
    cosine += x * (u - toX) + y * (v - toY)
    sine += x * (v - toY) - y * (u - toX)
    spread += x * x + y * y
  }
  if (!(spread > 0)) return undefined
  const corners = [0, 1, 2, 3].map((corner): XY => {
    const [x, y] = centred([
      area.x + (corner & 1) * area.width,
      area.y + (corner >> 1) * area.height,
    ])
    return [toX + (cosine * x - sine * y) / spread, toY + (sine * x + cosine * y) / spread]
  })
  return boundsOf(corners, MARGIN)
}
