import text from 'worker:images'
import { MapmendError } from '../errors.js'
import { inline, inWorker } from '../runtime/platform.js'
import { Remote } from '../runtime/remote.js'
import { newId } from '../runtime/resource.js'
import { Images } from '../worker/images.js'
import type { PixelSource } from './source.js'

/**
 * Holds decoded images in a worker of its own, which is started on first use. It is never busy
 * tracing, so the engines do not wait for each other's tiles.
 */
export class Decoder {
  readonly #isInline: boolean
  #remote?: Remote<Images>
  #closed?: MapmendError

  constructor(isInline: boolean) {
    this.#isInline = isInline
  }

  async open(image: Blob | ImageBitmap): Promise<PixelSource> {
    if (typeof createImageBitmap === 'undefined') {
      const message = 'Only a browser can decode image files. Pass { width, height, data } instead.'
      throw new MapmendError('invalid-image', message)
    }
    if (!(image instanceof Blob) && image.width === 0) {
      throw new MapmendError('invalid-image', 'The ImageBitmap has been closed.')
    }
    const id = newId()
    let remote = this.#connect()
    let opened = remote.call('open', [id, image]).catch((cause: unknown) => {
      if (cause instanceof MapmendError) throw cause
      throw new MapmendError(
        'invalid-image',
        'The image comes from another origin, which does not allow reading it.',
        { cause },
      )
    })
    return {
      ...(await opened),
      read: async (rect) => {
        if (remote.failure) {
          remote = this.#connect()
          opened = remote.call('open', [id, image])
        }
        await opened
        return remote.call('read', [id, rect])
      },
      close: () => remote.tell('drop', [id]),
    }
  }

  close(): void {
    this.#closed = new MapmendError('closed', 'This instance of mapmend has been closed.')
    this.#remote?.end(this.#closed)
  }

  #connect(): Remote<Images> {
    if (this.#closed) throw this.#closed
    if (!this.#remote || this.#remote.failure) {
      this.#remote = new Remote(this.#isInline ? inline(new Images()) : inWorker(text))
    }
    return this.#remote
  }
}
