import type { Raster } from 'mapmend'

export function toImageData({ data, width, height }: Raster): ImageData {
  return new ImageData(data, width, height)
}

export async function encodePng(raster: Raster): Promise<Blob> {
  const { width, height } = raster
  try {
    const canvas = new OffscreenCanvas(width, height)
    canvas.getContext('2d')?.putImageData(toImageData(raster), 0, 0)
    return await canvas.convertToBlob({ type: 'image/png' })
  } catch (cause) {
    throw new Error(`This browser cannot write a PNG of ${width} × ${height} pixels.`, { cause })
  }
}

export function save(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob)
  Object.assign(document.createElement('a'), { href, download: name }).click()
  // The browser gives no sign of when it has read the blob.
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
