// Downloading a website that shows the corrected maps.

import { ONLINE_MAPS } from '../app/base-maps.ts'
import type { AppContext } from '../app/context.ts'
import type { PublishedMap } from '../publish/site.ts'
import { type Sheet, titleOf } from '../state/project.ts'
import { collapsible, field, hint, section } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { saveFile } from '../ui/download.ts'
import { task } from '../ui/task.ts'
import { count, fileSafe } from '../ui/words.ts'

/** Of JPEG tiles at all levels, for each pixel of the scan. */
const BYTES_PER_PIXEL = 0.4

export function siteExport({ store, mm, messages }: AppContext): {
  element: HTMLElement
  update(): void
} {
  const title = h('input')
  const credit = h('input', { placeholder: 'Who holds the original' })
  const base = h('select')
  const status = h('p', { className: 'hint', role: 'status' })
  const ownTiles = () => store.project.references.filter((it) => it.kind === 'tiles')
  const baseMaps = () => [
    ...ONLINE_MAPS,
    ...ownTiles().filter(({ url }) => !ONLINE_MAPS.some((it) => it.url === url)),
  ]

  /** As on the screen: the current map lies on those that are not hidden. */
  function stack(): Sheet[] {
    const { sheet: current, project } = store
    const beneath = project.sheets.filter((sheet) => sheet !== current && !sheet.hidden)
    return current ? [...beneath, current] : []
  }

  function publishable(sheet: Sheet): PublishedMap[] {
    const { scan, fit } = store.correction(sheet) ?? {}
    return scan && fit && sheet.control.crs ? [{ sheet, scan }] : []
  }

  const save = task(
    messages,
    'Download the website',
    async (job) => {
      const maps = stack().flatMap(publishable)
      if (maps.length === 0) throw new Error(store.whyNoFit)
      const heading = title.value.trim() || title.placeholder
      const page = {
        title: heading,
        credit: credit.value.trim(),
        folder: `${fileSafe(heading)}-site`,
        base: baseMaps().find(({ url }) => url === base.value),
      }
      const scans = [...new Set(maps.map(({ scan }) => scan))].filter(({ iiif }) => !iiif)
      const pixels = scans.reduce((sum, { width, height }) => sum + width * height, 0)
      await saveFile(`${page.folder}.zip`, BYTES_PER_PIXEL * pixels, async (to) => {
        const { writeSite } = await import('../publish/site.ts')
        return writeSite(mm, maps, page, job, to)
      })
    },
    'primary',
  )

  function describe(): string {
    const shown = stack().flatMap(publishable)
    const leftOut = stack().filter((sheet) => publishable(sheet).length === 0)
    if (shown.length === 0)
      return store.fit
        ? 'A web map needs a coordinate system. Choose one under Open.'
        : store.whyNoFit
    const servers = new Set(shown.flatMap(({ scan }) => scan.iiif?.service.split('/')[2] ?? []))
    return [
      `A zip that shows ${shown.length > 1 ? count(shown.length, 'map') : 'the map'} when you unpack it on any web server, with a snippet to paste into your own page.`,
      servers.size > 0 && `Visitors fetch the scan from ${[...servers].join(' and ')}.`,
      leftOut.length > 0 &&
        `Left out, for want of a place in the world: ${leftOut.map(({ name }) => name).join(', ')}.`,
    ]
      .filter(Boolean)
      .join(' ')
  }

  function update(): void {
    title.placeholder = store.sheet ? titleOf(store.sheet) : ''
    status.textContent = describe()
    form.hidden = stack().flatMap(publishable).length === 0
  }

  store.watch(
    () => [store.sheet?.id],
    () => {
      // What was typed for one map is not true of another.
      title.value = credit.value = ''
    },
  )
  store.watch(
    () => [store.project.references],
    () => {
      const options = baseMaps().map(({ url, name }) => h('option', { value: url }, name))
      fill(base, h('option', { value: '' }, 'An outline of the countries'), ...options)
      base.value = ownTiles().findLast(({ hidden }) => !hidden)?.url ?? ''
    },
  )

  const settings = collapsible(
    'Credit and base map',
    field('Credit', credit),
    field('Beneath the old map', base),
    hint(
      'The outline is too coarse for a town. Visitors fetch any other base map from its own server.',
    ),
  )
  const form = h(
    'div',
    { className: 'stack' },
    field('Title of the page', title),
    settings,
    save.element,
  )
  return { element: section('Publish', status, form), update }
}
