import type { DistortionOptions, Fit, Scan } from 'mapmend'
import { CorrectedLayer } from 'mapmend/openlayers'
import { type Bench, type Step, step } from '../../bench.ts'
import { Z } from '../../panes/pane.ts'
import { folded, hint, section } from '../../ui/controls.ts'
import { fill, h } from '../../ui/dom.ts'
import { lengthText } from '../figures.ts'
import { Latest } from '../jobs.ts'
import { dpiField, warning } from '../parts.ts'
import { SketchLayers } from '../sketch-layer.ts'
import { type Choices, settingsSection, showSection, usualChoices } from './choices.ts'
import { filesSection, type Shown } from './files.ts'
import { ALL_LAYERS, sketchOf } from './layers.ts'
import { LegendStrip } from './legend.ts'
import { rampOf } from './measures.ts'
import { Study } from './study.ts'
import { chiefTable, otherTable, overview } from './summary.ts'

/** The averaged measures need a radius. A fifth of the sheet holds enough points on most maps. */
async function optionsFor(study: Study, scan: Scan, choices: Choices): Promise<DistortionOptions> {
  const { measure, options } = choices
  if (options.radius || !measure.startsWith('local')) return options
  const { unitsPerPixel } = await study.report(options)
  const radius = (unitsPerPixel * Math.max(scan.width, scan.height)) / 5
  return { ...options, radius: Number(radius.toPrecision(2)) }
}

async function compute(
  study: Study,
  scan: Scan,
  choices: Choices,
  signal: AbortSignal,
): Promise<Shown> {
  const { measure, magnify, coloured } = choices
  const layers = ALL_LAYERS.filter((layer) => choices.layers.has(layer))
  const common = await optionsFor(study, scan, choices)
  const options = { ...common, measure, magnify }
  const [report, ...sketches] = await Promise.all([
    study.report(common),
    ...layers.map(async (layer) =>
      sketchOf(layer, await study.layer(layer, options), options, await study.report(common)),
    ),
  ])
  const fit = await study.fit
  const overlay = coloured
    ? await fit.distortionOverlay(scan, { ...common, measure, signal })
    : undefined
  if (signal.aborted) overlay?.dispose()
  signal.throwIfAborted()
  return { study, report, scan, options, layers, sketches, overlay }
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

export function distortionTool(bench: Bench): Step {
  const { mm, store, scanPane, messages } = bench
  const choices = usualChoices()

  return step('Distortion', (panel) => {
    bench.show('scan')
    const colours = new CorrectedLayer({ className: 'colours', zIndex: Z.picture + 1 })
    scanPane.addPicture(colours)
    const lines = new SketchLayers(scanPane.map)
    const legend = new LegendStrip(scanPane)
    scanPane.showAll()
    const job = new Latest(messages, panel, 'The distortion cannot be shown.')
    const [notes, whole, chief, others] = [0, 1, 2, 3].map(() => h('div', { className: 'stack' }))
    let study: Study | undefined
    let shown: Shown | undefined
    let settled = Promise.resolve()

    function writeScale(): void {
      const { dpi, control } = store.sheet ?? {}
      fill(whole, ...(shown ? overview(shown.report, dpi, Boolean(control?.crs)) : []))
    }

    function restyle(): void {
      colours.setOpacity(choices.opacity)
      scanPane.element.classList.toggle('greyed', choices.greyed)
    }

    function clear(): void {
      colours.setContent(undefined)
      shown?.overlay?.dispose()
      shown = undefined
      lines.show([])
      legend.clear()
      for (const region of [notes, whole, chief, others]) fill(region)
    }

    function present(next: Shown, fit: Fit, flat: Fit): void {
      const { overlay, sketches, report, scan } = next
      const { measure, magnify: _, ...options } = next.options
      colours.setContent(overlay && { scan: overlay, fit: flat, crs: null })
      shown?.overlay?.dispose()
      shown = next
      lines.show(sketches.flatMap(({ marks }) => marks))
      legend.show(
        overlay && rampOf(overlay.legend),
        sketches,
        measure ?? choices.measure,
        ([x, y]) =>
          x >= 0 && y >= 0 && x <= scan.width && y <= scan.height
            ? fit.distortionAt([x, y], options)
            : undefined,
      )
      fill(notes, ...remarks(next, fit, choices))
      fill(chief, chiefTable(report))
      fill(others, otherTable(report))
      writeScale()
    }

    function refresh(): void {
      const { sheet, scan } = store
      if (!sheet || !scan) return
      settled = job.run(async (signal) => {
        if (!study?.isOf(sheet, choices)) {
          study?.close()
          study = new Study(mm, sheet, scan, choices)
        }
        try {
          const [fit, flat] = await Promise.all([study.fit, study.unmoved])
          signal.throwIfAborted()
          present(await compute(study, scan, choices, signal), fit, flat)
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
    const [dpi, stopDpi] = dpiField(bench)
    panel.append(
      showSection(choices, refresh, restyle),
      notes,
      settingsSection(choices, refresh),
      section('The map as a whole', whole, dpi, chief, folded('Other measures', others)),
      filesSection(bench, current, choices),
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
