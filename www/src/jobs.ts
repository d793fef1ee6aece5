import { find, messageOf, say } from './dom.ts'

/** What a running job hands to the engine. */
export interface Watch {
  signal: AbortSignal
  onProgress: (fraction: number) => void
}

/** Does something long, and returns the status to show afterwards. */
type Job = (watch: Watch) => Promise<string>

/** Runs one long job at a time, with its progress bar, status line and buttons. */
export class Jobs {
  readonly #status = find('#status', HTMLElement)
  readonly #bar = find('#progress', HTMLProgressElement)
  readonly #cancel = find('#cancel', HTMLButtonElement)
  readonly #resume = find('#resume', HTMLButtonElement)
  #controller = new AbortController()
  #finished: Promise<void> = Promise.resolve()

  constructor() {
    this.#cancel.addEventListener('click', () => this.#controller.abort())
  }

  /** Cancels the job before, and resolves when this one has ended in any way. */
  run(label: string, job: Job): Promise<void> {
    this.#controller.abort()
    const controller = new AbortController()
    this.#controller = controller
    this.#resume.onclick = (): void => void this.run(label, job)
    this.#display(label, 'running')
    this.#bar.removeAttribute('value')
    this.#finished = this.#finished.then(() => this.#perform(job, controller))
    return this.#finished
  }

  /** Reports a failure that leaves nothing running. */
  fail(error: unknown): void {
    say(find('#errors', HTMLElement), [messageOf(error)])
    this.#display('Stopped by an error.', 'ended')
  }

  async #perform(job: Job, controller: AbortController): Promise<void> {
    const { signal } = controller
    const isLatest = (): boolean => controller === this.#controller
    const onProgress = (fraction: number): void => {
      if (isLatest()) this.#bar.value = fraction
    }
    try {
      signal.throwIfAborted()
      const status = await job({ signal, onProgress })
      if (isLatest()) this.#display(status, 'ended')
    } catch (error) {
      if (!signal.aborted) this.fail(error)
      else if (isLatest()) this.#display('Cancelled.', 'cancelled')
    }
  }

  #display(status: string, state: 'running' | 'cancelled' | 'ended'): void {
    const hadFocus = [this.#cancel, this.#resume].some(
      (button) => button === document.activeElement,
    )
    this.#status.textContent = status
    this.#bar.hidden = state !== 'running'
    this.#cancel.hidden = state !== 'running'
    this.#resume.hidden = state !== 'cancelled'
    if (hadFocus) (state === 'running' ? this.#cancel : this.#resume).focus()
  }
}
