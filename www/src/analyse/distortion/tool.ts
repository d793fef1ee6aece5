import type { DistortionOptions, Fit, Scan } from 'mapmend'
import { CorrectedLayer } from 'mapmend/openlayers'
import { type AppContext, type Step, step } from '../../app/context.ts'
import { Z } from '../../panes/pane.ts'
import { collapsible, hint, section } from '../../ui/controls.ts'
import { fill, h } from '../../ui/dom.ts'
import { lengthText } from '../../ui/figures.ts'
import type { GraphicGroup } from '../graphics.ts'
import { GraphicsLayers } from '../graphics-layers.ts'
import { LatestJob } from '../latest-job.ts'
import { dpiField, warning } from '../parts.ts'
import { type Choices, keptChoices, settingsSection, showSection } from './choices.ts'
import { filesSection, type Shown } from './files.ts'
import { ALL_LAYERS, groupOf, LAYERS } from './layers.ts'
import { LegendStrip } from './legend.ts'
import { rampOf } from './measures.ts'
import { Study } from './study.ts'
import { mainTable, otherTable, overview } from './summary.ts'

/** The averaged measures need a radius. A fifth of the sheet holds enough points on most maps. */
async function optionsFor(study: Study, scan: Scan, choices: Choices): Promise<DistortionOptions> {
  const { measure, options } = choices
  if (options.radius || !measure.startsWith('local')) return options
  const { unitsPerPixel } = await study.report(options)
  const radius = (unitsPerPixel * Math.max(scan.width, scan.height)) / 5
  return { ...options, radius: Number(radius.toPrecision(2)) }
}

/** All but the layers, which may take much longer and follow one by one. */
async function computeBase(study: Study, scan: Scan, choices: Choices): Promise<Shown> {
  const { measure, magnify, coloured } = choices
  const layers = ALL_LAYERS.filter((layer) => choices.layers.has(layer))
  const common = await optionsFor(study, scan, choices)
  const report = await study.report(common)
  const overlay = coloured ? await study.overlay({ ...common, measure }) : undefined
  const options = { ...common, measure, magnify }
  return { study, report, scan, options, layers, groups: [], overlay }
}

function remarks(
  { study, report, options }: Shown,
  { method }: Fit,
  choices: Choices,
): (Node | false)[] {
  return [
    study.refusal !== undefined &&
      warning(`Analysed with the correction’s method, ${method}, instead. ${study.refusal}`),
    study.isThroughProjection &&
      report.setting === 'map' &&
      hint('This is what remains once the map’s projection is undone.'),
    method === 'flow' &&
      hint('The flow has no distortion at the points themselves, so they show as calm spots.'),
    report.foldedSamples > 0 &&
      hint(
        'This analysis folds over in places, often round a misplaced point. Tick Folds to see where.',
      ),
    options.radius !== choices.options.radius &&
      hint(`Averaged within ${lengthText(options.radius ?? 0, report.units)}.`),
  ]
}

export function distortionTool(app: AppContext): Step {
  const { mm, store, scanPane, messages } = app
  const [choices, keep] = keptChoices()

  return step('Distortion', (panel) => {
    app.show('scan')
    const colours = new CorrectedLayer({ className: 'colours', zIndex: Z.picture + 1 })
    scanPane.addPicture(colours)
    const lines = new GraphicsLayers(scanPane.map)
    const legend = new LegendStrip(scanPane)
    legend.clear('Working out the distortion…')
    scanPane.showAll()
    const job = new LatestJob(messages, panel, 'The distortion cannot be shown.')
    const [notes, whole, chief, others] = [0, 1, 2, 3].map(() => h('div', { className: 'stack' }))
    let study: Study | undefined
    let shown: Shown | undefined
    let settled = Promise.resolve()

    function writeScale(): void {
      const { dpi, control } = store.sheet ?? {}
      fill(whole, ...(shown ? overview(shown.report, dpi, Boolean(control?.crs)) : []))
    }

    function restyle(): void {
      keep()
      colours.setOpacity(choices.opacity)
      scanPane.element.classList.toggle('greyed', choices.greyed)
    }

    function clear(): void {
      colours.setContent(undefined)
      shown = undefined
      lines.show([])
      legend.clear()
      for (const region of [notes, whole, chief, others]) fill(region)
    }

    function present(next: Shown, fit: Fit, flat: Fit): void {
      const { overlay, report, scan } = next
      const { measure, magnify: _, ...options } = next.options
      if (overlay !== shown?.overlay)
        colours.setContent(overlay && { scan: overlay, fit: flat, crs: null })
      shown = next
      legend.show(overlay && rampOf(overlay.legend), measure, ([x, y]) =>
        x >= 0 && y >= 0 && x <= scan.width && y <= scan.height
          ? fit.distortionAt([x, y], options)
          : undefined,
      )
      fill(notes, ...remarks(next, fit, choices))
      fill(chief, mainTable(report))
      fill(others, otherTable(report))
      writeScale()
    }

    async function addLayers(to: Shown, signal: AbortSignal): Promise<void> {
      const { study, layers, options, report } = to
      const ready: (GraphicGroup | undefined)[] = layers.map(() => undefined)
      const draw = (): void => {
        to.groups = ready.filter((group) => group !== undefined)
        lines.show(to.groups.flatMap(({ graphics }) => graphics))
        const awaited = (i: number) => ({
          ...LAYERS[layers[i]],
          title: `${LAYERS[layers[i]].name}…`,
        })
        legend.showKeys(ready.map((group, i) => group ?? awaited(i)))
      }
      draw()
      await Promise.all(
        study.layers(layers, options).map(async (drawn, i) => {
          ready[i] = groupOf(layers[i], await drawn, options, report)
          if (!signal.aborted) draw()
        }),
      )
    }

    function refresh(): void {
      const { sheet, scan } = store
      keep()
      if (!sheet || !scan) return
      settled = job.run(async (signal) => {
        if (!study?.isOf(sheet, choices)) {
          study?.close()
          study = new Study(mm, sheet, scan, choices)
        }
        try {
          const [fit, flat] = await Promise.all([study.fit, study.identity])
          signal.throwIfAborted()
          const next = await computeBase(study, scan, choices)
          signal.throwIfAborted()
          present(next, fit, flat)
          await addLayers(next, signal)
        } catch (error) {
          if (!signal.aborted) clear()
          throw error
        }
      })
    }

    async function current(): Promise<Shown | undefined> {
      const awaited = settled
      await awaited
      return awaited === settled ? shown : current()
    }

    restyle()
    const [dpi, stopDpi] = dpiField(app)
    panel.append(
      showSection(choices, refresh, restyle),
      notes,
      settingsSection(choices, refresh),
      section('The map as a whole', whole, dpi, chief, collapsible('Other measures', others)),
      filesSection(app, current, choices),
    )
    return [
      store.watch(() => [store.sheet?.control, store.sheet?.options], refresh),
      store.watch(() => [store.sheet?.dpi], writeScale),
      stopDpi,
      job.stop,
      clear,
      lines.remove,
      legend.remove,
      () => {
        scanPane.map.removeLayer(colours)
        colours.dispose()
        study?.close()
        scanPane.element.classList.remove('greyed')
      },
    ]
  })
}
