import { MapmendError } from '../api/errors.js'
import type { EngineRemote } from './pool.js'

let lastId = 0

/** A number for an object in a worker. */
export function newId(): number {
  return ++lastId
}

/**
 * An object that each engine makes for itself when it first needs it. An engine that replaces a
 * crashed one makes it again, so nothing is lost.
 */
export class Resource {
  readonly id: number = newId()
  readonly #make: (engine: EngineRemote, id: number) => Promise<void>
  readonly #onFree?: () => void
  readonly #copies = new Map<EngineRemote, Promise<void>>()
  #holders = 1

  constructor(make: (engine: EngineRemote, id: number) => Promise<void>, onFree?: () => void) {
    this.#make = make
    this.#onFree = onFree
  }

  /** Asks for it in `engine`. Calls made straight after this one find it there. */
  in(engine: EngineRemote): Promise<void> {
    const known = this.#copies.get(engine)
    if (known) return known
    // A task of an ended job may get its engine late, and nobody would free what it made then.
    const copy =
      this.#holders > 0
        ? this.#make(engine, this.id)
        : Promise.reject(new MapmendError('disposed', 'The object has been freed.'))
    this.#copies.set(engine, copy)
    engine.held++
    // Whoever needs the copy without waiting for it fails in its own call.
    copy.catch(() => this.#copies.delete(engine) && engine.held--)
    return copy
  }

  hold(): this {
    this.#holders++
    return this
  }

  /** Undoes one `hold`, or the construction. The last release frees it. */
  release(): void {
    if (--this.#holders > 0) return
    for (const engine of this.#copies.keys()) {
      engine.tell('drop', [this.id])
      engine.held--
    }
    this.#copies.clear()
    this.#onFree?.()
  }
}
