// Why a point is suspect, and what can be done about it.

import type { Fit, PointCheck, Suspect, XY } from 'mapmend'
import { changed, featuresOf, handleOn, moved, verticesOf } from '../state/edits.ts'
import type { SheetControl } from '../state/project.ts'
import { isSuggested } from '../state/suggestions.ts'
import { figure, median } from '../ui/figures.ts'

/** Clockwise from the right, as angles run on a scan. */
const DIRECTIONS = [
  'right',
  'bottom right',
  'bottom',
  'bottom left',
  'left',
  'top left',
  'top',
  'top right',
]

/** As a share of the scan's diagonal: the least miss that counts, also where no radius is known. */
const NEGLIGIBLE = 0.003

/** A suggestion that the evidence puts `error` scan pixels elsewhere. */
export interface Outdated {
  id: string
  error: number
}

/** The rest of a sentence whose subject is the point. */
export function whySuspect({ id, error }: Suspect, { residuals }: PointCheck): string {
  const others = residuals.filter((it) => it.id !== id).map((it) => it.leftOutError)
  const typical = median(others)
  const usual = Number.isNaN(typical) ? '' : ` They typically miss by ${figure(typical, 2)} px.`
  return `lies ${figure(error, 2)} px from where the others would put it.${usual}`
}

/** Where “Move it there” would move a point that is at `from` on the scan. */
export function whereTo(from: XY, { expectedScan }: Suspect): string {
  const [dx, dy] = [expectedScan[0] - from[0], expectedScan[1] - from[1]]
  const direction = DIRECTIONS.at(Math.round(Math.atan2(dy, dx) / (Math.PI / 4)))
  return `“Move it there” moves its end on the old map ${figure(Math.hypot(dx, dy), 2)} px towards the ${direction} of the sheet, into the dashed ring.`
}

/** Where the others put it, the point is no more evidence than a suggestion is. */
export function withSuspectMoved(
  control: SheetControl,
  { id, expectedScan }: Suspect,
): SheetControl {
  const point = control.points.find((it) => it.id === id)
  if (!point) return control
  return changed(moved(control, handleOn(point), expectedScan), id, { suggested: true })
}

/**
 * A suggestion holds the map where the fit of its day had it. Once later points say otherwise, it
 * is a mistake that no error figure would show, since they all leave it out. Worst first.
 */
export async function outdatedSuggestions(
  evidence: Fit,
  control: SheetControl,
  signal: AbortSignal,
): Promise<Outdated[]> {
  const ends = featuresOf(control)
    .filter((it) => isSuggested(it) && it.enabled !== false)
    .flatMap((it) =>
      [0, -1].map((i) => ({
        id: it.id,
        scan: verticesOf(it, 'scan').at(i) as XY,
        map: verticesOf(it, 'map').at(i) as XY,
      })),
    )
  if (ends.length === 0) return []
  const [expected, radii] = await Promise.all([
    evidence.toScan(
      ends.flatMap(({ map }) => map),
      { signal },
    ),
    evidence.errorRadius(
      ends.flatMap(({ scan }) => scan),
      { signal },
    ),
  ])
  const least = NEGLIGIBLE * Math.hypot(...(control.scanSize ?? [0, 0]))
  return ends
    .map(({ id, scan: [x, y] }, i) => ({
      id,
      error: Math.hypot(expected[2 * i] - x, expected[2 * i + 1] - y),
    }))
    .filter(({ error }, i) => error > Math.max(least, radii[i] || 0))
    .sort((a, b) => b.error - a.error)
    .filter(({ id }, i, all) => i === all.findIndex((it) => it.id === id))
}
