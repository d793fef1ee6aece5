import { MapmendError } from '../api/errors.js'
import type { FileContent, Manifest, OpenScanOptions, Scan, ScanSource, XY } from '../api/index.js'
import type { Locate } from '../runtime/assets.js'
import { callFunction } from '../runtime/calls.js'
import { Handle } from '../runtime/handle.js'
import type { Pool } from '../runtime/pool.js'
import { checkOption, checkPage, lazily } from '../support/guards.js'
import { Decoder } from './decoder.js'
import { Fetcher } from './fetcher.js'
import { type Georeference, georeferenceOf } from './georeference.js'
import { openSource } from './open.js'
import { oriented } from './orientation.js'
import { PATCHED, TRIMMED } from './patched.js'
import { Pyramid } from './pyramid.js'
import { checkSize, type OpenContext, type PixelSource } from './source.js'

const owners = new WeakMap<object, { scans: Scans; handle: Handle<Pyramid> }>()

/** The scans of one instance. */
export class Scans {
  readonly #pool: Pool
  readonly #decoder: Decoder
  readonly #locate: Locate

  constructor(pool: Pool, isInline: boolean, locate: Locate) {
    this.#pool = pool
    this.#locate = locate
    this.#decoder = new Decoder(isInline, pool.workerCount * pool.threadsPerWorker)
  }

  async open(source: ScanSource, signal?: AbortSignal, options?: OpenScanOptions): Promise<Scan> {
    const pyramid = await this.hold(source, signal, options)
    try {
      return this.#handleOf(pyramid, await georeferenceOf(this.#pool, pyramid.metadata, signal))
    } catch (failure) {
      pyramid.release()
      throw failure
    }
  }

  /** A scan of any source of pixels, which is closed when the scan is disposed of. */
  adopt<Extra extends object>(source: PixelSource, extra: Extra): Scan & Extra {
    return this.#handleOf(new Pyramid(source, this.#pool), { ...extra, warnings: [] })
  }

  #handleOf<Extra extends Georeference>(pyramid: Pyramid, extra: Extra): Scan & Extra {
    const handle = new Handle(pyramid, 'scan')
    const { dpi, pageCount = 1, iiif, patched, trimmed } = pyramid.metadata
    const shownDpi =
      dpi && oriented({ width: dpi[0], height: dpi[1], orientation: pyramid.orientation })
    const copier = (make: () => PixelSource) => (): Scan => {
      const held = handle.hold()
      return this.adopt({ ...make(), close: () => held.release() }, {})
    }
    const scan = Object.freeze({
      ...extra,
      ...oriented(pyramid),
      ...(iiif && { iiif }),
      ...(patched && { [PATCHED]: copier(patched) }),
      ...(trimmed && { [TRIMMED]: copier(trimmed) }),
      dpi: shownDpi && ([shownDpi.width, shownDpi.height] as XY),
      pageCount,
      dispose: () => handle.dispose(),
    })
    owners.set(scan, { scans: this, handle })
    return scan
  }

  /** The pyramid of an open scan, or a new one. The caller must release it. */
  async hold(
    scan: Scan | ScanSource,
    signal?: AbortSignal,
    options: OpenScanOptions = {},
  ): Promise<Pyramid> {
    const owner = owners.get(scan as object)
    if (owner?.scans === this) return owner.handle.hold()
    if (owner)
      throw new MapmendError('invalid-image', 'The scan was opened by another instance of mapmend.')
    const taskOptions = { priority: Number.POSITIVE_INFINITY, signal }
    const [page, dpi] = [options.page ?? 1, options.dpi ?? undefined]
    checkOption(Number.isInteger(page) && page >= 1, 'page must be a whole number from 1.')
    checkOption(dpi === undefined || (Number.isFinite(dpi) && dpi > 0), 'dpi must be above 0.')
    const context: OpenContext = {
      page,
      dpi,
      locate: this.#locate,
      decoder: this.#decoder,
      fetcher: new Fetcher(options, this.#decoder.closing),
      signal,
      checkSize: async ({ width, height }) => {
        checkSize({ width, height })
        await callFunction(this.#pool, 'checkScanSize', [width, height], taskOptions)
      },
    }
    const pyramid = new Pyramid(await openSource(scan as ScanSource, context), this.#pool)
    try {
      checkPage(page, pyramid.metadata.pageCount ?? 1)
      await this.#pool.run((engine) => pyramid.in(engine), taskOptions)
      return pyramid
    } catch (failure) {
      pyramid.release()
      throw failure
    }
  }

  async readManifest(
    source: FileContent | URL,
    signal: AbortSignal,
    options: OpenScanOptions,
  ): Promise<Manifest> {
    const { readManifest } = await lazily(import('./iiif/manifest.js'))
    return readManifest(source, new Fetcher(options, this.#decoder.closing), signal)
  }

  endIdle(): boolean {
    return this.#decoder.endIdle()
  }

  close(): void {
    this.#decoder.close()
  }
}
