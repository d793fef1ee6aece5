import type { Candidate, Control, Estimate, Graticule, XY } from 'mapmend'
import { type AppContext, type Step, step } from '../../app/context.ts'
import { evidenceIn } from '../../state/suggestions.ts'
import { button, collapsible, field, hint, row, section, select } from '../../ui/controls.ts'
import { fill, h } from '../../ui/dom.ts'
import { figure } from '../../ui/figures.ts'
import { isOutdated } from '../../ui/messages.ts'
import { messageOf } from '../../ui/words.ts'
import type { Graphic, Symbology } from '../graphics.ts'
import { GraphicsLayers } from '../graphics-layers.ts'
import { LatestJob } from '../latest-job.ts'
import { dpiField, facts, numberField, saveButton, warning } from '../parts.ts'
import { describe, titleOf, weightText } from './words.ts'

const GRATICULE: Symbology = { colour: '#0b5394', width: 1.1 }
const OUTLIER: Symbology = { colour: '#b30000', width: 1 }
const PRIME_MERIDIANS = { Greenwich: 0, Ferro: -(17 + 40 / 60), Paris: 2.337229 }
const MAX_CANDIDATES = 6

function graphicsOf({ features }: Graticule, { residuals }: Candidate): Graphic[] {
  const lines = features.map(({ geometry, properties: { label, labelAt } }) => ({
    geometry,
    symbology: GRATICULE,
    label,
    labelAt,
  }))
  const outliers = residuals
    .filter(({ outlier }) => outlier)
    .map(
      ({ scan }): Graphic => ({
        geometry: { type: 'Point', coordinates: scan },
        symbology: OUTLIER,
      }),
    )
  return [...lines, ...outliers]
}

function ranking(
  { candidates }: Estimate,
  chosen: Candidate,
  choose: (it: Candidate) => void,
): Node {
  const number = (text: string): Node => h('span', { className: 'number' }, text)
  const name = (text: string): Node => h('span', { className: 'name' }, text)
  const rows = candidates.map((candidate) =>
    h(
      'label',
      { className: 'check candidate' },
      h('input', {
        type: 'radio',
        name: 'projection',
        checked: candidate === chosen,
        onchange: () => choose(candidate),
      }),
      name(titleOf(candidate)),
      number(`${figure(candidate.rms, 2)} px`),
      number(weightText(candidate.weight)),
    ),
  )
  const head = h(
    'div',
    { className: 'check candidate hint' },
    name('Best first'),
    number('Error'),
    number('Weight'),
  )
  return h('fieldset', { className: 'candidates', ariaLabel: 'Likely projections' }, head, ...rows)
}

function warningNotes({ ambiguous, reasons, warnings }: Estimate): Node[] {
  const why = reasons.map(({ message }) => message).join(' ')
  return [
    ...(ambiguous ? [warning(`No projection stands out. ${why}`)] : []),
    ...warnings.map(({ message }) => warning(message)),
  ]
}

