// The part of the panel for tracing, and for what has been traced.

import type { Feature, Geometry } from 'mapmend'
import type { AppContext } from '../../app/context.ts'
import { idGenerator } from '../../state/project.ts'
import { button, collapsible, crossButton, field, hint, row, section } from '../../ui/controls.ts'
import { fill, h } from '../../ui/dom.ts'
import { areaText, lengthText } from '../../ui/figures.ts'
import { keyHint } from '../../ui/touch.ts'
import { LatestJob } from '../latest-job.ts'
import { figuresTable, saveButton, warning } from '../parts.ts'
import {
  bandsTable,
  classOf,
  measure,
  palette,
  type Sizes,
  shapesCsv,
  shapesGeoJson,
  totalsCsv,
  totalsTable,
} from './traced.ts'
import { type Kind, Tracer } from './tracer.ts'

export function addShapes(app: AppContext, panel: HTMLElement): (() => void)[] {
  const { store, scanPane, messages } = app
  const traced = (): Feature[] => store.sheet?.traced.features ?? []
  const edit = (label: string, features: Feature[]): void =>
    store.edit(label, { traced: { type: 'FeatureCollection', features } })

  const known = h('datalist', { id: 'traced-classes' })
  const classInput = (properties: {
    value?: string
    placeholder?: string
    ariaLabel?: string
  }): HTMLInputElement => {
    const input = h('input', { type: 'text', ...properties })
    input.setAttribute('list', known.id)
    return input
  }
  const nextClass = classInput({ placeholder: 'such as wood, marsh or road' })
  const labels: Record<Kind, string> = { LineString: 'Trace a line', Polygon: 'Trace an area' }
  const modes = (['LineString', 'Polygon'] as const).map((kind) => {
    const element = button(labels[kind], () => {
      tracer.setKind(tracer.kind === kind ? undefined : kind)
      if (tracer.kind) scanPane.target.focus()
    })
    return { kind, element }
  })
  const finish = button('Finish', () => {
    tracer.finish()
    const mode = modes.find(({ kind }) => kind === tracer.kind)
    tracer.setKind(undefined)
    mode?.element.focus()
  })

  const tracer = new Tracer(app, {
    added(geometry: Geometry) {
      const id = idGenerator(traced().map((it) => String(it.id)))(
        geometry.type === 'Polygon' ? 'Area ' : 'Line ',
      )
      const properties = { class: nextClass.value.trim() }
      edit(`tracing ${id}`, [...traced(), { type: 'Feature', id, geometry, properties }])
    },
    reshaped(geometries) {
      const reshape = (it: Feature, i: number): Feature => ({
        ...it,
        geometry: geometries.get(i) ?? it.geometry,
      })
      edit('reshaping', traced().map(reshape))
    },
    modeChanged(current) {
      for (const { kind, element } of modes) element.ariaPressed = String(kind === current)
      finish.disabled = !current
    },
  })
  tracer.setKind(undefined)

  function shapeRow(
    feature: Feature,
    index: number,
    { features, units }: Sizes,
  ): (Node | string)[] {
    const name = String(feature.id ?? index + 1)
    const { length, area } = features[index]
    const input = classInput({ value: classOf(feature), ariaLabel: `Class of ${name}` })
    input.onchange = () => {
      const properties = { ...feature.properties, class: input.value.trim() }
      const reclass = (it: Feature): Feature => (it.id === feature.id ? { ...it, properties } : it)
      edit(`classing ${name}`, traced().map(reclass))
    }
    const drop = (): void => {
      const kept = traced().filter((it) => it.id !== feature.id)
      edit(`deleting ${name}`, kept)
      ;(kept.length > 0 ? list.querySelector('summary') : nextClass)?.focus()
    }
    const remove = crossButton(`Delete ${name}`, drop)
    const isLine = feature.geometry?.type === 'LineString'
    return [name, input, isLine ? lengthText(length, units) : areaText(area, units), remove]
  }

  /** The table is made anew after each edit, which must not cost the keyboard its place. */
  function writeList(features: Feature[], sizes: Sizes): void {
    const focused = each.contains(document.activeElement) && document.activeElement?.ariaLabel
    const rows = features.map((feature, index) => shapeRow(feature, index, sizes))
    fill(each, figuresTable('Traced shapes', ['Shape', 'Class', 'Size', 'Delete'], rows))
    for (const control of each.querySelectorAll<HTMLElement>('input, button'))
      if (control.ariaLabel === focused) control.focus()
  }

  const [totals, each] = [0, 1].map(() => h('div', { className: 'stack' }))
  const list = collapsible(
    'Each shape',
    each,
    hint('Drag a corner to move it.', keyHint('Alt+click removes it.')),
  )
  const sizesNow = async (): Promise<Sizes | undefined> =>
    store.fit && store.sheet && measure(store.fit, store.sheet)
  const csv = (make: (sizes: Sizes) => Blob) => () => sizesNow().then((it) => it && make(it))
  const results = section(
    'Totals',
    totals,
    list,
    row(
      saveButton(app, 'Totals (CSV)', 'totals.csv', csv(totalsCsv)),
      saveButton(app, 'Shapes (CSV)', 'shapes.csv', csv(shapesCsv)),
      saveButton(app, 'Shapes (GeoJSON)', 'shapes.geojson', () =>
        store.fit && store.sheet ? shapesGeoJson(store.fit, store.sheet) : undefined,
      ),
    ),
  )
  const job = new LatestJob(messages, results, 'The shapes cannot be measured.')

  function refresh(): void {
    const [features, { fit, sheet }] = [traced(), store]
    const symbologyOf = palette(features)
    tracer.show(features, (feature) => symbologyOf(classOf(feature)))
    fill(known, ...[...new Set(features.map(classOf))].map((value) => h('option', { value })))
    results.hidden = features.length === 0
    void job.run(async (signal) => {
      if (!fit || !sheet || features.length === 0) return
      const sizes = await measure(fit, sheet, signal).catch((error) => {
        if (!signal.aborted) fill(totals)
        throw error
      })
      signal.throwIfAborted()
      fill(
        totals,
        totalsTable(sizes, features),
        bandsTable(sizes),
        ...sizes.warnings.flatMap(({ code, message, features: ids }) =>
          code === 'self-intersection'
            ? ids.map((id) =>
                warning(`${id} crosses itself, so its area is wrong. Drag its corners apart.`),
              )
            : warning(message),
        ),
        sizes.units === 'map' && hint('Sizes are in the unit of the map’s coordinates.'),
      )
      writeList(features, sizes)
    })
  }

  panel.append(
    section(
      'Lengths and areas',
      hint('Trace on the old map to get true sizes on the ground.'),
      field('Class of the next shape', nextClass),
      known,
      row(...modes.map(({ element }) => element), finish),
      tracer.ink.checkbox(),
    ),
    results,
  )
  const stop = store.watch(() => [store.fit, store.sheet?.traced, store.sheet?.heights], refresh)
  return [stop, store.beforeUndo(() => tracer.back()), job.stop, tracer.remove]
}
