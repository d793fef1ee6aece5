import BaseEvent from 'ol/events/Event.js'
import { getWidth } from 'ol/extent.js'
import Layer, { type Options } from 'ol/layer/Layer.js'
import type { FrameState } from 'ol/Map.js'
import type Projection from 'ol/proj/Projection.js'
import { fromUserExtent } from 'ol/proj.js'
import RenderEvent from 'ol/render/Event.js'
import LayerRenderer from 'ol/renderer/Layer.js'
import type { Fit, Scan } from '../../api/index.js'
import type { Resampling } from '../../generated/types.js'
import type { Extent } from '../../mosaic/mercator.js'
import { paint } from './paint.js'
import { type SourceIn, sourceOfFit } from './source.js'
import { type Picture, TileStore } from './tile-store.js'
import { overlap } from './tiling.js'

/** What a layer shows. The layer disposes of neither the scan nor the fit. */
export interface CorrectedContent {
  scan: Scan
  fit: Fit
  /**
   * The view's system. Default: the code of its projection. With `null` the view's coordinates
   * are the control's own, as they must be for control with no CRS.
   */
  crs?: string | null
  resampling?: Resampling
}

/** OpenLayers' own options, and what to show first. */
export interface CorrectedLayerOptions extends Omit<Options, 'source' | 'render'> {
  content?: CorrectedContent
}

/**
 * An OpenLayers layer that shows a corrected map. Tiles are drawn as they come into view, and
 * cancelled as they leave it. The observable property `loading` says whether any are awaited, and
 * `outdated` whether even the first coarse picture of the content is. `incomplete` says whether
 * some in view are coarse or missing, and will be tried again. A failure is dispatched as the event
 * `error`, with the cause in its member `error`.
 */
export class CorrectedLayer extends Layer {
  // OpenLayers would draw the next layer into a bare canvas.
  readonly #container = document.createElement('div')
  readonly #canvas = document.createElement('canvas')
  /** @internal */
  protected readonly store: TileStore = new TileStore(
    () => this.changed(),
    (error) => this.dispatchEvent(Object.assign(new BaseEvent('error'), { error })),
  )
  #sourceIn: SourceIn | undefined
  /** The view's projection when the content was last applied. */
  #projection: string | undefined
  /** What the canvas shows. The map renders all its layers when any one of them changes. */
  #painted: unknown[] = []

  constructor({ content, ...options }: CorrectedLayerOptions = {}) {
    super(options)
    this.#sourceIn = content && sourceOf(content)
    this.#container.className = `${this.getClassName()} mapmend-layer`
    this.#container.append(this.#canvas)
    this.#canvas.addEventListener('contextrestored', () => {
      this.#painted = []
      this.changed()
    })
    this.#container.style.cssText = 'position:absolute;width:100%;height:100%'
    this.#canvas.style.cssText = 'position:absolute;left:0;transform-origin:top left'
  }

  /**
   * Shows another fit or scan, or nothing. It may be called on every move of a drag: a coarse
   * picture follows at once, and sharpens when the fit stops changing.
   */
  setContent(content: CorrectedContent | undefined): void {
    this.show(content && sourceOf(content))
  }

  override render(frame: FrameState | null): HTMLElement | null {
    if (!frame?.extent) return null
    const { projection, resolution } = frame.viewState
    if (this.#projection !== projection.getCode()) this.#applyProjection(projection)
    const moving = frame.viewHints.some((hint) => hint > 0)
    const limit = frame.layerStatesArray[frame.layerIndex]?.extent
    const whole = [...frame.extent] as Extent
    const extent = limit ? overlap(whole, fromUserExtent(limit, projection) as Extent) : whole
    if (!extent) {
      this.unrender()
      return null
    }
    const pictures = this.store.view(extent, resolution / frame.pixelRatio, moving)
    this.#paint(frame, pictures, limit && extent)
    this.rendered = true
    this.#setState(this.store.busy, this.store.outdated, this.store.incomplete)
    return this.#container
  }

  /** OpenLayers calls this when the layer is hidden or taken off its map. */
  override unrender(): void {
    super.unrender()
    this.store.cancel()
    this.#setState(false, false, false)
  }

  protected override disposeInternal(): void {
    this.store.set(undefined)
    super.disposeInternal()
  }

  /** OpenLayers asks the renderer only whether the layer is `ready`, before `rendercomplete`. */
  protected override createRenderer(): LayerRenderer<this> {
    return new LayerRenderer(this)
  }

  /** @internal */
  protected show(sourceIn: SourceIn | undefined): void {
    this.#sourceIn = sourceIn
    this.#projection = undefined
    this.store.retire()
    this.set('outdated', sourceIn !== undefined && this.rendered)
    this.changed()
  }

  #applyProjection(projection: Projection): void {
    this.#projection = projection.getCode()
    const period = projection.canWrapX() ? getWidth(projection.getExtent()) : undefined
    this.store.set(this.#sourceIn?.(this.#projection, period))
  }

  #setState(loading: boolean, outdated: boolean, incomplete: boolean): void {
    const renderer = this.getRenderer()
    if (renderer) renderer.ready = !loading
    this.setProperties({ loading, outdated, incomplete })
  }

  #paint(frame: FrameState, pictures: Picture[], clip: Extent | undefined): void {
    const { size, pixelRatio, viewState, layerStatesArray, layerIndex } = frame
    const canvas = this.#canvas
    const [width = 0, height = 0] = size.map((side) => Math.round(side * pixelRatio))
    canvas.style.opacity = String(layerStatesArray[layerIndex]?.opacity ?? 1)
    const { center, resolution, rotation } = viewState
    const wanted = [width, height, ...center, resolution, rotation, String(clip), ...pictures]
    const painted = this.#painted
    const isHeard = this.hasListener('prerender') || this.hasListener('postrender')
    if (!isHeard && wanted.length === painted.length && wanted.every((it, i) => it === painted[i]))
      return
    this.#painted = isHeard ? [] : wanted
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height })
    // Code that exports a map reads the canvas's place from this, as for OpenLayers' own layers.
    canvas.style.transform = `matrix(${1 / pixelRatio}, 0, 0, ${1 / pixelRatio}, 0, 0)`
    const context = canvas.getContext('2d')
    if (!context) return
    const fire = (type: 'prerender' | 'postrender'): unknown =>
      this.dispatchEvent(
        new RenderEvent(type, [pixelRatio, 0, 0, pixelRatio, 0, 0], frame, context),
      )
    context.resetTransform()
    context.clearRect(0, 0, width, height)
    fire('prerender')
    paint(context, frame, pictures, clip)
    fire('postrender')
  }
}

function sourceOf({ fit, scan, crs: stated, resampling }: CorrectedContent): SourceIn {
  return (code, period) => {
    const crs = stated === null ? undefined : (stated ?? code)
    return sourceOfFit(fit, scan, { crs, resampling }, crs ? period : undefined)
  }
}
