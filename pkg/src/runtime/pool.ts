// Hands work to the engines, most urgent first, and replaces an engine that crashes.

import type { MapmendError } from '../api/errors.js'
import { aborted, closedError } from '../support/guards.js'
import type { Core, Tools } from '../worker/core.js'
import type { Engine } from '../worker/engine.js'
import type { Launch } from './launch.js'
import type { Remote } from './remote.js'

export type EngineRemote = Remote<Engine>

/** One turn runs while the next waits in the worker, which then never idles between them. */
const TURNS_IN_FLIGHT = 2
/** Once in so many milliseconds, what has waited longest goes first, so that nothing starves. */
const PATIENCE = 150

export interface TaskOptions {
  priority?: number
  /** An aborted task gets no further turn. */
  signal?: AbortSignal
  /** The only worker that may take the task. */
  worker?: number
  /** Hears the share that is done after each slice of a long call. */
  onShare?: (share: number) => void
}

/** For work that is short and that someone waits for, which therefore goes before drawing. */
export const HIGH_PRIORITY = { priority: 1 } satisfies TaskOptions

/** A task's stay with one engine, in which it takes turns with other tasks. */
export interface Session {
  worker: number
  /** Ends this turn, and waits for another in which to go on with a long call. */
  nextSlice(): Promise<void>
  /** Ends this turn, and waits for another once `waiting` is there. */
  after<T>(waiting: Promise<T>, options: TaskOptions): Promise<T>
}

export interface Pool<Build = Core> {
  /** Only for the type checker: what the wasm in these workers exports. */
  readonly build?: Build
  readonly workerCount: number
  readonly threadsPerWorker: number
  run<T>(
    work: (engine: EngineRemote, session: Session) => Promise<T>,
    options?: TaskOptions,
  ): Promise<T>
}

export type ToolsPool = Pool<Tools>

interface Turn extends TaskOptions {
  priority: number
  isNextSlice: boolean
  requested: number
  resolve(): void
  reject(error: Error): void
}

/** An engine, and how many sessions are with it. */
interface Tenancy {
  engine: Promise<EngineRemote>
  sessions: number
}

/** A place for one engine: a plain worker, or all threads with shared memory. */
interface Slot {
  /** Absent until it is first needed. */
  tenancy?: Tenancy
  turns: Set<Turn>
}

export class WorkerPool implements Pool {
  declare readonly build?: Core
  readonly threadsPerWorker: number
  readonly #slots: Slot[]
  readonly #turnsInFlight: number
  /** Those that were replaced while they had sessions. */
  readonly #leaving = new Set<Tenancy>()
  #launch: Launch
  #queue: Turn[] = []
  /** When a turn last went ahead of more urgent ones. */
  #relieved = 0
  #closed?: MapmendError

  constructor(
    launch: Launch,
    workerCount: number,
    threadsPerWorker: number,
    turnsInFlight = TURNS_IN_FLIGHT,
  ) {
    this.#launch = launch
    this.#turnsInFlight = turnsInFlight
    this.#slots = Array.from({ length: workerCount }, () => ({ turns: new Set() }))
    this.threadsPerWorker = threadsPerWorker
  }

  get workerCount(): number {
    return this.#slots.length
  }

