// Where a map lies, judged from its control alone, so that one out of view needs no fit.

import type { Mapmend, XY } from '../api/index.js'
import type { ControlEntry } from '../generated/types.js'
import {
  boxOf,
  EQUATOR,
  type Extent,
  longerSide,
  MERCATOR,
  RADIUS,
  widened,
  withinWorld,
} from './mercator.js'

export interface Estimate {
  /** Of what lies within the mask. */
  extent: Extent
  /** What is sure to hold that, and what is sure to hold the whole scan. */
  masked: Extent
  whole: Extent
}

/** In metres of Web Mercator. Over more, a map's projection matters too much. */
const MAX_SIDE = 2e6

/** Nothing if only a fit can tell. */
export async function estimatePlace(
  mm: Mapmend,
  { control, fitOptions }: ControlEntry,
  signal: AbortSignal | undefined,
): Promise<Estimate | undefined> {
  const { crs, scanSize, mask } = control
  // A similarity may part from an affine fit without a residual to show it.
  if (!crs || !scanSize || control.scanAxis === 'up' || fitOptions?.method === 'similarity')
    return undefined
  const points = control.points.filter(({ enabled }) => enabled !== false)
  const lines = (control.lines ?? []).filter(({ enabled }) => enabled !== false)
  if (lines.some(({ scan, map }) => scan.length !== map.length)) return undefined
  const side = (name: 'scan' | 'map'): XY[] => [
    ...points.map((point) => point[name]),
    ...lines.flatMap((line) => line[name]),
  ]
  const onScan = side('scan')
  const converted = await mm.convert(side('map').flat(), crs, MERCATOR, { signal })
  const onMap = onScan.map((_, index): XY => {
    const [x = Number.NaN, y = Number.NaN] = converted.subarray(2 * index)
    return [x - EQUATOR * Math.round((x - (converted[0] as number)) / EQUATOR), y]
  })
  const affine = affineFit(onScan, onMap)
  if (!affine) return undefined
  const residual = onScan.reduce((most, position, index) => {
    const [[x, y], [trueX, trueY]] = [affine.toMap(position), onMap[index] as XY]
    return Math.max(most, Math.hypot(x - trueX, y - trueY))
  }, 0)

  const place = (outline: XY[]): { extent: Extent; reach: Extent } => {
    const extent = boxOf(outline.map(affine.toMap))
    const side = longerSide(extent)
    // Beyond the control, what is not affine may grow as fast as a cubic.
    const beyond = outline.reduce((most, position) => Math.max(most, affine.leverage(position)), 1)
    const margin = 0.03 * side + 2 * residual * beyond ** 3 + side ** 2 / RADIUS
    return { extent: withinWorld(extent), reach: widened(extent, margin) }
  }
  const [width, height] = scanSize
  const whole = place([0, 1, 2, 3].map((corner) => [width * (corner & 1), height * (corner >> 1)]))
  if (!(longerSide(whole.extent) < MAX_SIDE) || !whole.reach.every(Number.isFinite))
    return undefined
  const masked = mask?.length ? place(mask) : whole
  return { extent: masked.extent, masked: masked.reach, whole: whole.reach }
}

interface AffineFit {
  toMap(position: XY): XY
  /** The Mahalanobis distance from the control's centre, scaled to be about 1 at its edge. */
  leverage(position: XY): number
}

/** By least squares. Nothing for points on one line. */
function affineFit(onScan: XY[], onMap: XY[]): AffineFit | undefined {
  const mean = (term: (scan: XY, map: XY) => number): number =>
    onScan.reduce((sum, scan, index) => sum + term(scan, onMap[index] as XY), 0) / onScan.length
  const [u0, v0] = [mean(([u]) => u), mean(([, v]) => v)]
  const uu = mean(([u]) => (u - u0) ** 2)
  const uv = mean(([u, v]) => (u - u0) * (v - v0))
  const vv = mean(([, v]) => (v - v0) ** 2)
  const determinant = uu * vv - uv ** 2
  if (!(determinant > 1e-4 * (uu + vv) ** 2)) return undefined
  const solve = (a: number, b: number): XY => [
    (vv * a - uv * b) / determinant,
    (uu * b - uv * a) / determinant,
  ]
  const axis = (axis: 0 | 1): ((position: XY) => number) => {
    const centre = mean((_, map) => map[axis])
    const [perU, perV] = solve(
      mean(([u], map) => (u - u0) * (map[axis] - centre)),
      mean(([, v], map) => (v - v0) * (map[axis] - centre)),
    )
    return ([u, v]) => centre + perU * (u - u0) + perV * (v - v0)
  }
  const [x, y] = [axis(0), axis(1)]
  return {
    toMap: (position) => [x(position), y(position)],
    leverage([u, v]) {
      const [a, b] = solve(u - u0, v - v0)
      return Math.sqrt((a * (u - u0) + b * (v - v0)) / 2)
    },
  }
}
