import type { XY } from 'mapmend'
import { boundingExtent, buffer, containsExtent, getCenter } from 'ol/extent.js'
import type MapBrowserEvent from 'ol/MapBrowserEvent.js'
import type { AppContext } from '../app/context.ts'
import {
  changed,
  featureNamed,
  isPoint,
  SIDES,
  type Side,
  verticesOf,
  without,
} from '../state/edits.ts'
import type { Line, Point } from '../state/project.ts'
import { accepted, isPending, isProposed } from '../state/proposals.ts'
import { setting } from '../state/settings.ts'
import { isSuggested } from '../state/suggestions.ts'
import { onKeys } from '../ui/keys.ts'
import { pairColour } from './colours.ts'
import { Diagnostics } from './diagnostics.ts'
import { Dragging } from './dragging.ts'
import { Hover } from './hover.ts'
import { Marks, markedBy } from './marks.ts'
import {
  hasVertexAt,
  nearestLine,
  nearestReference,
  nearestVertex,
  type SnapPosition,
} from './snapping.ts'
import type { Look, Status } from './styles.ts'

/** The control on both panes: what is selected, and what can be done to it. Two steps share it. */
export class Editor {
  readonly app: AppContext
  readonly marks: Record<Side, Marks>
  readonly diagnostics: Diagnostics
  readonly hover: Hover
  readonly snapping = setting('match.snapping', true)
  #selected: string | undefined

