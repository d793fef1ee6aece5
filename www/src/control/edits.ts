// Changes to control. Each returns a copy that shares all that it did not change.

import type { XY } from 'mapmend'
import { type Line, namer, type Point, type SheetControl } from '../state/project.ts'

export type Side = 'scan' | 'map'

export const SIDES: Side[] = ['scan', 'map']

export function otherSide(side: Side): Side {
  return side === 'scan' ? 'map' : 'scan'
}

export function isPoint(feature: Point | Line): feature is Point {
  return typeof feature.scan[0] === 'number'
}

export function verticesOf(feature: Point | Line, side: Side): XY[] {
  return isPoint(feature) ? [feature[side]] : feature[side]
}

export function featuresOf({ points, lines }: SheetControl): (Point | Line)[] {
  return [...points, ...lines]
}

export function featureNamed(
  control: SheetControl | undefined,
  id?: string,
): Point | Line | undefined {
  return control && featuresOf(control).find((feature) => feature.id === id)
}

export function same(a: XY, b: XY): boolean {
  return a[0] === b[0] && a[1] === b[1]
}

export function freeId(control: SheetControl, prefix: string): string {
  return namer(featuresOf(control).map(({ id }) => id))(prefix)
}

export function changed(
  control: SheetControl,
  id: string,
  change: Partial<Point> | Pick<Line, 'enabled'>,
): SheetControl {
  const apply = <T extends { id: string }>(it: T): T => (it.id === id ? { ...it, ...change } : it)
  return { ...control, points: control.points.map(apply), lines: control.lines.map(apply) }
}

export function without(control: SheetControl, id: string): SheetControl {
  const kept = (feature: { id: string }): boolean => feature.id !== id
  return { ...control, points: control.points.filter(kept), lines: control.lines.filter(kept) }
}

/** Moves every point and line vertex that lies at `from`, so that junctions stay joined. */
export function moved(control: SheetControl, side: Side, from: XY, to: XY): SheetControl {
  const points = control.points.map((it) => (same(it[side], from) ? { ...it, [side]: to } : it))
  const lines = control.lines.map((it) =>
    it[side].some((at) => same(at, from))
      ? { ...it, [side]: it[side].map((at) => (same(at, from) ? to : at)) }
      : it,
  )
  return { ...control, points, lines }
}

/** With every position on one side replaced. `carry` is called once, with all of them. */
export async function carried(
  control: SheetControl,
  side: Side,
  carry: (positions: XY[]) => Promise<XY[]>,
): Promise<SheetControl> {
  const mask = side === 'scan' ? control.mask : undefined
  const positions = featuresOf(control).flatMap((feature) => verticesOf(feature, side))
  const results = await carry([...positions, ...(mask ?? [])])
  let index = 0
  const next = (): XY => results[index++]
  return {
    ...control,
    points: control.points.map((point) => ({ ...point, [side]: next() })),
    lines: control.lines.map((line) => ({ ...line, [side]: line[side].map(next) })),
    ...(mask && { mask: mask.map(next) }),
  }
}
