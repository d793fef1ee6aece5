import { crossButton } from './controls.ts'
import { h } from './dom.ts'
import { messageOf } from './words.ts'

/** Messages at the foot of the panel, where they move nothing. Each topic has at most one, so a newer one replaces the older. */
export class Messages {
  readonly #region: HTMLElement
  readonly #shown = new Map<string, HTMLElement>()

  constructor(region: HTMLElement) {
    this.#region = region
  }

  say(topic: string, text: string, kind: 'info' | 'warning' | 'error' = 'info'): void {
    if (this.#shown.get(topic)?.firstChild?.textContent === text) return
    this.clear(topic)
    const close = crossButton('Dismiss', () => this.clear(topic))
    const role = kind === 'error' ? 'alert' : 'status'
    const message = h('div', { className: `message note ${kind}` }, h('p', { role }, text), close)
    this.#shown.set(topic, message)
    this.#region.append(message)
  }

  /** Reports a failure, unless it only means that the work was cancelled or outdated. */
  fail(topic: string, error: unknown, lead = ''): void {
    if (!isOutdated(error)) this.say(topic, `${lead} ${messageOf(error)}`.trim(), 'error')
  }

  clearExcept(...kept: string[]): void {
    for (const topic of this.#shown.keys()) if (!kept.includes(topic)) this.clear(topic)
  }

  clear(topic: string): void {
    this.#shown.get(topic)?.remove()
    this.#shown.delete(topic)
  }
}

export function isOutdated(error: unknown): boolean {
  const { name, code } = Object(error)
  return name === 'AbortError' || code === 'disposed'
}
