// Where a scan's full-size pixels come from.

import { MapmendError } from '../api/errors.js'
import type { OpenScanOptions, Pixels, Scan } from '../api/index.js'
import type { Header } from '../codecs/header.js'
import type { Rect } from '../generated/types.js'
import type { Locate } from '../runtime/assets.js'
import type { TaskOptions } from '../runtime/pool.js'
import { bytesOf, copyPixels } from '../support/rect.js'
import type { Decoder } from './decoder.js'
import type { Fetcher } from './fetcher.js'

/** The three tags in which a GeoTIFF describes its system. */
export type GeoKeys = [directory: Uint16Array, doubles: Float64Array, texts: Uint8Array]

/** What a file says of itself. Map positions are still in the file's own unit. */
export interface Metadata
  extends Partial<
    Pick<
      Scan,
      'orientation' | 'dpi' | 'pageCount' | 'geoTransform' | 'points' | 'iiif' | 'warnings'
    >
  > {
  geoKeys?: GeoKeys
  /** A view of the source in which coarser pixels stand in for those that have failed or are late. */
  patched?(): PixelSource
  /** The same, but reading no tile of a service only for the apron of another. */
  trimmed?(): PixelSource
}

/** Its size, `dpi` and pixels are as stored, whatever its orientation. */
export interface PixelSource extends Metadata {
  readonly width: number
  readonly height: number
  /** A fresh copy of the RGBA bytes of `rect`, which lies within the image. */
  read(rect: Rect, taskOptions: TaskOptions): Promise<Uint8Array>
  /**
   * The same for a reduced level that the source can supply itself. Level `n` has
   * `ceil(width / 2 ** n)` columns, each covering `2 ** n` of the image's. Without an answer, the
   * level is reduced from the one below.
   */
  readLevel?(level: number, rect: Rect, taskOptions: TaskOptions): Promise<Uint8Array> | undefined
  close(): void
}

/** What opening a source needs. */
export interface OpenContext extends Pick<OpenScanOptions, 'page' | 'dpi'> {
  decoder: Decoder
  fetcher: Fetcher
  locate: Locate
  signal?: AbortSignal
  /** Refuses a size beyond the core's limits. */
  checkSize(size: { width: number; height: number }): Promise<void>
}

export function checkSize(scan: { width: number; height: number }): void {
  const isSide = (side: number): boolean => Number.isInteger(side) && side > 0
  if (!isSide(scan?.width) || !isSide(scan?.height)) {
    const message = `A scan's width and height must be whole numbers above 0, but are ${scan?.width} and ${scan?.height}.`
    throw new MapmendError('invalid-image', message)
  }
  if (Math.max(scan.width, scan.height) >= 2 ** 32) {
    throw new MapmendError(
      'limit-exceeded',
      `A scan of ${scan.width} × ${scan.height} pixels is beyond the limit.`,
    )
  }
}

export async function checkHeader(
  format: string,
  header: Header,
  context: OpenContext,
): Promise<void> {
  const { width, height, maxPixels } = header
  await context.checkSize(header)
  if (width * height <= maxPixels) return
  const message = `The ${format} image claims ${width} × ${height} pixels, but holds too little data for that.`
  throw new MapmendError('invalid-image', message)
}

export function pixelSourceOf(pixels: Pixels): PixelSource {
  checkSize(pixels)
  const { width, height, data } = pixels
  if (!ArrayBuffer.isView(data) || data.BYTES_PER_ELEMENT !== 1) {
    throw new MapmendError(
      'invalid-image',
      "A scan's data must be a Uint8Array or Uint8ClampedArray.",
    )
  }
  const whole = { x: 0, y: 0, width, height }
  const checkLength = (): void => {
    if (data.length === bytesOf(whole)) return
    const message = `An image of ${width} × ${height} pixels needs ${bytesOf(whole)} RGBA bytes, but has ${data.length}.`
    throw new MapmendError('invalid-image', message)
  }
  checkLength()
  // Of the same type as the copies, which makes copying a plain move of memory.
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.length)
  return {
    width,
    height,
    async read(rect) {
      // The owner may have transferred the buffer away since.
      checkLength()
      const copy = new Uint8Array(bytesOf(rect))
      copyPixels({ rect: whole, data: bytes }, { rect, data: copy })
      return copy
    },
    close() {},
  }
}
