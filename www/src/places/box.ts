// The search box of the present-day pane.

import './places.css'
import type { Mapmend, XY } from 'mapmend'
import { getCenter } from 'ol/extent.js'
import Overlay from 'ol/Overlay.js'
import { fromLonLat, toLonLat } from 'ol/proj.js'
import { EQUATOR } from '../geo/systems.ts'
import type { ReferencePane } from '../panes/reference-pane.ts'
import type { Store } from '../state/store.ts'
import { Combobox, type Suggestion } from '../ui/combobox.ts'
import { button, checkbox, crossButton, hint } from '../ui/controls.ts'
import { find, h } from '../ui/dom.ts'
import { onKeys } from '../ui/keys.ts'
import { count, messageOf } from '../ui/words.ts'
import type { Place, Vicinity } from './place.ts'

/** What makes control of a place. */
export interface Pairing {
  /** Whether a point on the old map waits for its partner. */
  isWaiting(): boolean
  /** Where that partner is likely to be, if anything is known of it. */
  vicinity(): Promise<Vicinity | undefined>
  take(place: Place): void
}

/** In milliseconds after a key, so that a word which is typed fetches only its own shards. */
const PAUSE = 150
/** In metres to a screen pixel: a town with the country round it, and a single building. */
const [TOWN_RESOLUTION, MIN_RESOLUTION] = [300, 1]

export class PlaceSearch {
  readonly #mm: Mapmend
  readonly #store: Store
  readonly #pane: ReferencePane
  readonly #box: Combobox
  readonly #pairs = checkbox('Pair it with the point on the old map', true, () => {})
  readonly #credit = Object.assign(hint(), { className: 'hint credit' })
  readonly #pin = new Overlay({ positioning: 'bottom-center' })
  #pinned: Place | undefined
  #pairing: Pairing | undefined
  #searching = new AbortController()

