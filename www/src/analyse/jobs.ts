import type { Messages } from '../ui/messages.ts'

type Work = (signal: AbortSignal) => Promise<void>

/** Work of which only the newest counts. It marks a region as busy, and reports its failure. */
export class Latest {
  readonly #messages: Messages
  readonly #lead: string
  readonly #region: HTMLElement
  #running: AbortController | undefined

  /** `lead` opens the message of a failure. */
  constructor(messages: Messages, region: HTMLElement, lead: string) {
    this.#messages = messages
    this.#region = region
    this.#lead = lead
  }

  async run(work: Work): Promise<void> {
    this.stop()
    this.#running = new AbortController()
    const { signal } = this.#running
    this.#region.ariaBusy = 'true'
    try {
      await work(signal)
    } catch (error) {
      if (!signal.aborted) this.#messages.fail(this.#lead, error, this.#lead)
    }
    if (!signal.aborted) this.#region.ariaBusy = null
  }

  readonly stop = (): void => {
    this.#running?.abort()
    this.#region.ariaBusy = null
    this.#messages.clear(this.#lead)
  }
}
