import { find } from './dom.ts'
import { limitSize } from './work.ts'

const SVG = 'http://www.w3.org/2000/svg'

/** Polylines in the picture's pixels, styled by class. A lone vertex is drawn as a dot. */
export interface Layer {
  className: string
  shapes: [number, number][][]
}

/** A picture with a caption and vector layers over it. */
export class Pane {
  readonly #canvas: HTMLCanvasElement
  readonly #overlay: SVGSVGElement
  readonly #caption: HTMLElement
  #picture?: OffscreenCanvas

  constructor(selector: string) {
    const root = find(selector, HTMLElement)
    this.#canvas = find('canvas', HTMLCanvasElement, root)
    this.#overlay = find('svg', SVGSVGElement, root)
    this.#caption = find('.caption p', HTMLElement, root)
    new ResizeObserver(() => this.#paint()).observe(this.#canvas)
  }

  /** `size` is that of the layers' pixel space; the picture may be a reduction of it. */
  show(
    picture: ImageBitmap | ImageData,
    size: { width: number; height: number },
    layers: Layer[],
    caption: string,
  ): void {
    this.#picture = new OffscreenCanvas(picture.width, picture.height)
    const context = this.#picture.getContext('2d')
    if (picture instanceof ImageData) context?.putImageData(picture, 0, 0)
    else context?.drawImage(picture, 0, 0)
    this.#paint()

    this.#overlay.setAttribute('viewBox', `0 0 ${size.width} ${size.height}`)
    this.#overlay.replaceChildren(...layers.filter(({ shapes }) => shapes.length > 0).map(toGroup))
    this.#caption.textContent = caption
    this.#caption.title = caption
  }

  /** Browsers shrink a canvas with a filter that breaks up fine lines, so most of it is done here. */
  #paint(): void {
    if (!this.#picture) return
    const side = 1.5 * this.#canvas.clientWidth * devicePixelRatio
    const [width, height] = limitSize(this.#picture, side)
    const context = Object.assign(this.#canvas, { width, height }).getContext('2d')
    if (!context) return
    context.imageSmoothingQuality = 'high'
    context.drawImage(this.#picture, 0, 0, width, height)
  }
}

/** One path for a whole layer, since thousands of elements would slow the page down. */
function toGroup({ className, shapes }: Layer): SVGGElement {
  const outline = shapes
    .map((shape) => `M${shape.map(([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`).join('L')}h0`)
    .join('')
  const group = document.createElementNS(SVG, 'g')
  group.setAttribute('class', className)
  for (const role of ['halo', 'ink']) {
    const path = group.appendChild(document.createElementNS(SVG, 'path'))
    path.setAttribute('class', role)
    path.setAttribute('d', outline)
  }
  return group
}
