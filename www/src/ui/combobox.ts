// A text field with a list of suggestions, after the ARIA pattern of that name.

import './combobox.css'
import { type Child, fill, h } from './dom.ts'

export interface Suggestion {
  label: string
  detail: string
  className?: string
  choose(): void
}

let made = 0

export class Combobox {
  readonly element: HTMLElement
  readonly input: HTMLInputElement
  readonly #list: HTMLElement
  readonly #status = h('p', { className: 'hint', role: 'status' })
  readonly #popup: HTMLElement
  #suggestions: Suggestion[] = []
  #active = -1

  /** `above` and `below` are shown with the list. */
  constructor(input: HTMLInputElement, listLabel: string, above?: Child, below?: Child) {
    const id = `suggestions-${++made}`
    this.input = Object.assign(input, { role: 'combobox', ariaAutoComplete: 'list' })
    Object.assign(input, { autocomplete: 'off', autocapitalize: 'off', spellcheck: false })
    input.setAttribute('aria-controls', id)
    this.#list = h('ul', { id, role: 'listbox', ariaLabel: listLabel })
    this.#popup = h('div', { className: 'suggestions' }, above, this.#status, this.#list, below)
    this.element = h('div', { className: 'combobox' }, input, this.#popup)
    // The field keeps the focus, and a phone its keyboard.
    this.#popup.onmousedown = (event) => event.preventDefault()
    this.element.addEventListener('focusout', ({ relatedTarget }) => {
      if (!this.element.contains(relatedTarget as Node)) this.close()
    })
    this.element.addEventListener('keydown', (event) => this.#key(event))
    this.close()
  }

  get isOpen(): boolean {
    return !this.#popup.hidden
  }

  /** `active` is the suggestion that Enter takes, or -1 for none. */
  show(suggestions: Suggestion[], active: number, status = ''): void {
    this.#suggestions = suggestions
    const options = suggestions.map(({ label, detail, className = '', choose }, i) =>
      h(
        'li',
        { id: `${this.#list.id}-${i}`, role: 'option', className, onclick: choose },
        h('span', {}, label),
        ' ',
        h('small', {}, detail),
      ),
    )
    fill(this.#list, ...options)
    this.#list.hidden = options.length === 0
    this.#status.textContent = status
    this.#popup.hidden = false
    this.input.ariaExpanded = 'true'
    this.#activate(active)
  }

  /** Leaves the list as it is while another is on its way, but lets Enter take nothing of it. */
  outdate(): void {
    this.#activate(-1)
  }

  close(): void {
    this.#popup.hidden = true
    this.input.ariaExpanded = 'false'
    this.#activate(-1)
  }

  #activate(index: number): void {
    this.#active = index
    const options = [...this.#list.children]
    for (const [i, option] of options.entries()) option.ariaSelected = String(i === index)
    if (options[index]) this.input.setAttribute('aria-activedescendant', options[index].id)
    else this.input.removeAttribute('aria-activedescendant')
    options[index]?.scrollIntoView({ block: 'nearest' })
  }

  #key(event: KeyboardEvent): void {
    if (!this.isOpen || event.isComposing) return
    const { length } = this.#suggestions
    if (event.key === 'Escape') {
      this.input.focus()
      this.close()
    } else if (event.target !== this.input) return
    else if (event.key === 'ArrowDown') this.#activate((this.#active + 1) % length)
    else if (event.key === 'ArrowUp') this.#activate((this.#active > 0 ? this.#active : length) - 1)
    else if (event.key === 'Enter' && this.#active >= 0) this.#suggestions[this.#active].choose()
    else return
    event.preventDefault()
  }
}
