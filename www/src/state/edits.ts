// Changes to control. Each returns a copy that shares all that it did not change.

import type { XY } from 'mapmend'
import { count } from '../ui/words.ts'
import { idGenerator, type Line, type Point, type SheetControl } from './project.ts'
import { isPending } from './proposals.ts'
import { unmarked } from './suggestions.ts'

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

export function positionsOn(control: SheetControl, side: Side): XY[] {
  return featuresOf(control).flatMap((feature) => verticesOf(feature, side))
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
  return idGenerator(featuresOf(control).map(({ id }) => id))(prefix)
}

/** The name itself, unless it is taken. */
export function freeName(control: SheetControl, name: string): string {
  return featureNamed(control, name) ? freeId(control, `${name} `) : name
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

/** A vertex, on one side. */
export interface VertexHandle {
  side: Side
  at: XY
  /** The same vertex on the other side, if it has one. */
  partner?: XY
}

/** Sides with different numbers of vertices are paired at their ends alone. */
function partnerIndex(feature: Point | Line, side: Side, index: number): number | undefined {
  const [own, other] = [side, otherSide(side)].map((it) => verticesOf(feature, it).length)
  if (own === other || index === 0) return index
  return index === own - 1 ? other - 1 : undefined
}

export function partnerOf(feature: Point | Line, side: Side, index: number): XY | undefined {
  return verticesOf(feature, otherSide(side))[partnerIndex(feature, side, index) ?? -1]
}

/**
 * Whether a vertex moves with the handle. Junctions stay joined, but what meets on one side alone is
 * in conflict, and must come apart.
 */
export function movesWith(handle: VertexHandle, feature: Point | Line, index: number): boolean {
  if (!same(verticesOf(feature, handle.side)[index], handle.at)) return false
  const partner = partnerOf(feature, handle.side, index)
  return !partner || !handle.partner || same(partner, handle.partner)
}

/** With `partnerTo`, the other side moves too. */
export function moved(
  control: SheetControl,
  handle: VertexHandle,
  to: XY,
  partnerTo?: XY,
): SheetControl {
  const [side, other] = [handle.side, otherSide(handle.side)]
  const move = <T extends Point | Line>(feature: T): T => {
    if (!verticesOf(feature, side).some((_, i) => movesWith(handle, feature, i))) return feature
    const [own, partners] = [side, other].map((it) => [...verticesOf(feature, it)])
    for (const i of own.keys()) {
      if (!movesWith(handle, feature, i)) continue
      own[i] = to
      const paired = partnerIndex(feature, side, i)
      if (partnerTo && paired !== undefined) partners[paired] = partnerTo
    }
    const isMoved =
      !same(to, handle.at) || (partnerTo && !same(partnerTo, handle.partner ?? partnerTo))
    const kept = isMoved ? unmarked(feature) : feature
    return isPoint(feature)
      ? { ...kept, [side]: own[0], [other]: partners[0] }
      : { ...kept, [side]: own, [other]: partners }
  }
  return { ...control, points: control.points.map(move), lines: control.lines.map(move) }
}

export function handleOn({ scan, map }: Pick<Point, Side>): VertexHandle {
  return { side: 'scan', at: scan, partner: map }
}

/** With every position on one side replaced. `transform` is called once, with all of them. */
export async function transformed(
  control: SheetControl,
  side: Side,
  transform: (positions: XY[]) => Promise<XY[]>,
): Promise<SheetControl> {
  const mask = side === 'scan' ? control.mask : undefined
  const results = await transform([...positionsOn(control, side), ...(mask ?? [])])
  let index = 0
  const next = (): XY => results[index++]
  return {
    ...control,
    points: control.points.map((point) => ({ ...point, [side]: next() })),
    lines: control.lines.map((line) => ({ ...line, [side]: line[side].map(next) })),
    ...(mask && { mask: mask.map(next) }),
  }
}

export function countText({ points, lines }: SheetControl): string {
  const pending = points.filter(isPending).length
  const parts = [count(points.length - pending, 'point')]
  if (lines.length > 0) parts.push(count(lines.length, 'line'))
  if (pending > 0) parts.push(count(pending, 'proposal'))
  return new Intl.ListFormat('en-GB').format(parts)
}
