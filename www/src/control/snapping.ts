// What lies near the pointer.

import type { XY } from 'mapmend'
import { buffer } from 'ol/extent.js'
import type Feature from 'ol/Feature.js'
import SimpleGeometry from 'ol/geom/SimpleGeometry.js'
import type VectorSource from 'ol/source/Vector.js'
import { isPoint, partnerOf, same } from '../state/edits.ts'
import { isTouch } from '../ui/touch.ts'
import { type Marks, markedBy, paneVertices } from './marks.ts'

/** A position in a pane. On a vertex of the control, its coordinates are known exactly. */
export interface SnapPosition {
  pane: XY
  own?: XY
  /** The same vertex on the other side. */
  partner?: XY
  mark?: Feature
  /** Of the place, for a point that is put on it. */
  name?: string
}

/** In screen pixels. */
const SNAP_DISTANCE = 9
const FINGER_SNAP_DISTANCE = 16

function gap(a: number[], b: number[]): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1])
}

function snapDistanceIn({ pane }: Marks): number {
  return (isTouch() ? FINGER_SNAP_DISTANCE : SNAP_DISTANCE) * (pane.view.getResolution() ?? 1)
}

function around(source: VectorSource, [x, y]: number[], reach: number): Feature[] {
  return source.getFeaturesInExtent(buffer([x, y, x, y], reach))
}

export function nearestVertex(
  marks: Marks,
  at: number[],
  except?: XY,
): (Required<Pick<SnapPosition, 'own' | 'mark'>> & SnapPosition) | undefined {
  let minDistance = snapDistanceIn(marks)
  let best: ReturnType<typeof nearestVertex>
  for (const mark of around(marks.source, at, minDistance)) {
    const { feature, own } = markedBy(mark)
    paneVertices(mark).forEach((pane, i) => {
      if (except && same(own[i], except)) return
      // A point wins over the lines that meet at it.
      const distance = gap(pane, at) - (feature && isPoint(feature) ? snapDistanceIn(marks) / 4 : 0)
      if (distance >= minDistance) return
      minDistance = distance
      best = {
        pane,
        own: own[i],
        mark,
        partner: feature && partnerOf(feature, marks.side, i),
      }
    })
  }
  return best
}

/** Whether the control has a vertex on that very spot. */
export function hasVertexAt(marks: Marks, at: XY, except?: XY): boolean {
  const reach = snapDistanceIn(marks) / 100
  return around(marks.source, at, reach).some((mark) =>
    paneVertices(mark).some(
      (pane, i) => gap(pane, at) < reach && !(except && same(markedBy(mark).own[i], except)),
    ),
  )
}

export function nearestLine(marks: Marks, at: number[]): Feature | undefined {
  const reach = snapDistanceIn(marks) / 2
  return around(marks.source, at, reach).find(
    (mark) => gap(mark.getGeometry()?.getClosestPoint(at) ?? [], at) < reach,
  )
}

/** The nearest vertex of a reference layer. */
export function nearestReference(marks: Marks, at: number[]): SnapPosition | undefined {
  let minDistance = snapDistanceIn(marks)
  let best: SnapPosition | undefined
  for (const layer of marks.pane.map.getAllLayers().filter((layer) => layer.get('snap'))) {
    for (const feature of around(layer.getSource() as VectorSource, at, minDistance)) {
      const geometry = feature.getGeometry()
      if (!(geometry instanceof SimpleGeometry)) continue
      const [flat, stride] = [geometry.getFlatCoordinates(), geometry.getStride()]
      for (let i = 0; i < flat.length; i += stride) {
        const distance = Math.hypot(flat[i] - at[0], flat[i + 1] - at[1])
        if (distance >= minDistance) continue
        minDistance = distance
        best = { pane: [flat[i], flat[i + 1]] }
      }
    }
  }
  return best
}
