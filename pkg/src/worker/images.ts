// Decodes image files with the browser's own decoders, and reads them back piece by piece.

import type { Rect } from '../generated/types.js'
import type { Failure } from './serve.js'

export class Images {
  readonly #bitmaps = new Map<number, ImageBitmap>()
  #context?: OffscreenCanvasRenderingContext2D | null

  async open(id: number, source: Blob | ImageBitmap): Promise<{ width: number; height: number }> {
    const bitmap = await createImageBitmap(source).catch(() => {
      const message =
        'This browser cannot decode the image. It may be damaged, too large or of an unknown kind.'
      throw { code: 'invalid-image', message } satisfies Failure
    })
    this.#bitmaps.set(id, bitmap)
    return { width: bitmap.width, height: bitmap.height }
  }

  read(id: number, { x, y, width, height }: Rect): Uint8Array {
    this.#context ??= new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true })
    const bitmap = this.#bitmaps.get(id)
    if (!bitmap || !this.#context)
      throw { code: 'disposed', message: 'The scan is gone.' } satisfies Failure
    const { canvas } = this.#context
    if (canvas.width < width) canvas.width = width
    if (canvas.height < height) canvas.height = height
    this.#context.globalCompositeOperation = 'copy'
    this.#context.drawImage(bitmap, x, y, width, height, 0, 0, width, height)
    try {
      return new Uint8Array(this.#context.getImageData(0, 0, width, height).data.buffer)
    } catch {
      // A canvas stays tainted.
      this.#context = null
      throw {
        code: 'invalid-image',
        message: 'The image comes from another origin, which does not allow reading it.',
      } satisfies Failure
    }
  }

  drop(id: number): void {
    this.#bitmaps.get(id)?.close()
    this.#bitmaps.delete(id)
  }
}
