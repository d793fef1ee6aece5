// Makes a pair in one move: a place is taken hold of on the overlay, and let go where it belongs.

import type { XY } from 'mapmend'
import OlPoint from 'ol/geom/Point.js'
import PointerInteraction from 'ol/interaction/Pointer.js'
import VectorLayer from 'ol/layer/Vector.js'
import type MapBrowserEvent from 'ol/MapBrowserEvent.js'
import VectorSource from 'ol/source/Vector.js'
import { isOnOverlay } from '../panes/overlay.ts'
import { Z } from '../panes/pane.ts'
import { flip } from '../panes/scan-pane.ts'
import { freeId } from '../state/edits.ts'
import type { SheetControl } from '../state/project.ts'
import type { Draft } from './draft.ts'
import { CLICK_TOLERANCE } from './dragging.ts'
import type { Editor } from './editor.ts'
import { Preview } from './preview.ts'
import { nearestVertex, type SnapPosition } from './snapping.ts'
import { leader, SNAP, styled } from './styles.ts'

interface Drag {
  control: SheetControl
  id: string
  pixel: number[]
  from: XY
  /** What the overlay showed there when it was taken hold of. */
  scan: Promise<XY | undefined>
  spot?: SnapPosition
  preview: Preview
}

/** Returns the way to stop. */
export function attachOverlayDrag(editor: Editor, draft: Draft): () => void {
  const { app } = editor
  const { store, referencePane: pane, scanPane, messages } = app
  const marks = editor.marks.map
  const [onMap, onScan] = [pane, scanPane].map(({ map }) => {
    const source = new VectorSource({ wrapX: false })
    const layer = new VectorLayer({ source, zIndex: Z.control + 1, className: 'overlay-drag' })
    map.addLayer(layer)
    return { source, remove: () => map.removeLayer(layer) }
  })
  let drag: Drag | undefined

  async function scanPositionAt(at: XY): Promise<XY | undefined> {
    const [own] = await pane.fromPane([at])
    const [x, y] = (await store.fit?.toScan(own)) ?? []
    return Number.isFinite(x + y) ? [x, y] : undefined
  }

  async function resultOf({ control, id, spot, ...rest }: Drag): Promise<SheetControl | undefined> {
    const [scan, map] = await Promise.all([rest.scan, spot && editor.ownPosition(marks, spot)])
    return scan && map && { ...control, points: [...control.points, { id, scan, map }] }
  }

  function take({ coordinate, pixel, originalEvent }: MapBrowserEvent): boolean {
    const { button, shiftKey, altKey } = originalEvent as PointerEvent
    const { sheet } = store
    const isWanted = draft.tool === 'drag' || (draft.tool === 'point' && shiftKey && !draft.first)
    // While a fit is under way, the overlay on show is not the one that would be asked.
    const isReady = sheet && store.fit && !store.correction()?.busy && !marks.held
    if (!isWanted || !isReady || button !== 0 || altKey || interaction.getPointerCount() > 1)
      return false
    if (nearestVertex(marks, coordinate) || !isOnOverlay(pane, sheet.id, pixel)) return false
    const from: XY = [coordinate[0], coordinate[1]]
    const taken: Drag = {
      control: sheet.control,
      id: freeId(sheet.control, ''),
      pixel,
      from,
      scan: scanPositionAt(from).catch(() => undefined),
      preview: new Preview(app, () => resultOf(taken)),
    }
    drag = taken
    void taken.scan.then((at) => {
      if (at && drag === taken) onScan.source.addFeature(styled(new OlPoint(flip(at)), SNAP))
    })
    document.addEventListener('keydown', onKey, { capture: true })
    return true
  }

  function move({ coordinate, pixel }: MapBrowserEvent): void {
    // A second finger means to zoom.
    if (interaction.getPointerCount() > 1) abandon()
    if (!drag) return
    const reach = Math.hypot(pixel[0] - drag.pixel[0], pixel[1] - drag.pixel[1])
    if (!drag.spot && reach < CLICK_TOLERANCE) return
    drag.spot = editor.spotAt(marks, coordinate, false)
    onMap.source.clear()
    onMap.source.addFeature(leader(drag.from, drag.spot.pane))
    drag.preview.update()
  }

  function release(): Drag | undefined {
    const last = drag
    drag = undefined
    last?.preview.stop()
    for (const { source } of [onMap, onScan]) source.clear()
    document.removeEventListener('keydown', onKey, { capture: true })
    return last
  }

  function abandon(): void {
    if (release()?.spot) store.abandonPreview()
  }

  function onKey(event: KeyboardEvent): void {
    if (event.key !== 'Escape') return
    event.preventDefault()
    abandon()
  }

  async function finish(done: Drag): Promise<void> {
    const control = await resultOf(done)
    messages.clear('drag')
    if (control) {
      store.edit(`adding ${done.id}`, { control })
      editor.select(done.id)
    } else {
      store.abandonPreview()
      messages.say('drag', 'No point was made: the correction does not reach that far.', 'warning')
    }
  }

  const interaction = new PointerInteraction({
    handleDownEvent: take,
    handleDragEvent: move,
    handleUpEvent: ({ originalEvent }) => {
      // The browser has taken the pointer away, which is no choice of a place.
      if (originalEvent.type === 'pointercancel') abandon()
      const done = release()
      if (done?.spot) void finish(done)
      return false
    },
  })
  pane.map.addInteraction(interaction)
  return () => {
    abandon()
    pane.map.removeInteraction(interaction)
    onMap.remove()
    onScan.remove()
  }
}
