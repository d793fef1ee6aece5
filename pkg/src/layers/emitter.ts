// `on`, `once` and `off`, for a layer that inherits none from its map library.

import type { LayerEvents } from '../api/layers.js'

type Listener = (event: never) => void

export class Emitter {
  #listeners: { type: string; listener: Listener; isOnce: boolean }[] = []

  on(type: string, listener: Listener): this {
    this.#listeners.push({ type, listener, isOnce: false })
    return this
  }

  once(type: string, listener: Listener): this {
    this.#listeners.push({ type, listener, isOnce: true })
    return this
  }

  off(type: string, listener: Listener): this {
    this.#listeners = this.#listeners.filter((it) => it.type !== type || it.listener !== listener)
    return this
  }

  protected fire(type: keyof LayerEvents, detail: object): void {
    const hearing = this.#listeners.filter((it) => it.type === type)
    this.#listeners = this.#listeners.filter((it) => it.type !== type || !it.isOnce)
    for (const { listener } of hearing) listener({ ...detail, type, target: this } as never)
  }
}
