// An IIIF Image API service as a source of pixels.

import { levelsFrom, type Overview, type Size } from '../overviews.js'
import type { OpenContext, PixelSource } from '../source.js'
import { keyOf, MAX_STAND_IN_RATIO, ServedImages } from './images.js'
import { parseInfo } from './info.js'
import { orIfMissing } from './missing.js'
import { patchedTiles } from './patched.js'
import { Service } from './service.js'
import { trimmed } from './trimmed.js'

export async function openIiif(
  text: string,
  address: string,
  context: OpenContext,
): Promise<PixelSource> {
  const info = parseInfo(text, address)
  await context.checkSize(info)
  const service = new Service(info, address, context.fetcher)
  const images = new ServedImages(info, service, context.decoder)
  const missing = new Set<Size>()
  const tiled = info.tilings.map((tiling) => images.tiled(tiling))
  const sizes = info.largest ? [...info.sizes, info.largest] : info.sizes
  const present = (tiles = tiled): Size[] =>
    [...tiles, ...sizes].filter((size) => !missing.has(size))

  /**
   * A static service may lack a size that it lists, or the largest, which all should have. The next
   * larger of `others` then stands in, or else the largest.
   */
  function overviewOf(size: Size | Overview, others: Size[]): Overview {
    if ('readLevel' in size) return size
    const asked = size === info.largest ? undefined : size
    const readLevel: Overview['readLevel'] = (level, rect, taskOptions) => {
      const read = (from: Overview, part = rect): Promise<Uint8Array> =>
        from.readLevel(level, part, taskOptions)
      const rising = others.filter((other) => other !== size).sort((a, b) => a.width - b.width)
      const next = rising.find(({ width }) => width >= size.width) ?? rising.at(-1)
      if (!next || next.width * 2 ** level > 2 * MAX_STAND_IN_RATIO * info.width)
        return read(images.whole(size, asked, false))
      const standIn = overviewOf(next, rising)
      if (missing.has(size)) return read(standIn)
      return orIfMissing(
        () => read(images.whole(size, asked, true)),
        () => read(standIn, { ...rect, width: 1, height: 1 }),
        () => {
          missing.add(size)
          return read(standIn)
        },
      )
    }
    return { ...size, readLevel }
  }

  function patched(): PixelSource {
    const readTile = patchedTiles(images, info.tilings)
    const sound = [
      ...info.tilings.map((tiling) => images.tiled(tiling, images.pictureOf(tiling, readTile))),
      ...sizes.filter((size) => !images.delays.isOverdue(keyOf(size))),
    ]
    return { ...levelsOf(() => (sound.length > 0 ? sound : present())), close() {} }
  }

  const levelsOf = (chosen: () => Size[]): ReturnType<typeof levelsFrom> =>
    levelsFrom(info, () => chosen().map((size, _, all) => overviewOf(size, all)))
  const metadata = { patched, iiif: { service: service.address, serviceVersion: info.version } }
  const trimmedTiles = info.tilings.map((tiling) =>
    images.tiled(tiling, trimmed(images.pictureOf(tiling), tiling)),
  )
  return {
    ...levelsOf(present),
    ...metadata,
    trimmed: () => ({ ...levelsOf(() => present(trimmedTiles)), ...metadata, close() {} }),
    dpi: info.dpi,
    close: () => images.close(),
  }
}
