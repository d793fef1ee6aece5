// The frame of the page: the bar of steps, the panel, and undo.

import { ArrowRight, BookOpen, Redo2, Undo2 } from 'lucide'
import type { Mapmend } from 'mapmend'
import type { AppContext, Layout } from './app/context.ts'
import { showReferences } from './app/references.ts'
import { PaneSwitch } from './panes/pane-switch.ts'
import { ReferencePane } from './panes/reference-pane.ts'
import { ScanPane } from './panes/scan-pane.ts'
import { PlaceSearch } from './places/box.ts'
import { Store } from './state/store.ts'
import { makeSteps } from './steps/index.ts'
import { button } from './ui/controls.ts'
import { fill, find, h } from './ui/dom.ts'
import { withIcon } from './ui/icons.ts'
import { onKeys } from './ui/keys.ts'
import { manualLink } from './ui/manual.ts'
import type { Messages } from './ui/messages.ts'

const MANUAL: Record<string, `manual/${string}`> = {
  Open: 'manual/workbench.html#open',
  Match: 'manual/workbench.html#match',
  Correct: 'manual/workbench.html#correct',
  Analyse: 'manual/analyse.html',
  Export: 'manual/workbench.html#export',
}

export function buildShell(mm: Mapmend, messages: Messages): AppContext {
  const store = new Store(mm)
  const scanPane = new ScanPane(find('#scan', HTMLElement), mm, store, messages)
  const referencePane = new ReferencePane(find('#reference', HTMLElement), mm, store, messages)
  const paneSwitch = new PaneSwitch(find('.panes', HTMLElement))
  const toolbar = find('#tools', HTMLElement)
  toolbar.after(paneSwitch.element)
  const app: AppContext = {
    mm,
    store,
    messages,
    scanPane,
    referencePane,
    paneSwitch,
    toolbar,
    placeSearch: new PlaceSearch(mm, store, referencePane),
    show,
    go,
  }
  showReferences(app)

  const steps = makeSteps(app)
  const tabs = steps.map(({ title }, i) => {
    const tab = button(title, () => go(title))
    tab.prepend(h('span', { className: 'number', ariaHidden: 'true' }, `${i + 1}`))
    return tab
  })
  fill(find('#steps', HTMLElement), ...tabs)
  let current = -1

  function show(layout: Layout): void {
    scanPane.element.hidden = layout === 'reference'
    referencePane.element.hidden = layout === 'scan'
    paneSwitch.element.hidden = layout !== 'both'
    if (layout !== 'both') paneSwitch.bringForward(layout)
    for (const pane of [scanPane, referencePane]) pane.map.updateSize()
  }

  function go(title: string): void {
    const index = Math.max(
      0,
      steps.findIndex((step) => step.title === title),
    )
    if (index === current) return
    steps[current]?.leave()
    // These hold for as long as their cause does.
    messages.clearExcept('fit', 'scan', 'saving', 'drawing')
    current = index
    tabs.forEach((tab, i) => {
      tab.ariaCurrent = i === index ? 'step' : null
    })
    const step = steps[index]
    history.replaceState(null, '', `#${step.title}`)
    document.body.dataset.step = step.title
    const body = h('div', { className: 'step' })
    const next = steps[index + 1]?.title
    const onward = (): void => {
      go(next)
      tabs[current].focus()
    }
    const panel = find('#panel', HTMLElement)
    fill(panel, h('h2', { className: 'unseen' }, step.title), body)
    fill(
      find('#onward', HTMLElement),
      withIcon(BookOpen, manualLink('Manual', MANUAL[step.title])),
      step.title === 'Open' && manualLink('Tutorial', 'manual/tutorial.html'),
      next && withIcon(ArrowRight, button(`Next: ${next}`, onward, 'next')),
    )
    for (const bar of [toolbar, scanPane.footer, referencePane.footer]) fill(bar)
    panel.scrollTop = 0
    scrollTo(0, 0)
    show('both')
    paneSwitch.bringForward('scan')
    step.enter(body)
  }

  onKeys({
    'mod+z': () => store.undo(),
    'mod+shift+z': () => store.redo(),
    'mod+y': () => store.redo(),
    ...Object.fromEntries(steps.map(({ title }, i) => [`${i + 1}`, () => go(title)])),
  })
  wireHistory(store)
  wireStatus(app)
  return app
}

function wireHistory(store: Store): void {
  const [undo, redo] = ['#undo', '#redo'].map((id) => find(id, HTMLButtonElement))
  withIcon(Undo2, undo)
  withIcon(Redo2, redo)
  undo.onclick = () => store.undo()
  redo.onclick = () => store.redo()
  store.watch(
    () => [store.undoLabel, store.redoLabel],
    () => {
      undo.disabled = !store.undoLabel
      redo.disabled = !store.redoLabel
      undo.title = `Undo ${store.undoLabel ?? ''} (Ctrl+Z)`
      redo.title = `Redo ${store.redoLabel ?? ''} (Ctrl+Shift+Z)`
    },
  )
}

function wireStatus({ store, messages, referencePane }: AppContext): void {
  store.subscribe(() =>
    referencePane.element.classList.toggle('fitting', store.correction()?.busy ?? false),
  )
  store.watch(
    () => [store.correction()?.fault, store.correction()?.scanError],
    () => {
      const { fault, scanError } = store.correction() ?? {}
      if (fault) messages.fail('fit', fault, 'The map cannot be corrected as it stands.')
      else messages.clear('fit')
      if (scanError) messages.fail('scan', scanError, 'The scan cannot be opened.')
      else messages.clear('scan')
    },
  )
  store.watch(
    () => [store.fit],
    () => messages.clear('drawing'),
  )
  // What was said of one map does not hold for another.
  store.watch(
    () => [store.sheet?.id],
    () => messages.clearExcept('fit', 'scan', 'saving'),
  )
}
