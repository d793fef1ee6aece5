// "Find more points": choosing what to compare with, and running the search.

import type { Proposal } from 'mapmend'
import type { Editor } from '../control/editor.ts'
import { awayFromLines, isPending, withoutPending, withProposals } from '../state/proposals.ts'
import { field, hint, select } from '../ui/controls.ts'
import { h, refill } from '../ui/dom.ts'
import { afterFrame } from '../ui/frames.ts'
import { task } from '../ui/task.ts'
import { count } from '../ui/words.ts'
import { MAX_ROUGH_POINTS } from './review.ts'
import { type Job, type Source, sourcesFor } from './sources.ts'

const LABEL = 'Find more points'

export function pointSearch(editor: Editor): [element: HTMLElement, stop: () => void] {
  const { app } = editor
  const { store, messages, referencePane } = app
  let sources: Source[] = []
  let chosenId: string | undefined
  const chosen = (): Source | undefined => sources.find(({ id }) => id === chosenId) ?? sources[0]

  async function run(job: Job): Promise<void> {
    const [source, { scan, sheet }] = [chosen(), store]
    if (!source || !scan || !sheet) return
    referencePane.compared = source.id
    const found = await source.search(scan, withoutPending(sheet.control), job)
    // The end of a drag would write over the proposals.
    while (store.dragging) await afterFrame()
    job.signal.throwIfAborted()
    if (!store.sheet) return
    const free = awayFromLines(store.sheet.control, found.points)
    // Those with no score only repeat the user's own.
    const points = free.some(({ score }) => score > 0) ? free : []
    const doubts = doubtsOf(found, points)
    if (doubts) messages.say(LABEL, doubts, 'warning')
    if (points.length === 0) return
    editor.select(undefined)
    const control = withProposals(store.sheet.control, points)
    store.edit(`proposing ${count(points.length, 'point')}`, { control })
    for (const pane of [app.scanPane, referencePane]) pane.showAll()
  }

  const search = task(messages, LABEL, run)
  const choice = h('div', { className: 'field' })
  const ready = h('div', { className: 'row finder' }, choice, search.element)
  const waiting = hint('With three points, the page can look for more.')
  waiting.classList.add('finder-hint')
  const element = h('div', {}, waiting, ready)

  const offer = (): void => {
    const names = Object.fromEntries(sources.map(({ id, name }) => [id, name]))
    const list = select<string>(names, chosen()?.id ?? '', (id) => {
      chosenId = referencePane.compared = id
    })
    refill(choice, field('Compare with', list))
  }
  const update = (): void => {
    if (store.dragging) return
    const before = sources.map(({ id }) => id).join()
    sources = sourcesFor(app)
    if (sources.map(({ id }) => id).join() !== before) offer()
    ready.hidden = sources.length === 0
    // After the first few points, this is the next thing to do.
    const isNext = (store.sheet?.control.points.length ?? 0) <= MAX_ROUGH_POINTS
    search.element.querySelector('button')?.classList.toggle('primary', isNext)
    waiting.hidden = !ready.hidden || Boolean(store.correction()?.fault)
    element.hidden = !store.sheet || store.sheet.control.points.some(isPending)
  }
  const cleanups = [
    store.watch(() => [store.project, store.dragging, store.scan, ...fitsOf(editor)], update),
    // What was found for one map, or in one system, is wrong for another.
    store.watch(() => [store.sheet?.id, store.sheet?.control.crs], search.cancel),
    search.cancel,
    () => {
      referencePane.compared = undefined
    },
  ]
  return [element, () => cleanups.forEach((stop) => void stop())]
}

function fitsOf({ app: { store } }: Editor): unknown[] {
  const corrections = store.project.sheets.map((sheet) => store.correction(sheet))
  return corrections.flatMap((it) => [it?.scan, it?.fit, it?.problem])
}

/** What to say of a search, of whose points only those `offered` are shown. */
function doubtsOf({ points, warnings }: Proposal, offered: Proposal['points']): string {
  const withheld = points.filter((point) => !offered.includes(point)).map(({ id }) => id)
  const texts = warnings
    .filter(
      ({ features }) => features.length === 0 || features.some((id) => !withheld.includes(id)),
    )
    .map(({ message }) => message)
  if (points.length === 0) texts.unshift('No points were found.')
  else if (offered.length === 0) texts.unshift('Your lines already hold all that was found.')
  return texts.join(' ')
}
