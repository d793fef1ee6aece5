import { Pencil, PictureInPicture2 } from 'lucide'
import type { AppContext } from '../app/context.ts'
import { countText } from '../state/edits.ts'
import { fileNameOf, type Sheet, withoutSamples } from '../state/project.ts'
import {
  MAX_CLOSED,
  withChange,
  withClosed,
  withInset,
  withoutClosed,
  withReopened,
} from '../state/stack.ts'
import type { Store } from '../state/store.ts'
import { button, collapsible, crossButton, form, hint, submit } from '../ui/controls.ts'
import { h, refill } from '../ui/dom.ts'
import { iconButton, withIcon } from '../ui/icons.ts'

function nameForm(store: Store, sheet: Sheet, done: () => void): HTMLElement {
  const input = h('input', { value: sheet.name, ariaLabel: 'Name of the map', maxLength: 200 })
  input.addEventListener('keydown', ({ key }) => key === 'Escape' && done())
  const rename = (): void => {
    const fileName = fileNameOf(sheet)
    const name = input.value.trim() || fileName
    if (name !== sheet.name)
      store.editProject(
        `renaming ${sheet.name}`,
        withChange(store.project, sheet.id, { name, fileName }),
      )
    done()
  }
  return form(rename, h('div', { className: 'item' }, input, submit('Rename', 'quiet link')))
}

/** The old maps: which is worked on, and which others are stacked beneath it. */
export function sheetList({ store, messages }: AppContext): [HTMLElement, () => void] {
  const list = h('div')
  let renamed: string | undefined

  const showForm = (id: string | undefined): void => {
    const place = store.project.sheets.findIndex((it) => it.id === (id ?? renamed))
    renamed = id
    draw()
    const field = list.children[place]?.querySelector<HTMLElement>('[title^=Rename], form input')
    field?.focus()
    if (field instanceof HTMLInputElement) field.select()
  }

  const entry = (sheet: Sheet): HTMLElement => {
    const { id, name, hidden } = sheet
    if (id === renamed)
      return h(
        'div',
        {},
        nameForm(store, sheet, () => showForm(undefined)),
      )
    const current = id === store.sheet?.id
    const choose = h('input', { type: 'radio', name: 'sheet', checked: current })
    choose.onchange = () => store.replace({ ...store.project, currentId: id })
    const toggle = button(
      hidden ? 'Show' : 'Hide',
      () => store.replace(withChange(store.project, id, { hidden: !hidden })),
      'quiet link',
    )
    toggle.style.visibility = current ? 'hidden' : ''
    return h(
      'div',
      { className: 'item' },
      h('label', { className: 'check' }, choose, h('span', {}, name)),
      store.project.sheets.length > 1 && toggle,
      iconButton(Pencil, `Rename ${name}`, () => showForm(id)),
      crossButton(`Close ${name}`, () =>
        store.editProject(`closing ${name}`, withClosed(store.project, id)),
      ),
    )
  }

  const addInset = (): void => {
    if (!store.sheet) return
    store.editProject('adding a map', withInset(store.project, store.sheet))
    const text = 'This map has a mask and points of its own. Draw its mask first, under Match.'
    messages.say('file', text)
  }
  const inset = withIcon(
    PictureInPicture2,
    button('Add another map on this sheet', addInset, 'quiet link'),
  )
  inset.title = 'For an inset, or a part that is drawn at another scale'

  function draw(): void {
    inset.hidden = !store.sheet || Boolean(store.sheet.sample)
    refill(list, ...store.project.sheets.map(entry))
  }
  const inputs = (): unknown[] => [
    store.sheet?.id,
    ...store.project.sheets.flatMap(({ id, name, hidden }) => [id, name, hidden]),
  ]
  return [h('div', {}, list, inset), store.watch(inputs, draw)]
}

/** The maps that were closed last. */
export function closedList({ store }: AppContext): [HTMLElement, () => void] {
  const list = h('div')
  const rule = hint(`This browser keeps the last ${MAX_CLOSED}, with their scans.`)
  const element = collapsible('Closed maps', list, rule)
  // With nothing else to go on with, they are what the user has come for.
  const isWanted = (): boolean => store.project.sheets.every(({ sample }) => sample)

  const entry = (sheet: Sheet): HTMLElement => {
    const { id, name, control } = sheet
    const reopen = (): void =>
      store.editProject(`reopening ${name}`, withReopened(withoutSamples(store.project), sheet))
    return h(
      'div',
      { className: 'item' },
      h('span', { className: 'check' }, `${name} · ${countText(control)}`),
      Object.assign(button('Reopen', reopen, 'quiet link'), { ariaLabel: `Reopen ${name}` }),
      crossButton(`Delete ${name}`, () =>
        store.editProject(`deleting ${name}`, withoutClosed(store.project, id)),
      ),
    )
  }
  const draw = (): void => {
    const { closed = [] } = store.project
    element.hidden = closed.length === 0
    element.open ||= closed.length > 0 && isWanted()
    refill(list, ...closed.map(entry))
  }
  return [element, store.watch(() => [store.project.closed], draw)]
}
