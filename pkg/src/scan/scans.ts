import type { Scan, ScanSource } from '../api.js'
import { MapmendError } from '../errors.js'
import { Handle } from '../runtime/handle.js'
import type { Pool } from '../runtime/pool.js'
import { Decoder } from './decoder.js'
import { Pyramid } from './pyramid.js'
import { openSource, type PixelSource } from './source.js'

const owners = new WeakMap<object, { scans: Scans; handle: Handle<Pyramid> }>()

/** The scans of one instance. */
export class Scans {
  readonly #pool: Pool
  readonly #decoder: Decoder

  constructor(pool: Pool, isInline: boolean) {
    this.#pool = pool
    this.#decoder = new Decoder(isInline)
  }

  async open(source: ScanSource, signal?: AbortSignal): Promise<Scan> {
    return this.#handleOf(await this.hold(source, signal), {})
  }

  /** A scan of any source of pixels, which is closed when the scan is disposed of. */
  adopt<Extra extends object>(source: PixelSource, extra: Extra): Scan & Extra {
    return this.#handleOf(new Pyramid(source, this.#pool), extra)
  }

  #handleOf<Extra extends object>(pyramid: Pyramid, extra: Extra): Scan & Extra {
    const handle = new Handle(pyramid, 'scan')
    const scan = Object.freeze({
      ...extra,
      width: pyramid.width,
      height: pyramid.height,
      dispose: () => handle.dispose(),
    })
    owners.set(scan, { scans: this, handle })
    return scan
  }

  /** The pyramid of an open scan, or a new one. The caller must release it. */
  async hold(scan: Scan | ScanSource, signal?: AbortSignal): Promise<Pyramid> {
    const owner = owners.get(scan as object)
    if (owner?.scans === this) return owner.handle.hold()
    if (owner)
      throw new MapmendError('invalid-image', 'The scan was opened by another instance of mapmend.')
    const pyramid = new Pyramid(
      await openSource(scan as ScanSource, this.#decoder, signal),
      this.#pool,
    )
    try {
      await this.#pool.run((engine) => pyramid.in(engine), {
        priority: Number.POSITIVE_INFINITY,
        signal,
      })
      return pyramid
    } catch (failure) {
      pyramid.release()
      throw failure
    }
  }

  close(): void {
    this.#decoder.close()
  }
}
