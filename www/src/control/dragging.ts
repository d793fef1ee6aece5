import type { XY } from 'mapmend'
import type Feature from 'ol/Feature.js'
import PointerInteraction from 'ol/interaction/Pointer.js'
import type MapBrowserEvent from 'ol/MapBrowserEvent.js'
import { moved, movesWith, same, type VertexHandle } from '../state/edits.ts'
import type { SheetControl } from '../state/project.ts'
import type { Editor } from './editor.ts'
import { type Marks, markedBy, paneVertices, setPaneVertices } from './marks.ts'
import { Preview } from './preview.ts'
import { nearestVertex, type SnapPosition } from './snapping.ts'

interface Drag {
  control: SheetControl
  handle: VertexHandle
  /** None for a corner of the mask. */
  id: string | undefined
  marks: Feature[]
  /** Only lines snap to other control. */
  mayJoin: boolean
  pixel: number[]
  /** From the pointer to the vertex, so that taking hold of it does not move it. */
  offset: XY
  spot?: SnapPosition
  preview: Preview
}

/** A press that strays less than this many pixels is a click. */
export const CLICK_TOLERANCE = 3

/** Drags points, line vertices and corners of the mask in one pane. */
export class Dragging extends PointerInteraction {
  readonly #editor: Editor
  readonly #marks: Marks
  #drag: Drag | undefined

  constructor(editor: Editor, marks: Marks) {
    super()
    this.#editor = editor
    this.#marks = marks
  }

  protected override handleDownEvent({
    coordinate,
    pixel,
    originalEvent,
  }: MapBrowserEvent<PointerEvent>): boolean {
    const control = this.#editor.app.store.sheet?.control
    const hit = this.#marks.layer.getVisible() && nearestVertex(this.#marks, coordinate)
    if (!control || !hit || this.#marks.held || originalEvent.button !== 0) return false
    const id = markedBy(hit.mark).feature?.id
    const handle = { side: this.#marks.side, at: hit.own, partner: hit.partner }
    const marks = this.#marks.source.getFeatures().filter((mark) => {
      const { feature, own } = markedBy(mark)
      return !feature === (id === undefined) && own.some((_, i) => moves(handle, mark, i))
    })
    const offset: XY = [hit.pane[0] - coordinate[0], hit.pane[1] - coordinate[1]]
    const mayJoin = hit.partner !== undefined && control.lines.some((line) => line.id === id)
    const preview = new Preview(this.#editor.app, () => this.#result(drag))
    const drag: Drag = { control, handle, id, marks, mayJoin, pixel, offset, preview }
    this.#drag = drag
    document.addEventListener('keydown', this.#onKey, { capture: true })
    return true
  }

  protected override handleDragEvent({ coordinate, pixel }: MapBrowserEvent<PointerEvent>): void {
    // A second finger means to zoom.
    if (this.getPointerCount() > 1) this.abandon()
    const drag = this.#drag
    if (!drag) return
    if (!drag.spot) {
      if (Math.hypot(pixel[0] - drag.pixel[0], pixel[1] - drag.pixel[1]) < CLICK_TOLERANCE) return
      this.#marks.lift(drag.marks)
      this.#editor.select(drag.id)
    }
    const at = [coordinate[0] + drag.offset[0], coordinate[1] + drag.offset[1]]
    const spot = this.#editor.spotAt(this.#marks, at, drag.mayJoin, drag.handle.at)
    drag.spot = spot
    for (const mark of drag.marks) {
      const follow = (at: XY, i: number): XY => (moves(drag.handle, mark, i) ? spot.pane : at)
      setPaneVertices(mark, paneVertices(mark).map(follow))
    }
    drag.preview.update()
  }

  protected override handleUpEvent(): boolean {
    const drag = this.#release()
    if (drag?.spot) void this.#finish(drag)
    return false
  }

  /** Puts back what is being dragged. */
  abandon(): void {
    if (this.#release()?.spot) this.#end(undefined)
  }

  readonly #onKey = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape') return
    event.preventDefault()
    this.abandon()
  }

  #release(): Drag | undefined {
    const drag = this.#drag
    this.#drag = undefined
    drag?.preview.stop()
    document.removeEventListener('keydown', this.#onKey, { capture: true })
    return drag
  }

  async #finish(drag: Drag): Promise<void> {
    this.#end(await this.#result(drag), drag.id)
  }

  #end(control: SheetControl | undefined, id = 'the mask'): void {
    const { store } = this.#editor.app
    this.#marks.held = false
    if (control) store.edit(`moving ${id}`, { control })
    else store.abandonPreview()
    this.#editor.redraw()
  }

  /** None where the pointer is outside the coordinate system. */
  async #result({ control, handle, id, mayJoin, spot }: Drag): Promise<SheetControl | undefined> {
    const to = spot && (await this.#editor.ownPosition(this.#marks, spot))
    if (!to) return undefined
    // A junction is one place on both sides.
    if (id !== undefined) return moved(control, handle, to, mayJoin ? spot.partner : undefined)
    return { ...control, mask: control.mask?.map((at) => (same(at, handle.at) ? to : at)) }
  }
}

function moves(handle: VertexHandle, mark: Feature, index: number): boolean {
  const { feature, own } = markedBy(mark)
  return feature ? movesWith(handle, feature, index) : same(own[index], handle.at)
}
