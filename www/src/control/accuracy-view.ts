// The error radius in words and as circles, and the target for the next point.

import { Crosshair } from 'lucide'
import { getIntersection, isEmpty } from 'ol/extent.js'
import Feature from 'ol/Feature.js'
import Circle from 'ol/geom/Circle.js'
import Point from 'ol/geom/Point.js'
import VectorLayer from 'ol/layer/Vector.js'
import VectorSource from 'ol/source/Vector.js'
import { Z } from '../panes/pane.ts'
import { flip } from '../panes/scan-pane.ts'
import { SIDES } from '../state/edits.ts'
import { isPending } from '../state/proposals.ts'
import { setting } from '../state/settings.ts'
import { button, hint, toggle } from '../ui/controls.ts'
import { h } from '../ui/dom.ts'
import { figure, lengthText } from '../ui/figures.ts'
import { withIcon } from '../ui/icons.ts'
import { manualLink } from '../ui/manual.ts'
import { latticeIn, sheetArea } from './accuracy.ts'
import type { Editor } from './editor.ts'
import { ERROR_CIRCLE, nextTarget, styled } from './styles.ts'

/** Between the circles, in screen pixels, unless they need more. */
const SPACING = 44
/** Among more points than this, the target goes without its words. */
const MAX_POINTS_EXPLAINED = 12

export function accuracyView(
  editor: Editor,
): [radius: HTMLElement, next: HTMLElement, stop: () => void] {
  const { store, scanPane, referencePane, paneSwitch } = editor.app
  const { diagnostics } = editor
  const isShown = setting('match.errorRadius', false)
  const [circles, onScan, onMap] = ['error-circles', 'next-point', 'next-point'].map(
    (className) => {
      const source = new VectorSource({ wrapX: false })
      return {
        source,
        layer: new VectorLayer({ source, className, zIndex: Z.step, style: ERROR_CIRCLE }),
      }
    },
  )
  const choice = toggle('Error radius', isShown, () => store.notify())
  choice.title = 'Draw it on the old map'
  const size = h('span', { className: 'hint' })
  const goToNext = (): void => {
    const { next } = diagnostics.accuracy ?? {}
    if (next) for (const side of SIDES) void editor.centre(side, [next[side]])
    paneSwitch.bringForward('scan')
  }
  const where = withIcon(Crosshair, button('Where next?', goToNext, 'quiet link'))
  where.title = 'Go to the place where one more point would help most'
  const meaning = hint(
    'Nine times in ten, what the map shows at the middle of a circle truly lies within it. ',
    manualLink('More', 'manual/tutorial.html#the-error-radius'),
  )
  const element = h(
    'div',
    { className: 'accuracy' },
    h('div', { className: 'item' }, choice, size),
    meaning,
  )

  function describe(): void {
    const { accuracy, isExamined } = diagnostics
    const ground =
      accuracy?.metres === undefined
        ? ''
        : `, ${lengthText(Number(accuracy.metres.toPrecision(2)), 'm')}`
    if (accuracy) size.textContent = `typically ${figure(accuracy.radius, 2)} px${ground}`
    else size.textContent = isExamined ? 'needs four points' : ''
    size.title = accuracy ? 'Half of the sheet has a smaller radius, and half a larger' : ''
    element.hidden = !store.fit
    element.ariaBusy = isExamined ? null : 'true'
    where.hidden = !accuracy?.next
    meaning.hidden = !isShown.value || !accuracy
  }

  let drawing = new AbortController()
  async function drawCircles(): Promise<void> {
    drawing.abort()
    drawing = new AbortController()
    const { signal } = drawing
    const [{ evidence, accuracy }, control] = [diagnostics, store.sheet?.control]
    if (!isShown.value || !evidence || !accuracy || !control) return circles.source.clear()
    const area = sheetArea(control)
    const [left, bottom, right, top] = scanPane.view.calculateExtent()
    const seen = getIntersection(area.getExtent(), [left, -top, right, -bottom])
    const step = Math.max(SPACING * (scanPane.view.getResolution() ?? 1), 2.5 * accuracy.radius)
    const centres = isEmpty(seen) ? [] : latticeIn(area, seen, step)
    // A fit that was replaced meanwhile has no radii to give.
    const radii = await evidence.errorRadius(centres.flat(), { signal }).catch(() => [])
    if (signal.aborted) return
    circles.source.clear()
    circles.source.addFeatures(
      centres.flatMap((at, i) => (radii[i] > 0 ? new Feature(new Circle(flip(at), radii[i])) : [])),
    )
  }

  // Proposals that wait may be about to fill that place.
  const target = () =>
    diagnostics.isExamined && !store.dragging && !store.sheet?.control.points.some(isPending)
      ? diagnostics.accuracy?.next
      : undefined
  async function drawTarget(): Promise<void> {
    const next = target()
    for (const { source } of [onScan, onMap]) source.clear()
    if (!next) return
    const side = next.scan[0] > (store.scan?.width ?? 0) / 2 ? 'left' : 'right'
    const isSparse = diagnostics.residuals.size <= MAX_POINTS_EXPLAINED
    onScan.source.addFeature(
      styled(new Point(flip(next.scan)), nextTarget(isSparse ? side : undefined)),
    )
    const [at] = await referencePane.toPane([next.map]).catch(() => [])
    if (next === target() && at?.every(Number.isFinite))
      onMap.source.addFeature(styled(new Point(at), nextTarget()))
  }

  const placed = [
    [scanPane, circles],
    [scanPane, onScan],
    [referencePane, onMap],
  ] as const
  for (const [{ map }, { layer }] of placed) map.addLayer(layer)
  scanPane.map.on('moveend', drawCircles)
  const cleanups = [
    store.watch(
      () => [diagnostics.accuracy, diagnostics.isExamined, !store.fit, isShown.value],
      describe,
    ),
    store.watch(() => [diagnostics.accuracy, isShown.value], drawCircles),
    store.watch(() => [target()], drawTarget),
  ]
  return [
    element,
    where,
    () => {
      for (const stop of cleanups) stop()
      drawing.abort()
      scanPane.map.un('moveend', drawCircles)
      for (const [{ map }, { layer }] of placed) map.removeLayer(layer)
    },
  ]
}
