// Downloading all the work, to keep it or to go on elsewhere.

import type { AppContext } from '../app/context.ts'
import { writeProjectFile } from '../files/project-file.ts'
import { fileStemOf, type Project } from '../state/project.ts'
import { setting } from '../state/settings.ts'
import { checkbox, hint, section } from '../ui/controls.ts'
import { download, saveFile } from '../ui/download.ts'
import { bytesText } from '../ui/figures.ts'
import { task } from '../ui/task.ts'
import { count } from '../ui/words.ts'

const LABEL = 'Download the project'

/** Of the scans and placed pictures that came as files. */
function bytesIn({ sheets, references }: Project): number {
  const pictures = references.flatMap((it) => (it.kind === 'image' ? it.source : []))
  const files = new Set([...sheets.map(({ source }) => source), ...pictures])
  return [...files].reduce((sum, file) => sum + (file instanceof Blob ? file.size : 0), 0)
}

export function projectExport(app: AppContext): { element: HTMLElement; update(): void } {
  const { store, messages } = app
  const withScans = setting('export.scans', false)
  const purpose = hint()
  const choice = checkbox('Include the scans', withScans.value, (on) => {
    withScans.value = on
    update()
  })
  const isZipped = (): boolean => withScans.value && bytesIn(store.project) > 0

  const save = task(messages, LABEL, async ({ signal }) => {
    const name = `${fileStemOf(store.sheet)}.mapmend`
    if (isZipped()) {
      return saveFile(`${name}.zip`, bytesIn(store.project), async (to) => {
        const { text, members } = await writeProjectFile(app, true)
        const { zip } = await import('../files/zip.ts')
        return zip([['project.mapmend.json', text], ...members], signal, to)
      })
    }
    const { text, leftOut } = await writeProjectFile(app, false)
    download(text, `${name}.json`)
    if (leftOut.length > 0)
      messages.say(LABEL, `The file lacks ${leftOut.join(', ')}. Include the scans to keep all.`)
  })

  function update(): void {
    const [maps, bytes] = [store.project.sheets.length, bytesIn(store.project)]
    const work = `All your work on ${maps > 1 ? count(maps, 'map') : 'this map'}`
    choice.hidden = bytes === 0
    purpose.textContent = isZipped()
      ? `${work}, in a zip with ${bytesText(bytes)} of scans. Open it here to go on.`
      : `${work}. To go on, open it here${bytes > 0 ? ' together with the scans' : ''}.`
  }

  return { element: section('Project', purpose, choice, save.element), update }
}
