// Lays the parts that several maps have in one tile over each other.

import type { Pixels, XY } from '../api/index.js'
import { copyPixels } from '../support/rect.js'
import { type Display, luminance, type Rgb } from './display.js'

/** A map's pixels, whose alpha is the share of each that the map covers. */
export interface Part {
  pixels: Pixels
  /** The column and row of the first one in the tile. */
  corner: XY
  opacity: number
  /** The colour to clear. */
  paper?: Rgb
}

/** How much darker than what is cleared a pixel must be to be opaque. */
const INK_RAMP = 0.35
/** In place of a part's number: more than one has a share of the pixel. */
const SHARED = -1

/**
 * The parts come from the top down. Nothing is returned if they cover nothing.
 *
 * Where two sheets meet, each covers a part of a pixel. The usual "over" takes those parts to be
 * unrelated, and lets up to a quarter of the background through. Here a part takes what is still
 * uncovered first, as in Porter and Duff's disjoint "over".
 */
export function composite(
  parts: Part[],
  [width, height]: XY,
  display: Display,
): Pixels | undefined {
  const [first, second] = parts.filter(({ pixels }) => coversAny(pixels))
  if (!first) return undefined
  const data = new Uint8ClampedArray(4 * width * height)
  const isPlain = display.saturation === 1 && !display.tint && !first.paper && first.opacity === 1
  if (isPlain && !second) {
    const [{ pixels }, [x, y]] = [first, first.corner]
    const rect = { x, y, width: pixels.width, height: pixels.height }
    copyPixels({ rect, data: pixels.data }, { rect: { x: 0, y: 0, width, height }, data })
    return { width, height, data }
  }
  const sums: Sums = {
    width,
    colours: new Float32Array(data.length),
    covered: new Float32Array(width * height),
    owners: new Int32Array(width * height),
  }
  for (const [index, part] of parts.entries()) addBeneath(sums, part, index + 1, display)
  const { colours, covered } = sums
  for (let pixel = 0, at = 0; pixel < covered.length; pixel++, at += 4) {
    const [alpha, coverage] = [colours[at + 3] as number, covered[pixel] as number]
    if (alpha === 0) continue
    data[at] = (colours[at] as number) / alpha
    data[at + 1] = (colours[at + 1] as number) / alpha
    data[at + 2] = (colours[at + 2] as number) / alpha
    // Two sheets never agree on their common edge to the last fraction of a pixel.
    const isSeam = coverage < 1 && coverage > 0.4 && touchesTwo(sums, pixel)
    data[at + 3] = 255 * (isSeam ? alpha / coverage : alpha)
  }
  return { width, height, data }
}

interface Sums {
  width: number
  /** Premultiplied, with alpha from 0 to 1. */
  colours: Float32Array
  /** The share of each pixel on which some map lies, however faint. */
  covered: Float32Array
  /** The number of the part that covers it, from 1. */
  owners: Int32Array
}

function coversAny({ data }: Pixels): boolean {
  for (let at = 3; at < data.length; at += 4) if (data[at]) return true
  return false
}

function touchesTwo({ owners, width }: Sums, pixel: number): boolean {
  const [own, column] = [owners[pixel], pixel % width]
  const steps = [-width, width, column > 0 ? -1 : 0, column < width - 1 ? 1 : 0]
  return own === SHARED || steps.some((step) => (owners[pixel + step] || own) !== own)
}

function addBeneath(sums: Sums, part: Part, owner: number, display: Display): void {
  const { colours, covered, owners } = sums
  const { data, width, height } = part.pixels
  const shown = new Float32Array(4)
  for (let y = 0, from = 0; y < height; y++) {
    let pixel = (part.corner[1] + y) * sums.width + part.corner[0]
    for (let x = 0; x < width; x++, pixel++, from += 4) {
      const coverage = (data[from + 3] as number) / 255
      const alpha = colours[4 * pixel + 3] as number
      if (coverage === 0 || alpha >= 1) continue
      const before = covered[pixel] as number
      const bare = Math.min(coverage, 1 - before)
      const behind = before > 0 ? (coverage - bare) * (1 - alpha / before) : 0
      recolour(data, from, part.paper, display, shown)
      const weight = part.opacity * (shown[3] as number) * (bare + behind)
      shown[3] = 1
      for (let channel = 0, to = 4 * pixel; channel < 4; channel++, to++)
        colours[to] = (colours[to] as number) + weight * (shown[channel] as number)
      covered[pixel] = before + bare
      owners[pixel] = before > 0 ? SHARED : owner
    }
  }
}

/** Writes the colour and the opacity that the display options give the pixel at `from`. */
function recolour(
  data: Pixels['data'],
  from: number,
  paper: Rgb | undefined,
  { paperTolerance, saturation, tint }: Display,
  shown: Float32Array,
): void {
  let red = data[from] as number
  let green = data[from + 1] as number
  let blue = data[from + 2] as number
  let opacity = 1
  if (paper) {
    const ink =
      1 -
      Math.min(
        (red + 1) / (paper[0] + 1),
        (green + 1) / (paper[1] + 1),
        (blue + 1) / (paper[2] + 1),
      )
    opacity = Math.max(0, Math.min((ink - paperTolerance) / INK_RAMP, 1))
    // The paper is taken out of the colour too, or lines would have a pale fringe.
    const strength = opacity > 0 ? Math.max(opacity, ink) : 1
    red = paper[0] + (red - paper[0]) / strength
    green = paper[1] + (green - paper[1]) / strength
    blue = paper[2] + (blue - paper[2]) / strength
  }
  let grey = luminance(red, green, blue)
  if (tint) {
    red = tint[0] + ((255 - tint[0]) * grey) / 255
    green = tint[1] + ((255 - tint[1]) * grey) / 255
    blue = tint[2] + ((255 - tint[2]) * grey) / 255
    grey = luminance(red, green, blue)
  }
  shown[0] = clamp(grey + saturation * (red - grey))
  shown[1] = clamp(grey + saturation * (green - grey))
  shown[2] = clamp(grey + saturation * (blue - grey))
  shown[3] = opacity
}

function clamp(channel: number): number {
  return Math.max(0, Math.min(channel, 255))
}
