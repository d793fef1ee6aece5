import { type IconNode, Maximize, Minus, Navigation2, Plus, RotateCcw, RotateCw } from 'lucide'
import type { GeoJson, XY } from 'mapmend'
import type { CorrectedLayer } from 'mapmend/openlayers'
import Control from 'ol/control/Control.js'
import { defaults as defaultControls } from 'ol/control/defaults.js'
import { type Extent, isEmpty } from 'ol/extent.js'
import type Feature from 'ol/Feature.js'
import GeoJSON from 'ol/format/GeoJSON.js'
import { defaults as defaultInteractions } from 'ol/interaction/defaults.js'
import OlMap from 'ol/Map.js'
import View from 'ol/View.js'
import { fill, find, h } from '../ui/dom.ts'
import { icon, iconButton } from '../ui/icons.ts'
import type { Messages } from '../ui/messages.ts'
import { forPointer, keyHint } from '../ui/touch.ts'

/** The `zIndex` of each kind of layer. */
export const Z = { base: 0, reference: 10, picture: 20, outline: 40, step: 50, control: 100 }

/** In screen pixels. */
const PROMPT_MARGIN = 16

const format = new GeoJSON()

/**
 * One of the two maps. Its *own* coordinates are the control's: scan pixels, or map coordinates.
 * *Pane* coordinates are what OpenLayers sees.
 */
export abstract class Pane {
  readonly map: OlMap
  readonly view = new View({
    center: [0, 0],
    resolution: 1,
    minResolution: 1e-9,
    maxResolution: 1e6,
    multiWorld: true,
    constrainRotation: false,
  })
  /** The pane with its caption. */
  readonly element: HTMLElement
  /** The element that holds the map and takes the keyboard's focus. */
  readonly target: HTMLElement
  /** Under the map, for a step's settings of the view. */
  readonly footer = h('div', { className: 'pane-footer' })
  /** Buttons that answer the prompt, and are shown with it. */
  readonly answers = h('div', { className: 'answers' })
  readonly #messages: Messages
  readonly #prompt = h('p', { role: 'status' })
  /** What was last brought into view, until the view is moved. */
  #framed: Extent | undefined

