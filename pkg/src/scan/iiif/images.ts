// The tiles and whole images of an IIIF service, fetched, checked and kept.

import { formatOf, readHeader, withoutExif } from '../../codecs/header.js'
import { invalid, Reader } from '../../codecs/reader.js'
import type { Rect } from '../../generated/types.js'
import type { TaskOptions } from '../../runtime/pool.js'
import { aborted } from '../../support/guards.js'
import { intersection, type Patch } from '../../support/rect.js'
import { Cache } from '../cache.js'
import type { Decoder } from '../decoder.js'
import {
  isSameShape,
  mosaic,
  type Overview,
  readAtLevel,
  type ScaledPicture,
  type Size,
} from '../overviews.js'
import type { PixelSource } from '../source.js'
import { Delays } from './delays.js'
import type { Info, Tiling } from './info.js'
import { orIfMissing } from './missing.js'
import type { Service } from './service.js'

const CACHE_BYTES = 128 * 2 ** 20
/** How many times finer a stand-in may be. All its pixels for one patch are held at once. */
export const MAX_STAND_IN_RATIO = 8

export type ReadTile = (rect: Rect, scale: number, taskOptions: TaskOptions) => Promise<Patch>

/** The name of a tile, or without a scale that of a whole image. */
export function keyOf({ x, y, width, height }: Size & Partial<Rect>, scale?: number): string {
  return [scale, x, y, width, height].join()
}

export class ServedImages {
  readonly delays = new Delays()
  readonly #bounds: Rect
  readonly #tilings: Tiling[]
  readonly #service: Service
  readonly #decoder: Decoder
  readonly #tiles = new Cache<Patch>(CACHE_BYTES, ({ data }) => data.length)
  /** These are few, and stay in their worker for as long as the scan is open. */
  readonly #wholes = new Cache<PixelSource>(0, () => 0)
  readonly #opened: PixelSource[] = []
  /** The scales of which a tile has been seen. */
  readonly #servedScales = new Set<number>()

  constructor({ width, height, tilings }: Info, service: Service, decoder: Decoder) {
    this.#bounds = { x: 0, y: 0, width, height }
    this.#tilings = tilings
    this.#service = service
    this.#decoder = decoder
  }

