// Parts of the panel that the three tools share.

import type { AppContext } from '../app/context.ts'
import { fileStemOf } from '../state/project.ts'
import { button, field, table } from '../ui/controls.ts'
import { h } from '../ui/dom.ts'
import { download } from '../ui/download.ts'
import type { Symbology } from './graphics.ts'

/** A field for a number above 0. Left empty, it gives `undefined`. */
export function numberField(
  label: string,
  value: number | undefined,
  onChange: (value: number | undefined) => void,
  placeholder = 'automatic',
): { element: HTMLElement; input: HTMLInputElement } {
  const input = h('input', { type: 'number', min: '0', step: 'any', placeholder })
  input.value = String(value ?? '')
  input.onchange = () => {
    const isEmpty = input.value === '' && !input.validity.badInput
    input.setCustomValidity(isEmpty || input.valueAsNumber > 0 ? '' : 'Give a number above 0.')
    if (input.reportValidity()) onChange(isEmpty ? undefined : input.valueAsNumber)
  }
  return { element: field(label, input), input }
}

/** The scan's resolution, which is kept with the work. Returns the field and the way to stop. */
export function dpiField({ store }: AppContext): [HTMLElement, () => void] {
  const change = (dpi: number | undefined): void => store.edit('setting the resolution', { dpi })
  const { element, input } = numberField(
    'Resolution of the scan (dpi)',
    undefined,
    change,
    'unknown',
  )
  const stop = store.watch(
    () => [store.sheet?.dpi],
    () => {
      input.value = String(store.sheet?.dpi ?? '')
    },
  )
  return [element, stop]
}

/** A button that makes a file, named after the map with `suffix` added. */
export function saveButton(
  { store, messages }: AppContext,
  label: string,
  suffix: string,
  make: () => Promise<Blob | string | undefined> | Blob | string | undefined,
): HTMLButtonElement {
  return button(label, async () => {
    messages.clear('analysis-file')
    const name = `${fileStemOf(store.sheet)}-${suffix}`
    try {
      const content = await make()
      if (content !== undefined) download(content, name)
    } catch (error) {
      messages.fail('analysis-file', error, 'The file cannot be made.')
    }
  })
}

/** A named table that scrolls, by keyboard too, if it is too large for the panel. */
export function figuresTable(name: string, ...content: Parameters<typeof table>): HTMLElement {
  const region = { className: 'scroll figures', tabIndex: 0, role: 'group', ariaLabel: name }
  return h('div', region, Object.assign(table(...content), { ariaLabel: name }))
}

export function facts(entries: [term: string, value: string][]): HTMLElement {
  const items = entries.flatMap(([term, value]) => [h('dt', {}, term), h('dd', {}, value)])
  return h('dl', { className: 'facts' }, ...items)
}

export function warning(text: string): HTMLElement {
  return h('p', { className: 'note warning' }, text)
}

export function swatch({ colour, width, fill, dashed }: Symbology): HTMLElement {
  const element = h('span', { className: fill ? 'swatch area' : 'swatch' })
  element.style.borderColor = colour
  element.style.borderStyle = dashed ? 'dashed' : 'solid'
  element.style.borderWidth = fill ? '1px' : `${Math.ceil(width)}px 0 0`
  element.style.background = fill ?? ''
  return element
}
