// Points and lines of which one side is only where the fit expected it. They agree with the other
// control by construction, so they would make every error figure look better than it is.

import type { Line, Point, SheetControl } from './project.ts'

export function isSuggested(feature: Point | Line): boolean {
  return feature.suggested === true
}

/** The control that error figures may be drawn from. It is `control` itself if all of it counts. */
export function evidenceIn(control: SheetControl): SheetControl {
  const { points, lines } = control
  if (!points.some(isSuggested) && !lines.some(isSuggested)) return control
  const counts = (feature: Point | Line): boolean => !isSuggested(feature)
  return { ...control, points: points.filter(counts), lines: lines.filter(counts) }
}

/** A feature that a person has moved is theirs. */
export function unmarked<T extends Point | Line>(feature: T): T {
  const { suggested: _, ...rest } = feature
  return rest as T
}
