// Keeps a map in step with the attributes of its element.

import { defaults as interactions } from 'ol/interaction/defaults.js'
import type BaseLayer from 'ol/layer/Base.js'
import OlMap from 'ol/Map.js'
import { fromLonLat, toLonLat } from 'ol/proj.js'
import View from 'ol/View.js'
import { MapmendError } from '../api/errors.js'
import type { XY } from '../api/index.js'
import type { DisplayOptions, MapCollection, MapSources } from '../api/layers.js'
import { layerOf } from '../layers/openlayers/collection-layer.js'
import { Collection } from '../mosaic/collection.js'
import { MAX_ZOOM } from '../mosaic/mercator.js'
import { isLocal } from '../mosaic/patches.js'
import { describe } from '../support/guards.js'
import { outlineBase, tileBase } from './base.js'
import { distortionLayer, mapToMeasure } from './distortion.js'
import { borrowInstance } from './instances.js'
import { whenNear } from './near.js'
import { Panel } from './panel.js'
import {
  ATTRIBUTES,
  type Attribute,
  DISPLAY_ATTRIBUTES,
  displayOptions,
  distortionNamed,
  indexNamed,
  numberIn,
  place,
  tileTemplate,
} from './settings.js'

/** Each is set up, fails and is torn down on its own. */
type Part = 'base' | 'map' | 'distortion' | 'view' | 'opacity' | 'swipe' | 'display'

/** A map that lies out of view has no first picture. */
const MAX_BASE_DELAY_MS = 4000

function firstOutcome(host: HTMLElement): Promise<void> {
  const over = new AbortController()
  return new Promise<void>((resolve) => {
    for (const type of ['firstpicture', 'error'])
      host.addEventListener(type, () => resolve(), { signal: over.signal })
    setTimeout(resolve, MAX_BASE_DELAY_MS)
  }).finally(() => over.abort())
}

