import { FolderOpen } from 'lucide'
import type { ManifestEntry } from 'mapmend'
import { type AppContext, type Step, step } from '../app/context.ts'
import { Opener } from '../files/opener.ts'
import type { FrameOffer } from '../finding/frame.ts'
import { prepareSample, SAMPLES, type SampleEntry } from '../sample/index.ts'
import { countText } from '../state/edits.ts'
import { button, field, form, hint, row, section, select, submit } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { chooseFiles, onDrop } from '../ui/drop.ts'
import { withIcon } from '../ui/icons.ts'
import { isTouch } from '../ui/touch.ts'
import { count } from '../ui/words.ts'
import { pageChoice } from './pages.ts'
import { controlNotes } from './reading-options.ts'
import { referenceSection } from './reference-list.ts'
import { closedList, sheetList } from './sheets.ts'
import { systemChoice } from './system.ts'

function choice(
  label: string,
  entries: ManifestEntry[],
  action: string,
  open: (entry: ManifestEntry) => void,
): HTMLElement {
  const titles = entries.map(({ title, address }, i) => [i, title || address])
  const which = select<string>(Object.fromEntries(titles), '0')
  const chosen = form(
    () => open(entries[which.selectedIndex]),
    row(field(label, which), submit(action)),
  )
  return h('div', { className: 'note' }, chosen)
}

function iiifChoices(opener: Opener): (HTMLElement | undefined)[] {
  const [members, images] = [opener.collection?.members, opener.manifest?.images]
  return [
    members &&
      choice(`The collection has ${count(members.length, 'item')}`, members, 'Look in it', (it) =>
        opener.openAddress(it.address),
      ),
    images &&
      choice(`The manifest has ${count(images.length, 'image')}`, images, 'Open it', (it) =>
        opener.openAddress(it.address, it.title),
      ),
  ]
}

export function openStep(app: AppContext, frames: FrameOffer): Step {
  const { store, messages } = app
  const opener = new Opener(app)
  store.watch(
    () => [store.sheet?.id],
    () => opener.busy && frames.opened(),
  )
  onDrop((files) => {
    app.go('Open')
    opener.openFiles(files)
  })

  async function showSample(entry: SampleEntry): Promise<void> {
    try {
      const add = await prepareSample(entry)
      store.editProject('opening the sample', add(store.project))
    } catch (error) {
      messages.fail('file', error, 'The sample could not be opened.')
    }
  }

  return step('Open', (panel) => {
    const lead = h(
      'p',
      { className: 'lead' },
      'Lay an old map over the modern world. Every point lands, straight streets stay straight, nothing folds.',
    )
    const status = h('p', { className: 'hint', role: 'status' })
    const address = h('input', { type: 'url', required: true, placeholder: 'https://…' })
    const dropzone = h(
      'div',
      { className: 'dropzone stack' },
      withIcon(
        FolderOpen,
        button('Open files…', () => chooseFiles((files) => opener.openFiles(files)), 'primary'),
      ),
      status,
    )
    const remote = form(
      () => opener.openAddress(address.value.trim()),
      row(field('Or a library’s IIIF address', address), submit('Fetch')),
    )
    const [waiting, misread] = [
      h('div', { className: 'optional' }),
      h('div', { className: 'optional' }),
    ]
    const summary = hint()
    const [sheets, stopSheets] = sheetList(app)
    const [closed, stopClosed] = closedList(app)
    const [pages, stopPages] = pageChoice(app, opener)
    const [system, stopSystem] = systemChoice(app)
    const [references, stopReferences] = referenceSection(app, opener)
    const [frame, stopFrame] = frames.show()
    const maps = section('Old maps', sheets, pages, summary, frame, system, misread, closed)
    const samples = SAMPLES.map((entry) =>
      button(entry.title, () => showSample(entry), 'quiet link'),
    )
    panel.append(
      lead,
      h('div', { className: 'stack' }, dropzone, remote, waiting),
      maps,
      references,
      hint('Synthetic samples: ', ...samples),
    )

    const describe = (): void => {
      const { sheet } = store
      lead.hidden = sheet !== undefined && !sheet.sample
      summary.textContent = sheet ? `Matched so far: ${countText(sheet.control)}.` : 'None is open.'
      status.textContent = opener.busy
        ? `Opening ${opener.busy}…`
        : `${isTouch() ? 'Choose a scan' : 'Or drop a scan here'}, with any control, world or project file. Nothing is uploaded.`
    }
    const explain = (): void => {
      const [ready, options] = controlNotes(opener)
      fill(waiting, ready, ...iiifChoices(opener))
      fill(misread, options)
    }
    const explained = (): unknown[] => {
      const { given, manifest, collection } = opener
      const { text, aux } = given?.sidecars ?? {}
      return [
        given?.state === 'waiting' && given,
        opener.mapFile,
        opener.mapFile?.waiting.maps,
        manifest,
        collection,
        text,
        aux,
        given?.reading?.titles.length,
      ]
    }
    return [
      stopSheets,
      stopClosed,
      stopPages,
      stopSystem,
      stopFrame,
      stopReferences,
      store.watch(() => [store.sheet, opener.busy], describe),
      store.watch(explained, explain),
    ]
  })
}
