// Reading a service's tiles without their neighbours.

import type { Rect } from '../../generated/types.js'
import { bytesOf, copyPixels } from '../../support/rect.js'
import type { ScaledPicture } from '../overviews.js'
import type { Tiling } from './info.js'

/** How far the core reads beyond each of its own tiles. */
const APRON = 4

/**
 * For its apron alone, a read would fetch the whole ring of tiles round it. This picture repeats
 * the pixels at the edge instead, which shows only where the scan is enlarged.
 */
export function trimmed(picture: ScaledPicture, tiling: Tiling): ScaledPicture {
  const read: ScaledPicture['read'] = async (rect, taskOptions) => {
    const [x, width] = trim(rect.x, rect.width, tiling.width, picture.width)
    const [y, height] = trim(rect.y, rect.height, tiling.height, picture.height)
    const inner = { x, y, width, height }
    return padded(inner, await picture.read(inner, taskOptions), rect)
  }
  return { ...picture, read }
}

/** Leaves off the ends that only just reach into another tile. The picture's last pixels stay. */
function trim(start: number, length: number, side: number, limit: number): [number, number] {
  const end = start + length
  const [before, after] = [(side - (start % side)) % side, end < limit ? end % side : 0]
  const from = before <= APRON ? start + before : start
  const to = after <= APRON ? end - after : end
  return from < to ? [from, to - from] : [start, length]
}

function padded(inner: Rect, pixels: Uint8Array, rect: Rect): Uint8Array {
  if (inner.width === rect.width && inner.height === rect.height) return pixels
  const data = new Uint8Array(bytesOf(rect))
  copyPixels({ rect: inner, data: pixels }, { rect, data })
  const words = new Uint32Array(data.buffer)
  const [left, top, { width }] = [inner.x - rect.x, inner.y - rect.y, rect]
  const [right, bottom] = [left + inner.width, top + inner.height]
  for (let row = top * width; row < bottom * width; row += width) {
    words.fill(words[row + left] as number, row, row + left)
    words.fill(words[row + right - 1] as number, row + right, row + width)
  }
  for (let y = 0; y < rect.height; y++) {
    const nearest = Math.max(top, Math.min(y, bottom - 1))
    if (nearest !== y) words.copyWithin(y * width, nearest * width, (nearest + 1) * width)
  }
  return data
}
