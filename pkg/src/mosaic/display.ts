// The display options, checked, and the colour of a map's paper.

import type { Pixels } from '../api/index.js'
import type { DisplayOptions } from '../api/layers.js'
import { checkOption } from '../support/guards.js'

export type Rgb = [number, number, number]

export interface Display {
  /** `true` stands for each map's own. */
  paper: Rgb | boolean
  paperTolerance: number
  saturation: number
  tint: Rgb | false
  mask: boolean
}

export const PLAIN: Display = {
  paper: false,
  paperTolerance: 0.1,
  saturation: 1,
  tint: false,
  mask: true,
}

export function changedDisplay(display: Display, options: DisplayOptions): Display {
  const { transparentPaper: paper, paperTolerance, saturation, tint, mask } = options ?? {}
  checkOption(
    mask == null || typeof mask === 'boolean',
    `mask must be true or false, but is ${mask}.`,
  )
  return {
    paper:
      typeof paper === 'boolean' ? paper : (colour('transparentPaper', paper) ?? display.paper),
    paperTolerance: share('paperTolerance', paperTolerance ?? display.paperTolerance),
    saturation: share('saturation', saturation ?? display.saturation, 4),
    tint: tint === false ? false : (colour('tint', tint) ?? display.tint),
    mask: mask ?? display.mask,
  }
}

export function share(name: string, value: number, max = 1): number {
  checkOption(
    typeof value === 'number' && value >= 0 && value <= max,
    `${name} must be from 0 to ${max}, but is ${value}.`,
  )
  return value
}

export function colour(name: string, text: string | undefined): Rgb | undefined {
  if (text == null) return undefined
  // Outside a page, nothing can read the other forms.
  const [, ...hex] = /^#([\da-f]{2})([\da-f]{2})([\da-f]{2})$/i.exec(text) ?? []
  if (hex.length > 0) return hex.map((pair) => Number.parseInt(pair, 16)) as Rgb
  checkOption(
    typeof text === 'string' && globalThis.CSS?.supports('color', text),
    `${name} must be a colour, such as "#f0e6d2", but is "${text}".`,
  )
  const context = new OffscreenCanvas(1, 1).getContext('2d') as OffscreenCanvasRenderingContext2D
  context.fillStyle = text
  context.fillRect(0, 0, 1, 1)
  return [...context.getImageData(0, 0, 1, 1).data.subarray(0, 3)] as Rgb
}

export function luminance(red: number, green: number, blue: number): number {
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/** The mean of the lighter pixels. The lightest are left out, since they may be the scanner's lid. */
export function paperOf({ data }: Pixels): Rgb {
  const colours: Rgb[] = []
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 3] === 255) colours.push([data[at], data[at + 1], data[at + 2]] as Rgb)
  }
  colours.sort((a, b) => luminance(...a) - luminance(...b))
  const light = colours.slice(0.6 * colours.length, 0.85 * colours.length)
  const mean = (channel: 0 | 1 | 2): number =>
    light.reduce((sum, colour) => sum + colour[channel], 0) / light.length
  return light.length > 0 ? [mean(0), mean(1), mean(2)] : [255, 255, 255]
}
