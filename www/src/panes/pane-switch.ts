import { button, segments } from '../ui/controls.ts'

export type Front = 'scan' | 'reference' | 'both'

const LABELS: Record<Front, string> = { scan: 'Old map', reference: 'Today', both: 'Both' }

/**
 * A narrow screen shows one pane at a time, unless both are asked for. The other lies hidden behind
 * it at the same size, so that it can still be framed and follow. Wide screens take no notice.
 */
export class PaneSwitch {
  readonly element: HTMLElement
  readonly #panes: HTMLElement
  readonly #buttons = new Map<Front, HTMLElement>()

  constructor(panes: HTMLElement) {
    this.#panes = panes
    for (const front of Object.keys(LABELS) as Front[]) {
      const choose = button(LABELS[front], () => this.#set(front))
      this.#buttons.set(front, choose)
    }
    this.element = segments('Map on show', [...this.#buttons.values()])
    this.element.classList.add('pane-switch')
    this.#set('scan')
  }

  /** Makes sure that a pane can be seen. */
  bringForward(pane: Exclude<Front, 'both'>): void {
    if (this.#panes.dataset.front !== 'both') this.#set(pane)
  }

  #set(front: Front): void {
    this.#panes.dataset.front = front
    for (const [it, choose] of this.#buttons) choose.ariaPressed = String(it === front)
  }
}
