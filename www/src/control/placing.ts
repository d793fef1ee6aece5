// Connects a draft to one pane: clicks and keys go in, and its picture and a prompt come out.

import LineString from 'ol/geom/LineString.js'
import Point from 'ol/geom/Point.js'
import VectorLayer from 'ol/layer/Vector.js'
import type MapBrowserEvent from 'ol/MapBrowserEvent.js'
import VectorSource from 'ol/source/Vector.js'
import type Style from 'ol/style/Style.js'
import { Z } from '../panes/pane.ts'
import { isPoint, type Side } from '../state/edits.ts'
import type { Store } from '../state/store.ts'
import { button } from '../ui/controls.ts'
import { fill } from '../ui/dom.ts'
import type { Draft, Vertex } from './draft.ts'
import type { Editor } from './editor.ts'
import { markedBy } from './marks.ts'
import { nearestLine, nearestVertex, type SnapPosition } from './snapping.ts'
import { DRAFT, SNAP, SUGGESTION, styled } from './styles.ts'
import { toggleVertex } from './vertices.ts'

/** What to do next, by the number of points so far. */
const FIRST_STEPS = [
  'Click a place that you can find on both maps.',
  'Click a second place, far from the first.',
  'Click a third place, away from the line between the two.',
  'Go on, or press “Find more points”.',
]

export function attachDraft(editor: Editor, draft: Draft, side: Side): () => void {
  const marks = editor.marks[side]
  const { pane } = marks
  const { map, view, element, target } = pane
  const { store } = editor.app
  const source = new VectorSource({ wrapX: false })
  const layer = new VectorLayer({ source, zIndex: Z.control + 1, className: 'draft' })
  let pointer: SnapPosition | undefined
  let snapping = false
  const finish = button('', () => draft.finish())
  const cancel = button('Cancel', () => draft.reset())
  fill(pane.answers, finish, cancel)

  const draw = (): void => {
    // Handles on all that was traced would hide the line.
    const addLine = (vertices: Omit<Vertex, 'own'>[], style: Style[]): void => {
      const line = styled(new LineString(vertices.map(({ pane }) => pane)), style)
      const handles = vertices.filter((it, i) => !it.isTraced || i % (vertices.length - 1) === 0)
      line.set(
        'handles',
        handles.map(({ pane }) => pane),
      )
      source.addFeature(line)
    }
    source.clear()
    const placed = draft.path(side)
    const open = draft.tool !== 'point' && (draft.first !== side || !draft.halfDone)
    if (placed.length > 0) addLine(open && pointer ? [...placed, pointer] : placed, DRAFT)
    if (draft.first !== side && draft.suggestion.length > 0) addLine(draft.suggestion, SUGGESTION)
    const isPlacing = draft.tool !== 'select' && draft.tool !== 'drag'
    if (pointer && snapping && isPlacing) source.addFeature(styled(new Point(pointer.pane), SNAP))
    pane.setPrompt(...promptFor(draft, side, store))
    const isAwaited = draft.halfDone && placed.length === 0
    const label = isAwaited ? 'Take the suggestion' : `End the ${draft.tool}`
    if (finish.textContent !== label) finish.textContent = label
    cancel.hidden = !draft.first
    finish.hidden = !draft.first || (isAwaited && draft.suggestion.length === 0)
    element.classList.toggle('placing', isPlacing || (draft.tool === 'drag' && side === 'map'))
  }

  const act = (at: number[]): void => {
    if (!store.sheet || marks.held) return
    const near = (spot?: SnapPosition): boolean =>
      spot !== undefined &&
      Math.hypot(spot.pane[0] - at[0], spot.pane[1] - at[1]) < 6 * (view.getResolution() ?? 1)
    const placed = draft.vertices[side]
    const closes = draft.tool === 'mask' && near(placed[0])
    if (draft.tool !== 'point' && (closes || near(placed.at(-1)))) {
      // Only the keyboard or the button takes a suggestion: a third click is too easily made.
      if (side !== draft.first || !draft.halfDone) draft.finish()
      return
    }
    const mark = nearestVertex(marks, at)?.mark ?? nearestLine(marks, at)
    const feature = mark && markedBy(mark).feature
    const onPoint = draft.tool === 'point' && !draft.first && feature && isPoint(feature)
    if (draft.tool === 'select' || draft.tool === 'drag' || onPoint) editor.select(feature?.id)
    else void draft.place(side, spotAt(at))
  }
  const spotAt = (at: number[]): SnapPosition => editor.spotAt(marks, at, draft.tool === 'line')

  const click = ({ coordinate, originalEvent }: MapBrowserEvent): void => {
    if (originalEvent.altKey) toggleVertex(editor, marks, coordinate)
    else act(coordinate)
  }
  const move = ({ coordinate, dragging }: MapBrowserEvent): void => {
    pointer = dragging ? undefined : spotAt(coordinate)
    snapping = pointer?.pane[0] !== coordinate[0]
    draw()
  }
  const leave = (): void => {
    pointer = undefined
    draw()
  }
  target.addEventListener('pointerleave', leave)
  const stopKeys = pane.onSpace(act)
  map.on('click', click)
  map.on('pointermove', move)
  map.addLayer(layer)
  const stop = store.subscribe(draw)
  draw()

  return () => {
    stop()
    stopKeys()
    target.removeEventListener('pointerleave', leave)
    map.un('click', click)
    map.un('pointermove', move)
    map.removeLayer(layer)
    pane.setPrompt('')
    fill(pane.answers)
    element.classList.remove('placing')
  }
}

function promptFor(
  draft: Draft,
  side: Side,
  { sheet, fit, dragging }: Store,
): [text: string, keys?: string] {
  const { tool, first, halfDone } = draft
  if (!sheet || tool === 'select') return ['']
  if (tool === 'drag') {
    if (side === 'scan' || dragging) return ['']
    return [
      fit
        ? 'Drag a place of the old map to where it belongs.'
        : 'There is no overlay to drag yet. Match two points first.',
    ]
  }
  if (tool === 'mask')
    return side === 'scan' ? ['Click round the part to keep.', 'Enter ends it.'] : ['']
  if (!first) {
    if (side === 'map') return ['']
    if (tool === 'line') return ['Click along a street, river or wall.']
    return [(sheet.control.lines.length === 0 && FIRST_STEPS[sheet.control.points.length]) || '']
  }
  if (side !== draft.awaited) return ['']
  if (!halfDone || draft.vertices[side].length > 0)
    return ['Click along the line.', 'Double-click or Enter ends it.']
  const byName = side === 'map' && sheet.control.crs ? ' Or find it by name above.' : ''
  const task = tool === 'point' ? `Click the same place here.${byName}` : 'Draw the same line here.'
  return [task, draft.suggestion.length > 0 ? 'Enter takes the suggestion.' : '']
}
