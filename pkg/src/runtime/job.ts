import type { JobOptions } from '../api/index.js'
import { abortable, checkJob, onAbort } from '../support/guards.js'
import type { TaskOptions } from './pool.js'

/** What a slice counts for at least, of what is left. Some work cannot tell how far it has come. */
const MIN_SLICE_SHARE = 1e-4

/** One call by the user: its priority, its progress, and the stopping of all its parts at once. */
export class Job {
  readonly priority: number
  readonly #controller = new AbortController()
  readonly #options: JobOptions
  readonly #unwatch: () => void
  readonly #failures: unknown[] = []
  /** How much of each part that is under way is done. */
  readonly #begun = new Map<object, number>()
  #total = 1
  #done = 0
  #reported = 0

  constructor(options: JobOptions, priority = 0) {
    checkJob(options)
    this.priority = options.priority ?? priority
    this.#options = options
    this.#unwatch = onAbort(options.signal, () => this.#controller.abort(options.signal?.reason))
  }

  /** Runs `work` as a whole job. An abort fails it at once, while `work` tidies up after itself. */
  static async run<T>(
    options: JobOptions,
    work: (job: Job) => Promise<T>,
    priority?: number,
  ): Promise<T> {
    const job = new Job(options, priority)
    let working: Promise<T> | undefined
    try {
      working = work(job)
      return await abortable(working, options.signal)
    } catch (failure) {
      // A fit or a scan that is finished after the abort has nobody to dispose of it.
      working?.then((late) => Object(late).dispose?.()).catch(() => {})
      throw failure
    } finally {
      job.end()
    }
  }

  get signal(): AbortSignal {
    return this.#controller.signal
  }

  expect(total: number): void {
    this.#total = total
  }

  advance(done: number): void {
    this.#done += done
    this.#report(0)
  }

  /** Hears of a slice of a call that is no `part`. */
  readonly onShare = (): void => this.#report(MIN_SLICE_SHARE)

  /** Runs a part that makes up `weight` of what is expected, and reports its slices as they end. */
  async part<T>(weight: number, work: (options: TaskOptions) => Promise<T>): Promise<T> {
    const options: TaskOptions = {
      signal: this.signal,
      priority: this.priority,
      onShare: (share) => {
        this.#begun.set(options, weight * Math.min(share, 0.99))
        this.onShare()
      },
    }
    const result = await work(options).finally(() => this.#begun.delete(options))
    this.advance(weight)
    return result
  }

  /** For a job in stages: sets the share of the whole that is done. */
  reach(fraction: number): void {
    this.#done = fraction * this.#total
    this.advance(0)
  }

  /** Runs `count` copies of `loop`. If one fails the rest are stopped, and all have ended on return. */
  async together(count: number, loop: () => Promise<void>): Promise<void> {
    const fail = (failure: unknown): void => {
      this.#failures.push(failure)
      this.#controller.abort()
    }
    await Promise.all(Array.from({ length: count }, () => loop().catch(fail)))
    // The first is the cause; the others only report being stopped.
    if (this.#failures.length > 0) throw this.#failures[0]
  }

  /** Drops whatever part of the job has not started. */
  end(): void {
    this.#unwatch()
    this.#controller.abort()
  }

  /** Reports only what rises, and that by at least `minShare` of what is left. */
  #report(minShare: number): void {
    let sum = this.#done
    for (const begun of this.#begun.values()) sum += begun
    const least = this.#reported + (1 - this.#reported) * minShare
    const fraction = Math.min(Math.max(sum / this.#total || 0, least), 1)
    if (this.signal.aborted || fraction <= this.#reported) return
    this.#reported = fraction
    this.#options.onProgress?.(fraction)
  }
}
