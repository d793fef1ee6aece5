import type { MapCollection, MapSources } from '../api/layers.js'
import { ATTRIBUTES } from './settings.js'
import { Viewer } from './viewer.js'

const Base: typeof HTMLElement = globalThis.HTMLElement ?? Object

/**
 * Shows the Georeference Annotation or project file at `src` over a base map. It is set by its
 * attributes, which the manual lists. It dispatches `load` when its file has been opened,
 * `firstpicture` and `sharp` as the layers do, and `error`, an `ErrorEvent`, for each failure that
 * it shows.
 */
export class MapmendViewer extends Base {
  static readonly observedAttributes: readonly string[] = ATTRIBUTES
  #viewer: Viewer | undefined
  #source: MapSources | undefined
  #isDue = false

  /** Takes the place of `src`, with anything that a layer takes: a parsed file, or several sources. */
  get source(): MapSources | undefined {
    return this.#source
  }

  set source(source: MapSources | undefined) {
    this.#source = source ?? undefined
    this.#update()
  }

  /** Its maps, to add to, order, hide, fade and query. It is there from the event `load` on. */
  get layer(): Omit<MapCollection, 'dispose'> | undefined {
    return this.#viewer?.layer
  }

  connectedCallback(): void {
    // What was set before the element was defined hides the setter.
    if (Object.hasOwn(this, 'source')) {
      this.#source = this.source ?? undefined
      Reflect.deleteProperty(this, 'source')
    }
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
        this.#viewer.update(this.#source)
      } else {
        this.#viewer?.dispose()
        this.#viewer = undefined
      }
    })
  }
}
