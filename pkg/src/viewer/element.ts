import { ATTRIBUTES } from './settings.js'
import { Viewer } from './viewer.js'

const Base: typeof HTMLElement = globalThis.HTMLElement ?? Object

/**
 * Shows the Georeference Annotation or project file at `src` over a base map. It is set by its
 * attributes: `src`, `index`, `label`, `opacity`, `swipe`, `distortion`, `center`, `zoom`,
 * `basemap`, `attribution` and `assets`. It dispatches `load` when a map has been opened, and
 * `error`, an `ErrorEvent`, for each failure that it shows.
 */
export class MapmendViewer extends Base {
  static readonly observedAttributes: readonly string[] = ATTRIBUTES
  #viewer: Viewer | undefined
  #isDue = false

  connectedCallback(): void {
    this.#update()
  }

  disconnectedCallback(): void {
    this.#update()
  }

  attributeChangedCallback(): void {
    this.#update()
  }

  /** Waits a moment, so that several changes count as one and a move in the page costs nothing. */
  #update(): void {
    if (this.#isDue) return
    this.#isDue = true
    queueMicrotask(() => {
      this.#isDue = false
      if (this.isConnected) {
        this.#viewer ??= new Viewer(this)
        this.#viewer.update()
      } else {
        this.#viewer?.dispose()
        this.#viewer = undefined
      }
    })
  }
}
