import { MapmendError } from '../api/errors.js'
import { describe } from '../support/guards.js'
import type { Sliced } from '../worker/core.js'
import type { Reply } from '../worker/serve.js'
import type { Connect, Port } from './platform.js'

export type Args<S, M extends keyof S> = S[M] extends (...args: infer A) => unknown ? A : never
export type Answer<S, M extends keyof S> = S[M] extends (...args: never[]) => infer R
  ? R extends Sliced<infer Value>
    ? Value
    : Awaited<R>
  : never

/** Calls the methods of a service in a worker. They run in the order of the calls. */
export class Remote<Service> {
  /** Why it ended, once it has. */
  failure?: MapmendError
  onEnd?: (failure: MapmendError) => void
  /** How many objects the worker keeps between calls. */
  held = 0
  readonly #port: Port
  readonly #waiting = new Map<
    number,
    { resolve(result: never): void; reject(error: Error): void }
  >()
  #nextId = 0

  constructor(connect: Connect) {
    this.#port = connect({
      onReply: (reply) => this.#receive(reply),
      onCrash: (cause) => this.#crash(cause),
    })
  }

  /** The buffers in `transfer` move to the worker. */
  call<M extends keyof Service & string>(
    method: M,
    args: Args<Service, M>,
    transfer: ArrayBuffer[] = [],
  ): Promise<Answer<Service, M>> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure
      const id = this.#nextId++
      this.#port.post({ id, method, args }, transfer)
      this.#waiting.set(id, { resolve, reject })
      this.#port.setBusy(true)
    })
  }

  /** Like `call`, for clean-ups that nobody waits for. */
  tell<M extends keyof Service & string>(
    method: M,
    args: Args<Service, M>,
    transfer?: ArrayBuffer[],
  ): void {
    this.call(method, args, transfer).catch(() => {})
  }

  end(failure: MapmendError): void {
    if (this.failure) return
    this.failure = failure
    this.#port.end()
    for (const { reject } of this.#waiting.values()) reject(failure)
    this.#waiting.clear()
    this.onEnd?.(failure)
  }

  #crash(cause: unknown): void {
    this.end(new MapmendError('worker-crashed', `A worker failed. ${describe(cause)}`, { cause }))
  }

  #receive(reply: Reply): void {
    if ('failure' in reply && reply.failure.code === 'worker-crashed')
      this.#crash(reply.failure.message)
    const waiting = this.#waiting.get(reply.id)
    if (!waiting) return
    this.#waiting.delete(reply.id)
    this.#port.setBusy(this.#waiting.size > 0)
    if ('result' in reply) waiting.resolve(reply.result as never)
    else waiting.reject(new MapmendError(reply.failure.code, reply.failure.message, reply.failure))
  }
}
