// Accepting or dropping the proposals that wait, together or one by one.

import type { Editor } from '../control/editor.ts'
import type { Line, Point, SheetControl } from '../state/project.ts'
import {
  accepted,
  isPending,
  isProposed,
  placedByHand,
  withoutPending,
} from '../state/proposals.ts'
import { button, checkbox, row } from '../ui/controls.ts'
import { type Child, h, refill } from '../ui/dom.ts'
import { count } from '../ui/words.ts'

/** More points than this were placed with care, and not only to start a search. */
export const MAX_ROUGH_POINTS = 5
/** Fewer proposals than this cannot stand alone. */
const MIN_REPLACING = 4

export function proposalReview(editor: Editor): [element: HTMLElement, stop: () => void] {
  const { store } = editor.app
  const element = h('section', { className: 'note proposals review stack', ariaLabel: 'Proposals' })
  const status = h('p', { role: 'status' })
  const actions = h('div', { className: 'stack' })
  element.append(status, actions)
  let isReplacingChosen: boolean | undefined

  function forAll(control: SheetControl, pending: Point[]): Child[] {
    const own = placedByHand(control)
    const found = control.points.filter(isProposed)
    const canReplace = own.length > 0 && found.length >= Math.max(own.length, MIN_REPLACING)
    const isReplacing = (): boolean =>
      canReplace && (isReplacingChosen ?? own.length <= MAX_ROUGH_POINTS)
    const named = count(pending.length, 'proposal')
    const accept = (): void =>
      store.edit(`accepting ${named}`, {
        control: accepted(control, pending, isReplacing() ? own : []),
      })
    const drop = (): void => store.edit(`dropping ${named}`, { control: withoutPending(control) })
    const label = `Use them in place of my ${count(own.length, 'point')}`
    status.textContent = `${named}, shown as hollow diamonds. Only those that you accept are used.`
    return [
      row(
        button('Accept all', accept, 'primary'),
        button('Drop all', drop),
        button('One by one', () => editor.reveal(pending[0].id)),
      ),
      canReplace &&
        checkbox(label, isReplacing(), (on) => {
          isReplacingChosen = on
        }),
    ]
  }

  function forOne(proposal: Point | Line, pending: Point[]): Child[] {
    status.textContent = `Does ${proposal.id} mark the same place on both maps? ${count(pending.length, 'proposal')} left.`
    return [
      row(
        button('Accept', () => editor.toggle(proposal), 'primary'),
        button('Drop', () => editor.remove()),
        button('Back to all', () => editor.select(undefined)),
      ),
    ]
  }

  function draw(): void {
    if (store.dragging) return
    const [control, { selected }] = [store.sheet?.control, editor]
    const pending = control?.points.filter(isPending) ?? []
    element.hidden = pending.length === 0
    if (!control || element.hidden) isReplacingChosen = undefined
    else if (selected && isPending(selected)) refill(actions, ...forOne(selected, pending))
    else refill(actions, ...forAll(control, pending))
  }

  return [element, store.watch(() => [store.sheet?.control, editor.selected, store.dragging], draw)]
}
