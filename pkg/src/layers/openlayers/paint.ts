// Puts a layer's pictures on its canvas.

import type { FrameState } from 'ol/Map.js'
import type { Extent } from '../../mosaic/mercator.js'
import type { Picture } from './tile-store.js'

/** The context is left as it was found. Nothing is drawn outside `clip`. */
export function paint(
  context: CanvasRenderingContext2D,
  { pixelRatio, viewState }: FrameState,
  pictures: Picture[],
  clip: Extent | undefined,
): void {
  const { center, resolution, rotation } = viewState
  const [centreX = 0, centreY = 0] = center
  const scale = pixelRatio / resolution
  const upright = rotation === 0
  const snap = upright ? Math.round : (value: number): number => value
  const onCanvas = (extent: Extent, bleed = 0): [number, number, number, number] => {
    const left = snap((extent[0] - centreX) * scale) - bleed
    const top = snap((centreY - extent[3]) * scale) - bleed
    const right = snap((extent[2] - centreX) * scale) + bleed
    const bottom = snap((centreY - extent[1]) * scale) + bleed
    return [left, top, right - left, bottom - top]
  }
  context.save()
  context.translate(Math.round(context.canvas.width / 2), Math.round(context.canvas.height / 2))
  context.rotate(rotation)
  if (clip) {
    context.beginPath()
    context.rect(...onCanvas(clip))
    context.clip()
  }
  // Rotated edges are smoothed, and would show as seams unless the tiles overlapped a little.
  const bleed = upright ? 0 : 0.6
  for (const { image, extent } of pictures) {
    // What is coarser must not show through where this is clear.
    context.clearRect(...onCanvas(extent, -bleed))
    if (image) context.drawImage(image, ...onCanvas(extent, bleed))
  }
  context.restore()
}