  constructor(element: HTMLElement, messages: Messages) {
    this.element = element
    this.#messages = messages
    element.append(h('div', { className: 'prompt' }, this.#prompt, this.answers), this.footer)
    this.target = find('.map', HTMLElement, element)
    const sign = (shape: IconNode): HTMLElement => h('span', {}, icon(shape))
    this.map = new OlMap({
      target: this.target,
      view: this.view,
      controls: defaultControls({
        attributionOptions: { collapsible: false },
        rotateOptions: { tipLabel: 'Turn upright', label: sign(Navigation2) },
        zoomOptions: { zoomInLabel: sign(Plus), zoomOutLabel: sign(Minus) },
      }).extend([this.#buttons()]),
      interactions: defaultInteractions({ onFocusOnly: false, doubleClickZoom: false }),
    })
    this.#tellInputsApart()
    this.#uncoverPromptedPlaces()
    this.view.on('propertychange', () => {
      this.#framed = undefined
    })
    this.map.on('change:size', () => this.#framed && this.frame(this.#framed))
  }

  /** Own positions to the pane's. NaN where there is no image. */
  abstract toPane(positions: XY[]): Promise<XY[]>
  /** The pane's positions to its own. */
  abstract fromPane(positions: XY[]): Promise<XY[]>
  /** Brings the whole of the current map into view. */
  abstract showAll(): void

  /** Whether the view has stayed as `frame` left it. */
  get isFramed(): boolean {
    return this.#framed !== undefined
  }

  setCaption(text: string): void {
    find('.caption p', HTMLElement, this.element).textContent = text
  }

  /** Says over the map what to do next, or nothing. `keys` tells how to do it by keyboard. */
  setPrompt(text: string, keys = ''): void {
    const words = text ? [forPointer(text), keys].filter(Boolean) : []
    if (this.#prompt.textContent === words.join(' ')) return
    fill(this.#prompt, words[0], words[1] && keyHint(keys))
  }

  /** Space stands for a click at the cross in the middle. Returns the way to stop. */
  onSpace(click: (at: number[]) => void): () => void {
    const { target } = this
    const listening = new AbortController()
    const { signal } = listening
    const key = (event: KeyboardEvent): void => {
      if (event.target !== target || event.key !== ' ') return
      event.preventDefault()
      click([...(this.view.getCenter() ?? [0, 0])])
    }
    target.addEventListener('keydown', key, { signal })
    // After a click, keys must reach the map, and not press the button that was last used.
    target.addEventListener('pointerdown', () => target.focus({ preventScroll: true }), { signal })
    return () => listening.abort()
  }

  frame(extent: Extent): void {
    if (isEmpty(extent) || !extent.every(Number.isFinite)) return
    if (extent[0] === extent[2] && extent[1] === extent[3]) this.view.setCenter(extent.slice(0, 2))
    else {
      this.map.updateSize()
      const [width = 0, height = 0] = this.map.getSize() ?? []
      const size = width > 0 && height > 0 ? [width, height] : [480, 480]
      this.view.fit(extent, { size, padding: [16, 16, 16, 16] })
      this.#framed = extent
    }
  }

  /** Marks the pane as busy while any of its layers is `loading`. */
  showProgress(): void {
    const busy = this.map.getAllLayers().some((each) => each.get('loading'))
    this.element.classList.toggle('drawing', busy)
  }

  /** Adds a layer whose progress and failures are shown to the user. */
  addPicture(layer: CorrectedLayer): void {
    let mayPass = false
    layer.on('propertychange', ({ key, oldValue }) => {
      this.showProgress()
      if (key === 'incomplete' && oldValue && mayPass) this.#messages.clear('drawing')
    })
    layer.on('error', (event) => {
      const error = Reflect.get(event, 'error')
      mayPass = error?.code === 'fetch-failed'
      this.#messages.fail(
        'drawing',
        error,
        `${mayPass ? 'A part of the' : 'The'} map cannot be drawn.`,
      )
    })
    this.map.addLayer(layer)
  }

  #tellInputsApart(): void {
    const { target } = this
    // OpenLayers acts on a tap at once. The browser's own click comes later, and would press
    // whatever has appeared under the finger meanwhile.
    target.addEventListener('touchend', (event) => {
      if (event.cancelable && !(event.target as Element).closest('button, a'))
        event.preventDefault()
    })
    target.addEventListener('keyup', ({ key }) => {
      if (/^(Tab|Arrow.*|[ +-])$/.test(key)) target.classList.add('by-keys')
    })
    for (const type of ['blur', 'pointerdown'])
      target.addEventListener(type, () => target.classList.remove('by-keys'))
  }

  /** The place that the prompt asks for may lie under it. */
  #uncoverPromptedPlaces(): void {
    const fade = (isNear: boolean): boolean => this.#prompt.classList.toggle('faint', isNear)
    this.target.addEventListener('pointermove', ({ clientY }) =>
      fade(clientY < this.#prompt.getBoundingClientRect().bottom + PROMPT_MARGIN),
    )
    this.target.addEventListener('pointerleave', () => fade(false))
  }

  #buttons(): Control {
    const rotate = (sense: number) => (): void => this.view.adjustRotation((sense * Math.PI) / 12)
    const element = h(
      'div',
      { className: 'ol-control pane-tools' },
      iconButton(Maximize, 'Show the whole map', () => this.showAll(), ''),
      iconButton(RotateCcw, 'Turn left', rotate(-1), 'turn'),
      iconButton(RotateCw, 'Turn right', rotate(1), 'turn'),
    )
    return new Control({ element })
  }
}

/** Moves all vertices in one call, and drops features that have one with no image. */
export async function readTransformed(
  geojson: GeoJson,
  transform: (positions: XY[]) => Promise<XY[]>,
): Promise<Feature[]> {
  const features = format.readFeatures(geojson)
  const visit = (feature: Feature, each: (flat: number[], at: number) => void): void =>
    feature.getGeometry()?.applyTransform((flat, _output, _dimension, stride = 2) => {
      for (let at = 0; at < flat.length; at += stride) each(flat, at)
      return flat
    })
  const positions: XY[] = []
  for (const feature of features)
    visit(feature, (flat, at) => positions.push([flat[at], flat[at + 1]]))
  const moved = await transform(positions)
  let next = 0
  return features.filter((feature) => {
    let whole = true
    visit(feature, (flat, at) => {
      const [x, y] = moved[next++]
      flat[at] = x
      flat[at + 1] = y
      whole &&= Number.isFinite(x + y)
    })
    return whole
  })
}

export function pairs(flat: ArrayLike<number>): XY[] {
  return Array.from({ length: flat.length / 2 }, (_, i) => [flat[2 * i], flat[2 * i + 1]])
}