export class Viewer {
  readonly #host: HTMLElement
  readonly #panel: Panel
  readonly #view = new View({
    center: [0, 0],
    zoom: 0,
    maxZoom: MAX_ZOOM,
    enableRotation: false,
    multiWorld: true,
  })
  readonly #map: OlMap
  readonly #seen = new Map<Attribute, string | undefined>()
  readonly #controllers = new Map<Part, AbortController>()
  readonly #errors = new Map<Part, string>()
  readonly #awaited = new Map<Part, string>()
  #source: MapSources | undefined
  #shown: { collection: Collection; layer: ReturnType<typeof layerOf> } | undefined
  #opacity = 1
  #display: DisplayOptions = {}
  #isNear = false
  readonly #stopWaiting: () => void

  constructor(host: HTMLElement) {
    this.#host = host
    this.#panel = new Panel(host.shadowRoot ?? host.attachShadow({ mode: 'open' }), {
      set: (name, value) => host.setAttribute(name, value),
      zoom: (steps) => this.#view.adjustZoom(steps),
      showAll: () => this.#showAll(),
    })
    this.#map = new OlMap({
      target: this.#panel.map,
      view: this.#view,
      controls: [],
      // The wheel scrolls the page until the map has been clicked.
      interactions: interactions({ onFocusOnly: true }),
    })
    this.#panel.map.addEventListener('pointerdown', ({ pointerType }) => {
      if (pointerType !== 'touch') this.#panel.map.focus({ preventScroll: true })
    })
    this.#stopWaiting = whenNear(host, () => {
      this.#isNear = true
      this.update(this.#source)
    })
  }

  get layer(): MapCollection | undefined {
    return this.#shown?.layer
  }

  update(source: MapSources | undefined): void {
    const hasOtherSource = source !== this.#source
    this.#source = source
    this.#panel.setLabel(this.#read('label') ?? 'An old map over the modern world')
    this.#panel.credit.textContent = this.#read('attribution') ?? ''
    this.#isNear ||= this.#read('loading') === 'eager'
    if (!this.#isNear) return
    const changes = ATTRIBUTES.filter(
      (name) => !this.#seen.has(name) || this.#seen.get(name) !== this.#read(name),
    )
    for (const name of changes) this.#seen.set(name, this.#read(name))
    const changed = (...names: Attribute[]): boolean => names.some((name) => changes.includes(name))
    if (changed('basemap')) this.#start('base', (signal) => this.#showBase(signal))
    if (hasOtherSource || changed('src', 'index', 'assets'))
      this.#start('map', (signal) => this.#showMap(signal))
    if (changed(...DISPLAY_ATTRIBUTES)) this.#startDisplay()
    if (changed('distortion')) this.#startDistortion()
    if (changed('center', 'zoom')) this.#start('view', () => this.#frame())
    for (const name of ['opacity', 'swipe'] as const) {
      if (changed(name)) this.#start(name, () => this.#showSwipe(name))
    }
  }

  dispose(): void {
    for (const life of this.#controllers.values()) life.abort()
    this.#stopWaiting()
    this.#map.dispose()
  }

  /** An empty attribute counts as absent, since templates write it so. */
  #read(name: Attribute): string | undefined {
    return this.#host.getAttribute(name) || undefined
  }

  /** Ends what the part showed before. `signal` aborts when its own end has come. */
  async #start(part: Part, show: (signal: AbortSignal) => void | Promise<void>): Promise<void> {
    this.#controllers.get(part)?.abort()
    const life = new AbortController()
    this.#controllers.set(part, life)
    this.#errors.delete(part)
    this.#awaited.delete(part)
    try {
      const showing = show(life.signal)
      this.#tell()
      await showing
    } catch (failure) {
      if (!life.signal.aborted) this.#fail(part, failure)
    }
    if (!life.signal.aborted) this.#awaited.delete(part)
    this.#tell()
  }

  async #showBase(signal: AbortSignal): Promise<void> {
    const url = this.#read('basemap')
    const fail = (): void => {
      const message = `Cannot fetch the tiles of the base map ${url}.`
      if (!signal.aborted) this.#fail('base', new MapmendError('fetch-failed', message))
    }
    // The outline of the world is a large download, which must not hold up the old map.
    if (!url && !this.#shown && (this.#source ?? this.#read('src'))) await firstOutcome(this.#host)
    if (signal.aborted) return
    this.#add(url ? tileBase(tileTemplate(url), fail) : await outlineBase(), 0, signal)
  }

  async #showMap(signal: AbortSignal): Promise<void> {
    const sources = this.#source ?? this.#read('src')
    this.#shown = undefined
    this.#startDistortion()
    if (!sources) return
    this.#awaited.set('map', 'Opening the map…')
    const mm = await borrowInstance(this.#read('assets'), signal)
    const index = indexNamed(this.#read('index') ?? '0')
    const collection = await Collection.open(mm, sources, { index, signal })
    if (signal.aborted) return collection.dispose()
    collection.setDisplay(this.#display)
    const layer = layerOf(collection, { className: 'old', opacity: this.#opacity })
    this.#shown = { collection, layer }
    this.#watch('map', layer)
    for (const type of ['firstpicture', 'sharp']) {
      layer.addEventListener(type, () => void this.#host.dispatchEvent(new Event(type)))
    }
    this.#add(layer, 1, signal)
    this.#start('view', () => this.#frame())
    this.#startDistortion()
    this.#host.dispatchEvent(new Event('load'))
  }

  #startDisplay(): void {
    this.#start('display', () => {
      this.#display = displayOptions((name) => this.#read(name))
      this.#shown?.collection.setDisplay(this.#display)
    })
  }

  #startDistortion(): void {
    this.#start('distortion', async (signal) => {
      this.#panel.setLegend(undefined)
      this.#panel.distortion.value = 'none'
      const kind = distortionNamed(this.#read('distortion') ?? 'none')
      this.#panel.distortion.value = kind
      if (kind === 'none' || !this.#shown) return
      this.#awaited.set('distortion', 'Measuring distortion…')
      const { collection } = this.#shown
      const map = await mapToMeasure(
        collection,
        toLonLat(this.#view.getCenter() ?? []) as XY,
        signal,
      )
      if (!map) return
      const { layer, key } = await distortionLayer(collection.mm, map, kind, signal)
      if (signal.aborted) return
      this.#watch('distortion', layer)
      this.#add(layer, 2, signal)
      this.#panel.setLegend(key)
    })
  }

  #showSwipe(name: 'opacity' | 'swipe'): void {
    let share = 1
    try {
      share = numberIn(name, this.#read(name) ?? '1', 0, 1)
    } finally {
      this.#panel.setSwipe(name, share)
      if (name === 'opacity') this.#opacity = share
      this.#shown?.layer.setOpacity(this.#opacity)
    }
  }

  #frame(): void {
    const [center, zoom] = [this.#read('center'), this.#read('zoom')]
    this.#showAll()
    if (center) this.#view.setCenter(fromLonLat(place(center)))
    if (zoom) this.#view.setZoom(numberIn('zoom', zoom, 0, MAX_ZOOM))
  }

  #showAll(): void {
    if (!this.#shown) return
    this.#map.updateSize()
    const [width = 0, height = 0] = this.#map.getSize() ?? []
    if (width > 0 && height > 0) {
      const margin = 0.03 * Math.min(width, height)
      this.#view.fit(this.#shown.collection.extent, { padding: [margin, margin, margin, margin] })
    } else {
      // It lies in a closed tab or dialog, and is framed when that opens.
      this.#map.once('change:size', () =>
        queueMicrotask(() => this.#start('view', () => this.#frame())),
      )
    }
  }

  #add(layer: BaseLayer, zIndex: number, signal: AbortSignal): void {
    if (signal.aborted) return
    layer.setZIndex(zIndex)
    this.#map.addLayer(layer)
    signal.addEventListener('abort', () => this.#map.removeLayer(layer)?.dispose())
  }

  #watch(part: Part, layer: BaseLayer): void {
    let error: unknown
    layer.on('error', (event) => {
      error = 'error' in event ? event.error : event.type
      this.#fail(part, error, Object(event).map)
    })
    layer.on('propertychange', ({ key, oldValue }) => {
      const hasPassed = key === 'incomplete' && oldValue && isLocal(error)
      if (hasPassed && this.#errors.delete(part)) this.#tell()
    })
  }

  #fail(part: Part, error: unknown, map?: unknown): void {
    const message = describe(error)
    this.#errors.set(part, message)
    this.#tell()
    this.#host.dispatchEvent(Object.assign(new ErrorEvent('error', { error, message }), { map }))
  }

  #tell(): void {
    const { status, errors } = this.#panel
    for (const [element, lines] of [
      [status, this.#awaited],
      [errors, this.#errors],
    ] as const) {
      // A screen reader would say it again each time it is written.
      const text = [...lines.values()].join('\n')
      if (element.textContent !== text) element.textContent = text
    }
  }
}
