// Drawing tiles so that a part of the scan that cannot be had costs only its own patch.

import type { Fit, Pixels, Scan, WarpOptions, XY } from '../api/index.js'
import { LATE_MS, patchedCopy } from '../scan/patched.js'
import { onAbort } from '../support/guards.js'
import type { Extent } from './mercator.js'

const FIRST_RETRY_MS = 2000
const MAX_RETRY_MS = 60_000

export interface TileRequest extends Pick<WarpOptions, 'crs' | 'resampling'> {
  /** The same whenever this tile is drawn. */
  key: string
  fit: Fit
  scan: Scan
  extent: Extent
  /** In pixels. */
  size: XY
  signal: AbortSignal
}

export interface DrawnTile {
  pixels?: Pixels
  /** If the pixels are partly coarse, or missing, the milliseconds after which to draw the tile again. */
  retryIn?: number
  /** Why they are, the first time that the tile fails. */
  error?: Error
}

/** Whether it concerns one part of the scan, so that others may still be drawn. */
export function isLocal(failure: unknown): failure is Error {
  return ['fetch-failed', 'invalid-image'].includes(Object(failure).code)
}

/** In milliseconds, after a failure that follows so many others. */
export function retryPause(earlier: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** earlier, MAX_RETRY_MS)
}

export class Patches {
  /** How often each tile that is not yet sharp has failed. One that was only late has 0. */
  readonly #failures = new Map<string, number>()

  async draw(request: TileRequest): Promise<DrawnTile> {
    const { key, scan, signal } = request
    const sharp = warp(request, scan).then((pixels) => ({ pixels }))
    const stopper = new AbortController()
    const unwatch = onAbort(signal, () => stopper.abort())
    let timer: ReturnType<typeof setTimeout> | undefined
    // The sharp tile goes on being fetched, so the next try finds it under way.
    const meanwhile = new Promise<DrawnTile>((resolve) => {
      if (!scan.iiif || this.#failures.has(key)) return
      timer = setTimeout(async () => {
        const pixels = await drawPatched({ ...request, signal: stopper.signal }).catch(() => {})
        if (pixels) resolve({ pixels, retryIn: FIRST_RETRY_MS })
      }, LATE_MS)
    })
    try {
      const drawn: DrawnTile = await Promise.race([sharp, meanwhile])
      if (drawn.retryIn) this.#failures.set(key, 0)
      else this.#failures.delete(key)
      return drawn
    } catch (error) {
      if (!isLocal(error)) throw error
      clearTimeout(timer)
      const pixels = await drawPatched(request)
      const earlier = this.#failures.get(key) ?? 0
      this.#failures.set(key, earlier + 1)
      return { pixels, retryIn: retryPause(earlier), error: earlier === 0 ? error : undefined }
    } finally {
      clearTimeout(timer)
      stopper.abort()
      unwatch()
    }
  }
}

export function imageDataOf({ data, width, height }: Pixels): ImageData {
  return new ImageData(data as Uint8ClampedArray<ArrayBuffer>, width, height)
}

async function warp(request: TileRequest, scan: Scan): Promise<Pixels> {
  const { fit, crs, resampling, extent, size, signal } = request
  const downsampling = resampling ?? 'lanczos'
  return fit.warp(scan, { crs, resampling, downsampling, extent, size, signal })
}

/** The tile with coarser pixels where the scan's own are not to be had. */
async function drawPatched(request: TileRequest): Promise<Pixels | undefined> {
  const scan = patchedCopy(request.scan)
  if (!scan) return undefined
  return warp(request, scan)
    .catch((failure: unknown) => (isLocal(failure) ? undefined : Promise.reject(failure)))
    .finally(() => scan.dispose())
}