export function projectionTool(app: AppContext): Step {
  const { mm, store, scanPane, messages } = app
  const estimates = new WeakMap<Control, Estimate>()
  const ruling: { spacing?: number; meridian: keyof typeof PRIME_MERIDIANS } = {
    meridian: 'Greenwich',
  }
  let chosen: Candidate | undefined

  const scanSize = (): XY => [store.scan?.width ?? 1, store.scan?.height ?? 1]
  const graticuleOptions = () => ({
    scanSize: scanSize(),
    spacing: ruling.spacing,
    primeMeridian: PRIME_MERIDIANS[ruling.meridian],
  })
  const planeOf = ({ id, aspect, parameters }: Candidate) => ({ id, aspect, parameters })
  const isInUse = (candidate: Candidate): boolean =>
    JSON.stringify(store.sheet?.options.plane) === JSON.stringify(planeOf(candidate))

  function files(): HTMLElement {
    const graticule = (label: string, format: 'geojson' | 'svg' | 'dxf'): HTMLElement =>
      saveButton(app, label, `graticule.${format}`, async () => {
        const made = chosen && (await mm.graticule(chosen, { ...graticuleOptions(), format }))
        return typeof made === 'object' ? JSON.stringify(made) : made
      })
    const marc = (label: string, format: 'text' | 'marcxml', suffix: string): HTMLElement =>
      saveButton(app, label, suffix, () => {
        const { dpi, control } = store.sheet ?? {}
        return chosen && mm.marc(chosen, { scanSize: scanSize(), mask: control?.mask, dpi, format })
      })
    return section(
      'Download',
      hint('The graticule, in pixels of the scan'),
      row(graticule('SVG', 'svg'), graticule('GeoJSON', 'geojson'), graticule('DXF', 'dxf')),
      hint('Catalogue fields 034, 255 and 342'),
      row(marc('MARC text', 'text', 'marc.txt'), marc('MARCXML', 'marcxml', 'marc.xml')),
    )
  }

  return step('Projection', (panel) => {
    app.show('both')
    scanPane.showAll()
    const layers = new GraphicsLayers(scanPane.map)
    const [found, about, result] = [0, 1, 2].map(() => h('div', { className: 'stack' }))
    const search = new LatestJob(messages, found, 'The projection cannot be found.')
    const drawing = new LatestJob(messages, result, 'The graticule cannot be drawn.')
    const definition = h('textarea', { className: 'definition', readOnly: true, rows: 3 })
    const proj = field('PROJ string', definition)
    const inUse = h('p', { className: 'hint', role: 'status' })
    const setPlane = (label: string, plane: ReturnType<typeof planeOf> | undefined): void =>
      store.edit(label, { options: { ...store.sheet?.options, plane } })
    const correct = button('', () => {
      if (!chosen) return
      if (isInUse(chosen)) setPlane('leaving out the projection', undefined)
      else setPlane(`correcting through ${chosen.name}`, planeOf(chosen))
    })

    function write(): void {
      result.hidden = !chosen
      if (!chosen) return
      fill(about, h('h3', {}, titleOf(chosen)), facts(describe(chosen, store.sheet?.dpi)))
      definition.value = chosen.proj ?? 'PROJ does not have this projection.'
      const isUsed = isInUse(chosen)
      correct.textContent = isUsed
        ? 'Stop using this projection'
        : 'Correct through this projection'
      correct.className = isUsed ? '' : 'primary'
      inUse.textContent = isUsed
        ? 'The correction now undoes this projection first.'
        : typeof store.sheet?.options.plane === 'object'
          ? 'The correction uses another estimate of the projection at present.'
          : 'If the projection is right, this improves the map between and beyond the points.'
    }

    function choose(candidate: Candidate | undefined): void {
      chosen = candidate
      write()
      void drawing.run(async (signal) => {
        layers.show([])
        if (!candidate) return
        const graticule = await mm.graticule(candidate, graticuleOptions())
        signal.throwIfAborted()
        layers.show(graphicsOf(graticule, candidate))
      })
    }

    async function find(signal: AbortSignal): Promise<void> {
      const [control, before] = [store.sheet?.control, chosen]
      choose(undefined)
      if (!control?.crs) {
        const why =
          'This map has no coordinate system, so its points have no longitude and latitude.'
        return fill(found, hint(`${why} Choose one in step 1.`))
      }
      const progress = h('progress', { value: 0, ariaLabel: 'Search for the projection' })
      fill(found, hint('Trying each projection on the points…'), progress)
      const onProgress = (value: number): void => void Object.assign(progress, { value })
      try {
        const estimate =
          estimates.get(control) ??
          (await mm.estimateProjection(evidenceIn(control), {
            limit: MAX_CANDIDATES,
            signal,
            onProgress,
          }))
        signal.throwIfAborted()
        estimates.set(control, estimate)
        const { candidates } = estimate
        const first =
          candidates.find((it) => it === before) ?? candidates.find(isInUse) ?? candidates[0]
        fill(found, ...warningNotes(estimate), ranking(estimate, first, choose))
        choose(first)
      } catch (error) {
        if (!signal.aborted && !isOutdated(error)) fill(found, warning(messageOf(error)))
      }
    }

    const [dpi, stopDpi] = dpiField(app)
    const rule = (change: Partial<typeof ruling>): void => {
      Object.assign(ruling, change)
      choose(chosen)
    }
    const meridians = { Greenwich: 'Greenwich', Ferro: 'Ferro', Paris: 'Paris' }
    result.append(
      about,
      row(correct),
      inUse,
      proj,
      collapsible(
        'Settings',
        row(
          numberField('Degrees between lines', ruling.spacing, (spacing) => rule({ spacing }))
            .element,
          field(
            'Longitudes from',
            select(meridians, ruling.meridian, (meridian) => rule({ meridian })),
          ),
        ),
        dpi,
      ),
      files(),
    )
    panel.append(section('Which projection is it in?', found), result)
    return [
      store.watch(
        () => [store.sheet?.control],
        () => void search.run(find),
      ),
      store.watch(() => [store.sheet?.options, store.sheet?.dpi], write),
      stopDpi,
      search.stop,
      drawing.stop,
      layers.remove,
    ]
  })
}
