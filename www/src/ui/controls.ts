// The parts that panels are made of. Further classes in style.css: row, hint, note, scroll, number.

import { X } from 'lucide'
import { type Child, h } from './dom.ts'
import { iconButton } from './icons.ts'

export function button(label: string, onclick: () => void, className = ''): HTMLButtonElement {
  return h('button', { type: 'button', className, onclick }, label)
}

/** A small cross, to close or remove something. */
export function crossButton(purpose: string, onclick: () => void): HTMLButtonElement {
  return iconButton(X, purpose, onclick)
}

export function section(title: string, ...children: Child[]): HTMLElement {
  return h('section', { className: 'stack' }, h('h3', {}, title), ...children)
}

/** Specialist settings, folded away. */
export function collapsible(title: string, ...children: Child[]): HTMLDetailsElement {
  const body = h('div', { className: 'stack' }, ...children)
  return h('details', {}, h('summary', {}, title), body)
}

export function row(...children: Child[]): HTMLElement {
  return h('div', { className: 'row' }, ...children)
}

/** Buttons of which one is pressed. */
export function segments(ariaLabel: string, buttons: HTMLElement[]): HTMLElement {
  return h('div', { className: 'segments', role: 'group', ariaLabel }, ...buttons)
}

export function hint(...children: Child[]): HTMLElement {
  return h('p', { className: 'hint' }, ...children)
}

/** An input with its label above it. */
export function field(label: string, input: HTMLElement): HTMLLabelElement {
  return h('label', { className: 'field' }, h('span', {}, label), input)
}

export function checkbox(
  label: string,
  checked: boolean,
  onChange: (checked: boolean) => void,
): HTMLLabelElement {
  const input = h('input', { type: 'checkbox', checked, onchange: () => onChange(input.checked) })
  return h('label', { className: 'check' }, input, h('span', {}, label))
}

/** A checkbox that shows and changes a setting. */
export function toggle(
  label: string,
  isOn: { value: boolean },
  onChange?: () => void,
): HTMLLabelElement {
  return checkbox(label, isOn.value, (on) => {
    isOn.value = on
    onChange?.()
  })
}

/** `choices` maps values to their labels. */
export function select<T extends string>(
  choices: Partial<Record<T, string>>,
  value: T,
  onChange: (value: T) => void = () => {},
): HTMLSelectElement {
  const options = Object.entries(choices).map(([value, label]) =>
    h('option', { value }, String(label)),
  )
  const element = h('select', { onchange: () => onChange(element.value as T) }, ...options)
  element.value = value
  return element
}

/** From 0 to 1. */
export function slider(value: number, onInput: (value: number) => void): HTMLInputElement {
  const input = h('input', { type: 'range', min: '0', max: '1', step: '0.01', value: `${value}` })
  input.oninput = () => onInput(input.valueAsNumber)
  return input
}

/** Enter in any of its inputs submits it. */
export function form(onSubmit: () => void, ...children: Child[]): HTMLFormElement {
  const element = h('form', { className: 'stack' }, ...children)
  element.onsubmit = (event) => {
    event.preventDefault()
    onSubmit()
  }
  return element
}

export function submit(label: string, className = ''): HTMLButtonElement {
  return h('button', { type: 'submit', className }, label)
}

export function table(headings: string[], rows: Child[][]): HTMLTableElement {
  const head = h('tr', {}, ...headings.map((text) => h('th', { scope: 'col' }, text)))
  const body = rows.map((cells) => h('tr', {}, ...cells.map((cell) => h('td', {}, cell))))
  return h('table', {}, h('thead', {}, head), h('tbody', {}, ...body))
}
