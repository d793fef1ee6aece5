// Choosing the coordinate system of the control.

import type { Bench } from '../bench.ts'
import { carried, featuresOf } from '../control/edits.ts'
import { pairs } from '../panes/pane.ts'
import { DEGREES, MERCATOR } from '../panes/reference-pane.ts'
import type { SheetControl } from '../state/project.ts'
import { button, field, folded, form, hint, row, submit } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'

const COMMON: Record<string, string> = {
  'EPSG:4326': 'Longitude and latitude',
  'EPSG:3857': 'Web Mercator',
  'EPSG:27700': 'British National Grid',
  'EPSG:2154': 'France, Lambert-93',
  'EPSG:25832': 'Central Europe, UTM 32N',
  'EPSG:28992': 'Netherlands, RD',
  'EPSG:2056': 'Switzerland, LV95',
  'EPSG:21781': 'Switzerland, LV03',
  'EPSG:6677': 'Japan, plane zone IX',
}

/** What the user typed as a system: a bare number is an EPSG code. */
export function systemTyped({ value }: HTMLInputElement): string | undefined {
  return value.trim().replace(/^(epsg:?\s*)?(?=\d+$)/i, 'EPSG:') || undefined
}

export function systemField(label: string, input: HTMLInputElement): HTMLElement {
  const options = Object.entries(COMMON).map(([value, name]) => h('option', { value }, name))
  input.setAttribute('list', 'systems')
  return row(field(label, input), h('datalist', { id: 'systems' }, ...options))
}

export function systemChoice({ store, mm, messages }: Bench): [HTMLElement, () => void] {
  const element = h('div', { className: 'stack' })

  async function use(crs: string | undefined, converting: boolean): Promise<void> {
    const { sheet } = store
    if (!sheet) return
    const from = (converting && sheet.control.crs) || crs
    let control: SheetControl = { ...sheet.control, crs }
    if (crs && from) {
      const convert = async (positions: number[][], to: string) => {
        const results = await mm.convert(positions.flat(), from, to)
        if (results.some(Number.isNaN)) throw new Error('Some of the control lies outside it.')
        return pairs(results)
      }
      await mm.convert([], crs, MERCATOR)
      await carried(control, 'map', (positions) => convert(positions, DEGREES))
      if (converting)
        control = await carried(control, 'map', (positions) => convert(positions, crs))
    }
    if (store.sheet?.control !== sheet.control) return
    messages.clear('system')
    store.edit('changing the coordinate system', { control })
  }

  const isEmpty = (): boolean => !store.sheet || featuresOf(store.sheet.control).length === 0

  function draw(): void {
    const { sheet } = store
    const hadFocus = element.contains(document.activeElement)
    element.hidden = !sheet
    if (!sheet) return
    const { crs } = sheet.control
    const input = h('input', { value: crs ?? '', placeholder: 'EPSG code, PROJ string or WKT' })
    const attempt = (converting: boolean) => (): void => {
      use(systemTyped(input), converting).catch((error) =>
        messages.fail('system', error, 'The coordinate system was not changed.'),
      )
    }
    const convertible = crs !== undefined && !isEmpty()
    const choice = form(
      attempt(false),
      systemField('Coordinate system', input),
      convertible && hint('“Use” keeps the numbers, and “Convert” keeps the places.'),
      row(submit('Use'), convertible && button('Convert', attempt(true))),
    )
    const name = crs
      ? (COMMON[crs] ?? (crs.length < 20 ? crs : 'a custom system'))
      : 'a plain plane'
    if (!crs && !isEmpty() && !sheet.sample) {
      const question =
        'Which system are the map coordinates in? Without one, the map is corrected on a plain plane.'
      fill(element, h('div', { className: 'note stack' }, h('p', {}, question), choice))
    } else
      fill(
        element,
        folded(`Coordinates: ${name}`, choice, hint('Leave it empty for a plain plane.')),
      )
    if (hadFocus) element.querySelector<HTMLElement>('summary, input')?.focus()
  }

  return [element, store.watch(() => [store.sheet?.id, store.sheet?.control.crs, isEmpty()], draw)]
}
