// Why a point is suspect, and what can be done about it.

import type { PointCheck, Suspect, XY } from 'mapmend'
import { changed, handleOn, moved } from '../state/edits.ts'
import type { SheetControl } from '../state/project.ts'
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
