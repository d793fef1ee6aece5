// What is on show, as files.

import type {
  DistortionLayer,
  DistortionLayerOptions,
  Fit,
  Mapmend,
  Measure,
  Overlay,
  Scan,
} from 'mapmend'
import type { AppContext } from '../../app/context.ts'
import { DEGREES } from '../../geo/systems.ts'
import { identityFit } from '../../panes/scan-pane.ts'
import { field, hint, row, section, select } from '../../ui/controls.ts'
import { h } from '../../ui/dom.ts'
import { csvFile } from '../csv.ts'
import type { GraphicGroup } from '../graphics.ts'
import { saveButton } from '../parts.ts'
import { pngOf, svgFile } from '../svg.ts'
import type { Choices } from './choices.ts'
import { ALL_MEASURES, MEASURES, rampOf } from './measures.ts'
import type { Report, Study } from './study.ts'
import { scaleAndRotation } from './summary.ts'

export interface Shown {
  study: Study
  report: Report
  scan: Scan
  options: DistortionLayerOptions & { measure: Measure }
  layers: DistortionLayer[]
  groups: GraphicGroup[]
  overlay: Overlay | undefined
}

/** The longer sides, in pixels, of the pictures in an SVG file. Colours are smooth, and need few. */
const MAX_SIDE = { scan: 3000, overlay: 1200 }

async function canvasOf(
  identity: Fit,
  scan: Scan,
  longest: number,
): Promise<CanvasRenderingContext2D> {
  const share = Math.min(1, longest / Math.max(scan.width, scan.height))
  const [width, height] = [scan.width, scan.height].map((side) => Math.ceil(side * share))
  const { data } = await identity.warp(scan, {
    extent: [0, -scan.height, scan.width, 0],
    size: [width, height],
  })
  const context = h('canvas', { width, height }).getContext('2d')
  if (!context) throw new Error('This browser cannot draw a picture of that size.')
  context.putImageData(new ImageData(data, width), 0, 0)
  return context
}

async function scanPicture(mm: Mapmend, scan: Scan, greyed: boolean): Promise<string> {
  const identity = await identityFit(mm)
  const context = await canvasOf(identity, scan, MAX_SIDE.scan).finally(() => identity.dispose())
  const cover = (globalCompositeOperation: GlobalCompositeOperation, fillStyle: string): void => {
    Object.assign(context, { globalCompositeOperation, fillStyle })
    context.fillRect(0, 0, context.canvas.width, context.canvas.height)
  }
  // JPEG would turn what is clear to black.
  cover('destination-over', '#fff')
  if (greyed) {
    cover('saturation', '#fff')
    cover('source-over', '#fff6')
  }
  return context.canvas.toDataURL('image/jpeg', 0.9)
}

async function printLayout(
  { mm, store }: AppContext,
  shown: Shown,
  { greyed, opacity }: Choices,
): Promise<Blob> {
  const { study, scan, overlay, groups, report } = shown
  const pictures = [{ name: 'scan', address: await scanPicture(mm, scan, greyed), opacity: 1 }]
  if (overlay) {
    const { canvas } = await canvasOf(await study.identity, overlay, MAX_SIDE.overlay)
    pictures.push({ name: 'overlay', address: canvas.toDataURL('image/png'), opacity })
  }
  const facts = scaleAndRotation(report, store.sheet?.dpi).map((fact) => `${fact.join(': ')}.`)
  const ramp = overlay && rampOf(overlay.legend)
  return svgFile({
    size: [scan.width, scan.height],
    pictures,
    groups,
    ramp,
    notes: [facts.join(' ')],
  })
}

async function geoJson(
  { study, layers, options }: Shown,
  side: DistortionLayerOptions,
): Promise<string> {
  if (layers.length === 0) throw new Error('Tick a layer first, such as the grid or isolines.')
  const drawn = layers.map(async (layer) => {
    const { features } = await study.layer(layer, { ...options, ...side })
    const measure = layer === 'isolines' ? options.measure : undefined
    return features.map((it) => ({ ...it, properties: { layer, measure, ...it.properties } }))
  })
  return JSON.stringify({ type: 'FeatureCollection', features: (await Promise.all(drawn)).flat() })
}

/** Rows are named as on the screen. `key` is the name that the other files and the package use. */
function summaryCsv({ report: { summary, units } }: Shown): Blob {
  const wordsFor = (key: string): [name: string, unit: string] => {
    if (key === 'displacement') return ['Displacement', units === 'm' ? 'metres' : 'map units']
    const { name, factor, suffix = '' } = MEASURES[key as Measure]
    return [name, factor ? 'radians' : ({ '°': 'degrees', ' px': 'pixels' }[suffix] ?? '')]
  }
  const rows = Object.entries(summary).map(([key, { mean, sd, min, max }]) => {
    const [name, unit] = wordsFor(key)
    return [name, mean, sd, min, max, unit, key]
  })
  return csvFile([['measure', 'mean', 'sd', 'min', 'max', 'unit', 'key'], ...rows])
}

function pointsCsv({ report: { displacements } }: Shown): Blob {
  const rows = displacements.map(({ id, scan, expected, length }) => [
    id,
    ...scan,
    ...expected,
    length,
  ])
  return csvFile([['id', 'scanX', 'scanY', 'expectedX', 'expectedY', 'displacement'], ...rows])
}

function samplesCsv({ report: { samples } }: Shown): Blob {
  const { scan, map, values } = samples
  const measures = ALL_MEASURES.filter((measure) => values[measure])
  const rows = Array.from({ length: scan.length / 2 }, (_, i) => [
    ...scan.subarray(2 * i, 2 * i + 2),
    ...map.subarray(2 * i, 2 * i + 2),
    ...measures.map((measure) => values[measure]?.[i]),
  ])
  return csvFile([['scanX', 'scanY', 'mapX', 'mapY', ...measures], ...rows])
}

/** `current` waits for what is being computed, so that a file never lags behind the controls. */
export function filesSection(
  app: AppContext,
  current: () => Promise<Shown | undefined>,
  choices: Choices,
): HTMLElement {
  const { store } = app
  const save = (
    label: string,
    suffix: string,
    make: (shown: Shown) => Blob | Promise<Blob | string>,
  ) =>
    saveButton(app, label, suffix, async () => {
      const shown = await current()
      return shown && make(shown)
    })
  const crs = store.sheet?.control.crs && DEGREES
  const onMap = crs ? 'Degrees' : 'Map units'
  const side = select<'map' | 'scan'>({ map: onMap, scan: 'Scan pixels' }, 'map')
  return section(
    'Download',
    row(
      save('Picture with legend (PNG)', 'distortion.png', async (shown) =>
        pngOf(await printLayout(app, shown, choices)),
      ),
      save('Picture with legend (SVG)', 'distortion.svg', (shown) =>
        printLayout(app, shown, choices),
      ),
    ),
    row(
      save('Layers (GeoJSON)', 'distortion.geojson', (shown) =>
        geoJson(shown, side.value === 'map' ? { on: 'map', crs } : {}),
      ),
      field('In', side),
    ),
    row(
      save('Summary (CSV)', 'distortion-summary.csv', summaryCsv),
      save('Points (CSV)', 'displacements.csv', pointsCsv),
      save('Samples (CSV)', 'distortion-samples.csv', samplesCsv),
    ),
    hint('In CSV and GeoJSON, angular distortion is in radians.'),
  )
}
