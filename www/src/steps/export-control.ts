// Downloading the control for other programs.

import type {
  ControlLoss,
  ControlPoint,
  Fit,
  JobOptions,
  WritableControlFormat,
  WriteControlOptions,
} from 'mapmend'
import type { AppContext } from '../app/context.ts'
import { withoutInfo } from '../files/kinds.ts'
import { addressOf } from '../files/project-file.ts'
import { fileStemOf, type Sheet, titleOf } from '../state/project.ts'
import { setting } from '../state/settings.ts'
import { checkbox, field, hint, section, select } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { download } from '../ui/download.ts'
import { lengthText } from '../ui/figures.ts'
import { task } from '../ui/task.ts'
import { messageOf } from '../ui/words.ts'

const FORMATS: Record<WritableControlFormat, [label: string, ending: string]> = {
  qgis: ['QGIS Georeferencer', 'points'],
  annotation: ['IIIF annotation, for Allmaps', 'annotation.json'],
  csv: ['CSV table', 'csv'],
  geojson: ['GeoJSON', 'control.geojson'],
  gdal: ['GDAL options', 'gcps.txt'],
  json: ['JSON, for the mapmend package', 'control.json'],
}

/** The package names its option for the scan's address, for which the page has a field. */
function wordsFor({ kind, message }: ControlLoss): string {
  if (kind === 'image') return 'IIIF viewers will not find the scan without its address.'
  return message.replace(/\b(\d{4,}) m\b/g, (_, metres) => lengthText(Number(metres), 'm'))
}

/** Allmaps' time to open an annotation grows with the cube of its count of points. */
const LIGHT_POINTS = 400
const AMOUNTS = {
  light: `Up to ${LIGHT_POINTS}: Allmaps opens it at once`,
  close: 'As many as it takes: Allmaps may freeze',
}

export function controlExport(app: AppContext): {
  element: HTMLElement
  update(): void
} {
  const { store, mm, messages } = app
  const labels = Object.fromEntries(Object.entries(FORMATS).map(([id, [label]]) => [id, label]))
  const kept = setting('export.control', 'qgis', Object.keys(FORMATS) as WritableControlFormat[])
  const choice = select<WritableControlFormat>(labels, kept.value, (value) => {
    kept.value = value
    void update()
  })
  const format = (): WritableControlFormat => kept.value
  const service = h('input', { type: 'url', placeholder: 'https://…', onchange: update })
  const serviceField = field('IIIF address of the scan', service)
  const losses = h('div', { className: 'optional', role: 'status' })
  let dense = false
  const densely = checkbox(
    'Add extra points, so that other programs bend the map the same way',
    dense,
    (on) => {
      dense = on
      void update()
    },
  )
  const amount = select(AMOUNTS, 'light', update)
  const amountField = field('How many', amount)
  let turn = 0
  let added: { fit: Fit; maxPoints?: number; points: ControlPoint[] } | undefined

  async function densePoints(job?: JobOptions): Promise<ControlPoint[] | undefined> {
    const { fit } = store
    if (!dense || densely.hidden) return undefined
    if (!fit) throw new Error('Points can only be added to a map that is corrected.')
    const maxPoints = !amountField.hidden && amount.value === 'light' ? LIGHT_POINTS : undefined
    if (added?.fit !== fit || added.maxPoints !== maxPoints)
      added = { fit, maxPoints, points: (await fit.densePoints({ ...job, maxPoints })).points }
    return added.points
  }

  const options = async (sheet: Sheet, job?: JobOptions): Promise<WriteControlOptions> => ({
    fitOptions: sheet.options,
    title: titleOf(sheet),
    exifOrientation: store.scan?.orientation,
    geoTransform: store.scan?.geoTransform,
    ...addressOf(app, sheet),
    serviceVersion: store.scan?.iiif?.serviceVersion,
    ...(service.value && { service: withoutInfo(service.value.trim()) }),
    dense: await densePoints(job),
  })

  async function update(): Promise<void> {
    const { sheet } = store
    const mine = ++turn
    serviceField.hidden = format() !== 'annotation' || typeof sheet?.source === 'string'
    densely.hidden = !['qgis', 'annotation', 'gdal'].includes(format())
    amountField.hidden = !dense || format() !== 'annotation'
    fill(losses)
    const notes = sheet
      ? await options(sheet)
          .then((given) => mm.controlLosses(sheet.control, format(), given))
          .then(
            (found) => found.filter(({ kind }) => kind !== 'scan-size').map(wordsFor),
            (error) => [messageOf(error)],
          )
      : []
    if (mine === turn)
      fill(losses, notes.length > 0 && hint(`About this format: ${notes.join(' ')}`))
  }

  const save = task(messages, 'Download the control', async (job) => {
    const { sheet } = store
    if (!sheet) throw new Error('No scan is open.')
    const [chosen, given] = [format(), await options(sheet, job)]
    download(
      await mm.writeControl(sheet.control, chosen, given),
      `${fileStemOf(sheet)}.${FORMATS[chosen][1]}`,
    )
  })
  return {
    element: section(
      'Points and lines',
      field('Control format', choice),
      serviceField,
      densely,
      amountField,
      losses,
      save.element,
    ),
    update,
  }
}