  tiled(tiling: Tiling, picture = this.pictureOf(tiling)): Overview {
    const { width, height } = picture
    return {
      width,
      height,
      readLevel: (...wanted) => readAtLevel(this.#decoder, picture, ...wanted),
    }
  }

  /** Without `asked`, it is the largest that the server gives. */
  whole(expected: Size, asked: Size | undefined, isOptional: boolean): Overview {
    const readLevel: Overview['readLevel'] = async (level, rect, taskOptions) => {
      const key = keyOf(expected)
      const image = await this.#wholes.get(key, taskOptions, (taskOptions) =>
        this.delays.watch(key, this.#fetchWhole(expected, asked, isOptional, taskOptions)),
      )
      const [scaleX, scaleY] = [
        this.#bounds.width / image.width,
        this.#bounds.height / image.height,
      ]
      return readAtLevel(this.#decoder, { ...image, scaleX, scaleY }, level, rect, taskOptions)
    }
    return { ...expected, readLevel }
  }

  close(): void {
    this.#tiles.clear()
    this.#wholes.clear()
    for (const image of this.#opened.splice(0)) image.close()
  }

  pictureOf(tiling: Tiling, readTile = this.readTile): ScaledPicture {
    const { scale } = tiling
    const width = Math.ceil(this.#bounds.width / scale)
    const height = Math.ceil(this.#bounds.height / scale)
    const read = (rect: Rect, taskOptions: TaskOptions): Promise<Uint8Array> =>
      mosaic(rect, tiling.width, tiling.height, (cell) =>
        readTile(intersection(cell, { x: 0, y: 0, width, height }), scale, taskOptions),
      )
    return { width, height, scaleX: scale, scaleY: scale, read }
  }

  readonly readTile: ReadTile = (rect, scale, taskOptions) => {
    const key = keyOf(rect, scale)
    return this.#tiles.get(key, taskOptions, (taskOptions) =>
      this.delays.watch(key, this.#tile(rect, scale, taskOptions)),
    )
  }

  /** The tile made from the tiles of another scale. */
  async standIn(
    rect: Rect,
    scale: number,
    from: ScaledPicture,
    taskOptions: TaskOptions,
  ): Promise<Patch> {
    const data = await readAtLevel(this.#decoder, from, Math.log2(scale), rect, taskOptions)
    return { rect, data }
  }

  finerThan(scale: number): Tiling | undefined {
    return this.#tilings
      .filter((other) => other.scale < scale && other.scale * MAX_STAND_IN_RATIO >= scale)
      .sort((a, b) => b.scale - a.scale)[0]
  }

  /** A tile that is listed but was never written is reduced from the next finer scale. */
  #tile(rect: Rect, scale: number, taskOptions: TaskOptions): Promise<Patch> {
    const finer = this.finerThan(scale)
    if (!finer) return this.#fetchTile(rect, scale, false, taskOptions)
    const picture = this.pictureOf(finer)
    const inFiner = (at: number): number => Math.floor((at * scale) / finer.scale)
    const corner = { x: inFiner(rect.x), y: inFiner(rect.y), width: 1, height: 1 }
    return orIfMissing(
      // Once a scale is known to exist, a hidden failure more likely means a busy server.
      () => this.#fetchTile(rect, scale, !this.#servedScales.has(scale), taskOptions),
      () => picture.read(corner, taskOptions),
      () => this.standIn(rect, scale, picture, taskOptions),
    )
  }

  #fetchTile(
    rect: Rect,
    scale: number,
    isOptional: boolean,
    taskOptions: TaskOptions,
  ): Promise<Patch> {
    const region = intersection(this.#bounds, {
      x: rect.x * scale,
      y: rect.y * scale,
      width: rect.width * scale,
      height: rect.height * scale,
    })
    // Servers round in their own ways. Asked by width alone, they work out the height from it,
    // which for a narrow tile at the edge comes out far from ours.
    const slack = scale === 1 ? 0 : 1
    const heights = [rect.height, (region.height * rect.width) / region.width]
    const fits = ({ width, height }: Size): boolean =>
      Math.abs(width - rect.width) <= slack && heights.some((h) => Math.abs(height - h) <= slack)
    return this.#service.get(region, rect, taskOptions, {
      maxBytes: maxBytes(rect),
      isOptional,
      accept: async (body) => {
        const { blob, width, height } = await inspect(body, rect, fits)
        const data = await this.#decoder.inImageWorker((worker) =>
          worker.call('decodeTile', [
            blob,
            { ...rect, x: 0, y: 0 },
            [(scale * width) / region.width, (scale * height) / region.height],
          ]),
        )
        this.#servedScales.add(scale)
        return { rect, data }
      },
    })
  }

  #fetchWhole(
    expected: Size,
    asked: Size | undefined,
    isOptional: boolean,
    taskOptions: TaskOptions,
  ): Promise<PixelSource> {
    // A server may have a limit that it does not state. A smaller image still lies rightly.
    const fits = (size: Size): boolean =>
      isSameShape(size, this.#bounds) && size.width <= 2 * expected.width
    return this.#service.get(this.#bounds, asked, taskOptions, {
      maxBytes: maxBytes(expected),
      isOptional,
      accept: async (body) => {
        const image = await this.#decoder.open((await inspect(body, expected, fits)).blob)
        if (taskOptions.signal?.aborted) {
          image.close()
          throw aborted(taskOptions.signal)
        }
        this.#opened.push(image)
        return image
      },
    })
  }
}

/** Room for uncompressed pixels, and for profiles and metadata. */
function maxBytes({ width, height }: Size): number {
  return 8 * width * height + 16 * 2 ** 20
}

async function inspect(
  body: Blob,
  expected: Size,
  fits: (size: Size) => boolean,
): Promise<Size & { blob: Blob }> {
  const file = new Reader(body)
  const format = await formatOf(file)
  if (!format || format === 'TIFF') throw invalid('The answer is not a JPEG, PNG or WebP image.')
  const header = await readHeader(file, format)
  const { width, height } = header
  if (width * height === 0 || width * height > header.maxPixels || !fits(header)) {
    throw invalid(
      `The image has ${width} × ${height} pixels, not ${expected.width} × ${expected.height}.`,
    )
  }
  return { width, height, blob: withoutExif(body, header) }
}