  constructor(mm: Mapmend, store: Store, pane: ReferencePane) {
    this.#mm = mm
    this.#store = store
    this.#pane = pane
    const input = h('input', {
      type: 'search',
      ariaLabel: 'Find a place',
      placeholder: 'Find a place',
      enterKeyHint: 'search',
      maxLength: 200,
    })
    this.#box = new Combobox(input, 'Places', this.#pairs, this.#credit)
    const { element } = this.#box
    element.classList.add('place-search')
    find('.caption', HTMLElement, pane.element).append(element)
    pane.map.addOverlay(this.#pin)

    input.oninput = () => void this.#search({ pause: PAUSE })
    input.onfocus = () => input.select()
    input.onclick = () => void (this.#box.isOpen || this.#search())
    input.onblur = ({ relatedTarget }) => {
      if (!element.contains(relatedTarget as Node)) this.#searching.abort()
    }
    element.addEventListener('keydown', ({ key, target, defaultPrevented, isComposing }) => {
      if (key === 'Escape') this.#searching.abort()
      if (defaultPrevented || isComposing || target !== input) return
      if (key === 'Enter' || key === 'ArrowDown') void this.#search({ takes: key === 'Enter' })
    })
    onKeys({ '/': () => input.focus(), 'shift+/': () => input.focus() })
    store.watch(
      () => [store.sheet?.id, store.sheet?.control.crs],
      () => {
        element.hidden = !store.sheet?.control.crs
        this.#mark(undefined)
      },
    )
  }

  /** While there is one, a place can become half of a pair. */
  set pairing(pairing: Pairing | undefined) {
    this.#pairing = pairing
    this.#mark(this.#pinned)
  }

  /** With `takes`, a place that has the very name is chosen without showing the list. */
  async #search({ pause = 0, takes = false, online = false } = {}): Promise<void> {
    this.#searching.abort()
    this.#searching = new AbortController()
    const { signal } = this.#searching
    const query = this.#box.input.value.trim()
    if (!query) return this.#box.close()
    this.#box.outdate()
    if (online) this.#list([], 'Asking OpenStreetMap…', true)
    await new Promise((resolve) => setTimeout(resolve, pause))
    try {
      const { findPlaces, geocode } = await import('./search.ts')
      const near = (await this.#pairing?.vicinity()) ?? this.#view()
      signal.throwIfAborted()
      const places = await (online
        ? geocode(query, near, signal)
        : findPlaces(this.#mm, this.#store, query, near))
      signal.throwIfAborted()
      const none = online
        ? 'OpenStreetMap knows no such place.'
        : /\d/.test(query)
          ? 'Coordinates are read as in 47° 33′ N, 7° 35′ E or 47.55, 7.59.'
          : 'The built-in list has no town of that name.'
      if (takes && places[0]?.isExact) this.#choose(places[0])
      else this.#list(places, places.length > 0 ? '' : none, online)
    } catch (error) {
      if (!signal.aborted) this.#list([], `The search failed. ${messageOf(error)}`, false)
    }
  }

  #list(places: Place[], status: string, online: boolean): void {
    const suggestions: Suggestion[] = places.map((place) => ({
      label: place.name,
      detail: place.detail,
      choose: () => this.#choose(place),
    }))
    if (!online)
      suggestions.push({
        label: 'Search online',
        className: 'online',
        detail: 'Asks openstreetmap.org, which knows more',
        choose: () => void this.#search({ online: true }),
      })
    const [name, href, licence] = online
      ? ['© OpenStreetMap contributors', 'https://www.openstreetmap.org/copyright', 'ODbL']
      : ['GeoNames', 'https://www.geonames.org', 'CC BY 4.0']
    const link = h('a', { href, target: '_blank' }, name)
    this.#credit.replaceChildren(`${count(places.length, 'place')}. Data: `, link, `, ${licence}`)
    this.#pairs.hidden = !this.#pairing?.isWaiting()
    // Enter alone never calls another host.
    this.#box.show(suggestions, places.length > 0 ? 0 : -1, status)
  }

  #choose(place: Place): void {
    this.#searching.abort()
    this.#box.close()
    const pairs = find('input', HTMLInputElement, this.#pairs)
    if (this.#pairing?.isWaiting() && pairs.checked && !place.isArea) this.#take(place)
    else {
      this.#show(place)
      this.#mark(place.isArea ? undefined : place)
      this.#pane.target.focus({ preventScroll: true })
    }
    pairs.checked = true
  }

  #take(place: Place): void {
    this.#box.input.value = ''
    this.#mark(undefined)
    this.#pairing?.take(place)
  }

  #view(): Vicinity {
    const { view, map } = this.#pane
    const centre = toLonLat(view.getCenter() ?? [0, 0]) as XY
    const reach = (Math.hypot(...(map.getSize() ?? [])) / 2) * (view.getResolution() ?? 0)
    return { centre, radius: reach * Math.cos((centre[1] * Math.PI) / 180) }
  }

  /** In the copy of the world that is on show. */
  #inPane(at: number[]): number[] {
    const [x, y] = fromLonLat(at)
    const [middle] = this.#pane.view.getCenter() ?? [0]
    return [x + EQUATOR * Math.round((middle - x) / EQUATOR), y]
  }

  #show({ at, bounds, isArea }: Place): void {
    const { view } = this.#pane
    const resolution = view.getResolution() ?? TOWN_RESOLUTION
    if (bounds) {
      const extent = [bounds.slice(0, 2), bounds.slice(2)].flatMap((corner) => fromLonLat(corner))
      at = isArea ? (toLonLat(getCenter(extent)) as XY) : at
      view.setResolution(
        Math.max(
          isArea ? TOWN_RESOLUTION : MIN_RESOLUTION,
          1.2 * view.getResolutionForExtent(extent),
        ),
      )
    } else if (!this.#store.fit) view.setResolution(Math.min(resolution, TOWN_RESOLUTION))
    view.setCenter(this.#inPane(at))
  }

  #mark(place: Place | undefined): void {
    const hasMoved = place !== this.#pinned
    this.#pinned = place
    if (hasMoved) this.#pin.setPosition(place && this.#inPane(place.at))
    this.#pin.setElement(
      place &&
        h(
          'div',
          { className: 'place-pin' },
          h('b', { title: place.detail }, place.name),
          this.#pairing && button('Use as a point', () => this.#take(place)),
          crossButton('Remove the pin', () => this.#mark(undefined)),
        ),
    )
  }
}
