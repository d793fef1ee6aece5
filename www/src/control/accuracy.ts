// How far the correction can be trusted, and where one more point would help most.

import type { Fit, Mapmend, Place, XY } from 'mapmend'
import Polygon from 'ol/geom/Polygon.js'
import { getDistance } from 'ol/sphere.js'
import { DEGREES } from '../geo/systems.ts'
import { pairs } from '../panes/pane.ts'
import type { SheetControl } from '../state/project.ts'
import { median } from '../ui/figures.ts'

export interface Accuracy {
  /** The median error radius over the sheet, in scan pixels. */
  radius: number
  /** The same on the ground, if the map has a coordinate system. */
  metres?: number
  next?: Place
}

const SAMPLES_ACROSS = 12

/** The part of the scan that is corrected: its mask, or else all of it. */
export function sheetArea({ mask, scanSize = [0, 0] }: SheetControl): Polygon {
  const [width, height] = scanSize
  const ring = mask?.length
    ? mask
    : [
        [0, 0],
        [width, 0],
        [width, height],
        [0, height],
      ]
  return new Polygon([[...ring, ring[0]]])
}

/** The middles of those cells of a lattice over `extent` that lie in `area`. */
export function latticeIn(area: Polygon, [left, top, right, bottom]: number[], step: number): XY[] {
  const positions: XY[] = []
  const first = (edge: number): number => (Math.floor(edge / step) + 0.5) * step
  for (let y = first(top); y < bottom; y += step)
    for (let x = first(left); x < right; x += step)
      if (area.containsXY(x, y)) positions.push([x, y])
  return positions
}

/** Nothing, if there are too few points to tell. */
export async function accuracyOf(
  mm: Mapmend,
  fit: Fit,
  control: SheetControl,
  signal: AbortSignal,
): Promise<Accuracy | undefined> {
  const job = { signal, priority: -1 }
  const area = sheetArea(control)
  const step = Math.sqrt(area.getArea()) / SAMPLES_ACROSS
  const samples = step > 0 ? latticeIn(area, area.getExtent(), step) : []
  const radii = await fit.errorRadius(samples.flat(), job)
  const radius = median(radii)
  if (Number.isNaN(radius)) return undefined
  const next = await fit.nextPoint(job)
  if (!control.crs) return { radius, next }
  const spans = samples.flatMap(([x, y]) => [x, y, x + 1, y + 1])
  const ends = pairs(await mm.convert(await fit.toMap(spans, job), control.crs, DEGREES, job))
  const metres = median(
    radii.map((it, i) => (it * getDistance(ends[2 * i], ends[2 * i + 1])) / Math.SQRT2),
  )
  return { radius, metres: Number.isNaN(metres) ? undefined : metres, next }
}
