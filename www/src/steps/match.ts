import { type Step, step } from '../app/context.ts'
import { accuracyView } from '../control/accuracy-view.ts'
import { advice } from '../control/advice.ts'
import { featureForm, pointForm } from '../control/details.ts'
import { Draft } from '../control/draft.ts'
import type { Editor } from '../control/editor.ts'
import { pairByName } from '../control/naming.ts'
import { attachOverlayDrag } from '../control/overlay-drag.ts'
import { attachDraft } from '../control/placing.ts'
import { controlTable } from '../control/table.ts'
import { tableLegend } from '../control/table-legend.ts'
import type { FrameOffer } from '../finding/frame.ts'
import { proposalReview } from '../finding/review.ts'
import { pointSearch } from '../finding/search.ts'
import { countText, SIDES } from '../state/edits.ts'
import { isPending } from '../state/proposals.ts'
import { collapsible, crossButton, table } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { onKeys } from '../ui/keys.ts'
import { matchTools } from './match-tools.ts'
import { matchView } from './match-view.ts'
import { streetMapButton } from './reference-list.ts'

const KEYS = [
  ['P, O, L, M, S', 'Choose a tool'],
  ['Shift+drag', 'Drag the overlay, with Point'],
  ['Arrows, +, −', 'Move the map in focus'],
  ['Up, down', 'Move through the table'],
  ['Space', 'Click at its middle'],
  ['Enter', 'End, or take the suggestion'],
  ['Backspace', 'Take back a vertex'],
  ['Alt+click', 'Add or remove a vertex'],
  ['Esc', 'Cancel'],
  ['D', 'Leave out, use again, or accept'],
  ['Delete', 'Delete, or drop'],
  ['Ctrl+Z, Ctrl+Y', 'Undo, redo'],
  ['Alt+Shift+drag', 'Turn the map'],
  ['1 to 5', 'Go to a step'],
]

export function matchStep(editor: Editor, frames: FrameOffer): Step {
  const { app } = editor
  const { store, referencePane } = app
  const draft = new Draft(editor)
  store.watch(
    () => [store.sheet?.id, store.sheet?.control.crs],
    () => draft.reset(),
  )
  let isOfferDeclined = false

  return step('Match', (panel) => {
    const [frame, stopFrame] = frames.show()
    const [search, stopSearch] = pointSearch(editor)
    const [review, stopReview] = proposalReview(editor)
    const [details, stopDetails] = detailsOf(editor, draft)
    const [list, stopList] = controlTable(editor)
    const [notes, stopNotes] = advice(editor)
    const [accuracy, next, stopAccuracy] = accuracyView(editor)
    const [legend, stopLegend] = tableLegend(editor)
    const heading = h('h3')
    const keys = collapsible('Keyboard', table(['Key', 'Does'], KEYS))
    keys.classList.add('keyboard')
    const offer = h(
      'div',
      { className: 'note item' },
      h('p', {}, 'For detail, add'),
      streetMapButton(app),
      crossButton('No, thanks', () => {
        isOfferDeclined = offer.hidden = true
      }),
    )
    const offerDetail = (): void => {
      offer.hidden =
        isOfferDeclined || !store.sheet?.control.crs || store.project.references.length > 0
    }
    panel.append(
      search,
      review,
      h('section', {}, h('div', { className: 'item table-title' }, heading, next), list),
      // These come and go, and higher up they would move the table's rows from under the pointer.
      h('div', { className: 'stack table-notes' }, legend, accuracy, notes),
      details,
      frame,
      offer,
      keys,
    )
    const count = (): string => (store.sheet ? countText(store.sheet.control) : 'Open a scan first')
    return [
      ...editor.attach(),
      ...SIDES.map((side) => attachDraft(editor, draft, side)),
      pairByName(editor, draft),
      attachOverlayDrag(editor, draft),
      store.watch(
        () => [count()],
        () => fill(heading, count()),
      ),
      store.beforeUndo(() => draft.back()),
      onKeys({
        enter: () => draft.finish(),
        backspace: () => draft.back() || editor.remove(),
        escape: () => (draft.first ? draft.reset() : editor.select(undefined)),
      }),
      store.watch(() => [store.project.references, referencePane.crs], offerDetail),
      ...matchTools(editor, draft, frames),
      ...matchView(editor, draft),
      stopFrame,
      stopSearch,
      stopReview,
      stopDetails,
      stopList,
      stopNotes,
      stopAccuracy,
      stopLegend,
    ]
  })
}

/** The form for the selected feature, or else for typing a point. */
function detailsOf(editor: Editor, draft: Draft): [HTMLElement, () => void] {
  const { store } = editor.app
  const element = h('div')
  const draw = (): void => {
    if (store.dragging) return
    // A proposal that waits has its buttons further up.
    const selected = editor.selected && !isPending(editor.selected) && editor.selected
    const hadFocus = element.contains(document.activeElement)
    const begun = draft.tool === 'point' && draft.first
    if (selected) {
      const close = crossButton('Deselect', () => editor.select(undefined))
      close.classList.add('close')
      const card = featureForm(editor, selected)
      fill(element, h('section', { className: 'card', ariaLabel: 'Selected' }, card, close))
    } else {
      const [scan, map] = SIDES.map((side) => (begun ? draft.vertices[side][0]?.own : undefined))
      const typing = collapsible(
        begun ? 'Or type coordinates' : 'Type coordinates',
        pointForm(editor, { scan, map }, [], () => draft.reset()),
      )
      typing.open = Boolean(begun) || hadFocus
      if (begun) keepTyped(element, typing)
      fill(element, store.sheet && typing)
    }
    if (hadFocus) element.querySelector<HTMLElement>(selected ? 'button' : 'input')?.focus()
  }
  const inputs = (): unknown[] =>
    store.dragging
      ? []
      : [editor.selected, draft.vertices, store.sheet?.id, store.sheet?.control.crs]
  return [element, store.watch(inputs, draw)]
}

/** A second click only adjusts the place, so what was typed for its partner stays. */
function keepTyped(from: HTMLElement, to: HTMLElement): void {
  const before = from.querySelectorAll<HTMLInputElement>('details input')
  const inputs = [...to.querySelectorAll('input')]
  if (before.length !== inputs.length) return
  for (const [i, input] of inputs.entries()) input.value ||= before[i].value
}
