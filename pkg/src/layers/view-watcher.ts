// Follows what a map library shows of a collection: it fires the events for that, and closes the
// maps that have left the view.

import type { Collection } from '../mosaic/collection.js'
import { type Area, inMercator } from '../mosaic/window.js'

/** How long a map stays open out of view, in milliseconds. The user may well pan back. */
const GRACE_MS = 1500

export class ViewWatcher {
  readonly #collection: Collection
  #view: Area | undefined
  #timer: ReturnType<typeof setTimeout> | undefined
  #hasShown = false
  #isSharp = false

  constructor(collection: Collection) {
    this.#collection = collection
  }

  /** Without a view, the layer is hidden or on no map. */
  setView(view: Area | undefined): void {
    if (JSON.stringify(view) === JSON.stringify(this.#view)) return
    this.#view = view
    this.unsettle()
  }

  /** Something is to be drawn. */
  unsettle(): void {
    this.#isSharp = false
    this.#sweepLater()
  }

  /** Says what is on the screen. */
  report(hasPicture: boolean, isSharp: boolean): void {
    const isFirst = hasPicture && !this.#hasShown
    const hasSettled = isSharp && !this.#isSharp
    this.#hasShown ||= hasPicture
    this.#isSharp = isSharp
    if (isFirst) this.#collection.host?.fire('firstpicture', {})
    if (hasSettled) this.#collection.host?.fire('sharp', {})
    this.#sweepLater()
  }

  #sweepLater(): void {
    this.#timer ??= setTimeout(async () => {
      this.#timer = undefined
      const collection = this.#collection
      if (collection.isDisposed) return
      const view = this.#view && (await inMercator(collection.mm, this.#view))
      const wanted = new Set(view && collection.shownIn(view))
      collection.open.sweep((map) => wanted.has(map))
    }, GRACE_MS)
  }
}
