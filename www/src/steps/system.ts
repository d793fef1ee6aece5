// Choosing the coordinate system of the control.

import type { NamedCrs, XY } from 'mapmend'
import { getDistance } from 'ol/sphere.js'
import type { AppContext } from '../app/context.ts'
import { changeSystem } from '../control/system.ts'
import { formatDegrees } from '../geo/angles.ts'
import { DEGREES, formatDistance } from '../geo/systems.ts'
import { featuresOf, positionsOn } from '../state/edits.ts'
import type { SheetControl } from '../state/project.ts'
import { button, collapsible, form, hint, row, submit } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { listedSystem, systemField, systemName, systemTyped } from './system-field.ts'

/** In metres. */
const MAX_SILENT_SHIFT = 1

/** The longitude and latitude of the control's middle position, from west to east. */
async function middleOfControl({ mm, store: { sheet } }: AppContext): Promise<XY | undefined> {
  if (!sheet?.control.crs) return undefined
  const positions = positionsOn(sheet.control, 'map').toSorted((a, b) => a[0] - b[0])
  const middle = positions[positions.length >> 1] ?? []
  const [x, y] = await mm.convert(middle, sheet.control.crs, DEGREES).catch(() => [])
  return Number.isFinite(x + y) ? [x, y] : undefined
}

export function systemChoice(app: AppContext): [HTMLElement, () => void] {
  const { store, mm, messages } = app
  const element = h('div', { className: 'stack' })

  async function use(crs: string | undefined, converting: boolean): Promise<void> {
    const before = await middleOfControl(app)
    await changeSystem(app, crs, converting)
    const after = await middleOfControl(app)
    if (!crs || !after) return
    const [{ isUsedAt }, system] = await Promise.all([
      import('../places/systems.ts'),
      listedSystem(crs),
    ])
    const shift = before ? getDistance(before, after) : 0
    const doubts = [
      !converting &&
        shift > MAX_SILENT_SHIFT &&
        `The points have kept their numbers, and so have moved by ${formatDistance(shift)}. To keep their places instead, undo this and choose “Convert”.`,
      system &&
        !isUsedAt(system, after) &&
        `The points lie at ${formatDegrees(after)}, outside the area of ${system.name}: ${system.detail}.`,
    ].filter(Boolean)
    if (doubts.length > 0 && store.sheet?.control.crs === crs)
      messages.say('system', doubts.join(' '), 'warning')
  }

  function tryUsing(crs: string | undefined, converting: boolean): void {
    messages.clear('system')
    use(crs, converting).catch((error) =>
      messages.fail('system', error, 'The coordinate system was not changed.'),
    )
  }

  function guesses(control: SheetControl): HTMLElement {
    const offered = h('p', { className: 'optional' })
    const offer = ({ crs, name }: NamedCrs): HTMLElement =>
      button(name, () => tryUsing(crs, false), 'quiet link')
    mm.guessCrs(positionsOn(control, 'map').flat()).then(
      (systems) =>
        systems.length > 0 && fill(offered, 'The numbers would suit', ...systems.map(offer)),
      // Typing a system reports the same fault.
      () => {},
    )
    return offered
  }

  const isEmpty = (): boolean => !store.sheet || featuresOf(store.sheet.control).length === 0

  function draw(): void {
    const { sheet } = store
    const hadFocus = element.contains(document.activeElement)
    element.hidden = !sheet
    if (!sheet) return
    const { crs } = sheet.control
    const input = h('input', { value: crs ?? '', placeholder: 'Name, EPSG code, PROJ or WKT' })
    const attempt = (converting: boolean) => (): void => tryUsing(systemTyped(input), converting)
    const convertible = crs !== undefined && !isEmpty()
    const choice = form(
      attempt(false),
      systemField(mm, 'Coordinate system', input, () => middleOfControl(app)),
      convertible && hint('“Use” keeps the numbers, and “Convert” keeps the places.'),
      row(submit('Use'), convertible && button('Convert', attempt(true))),
    )
    if (!crs && !isEmpty() && !sheet.sample) {
      const question =
        'Which system are the map coordinates in? Without one, the map is corrected on a plain plane.'
      const parts = [h('p', {}, question), guesses(sheet.control), choice]
      fill(element, h('div', { className: 'note stack' }, ...parts))
    } else {
      const title = (name: string): string => `Coordinates: ${name}`
      const code = crs ? (crs.length < 20 ? crs : 'a custom system') : 'a plain plane'
      const folded = collapsible(title(code), choice, hint('Leave it empty for a plain plane.'))
      fill(element, folded)
      if (crs)
        void systemName(mm, crs).then((name) => name && fill(folded.children[0], title(name)))
    }
    if (hadFocus) element.querySelector<HTMLElement>('summary, input')?.focus()
  }

  // With no system, the guesses follow the control.
  const inputs = (): unknown[] => [
    store.sheet?.id,
    store.sheet?.control.crs ?? store.sheet?.control,
    isEmpty(),
  ]
  return [element, store.watch(inputs, draw)]
}
