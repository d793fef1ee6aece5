// The selected feature, or a new point, as a form.

import type { XY } from 'mapmend'
import { DEGREES_IN_GRAD } from '../geo/angles.ts'
import { type Notation, parse, type Typed } from '../geo/notations.ts'
import { DEGREES } from '../geo/systems.ts'
import { changed, featureNamed, freeId, handleOn, isPoint, moved } from '../state/edits.ts'
import type { Line, Point } from '../state/project.ts'
import { button, field, form, row, submit } from '../ui/controls.ts'
import { h } from '../ui/dom.ts'
import { messageOf } from '../ui/words.ts'
import type { Editor } from './editor.ts'
import { axisNames, NotationField } from './notation-field.ts'

/** Short enough to read, and finer than anyone can click. */
function formatCoordinate(value: number | undefined, digits: number): string {
  return value === undefined ? '' : String(Number(value.toPrecision(digits)))
}

function isRetyped({ value, defaultValue }: HTMLInputElement): boolean {
  return value !== defaultValue
}

/** What was not retyped keeps its full precision. */
function typedIn(inputs: HTMLInputElement[], old: XY | undefined): Typed {
  return inputs.map((input, i) => (old && !isRetyped(input) ? old[i] : input.value)) as Typed
}

export function featureForm(editor: Editor, feature: Point | Line): HTMLElement {
  const actions = [
    button(feature.enabled === false ? 'Use again' : 'Leave out', () => editor.toggle(feature)),
    button('Delete', () => editor.remove()),
  ]
  if (isPoint(feature)) return pointForm(editor, feature, actions)
  const vertices = `${feature.scan.length} vertices on the old map and ${feature.map.length} today`
  return h(
    'div',
    { className: 'stack' },
    h('p', {}, `${feature.id}: ${vertices}.`),
    row(...actions),
  )
}

/** A point with no `id` is a new one. */
export function pointForm(
  editor: Editor,
  point: Partial<Point>,
  actions: HTMLElement[] = [],
  onAdded?: () => void,
): HTMLElement {
  const { store, mm } = editor.app
  const crs = store.sheet?.control.crs
  const inputs = (at: XY | undefined, digits: number): HTMLInputElement[] =>
    [0, 1].map((i) =>
      h('input', { defaultValue: formatCoordinate(at?.[i], digits), required: true }),
    )
  const name = h('input', { defaultValue: point.id ?? '' })
  const [scan, map] = [inputs(point.scan, 6), inputs(point.map, 9)]
  const mapFields = map.map((input) => field('', input))
  const problem = h('p', { className: 'note error', role: 'alert', hidden: true })
  /** The position that the fields were filled with, in the notation's own terms. */
  let shown: Promise<XY | undefined> = Promise.resolve(point.map)
  const relabel = (unit: Notation['unit']): void => {
    for (const [i, label] of mapFields.entries())
      label.children[0].textContent = axisNames({ unit })[i]
  }
  const notation = new NotationField(editor.app, async ({ unit, from }) => {
    relabel(unit)
    const filling = Promise.resolve(point.map && from(point.map)).catch(() => undefined)
    shown = filling
    const at = await filling
    if (shown !== filling) return
    // A field that the user has typed in keeps its text.
    for (const [i, input] of map.entries())
      input.defaultValue = formatCoordinate(
        at && at[i] / (unit === 'grad' ? DEGREES_IN_GRAD : 1),
        9,
      )
    if (map.some(isRetyped)) void echo()
  })
  const echo = async (): Promise<void> => notation.echo(typedIn(map, await shown))
  for (const input of map) input.oninput = echo

  async function apply(): Promise<void> {
    const onScan = await parse(mm, typedIn(scan, point.scan))
    const isKept = point.map && !map.some(isRetyped)
    const onMap = (isKept && point.map) || (await notation.read(typedIn(map, await shown)))
    let control = store.sheet?.control
    if (!control) return
    const id = name.value.trim() || point.id || freeId(control, '')
    if (id !== point.id && featureNamed(control, id)) throw new Error(`The name ${id} is taken.`)
    if (point.id && point.scan && point.map) {
      control = moved(control, handleOn({ scan: point.scan, map: point.map }), onScan, onMap)
      store.edit(`changing ${id}`, { control: changed(control, point.id, { id }) })
    } else {
      const points = [...control.points, { id, scan: onScan, map: onMap }]
      store.edit(`adding ${id}`, { control: { ...control, points } })
      onAdded?.()
    }
    editor.select(id)
  }

  const report = (error: unknown): void => {
    problem.textContent = messageOf(error)
    problem.hidden = false
  }
  relabel(crs === DEGREES ? 'degree' : 'grid')
  return form(
    () => apply().catch(report),
    row(field('Name', name), field('Scan x', scan[0]), field('Scan y', scan[1])),
    notation.choice,
    row(...mapFields),
    notation.reading,
    problem,
    row(submit(point.id ? 'Apply' : 'Add point'), ...actions),
  )
}
