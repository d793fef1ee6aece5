// The control as a table, to sort by error.

import './control.css'
import { ArrowDown, ArrowUp, TriangleAlert } from 'lucide'
import type { Residual } from 'mapmend'
import { featureNamed, featuresOf, isPoint } from '../state/edits.ts'
import type { Line, Point } from '../state/project.ts'
import { isProposed } from '../state/proposals.ts'
import { isSuggested } from '../state/suggestions.ts'
import { button } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { oncePerFrame } from '../ui/frames.ts'
import { withIcon } from '../ui/icons.ts'
import { betweenPresses } from '../ui/presses.ts'
import { pairColour } from './colours.ts'
import type { Editor } from './editor.ts'

const COLUMNS = {
  id: ['Name', 'Sort by name'],
  error: ['Error, px', 'How far the fit misses the point, in scan pixels'],
  leftOutError: [
    'Held out',
    'How far the point is from where the others would put it, in scan pixels',
  ],
}
type Column = keyof typeof COLUMNS

const PAGE = 60
const byName = new Intl.Collator('en', { numeric: true })

function pixels(value: number | undefined): string {
  return value !== undefined && Number.isFinite(value) ? value.toFixed(1) : '–'
}

export function controlTable(editor: Editor): [element: HTMLElement, stop: () => void] {
  const { store } = editor.app
  const element = h('div', { className: 'scroll control-table' })
  let order: { column: Column; rising: boolean } = { column: 'id', rising: true }
  let limit = PAGE
  let lastSelected: string | undefined

  const heading = (column: Column): HTMLElement => {
    const active = order.column === column
    const sort = button(
      COLUMNS[column][0],
      () => {
        order = { column, rising: active ? !order.rising : column === 'id' }
        draw()
        element.scrollTop = 0
      },
      'quiet',
    )
    Object.assign(sort, { title: COLUMNS[column][1], name: `sort ${column}` })
    if (active) withIcon(order.rising ? ArrowUp : ArrowDown, sort)
    const ariaSort = active ? (order.rising ? 'ascending' : 'descending') : null
    return h('th', { scope: 'col', ariaSort }, sort)
  }

  const line = (
    feature: Point | Line,
    residual: Residual | undefined,
    selected: boolean,
  ): HTMLElement => {
    const { id } = feature
    const show = Object.assign(
      button(id, () => editor.reveal(id), 'quiet'),
      { name: `show ${id}` },
    )
    const use = h('input', {
      type: 'checkbox',
      name: `use ${id}`,
      checked: feature.enabled !== false,
      ariaLabel: `Use ${id}`,
      onchange: () => editor.toggle(feature),
    })
    const flag =
      editor.diagnostics.flagged.has(id) &&
      withIcon(TriangleAlert, h('span', { className: 'flag' }, 'suspect'))
    const origin = isSuggested(feature)
      ? h('span', { className: 'flag suggested' }, 'suggested')
      : isProposed(feature) && h('span', { className: 'flag proposed' }, 'proposed')
    const swatch = h('span', { className: 'pair-colour' })
    swatch.style.background = pairColour(store.sheet?.control, id)
    const heldOut = editor.diagnostics.isTooSparse ? undefined : residual?.leftOutError
    const cells = [pixels(residual?.error), pixels(heldOut), use]
    const row = h(
      'tr',
      { ariaCurrent: selected ? 'true' : null },
      h('td', {}, h('div', { className: 'name' }, swatch, show, flag || origin)),
      ...cells.map((cell) => h('td', {}, cell)),
    )
    row.dataset.id = id
    row.classList.toggle('hovered', id === editor.hover.id)
    return row
  }

  const controlsIn = (row: Element | null | undefined): HTMLElement[] => [
    ...(row?.querySelectorAll<HTMLElement>('button, input') ?? []),
  ]

  /** Tab stops at one row only, and the arrow keys lead to the others. */
  function enterAt(row: Element | undefined): void {
    for (const control of controlsIn(element.querySelector('tbody')))
      control.tabIndex = row?.contains(control) ? 0 : -1
  }

  function nearTo(index: number): HTMLElement | undefined {
    const rows = element.querySelectorAll('tbody tr')
    return controlsIn(rows[Math.min(index, rows.length - 1)])[0]
  }

  element.onkeydown = (event) => {
    const row = (event.target as Element).closest('tbody tr')
    const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling }[
      event.key
    ]
    if (!next) return
    event.preventDefault()
    enterAt(next)
    controlsIn(next)[controlsIn(row).indexOf(event.target as HTMLElement)]?.focus()
  }

  element.onpointerover = ({ target, pointerType }) => {
    const id = (target as Element).closest('tr')?.dataset.id
    if (pointerType !== 'touch') editor.hover.show(featureNamed(store.sheet?.control, id))
  }
  element.addEventListener('focusin', ({ target }) => {
    const id = (target as Element).closest('tr')?.dataset.id
    if ((target as Element).matches(':focus-visible'))
      editor.hover.show(featureNamed(store.sheet?.control, id))
  })
  element.addEventListener('focusout', () => editor.hover.show(undefined))
  element.onpointerleave = () => editor.hover.show(undefined)
  editor.hover.onChange = (id) => {
    for (const row of element.querySelectorAll('tr'))
      row.classList.toggle('hovered', id !== undefined && row.dataset.id === id)
  }

  function showSelected(): void {
    const row = element.querySelector('[aria-current]')?.getBoundingClientRect()
    const { top, bottom } = element.getBoundingClientRect()
    if (!row) return
    // By as little as will do. The head of the table is as high as a row.
    element.scrollTop += Math.min(0, row.top - top - row.height) + Math.max(0, row.bottom - bottom)
  }

  function draw(): void {
    if (store.dragging) return
    const features = store.sheet ? featuresOf(store.sheet.control) : []
    const { residuals } = editor.diagnostics
    const { column, rising } = order
    features.sort((a, b) => {
      if (isPoint(a) !== isPoint(b)) return isPoint(a) ? -1 : 1
      // The user's own few would be lost among the proposals.
      if (column === 'id' && isProposed(a) !== isProposed(b)) return isProposed(a) ? 1 : -1
      if (column === 'id') return byName.compare(a.id, b.id) * (rising ? 1 : -1)
      // Those with no figure come last, whichever way it is sorted.
      const key = ({ id }: Point | Line): number => {
        const value = residuals.get(id)?.[column] ?? Number.NaN
        return Number.isFinite(value) ? value * (rising ? 1 : -1) : Number.MAX_VALUE
      }
      return key(a) - key(b)
    })
    const focused =
      element.contains(document.activeElement) && document.activeElement?.getAttribute('name')
    const focusedRow = document.activeElement?.closest('tr')?.sectionRowIndex ?? 0
    const { selected } = editor
    const place = selected ? features.indexOf(selected) : -1
    const isNew = selected?.id !== lastSelected
    lastSelected = selected?.id
    // A far row is shown without all those before it, which would take long to lay out.
    const rows = features
      .filter((_, i) => i < limit || i === place)
      .map((it) => line(it, residuals.get(it.id), it === selected))
    const headings = (Object.keys(COLUMNS) as Column[]).map(heading)
    const head = h('thead', {}, h('tr', {}, ...headings, h('th', { scope: 'col' }, 'Use')))
    const more = button(
      `Show more (${features.length - limit} left)`,
      () => {
        limit += 4 * PAGE
        draw()
      },
      'quiet',
    )
    more.name = 'more'
    const { scrollTop } = element
    // Most methods hit every point, and a column of zeros would say nothing.
    element.classList.toggle('exact', ![...residuals.values()].some(({ error }) => error >= 0.05))
    element.hidden = features.length === 0
    fill(
      element,
      h('table', { ariaLabel: 'Control' }, head, h('tbody', {}, ...rows)),
      features.length > limit && more,
    )
    element.scrollTop = scrollTop
    if (isNew) showSelected()
    const target = focused && (document.getElementsByName(focused)[0] ?? nearTo(focusedRow))
    enterAt(
      (target || undefined)?.closest('tbody tr') ?? rows.find((it) => it.ariaCurrent) ?? rows[0],
    )
    if (target) target.focus({ preventScroll: true })
  }

  const inputs = (): unknown[] =>
    store.dragging ? [] : [store.sheet?.control, editor.diagnostics.flagged, editor.selected]
  draw()
  const stop = store.watch(inputs, oncePerFrame(betweenPresses(element, draw)))
  return [
    element,
    () => {
      stop()
      editor.hover.onChange = undefined
    },
  ]
}
