import type { Rect } from '../generated/types.js'

/** A decoded image. */
export interface Picture {
  readonly width: number
  readonly height: number
  /** A fresh copy of the RGBA bytes of `rect`. */
  read(rect: Rect): Uint8Array
  close(): void
}

export type Decode = (image: Blob | ImageBitmap) => Promise<Picture>

/** Decoders fill in the rest of a JPEG that was cut short, which would pass for a blank map. */
export function checkJpegEnd(bytes: Uint8Array): void {
  for (let at = bytes.lastIndexOf(0xff); at > 0; at = bytes.lastIndexOf(0xff, at - 1)) {
    if (bytes[at + 1] === 0xd9) return
  }
  throw new Error('The JPEG image is cut short.')
}
