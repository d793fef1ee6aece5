// The corners of a frame as points, from the coordinates that are printed beside them.

import type { Control, Frame, Mapmend, XY } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import { axisNames, NotationField } from '../control/notation-field.ts'
import type { Notation } from '../geo/notations.ts'
import { DEGREES } from '../geo/systems.ts'
import { pairs } from '../panes/pane.ts'
import { flip } from '../panes/scan-pane.ts'
import { freeName } from '../state/edits.ts'
import type { Point } from '../state/project.ts'
import { accepted } from '../state/proposals.ts'
import { button, form, hint, row, submit, table } from '../ui/controls.ts'
import { h } from '../ui/dom.ts'
import { messageOf } from '../ui/words.ts'

const NAMES = ['Top left', 'Top right', 'Bottom right', 'Bottom left']
/** For x and for y: the corner at the other end of the edge along which it stays the same. */
const NEIGHBOURS = [
  [3, 2, 1, 0],
  [1, 0, 3, 2],
]
/** As shares of the frame's diagonal: how much is shown round a corner, and a miss beyond shrinkage. */
const SURROUNDINGS = 0.06
const MAX_MISS = 0.02

export function cornerForm(
  app: AppContext,
  { corners, mask }: Frame,
  close: () => void,
): HTMLElement {
  const { mm, store, messages, scanPane, referencePane } = app
  const crs = store.sheet?.control.crs
  const diagonal = Math.hypot(corners[0][0] - corners[2][0], corners[0][1] - corners[2][1])
  let focused = 0

  const textOf = (corner: number, axis: number): string =>
    inputs[corner][axis].value.trim() || inputs[NEIGHBOURS[axis][corner]][axis].value.trim()
  const oninput = (): void => {
    problem.hidden = true
    echo()
    for (const [corner, pair] of inputs.entries())
      for (const [axis, input] of pair.entries()) input.placeholder = textOf(corner, axis)
  }
  const inputs: HTMLInputElement[][] = corners.map((corner, index) => {
    const [[x, y], reach] = [flip(corner), SURROUNDINGS * diagonal]
    const onfocus = (): void => {
      focused = index
      scanPane.frame([x - reach, y - reach, x + reach, y + reach])
    }
    return [0, 1].map(() => h('input', { onfocus, oninput }))
  })
  const grid = table(
    ['Corner', '', ''],
    NAMES.map((name, corner) => [name, ...inputs[corner]]),
  )
  grid.className = 'corners'
  const problem = h('p', { className: 'note error', role: 'alert', hidden: true })
  const notation = new NotationField(app, ({ unit }) => {
    relabel(unit)
    echo()
  })

  function echo(): void {
    void notation.echo([textOf(focused, 0), textOf(focused, 1)])
  }

  function relabel(unit: Notation['unit']): void {
    for (const axis of [0, 1]) {
      const name = axisNames({ unit })[axis]
      grid.rows[0].cells[axis + 1].textContent = name
      for (const [corner, pair] of inputs.entries())
        pair[axis].ariaLabel = `${NAMES[corner]}: ${name}`
    }
  }

  async function positionOf(corner: number): Promise<XY> {
    const [x, y] = [textOf(corner, 0), textOf(corner, 1)]
    if (!x || !y) throw new Error('Type the coordinates of two opposite corners, or of all four.')
    return notation.read([x, y]).catch((error) => {
      throw new Error(`${NAMES[corner]}: ${messageOf(error)}`)
    })
  }

  async function apply(): Promise<void> {
    const { sheet } = store
    if (!sheet) return
    const placed: Pick<Point, 'scan' | 'map'>[] = []
    for (const [corner, scan] of corners.entries())
      placed.push({ scan, map: await positionOf(corner) })
    const miss = (await largestMiss(mm, { ...sheet.control, points: placed, lines: [] })) / diagonal
    if (store.sheet?.id !== sheet.id) return
    const { control } = store.sheet
    const added = placed.map((point, corner) => {
      return { id: freeName(control, NAMES[corner]), ...point, proposed: true }
    })
    const points = [...control.points, ...added]
    store.edit('adding the corners', { control: accepted({ ...control, mask, points }, added) })
    close()
    if (miss > MAX_MISS) {
      const text = `The corners’ coordinates miss the frame’s shape by ${Math.round(100 * miss)}% of its diagonal. Check them for a slip.`
      messages.say('corners', text, 'warning')
    } else messages.clear('corners')
    scanPane.showAll()
    await referencePane.showAll()
  }

  const report = (error: unknown): void => {
    problem.textContent = messageOf(error)
    problem.hidden = false
  }
  relabel(crs === DEGREES ? 'degree' : 'grid')
  const cancel = (): void => {
    close()
    scanPane.showAll()
  }
  const element = form(
    () => apply().catch(report),
    hint(
      'Two opposite corners are enough if the edges run north and east. ',
      'If the sheet has a grid or datum of its own, choose that system in step 1 first.',
    ),
    notation.choice,
    grid,
    notation.reading,
    problem,
    row(submit('Add the corners', 'primary'), button('Cancel', cancel)),
  )
  element.classList.add('card')
  return element
}

/**
 * How far the corners lie from the frame when they are only scaled, turned and shifted, in pixels.
 * The map's own fit lands all four whatever was typed, so it cannot show a slip.
 */
async function largestMiss(mm: Mapmend, control: Control): Promise<number> {
  const points = control.points.map((point, corner) => ({ ...point, id: NAMES[corner] }))
  const fit = await mm.fit({ ...control, points }, { method: 'similarity' })
  const found = await fit.toScan(points.flatMap(({ map }) => map)).finally(() => fit.dispose())
  const misses = pairs(found).map(([x, y], i) =>
    Math.hypot(x - points[i].scan[0], y - points[i].scan[1]),
  )
  return Math.max(...misses)
}
