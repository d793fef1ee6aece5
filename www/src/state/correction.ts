import type { Fit, JobOptions, Mapmend, MapmendError, Scan } from 'mapmend'
import type { Sheet } from './project.ts'
import { thinned } from './thinned.ts'

type Input = Pick<Sheet, 'control' | 'options'>

/** Keeps one map's fit up to date. Only one fit is made at a time. */
export class Correction {
  scan: Scan | undefined
  scanError: unknown
  fit: Fit | undefined
  /** Why there is no fit. */
  problem: MapmendError | undefined
  /** What `fit` or `problem` came from. */
  fitted: Input | undefined
  readonly #mm: Mapmend
  readonly #onChange: () => void
  #wanted: (Input & { transient: boolean }) | undefined
  /** The control before the drag in progress. */
  #settled: Input['control'] | undefined
  /** Whether `fit` was made from only a part of the control, in a drag. */
  #isDraft = false
  /** Stops the fit under way, unless that is one in a drag, of which none would ever finish. */
  #stopper: AbortController | undefined
  #running = false
  #closed = false

  constructor(mm: Mapmend, scan: Promise<Scan>, onChange: () => void) {
    this.#mm = mm
    this.#onChange = onChange
    scan
      .then(
        (opened) => {
          this.scan = opened
        },
        (error) => {
          this.scanError = error
        },
      )
      .then(onChange)
  }

  /** The problem, unless it is only too few points, which is where every map starts. */
  get fault(): MapmendError | undefined {
    return this.problem?.code === 'too-few-points' ? undefined : this.problem
  }

  get busy(): boolean {
    return this.#running || !(this.scan || this.scanError)
  }

  /** A `transient` state is one in the middle of a drag: if it fails, the last fit stays. */
  follow({ control, options }: Input, transient: boolean): void {
    if (control !== this.#wanted?.control || options !== this.#wanted.options)
      this.#stopper?.abort()
    this.#wanted = { control, options, transient }
    if (!transient) this.#settled = control
    if (!this.#running && this.#pending()) void this.#run()
  }

  close(): void {
    this.#closed = true
    this.#stopper?.abort()
    this.fit?.dispose()
  }

  #pending(): (Input & { transient: boolean }) | undefined {
    const [wanted, fitted] = [this.#wanted, this.fitted]
    const same = wanted?.control === fitted?.control && wanted?.options === fitted?.options
    const isFinal = !this.#isDraft || wanted?.transient
    return (same && isFinal) || this.#closed ? undefined : wanted
  }

  async #run(): Promise<void> {
    this.#running = true
    for (;;) {
      // Copying large control to the workers takes time, which the edit's own task cannot spare.
      await new Promise((resolve) => setTimeout(resolve))
      const input = this.#pending()
      if (!input) break
      const last = this.fit
      const control = input.transient
        ? thinned(input.control, this.#settled ?? input.control)
        : input.control
      const stopper = input.transient ? undefined : new AbortController()
      this.#stopper = stopper
      try {
        this.fit = await this.#fit(control, { ...input.options, signal: stopper?.signal })
        this.problem = undefined
      } catch (error) {
        if (stopper?.signal.aborted) continue
        if (this.#wanted?.transient) {
          if (this.#wanted === input) break
          continue
        }
        this.fit = undefined
        this.problem = error as MapmendError
      }
      this.fitted = input
      this.#isDraft = control !== input.control
      const isLast = !this.#pending()
      this.#running = !isLast
      if (this.#closed) this.fit?.dispose()
      else this.#onChange()
      last?.dispose()
      if (isLast) return
    }
    this.#running = false
    this.#onChange()
  }

  #fit(control: Input['control'], options: Input['options'] & JobOptions): Promise<Fit> {
    return this.#mm.fit(control, options).catch((error: MapmendError) => {
      // The package has replaced the worker by now.
      if (error.code === 'worker-crashed') return this.#mm.fit(control, options)
      throw error
    })
  }
}