  /** Starts every engine now, by `launch`. Those that it replaces finish their sessions first. */
  async start(launch: Launch = this.#launch): Promise<void> {
    const arriving = this.#slots.map((): Tenancy => ({ engine: launch(), sessions: 0 }))
    try {
      await Promise.all(arriving.map(({ engine }) => engine))
      if (this.#closed) throw this.#closed
    } catch (failure) {
      await Promise.all(arriving.map(end))
      throw failure
    }
    this.#launch = launch
    for (const [index, slot] of this.#slots.entries()) {
      if (slot.tenancy) this.#leaving.add(slot.tenancy)
      slot.tenancy = arriving[index]
    }
    this.#endIdleLeavers()
  }

  async run<T>(
    work: (engine: EngineRemote, session: Session) => Promise<T>,
    options: TaskOptions = {},
  ): Promise<T> {
    let [turn, granted] = this.#request(options, false)
    this.#dispatch()
    await granted
    const worker = turn.worker as number
    const slot = this.#slots[worker] as Slot
    const tenancy = this.#enter(slot)
    const take = (later: TaskOptions, isNextSlice: boolean): Promise<void> => {
      slot.turns.delete(turn)
      ;[turn, granted] = this.#request({ ...later, worker }, isNextSlice)
      this.#dispatch()
      return granted
    }
    const { signal, priority } = options
    const session: Session = {
      worker,
      nextSlice: () => take({ signal, priority }, true),
      after: async (waiting, later) => {
        slot.turns.delete(turn)
        this.#dispatch()
        const result = await waiting
        await take(later, false)
        return result
      },
    }
    try {
      return await work(await tenancy.engine, session)
    } finally {
      slot.turns.delete(turn)
      tenancy.sessions--
      this.#endIdleLeavers()
      this.#dispatch()
    }
  }

  /** Ends the engines that do and keep nothing, until they are needed. Says whether all have ended. */
  async endIdle(): Promise<boolean> {
    for (const slot of this.#slots) {
      const { tenancy } = slot
      const engine = await tenancy?.engine.catch(() => undefined)
      if (slot.tenancy !== tenancy || tenancy?.sessions || engine?.held) continue
      slot.tenancy = undefined
      void end(tenancy)
    }
    return this.#slots.every(({ tenancy }) => !tenancy)
  }

  async close(): Promise<void> {
    this.#closed ??= closedError()
    this.#dispatch()
    await Promise.all([...this.#slots.map((slot) => slot.tenancy), ...this.#leaving].map(end))
  }

  #request(
    { signal, worker, priority = 0 }: TaskOptions,
    isNextSlice: boolean,
  ): [Turn, Promise<void>] {
    const turn = { signal, worker, priority, isNextSlice, requested: performance.now() } as Turn
    const granted = new Promise<void>((resolve, reject) => Object.assign(turn, { resolve, reject }))
    const place = this.#queue.findLastIndex((queued) => queued.priority >= priority) + 1
    this.#queue.splice(place, 0, turn)
    return [turn, granted]
  }

  #dispatch(): void {
    this.#queue = this.#queue.filter(({ signal, reject }) => {
      const failure = this.#closed ?? (signal?.aborted && aborted(signal))
      if (failure) reject(failure)
      return !failure
    })
    // Idle workers are served before any worker gets a second turn.
    for (let load = 0; load < this.#turnsInFlight; load++) {
      for (const [index, { turns }] of this.#slots.entries()) {
        if (turns.size > load) continue
        const turn = this.#next(index, [...turns])
        if (!turn) continue
        this.#queue.splice(this.#queue.indexOf(turn), 1)
        turn.worker = index
        turns.add(turn)
        turn.resolve()
      }
    }
  }

  /** The turn that `worker` should take beside those that it has. */
  #next(worker: number, running: Turn[]): Turn | undefined {
    // Long calls leave one place free for short ones.
    const hasNextSlice = running.some((turn) => turn.isNextSlice)
    const possible = this.#queue.filter(
      (turn) => (turn.worker ?? worker) === worker && !(turn.isNextSlice && hasNextSlice),
    )
    const urgent = possible.find(
      ({ isNextSlice, priority }) => !isNextSlice || running.every((it) => it.priority <= priority),
    )
    if (possible.length === 0) return undefined
    const oldest = possible.reduce((a, b) => (b.requested < a.requested ? b : a))
    const now = performance.now()
    if (oldest === urgent || now - Math.max(oldest.requested, this.#relieved) < PATIENCE)
      return urgent
    this.#relieved = now
    return oldest
  }

  #enter(slot: Slot): Tenancy {
    const relaunch = (): Promise<EngineRemote> =>
      this.#closed ? Promise.reject(this.#closed) : this.#launch()
    const known = slot.tenancy?.engine
    const engine = known?.then((it) => (it.failure ? relaunch() : it), relaunch) ?? relaunch()
    slot.tenancy = Object.assign(slot.tenancy ?? { sessions: 0 }, { engine })
    slot.tenancy.sessions++
    return slot.tenancy
  }

  #endIdleLeavers(): void {
    for (const tenancy of this.#leaving) {
      if (tenancy.sessions === 0 && this.#leaving.delete(tenancy)) void end(tenancy)
    }
  }
}

async function end(tenancy: Tenancy | undefined): Promise<void> {
  const engine = await tenancy?.engine.catch(() => undefined)
  engine?.end(closedError())
}
