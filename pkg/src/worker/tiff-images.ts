import { type Coding, type Part, rowBytes } from '../codecs/coding.js'
import { toRgba } from '../codecs/samples.js'
import { unpack } from '../codecs/unpack.js'
import { guarded, Images } from './images.js'

/** Also decodes the pieces of TIFF images. Only those who open one download it. */
export class TiffImages extends Images {
  /** The samples of one chunk. */
  unpackTiff(
    coding: Coding,
    bytes: Uint8Array,
    rows: number,
    chunkHeight: number,
  ): Promise<Uint8Array> {
    return guarded(async () => {
      const samples = new Uint8Array(rows * rowBytes(coding))
      await unpack(coding, bytes, samples, chunkHeight, this.decode)
      return samples
    })
  }

  /** The RGBA bytes of parts that lie one below the other, given for each plane. */
  decodeTiff(coding: Coding, planes: Part[][], chunkHeight: number): Promise<Uint8Array> {
    return guarded(async () => {
      let height = 0
      const spans = (planes[0] ?? []).map(({ rows }) => {
        height += rows
        return { top: height - rows, bottom: height }
      })
      const stride = rowBytes(coding)
      const samples: Uint8Array[] = []
      for (const parts of planes) {
        const plane = new Uint8Array(height * stride)
        for (const [index, { top, bottom }] of spans.entries()) {
          const [bytes, out] = [parts[index]?.bytes, plane.subarray(top * stride, bottom * stride)]
          if (bytes) await unpack(coding, bytes, out, chunkHeight, this.decode)
        }
        samples.push(plane)
      }
      const pixels = new Uint8ClampedArray(4 * coding.width * height)
      toRgba(coding, samples, pixels)
      for (const [index, { top, bottom }] of spans.entries()) {
        if (planes.some((parts) => parts[index]?.bytes)) continue
        pixels.fill(0, 4 * coding.width * top, 4 * coding.width * bottom)
      }
      return new Uint8Array(pixels.buffer)
    })
  }
}
