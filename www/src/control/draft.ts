import type { XY } from 'mapmend'
import { InkFollower } from '../app/ink.ts'
import { pairs } from '../panes/pane.ts'
import { flip } from '../panes/scan-pane.ts'
import { freeId, freeName, otherSide, type Side } from '../state/edits.ts'
import type { Editor } from './editor.ts'
import type { SnapPosition } from './snapping.ts'

export type Tool = 'select' | 'point' | 'drag' | 'line' | 'mask'

export interface Vertex extends SnapPosition {
  own: XY
  /** It was found by following the ink. */
  isTraced?: boolean
}

/** The point, line or mask that is being placed: first on one side, then on the other. */
export class Draft {
  tool: Tool = 'point'
  /** The side that it was begun on. */
  first: Side | undefined
  /** Where the user clicked. */
  vertices: Record<Side, Vertex[]> = { scan: [], map: [] }
  /** Where the fit expects it on the other side. */
  suggestion: Vertex[] = []
  /** Whether the first side is complete. */
  halfDone = false
  readonly ink: InkFollower
  readonly #editor: Editor

  constructor(editor: Editor) {
    this.#editor = editor
    this.ink = new InkFollower(editor.app, () => editor.app.store.notify())
  }

  /** The side on which the next click is due. */
  get awaited(): Side | undefined {
    return this.first && (this.halfDone ? otherSide(this.first) : this.first)
  }

  /** The vertices of one side, with those that following the ink has added. */
  path(side: Side): Vertex[] {
    const clicks = this.vertices[side]
    if (side === 'map' || this.tool !== 'line') return clicks
    const positions = clicks.map(({ own }) => own)
    return this.ink
      .path(positions, (_, i) => clicks[i].mark !== undefined)
      .map((own) => clicks[positions.indexOf(own)] ?? { own, pane: flip(own), isTraced: true })
  }

  reset(tool = this.tool): void {
    this.tool = tool
    this.first = undefined
    this.vertices = { scan: [], map: [] }
    this.suggestion = []
    this.halfDone = false
    this.ink.clear()
    this.#editor.app.store.notify()
  }

  async place(side: Side, spot: SnapPosition): Promise<void> {
    const { tool } = this
    if (tool === 'select' || tool === 'drag' || (tool === 'mask' && side === 'map')) return
    const own = await this.#editor.ownPosition(this.#editor.marks[side], spot)
    if (!own || tool !== this.tool) return
    const second = this.first !== undefined && side !== this.first
    if (second && tool === 'line' && this.vertices[otherSide(side)].length < 2) return
    this.first ??= side
    const before = tool === 'point' ? [] : this.vertices[side]
    this.vertices = { ...this.vertices, [side]: [...before, { ...spot, own }] }
    this.halfDone = second || tool === 'point'
    if (second && tool === 'point') return this.finish()
    this.#editor.select(undefined)
    if (!second && tool !== 'mask') await this.#suggest(side)
  }

  /** Ends the side in hand. If that is the second and it is empty, the suggestion is taken. */
  finish(): void {
    const { first, tool } = this
    const { store } = this.#editor.app
    const control = store.sheet?.control
    if (!first || !control) return
    const fewest = { select: 0, drag: 0, point: 1, line: 2, mask: 3 }[tool]
    const drawn = this.path(first).map(({ own }) => own)
    if (drawn.length < fewest) return
    if (tool === 'mask') {
      store.edit('drawing the mask', { control: { ...control, mask: drawn } })
      this.reset('select')
      return
    }
    const placed = this.path(otherSide(first))
    if (!this.halfDone && placed.length === 0) {
      this.halfDone = true
      store.notify()
      return
    }
    if (this.ink.isBusy) {
      const { vertices } = this
      void this.ink.settled().then(() => vertices === this.vertices && this.finish())
      return
    }
    const partner = (placed.length > 0 ? placed : this.suggestion).map(({ own }) => own)
    if (partner.length < fewest) return
    const [scan, map] = first === 'scan' ? [drawn, partner] : [partner, drawn]
    const name = tool === 'point' && this.vertices.map[0]?.name
    const id = name ? freeName(control, name) : freeId(control, tool === 'point' ? '' : 'Line ')
    const origin = placed.length === 0 && { suggested: true }
    const added =
      tool === 'point'
        ? { points: [...control.points, { id, scan: scan[0], map: map[0], ...origin }] }
        : { lines: [...control.lines, { id, scan, map, ...origin }] }
    store.edit(`adding ${id}`, { control: { ...control, ...added } })
    this.reset()
    this.#editor.select(id)
  }

  /** Takes back the last vertex, and returns whether there was one. */
  back(): boolean {
    if (!this.first) return false
    const second = otherSide(this.first)
    const side = this.vertices[second].length > 0 ? second : this.first
    this.vertices = { ...this.vertices, [side]: this.vertices[side].slice(0, -1) }
    if (this.vertices[this.first].length === 0) this.reset()
    else if (side === this.first) {
      this.halfDone = false
      void this.#suggest(side)
    }
    this.#editor.app.store.notify()
    return true
  }

  async #suggest(side: Side): Promise<void> {
    const { store } = this.#editor.app
    const clicks = this.vertices[side]
    const other = otherSide(side)
    this.suggestion = []
    if (this.ink.isBusy) await this.ink.settled()
    if (!store.fit || this.tool === 'mask') return
    const vertices = this.path(side)
    try {
      const transform = side === 'scan' ? 'toMap' : 'toScan'
      const transformed = pairs(await store.fit[transform](vertices.flatMap(({ own }) => own)))
      // A vertex that was snapped to control has that control's partner, exactly.
      const own = transformed.map((at, i) => vertices[i].partner ?? at)
      const pane = await this.#editor.marks[other].pane.toPane(own)
      if (clicks !== this.vertices[side] || !pane.flat().every(Number.isFinite)) return
      this.suggestion = own.map((at, i) => ({
        own: at,
        pane: pane[i],
        isTraced: vertices[i].isTraced,
      }))
      store.notify()
      await this.#editor.centre(other, own, { ifHidden: true })
    } catch (error) {
      this.#editor.app.messages.fail('suggestion', error, 'No partner can be suggested.')
    }
  }
}