  constructor(app: AppContext) {
    this.app = app
    this.diagnostics = new Diagnostics(app)
    const statusOf = (feature: Point | Line): Status => {
      if (feature.id === this.#selected) return 'selected'
      if (feature.enabled === false) return isProposed(feature) ? 'pending' : 'disabled'
      if (this.diagnostics.flagged.has(feature.id)) return 'flagged'
      if (isSuggested(feature)) return 'suggested'
      return isProposed(feature) ? 'accepted' : 'plain'
    }
    const lookOf = (feature: Point | Line): Look => ({
      id: feature.id,
      colour: pairColour(app.store.sheet?.control, feature.id),
      status: statusOf(feature),
    })
    this.marks = {
      scan: new Marks(app.scanPane, 'scan', lookOf),
      map: new Marks(app.referencePane, 'map', lookOf),
    }
    this.hover = new Hover(this.marks)
  }

  get selected(): Point | Line | undefined {
    return featureNamed(this.app.store.sheet?.control, this.#selected)
  }

  /** Puts the control on the panes. Returns the functions that take it off again. */
  attach(): (() => void)[] {
    const { store } = this.app
    const restyle = (): void => {
      for (const side of SIDES) this.marks[side].restyle()
    }
    return [
      ...SIDES.map((side) => this.#attachTo(this.marks[side])),
      store.watch(
        () => [store.sheet?.control],
        () => this.redraw(),
      ),
      store.watch(() => [this.#selected, this.diagnostics.flagged], restyle),
      this.diagnostics.follow(),
      onKeys({ delete: () => this.remove(), d: () => this.toggle(this.selected) }),
    ]
  }

  redraw(): void {
    const { store, messages } = this.app
    this.hover.show(undefined)
    // A drag moves its own marks, and no others.
    if (store.dragging) return
    for (const side of SIDES) {
      this.marks[side].show(store.sheet?.control).catch((error) => messages.fail('marks', error))
    }
  }

  select(id: string | undefined): void {
    this.#selected = id
    this.app.store.notify()
  }

  remove(): void {
    const { selected, app } = this
    const control = app.store.sheet?.control
    if (!selected || !control || app.store.dragging) return
    const verb = isPending(selected) ? 'dropping' : 'deleting'
    app.store.edit(`${verb} ${selected.id}`, { control: without(control, selected.id) })
    this.#moveOn(control.points, selected)
  }

  toggle(feature: Point | Line | undefined): void {
    const { store } = this.app
    if (!feature || !store.sheet || store.dragging) return
    const { control } = store.sheet
    const enabled = feature.enabled === false
    if (isPoint(feature) && isPending(feature)) {
      store.edit(`accepting ${feature.id}`, { control: accepted(control, [feature]) })
      if (feature.id === this.#selected) this.#moveOn(control.points, feature)
      return
    }
    store.edit(`${enabled ? 'using' : 'leaving out'} ${feature.id}`, {
      control: changed(control, feature.id, { enabled }),
    })
  }

  /** Leaves a feature that has been dealt with. From a proposal, it goes to the next that waits. */
  #moveOn(points: Point[], done: Point | Line): void {
    const pending: (Point | Line)[] = isPending(done) ? points.filter(isPending) : []
    if (pending.length < 2) this.select(undefined)
    else this.reveal(pending[(pending.indexOf(done) + 1) % pending.length].id)
  }

  /** Selects a feature, and brings it to the middle of both panes. */
  reveal(id: string): void {
    this.select(id)
    const { selected } = this
    if (!selected) return
    this.hover.show(undefined)
    this.app.scanPane.element.parentElement?.scrollIntoView({ block: 'nearest' })
    // A point is judged close up.
    const coarseness = this.marks.scan.pane.view.getResolution() ?? 1
    const closer = isPoint(selected) && !this.app.scanPane.element.hidden && coarseness > 1
    for (const side of SIDES) {
      if (closer) this.marks[side].pane.view.adjustResolution(1 / coarseness)
      void this.centre(side, verticesOf(selected, side))
    }
  }

  async centre(side: Side, positions: XY[], { ifHidden = false } = {}): Promise<void> {
    const { pane } = this.marks[side]
    const extent = boundingExtent(await pane.toPane(positions).catch(() => []))
    const inner = buffer(pane.view.calculateExtent(), -20 * (pane.view.getResolution() ?? 1))
    if (!extent.every(Number.isFinite) || (ifHidden && containsExtent(inner, extent))) return
    pane.view.setCenter(getCenter(extent))
  }

  /** Only lines `join` other control: two points in one place would contradict each other. */
  spotAt(marks: Marks, at: number[], join: boolean, except?: XY): SnapPosition {
    const free: SnapPosition = { pane: [at[0], at[1]] }
    if (!this.snapping.value) return free
    const vertex = join && nearestVertex(marks, at, except)
    if (vertex && markedBy(vertex.mark).feature) return vertex
    const reference = nearestReference(marks, at)
    const isTaken = reference && !join && hasVertexAt(marks, reference.pane, except)
    return reference && !isTaken ? reference : free
  }

  async ownPosition({ pane }: Marks, spot: SnapPosition): Promise<XY | undefined> {
    const own = spot.own ?? (await pane.fromPane([spot.pane]).catch(() => []))[0]
    return own?.every(Number.isFinite) ? own : undefined
  }

  #attachTo(marks: Marks): () => void {
    const { map } = marks.pane
    const dragging = new Dragging(this, marks)
    const { style } = marks.pane.target
    const hover = ({ coordinate, dragging, originalEvent }: MapBrowserEvent): void => {
      const isLive = marks.layer.getVisible()
      const vertex = isLive ? nearestVertex(marks, coordinate) : undefined
      style.cursor = vertex ? 'move' : ''
      // A finger does not hover, and would leave the pair picked out when it is lifted.
      const isHovering =
        isLive && !dragging && (originalEvent as PointerEvent).pointerType !== 'touch'
      const mark = isHovering ? (vertex?.mark ?? nearestLine(marks, coordinate)) : undefined
      this.hover.show(mark && markedBy(mark).feature)
    }
    const leave = (): void => this.hover.show(undefined)
    marks.isAlone = this.app.scanPane.element.hidden === true
    marks.layer.setVisible(true)
    map.addLayer(marks.layer)
    map.addInteraction(dragging)
    map.addLayer(this.hover.layers[marks.side])
    map.on('pointermove', hover)
    map.on('movestart', leave)
    marks.pane.target.addEventListener('pointerleave', leave)
    return () => {
      dragging.abandon()
      map.removeLayer(marks.layer)
      map.removeInteraction(dragging)
      map.removeLayer(this.hover.layers[marks.side])
      map.un('pointermove', hover)
      map.un('movestart', leave)
      marks.pane.target.removeEventListener('pointerleave', leave)
      leave()
      style.cursor = ''
    }
  }
}
