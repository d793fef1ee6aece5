// Synthetic maps, drawn from lines whose true places are known.

import type { Pixels, XY } from 'mapmend'
import { seededRandom } from './data.js'
import { randomFrom } from './projected.js'

type Colour = [number, number, number]
export const PAPER: Colour = [236, 226, 200]
export const INK: Colour = [60, 50, 45]

/** Ragged rings within the unit square. */
export function islands(seed: number): XY[][] {
  const random = seededRandom(seed)
  return Array.from({ length: 9 }, (_, i) => {
    const centre = [i % 3, Math.floor(i / 3)].map((cell) => (cell + 0.35 + 0.3 * random()) / 3)
    const phases = Array.from({ length: 24 }, () => 2 * Math.PI * random())
    return Array.from({ length: 241 }, (_, step): XY => {
      const angle = (step * Math.PI) / 120
      const waves = phases.map((phase, k) => Math.sin((k + 2) * angle + phase) / (k + 2))
      const radius = 0.09 + 0.035 * waves.reduce((sum, wave) => sum + wave)
      return [centre[0] + radius * Math.cos(angle), centre[1] + radius * Math.sin(angle)]
    })
  })
}

/** A network over the unit square, with so many blocks across. `disorder` moves its crossings. */
export function streets(seed: number, blocks = 9, disorder = 0.45): XY[][] {
  const random = seededRandom(seed)
  const across = Array.from({ length: blocks + 1 }, (_, i) => i)
  const shifted = (i: number) => (i + disorder * (random() - 0.5)) / blocks
  const rows = across.map((y) => across.map((x): XY => [shifted(x), shifted(y)]))
  return [...rows, ...across.map((x) => rows.map((row) => row[x]))]
}

export function blankSheet(width: number, height: number, colour = PAPER, seed = 1): Pixels {
  const random = seededRandom(seed)
  const data = new Uint8ClampedArray(4 * width * height).fill(255)
  for (let i = 0; i < data.length; i += 4) {
    const grain = 10 * (random() - 0.5)
    for (let c = 0; c < 3; c++) data[i + c] = colour[c] + grain
  }
  return { width, height, data }
}

export function toSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay]
  const t = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0), 1)
  return Math.hypot(x - ax - t * dx, y - ay - t * dy)
}

/** `at` for shares from 0 to 1. */
export const sampled = (steps, at) => Array.from({ length: steps + 1 }, (_, i) => at(i / steps))

function blend({ width, data }, x, y, colour, cover) {
  for (let c = 0, i = 4 * (y * width + x); c < 3; c++, i++) data[i] += cover * (colour[c] - data[i])
}

/** Draws paths with smooth edges. */
export function stroke(sheet: Pixels, paths: XY[][], thickness: number, colour = INK): Pixels {
  const covers = new Map()
  const reach = thickness / 2 + 1
  for (const [a, b] of paths.flatMap((path) => path.slice(1).map((end, i) => [path[i], end]))) {
    const [[left, right], [top, bottom]] = [sheet.width, sheet.height].map((side, axis) => [
      Math.max(Math.floor(Math.min(a[axis], b[axis]) - reach), 0),
      Math.min(Math.max(a[axis], b[axis]) + reach, side),
    ])
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        const cover = Math.min(thickness / 2 + 0.5 - toSegment([x + 0.5, y + 0.5], a, b), 1)
        const pixel = y * sheet.width + x
        if (cover > (covers.get(pixel) ?? 0)) covers.set(pixel, cover)
      }
    }
  }
  for (const [pixel, cover] of covers)
    blend(sheet, pixel % sheet.width, Math.floor(pixel / sheet.width), colour, cover)
  return sheet
}

export function fill(sheet, holds, colour) {
  for (let y = 0; y < sheet.height; y++) {
    for (let x = 0; x < sheet.width; x++) if (holds(x + 0.5, y + 0.5)) blend(sheet, x, y, colour, 1)
  }
}

/** Winding rivers. `place` takes a position in the unit square to the sheet. */
export function rivers(
  sheet,
  count,
  seed,
  place = ([u, v]) => [u * sheet.width, v * sheet.height],
) {
  const { between, pick } = randomFrom(seed)
  for (let river = 0; river < count; river++) {
    let [u, v, heading] = [between(0, 1), between(0, 1), between(0, 7)]
    const path = []
    while (path.length < 50 && Math.min(u, v, 1 - u, 1 - v) > 0) {
      path.push(place([u, v]))
      heading += between(-0.7, 0.7)
      u += 0.006 * Math.cos(heading)
      v += 0.006 * Math.sin(heading)
    }
    stroke(sheet, [path], between(1, 2.5), pick([INK, [60, 90, 170], [170, 60, 50]]))
  }
}

/** Scribbles that stand in for lettering. */
export function letter(sheet: Pixels, seed: number, words = 150): Pixels {
  const random = seededRandom(seed)
  const word = () => {
    const [x, y] = [random() * sheet.width, random() * sheet.height]
    return Array.from({ length: 12 }, (_, i): XY => [x + 3 * i + 5 * random(), y + 12 * random()])
  }
  return stroke(sheet, Array.from({ length: words }, word), 1.3)
}

/** A part of `original`, turned, scaled, bent and recoloured, and where each of its places is from. */
export function bentCopy(original: Pixels, { degrees = 37, zoom = 1.2, share = 0.55 } = {}) {
  const [width, height] = [original.width, original.height].map((n) => Math.round(n * share * zoom))
  const [cos, sin] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180) / zoom)
  const bend = 0.005 * Math.hypot(width, height)
  const toOriginal = ([x, y]: XY): XY => {
    const u = x - width / 2 + bend * Math.sin((5 * y) / height)
    const v = y - height / 2 + bend * Math.cos((4 * x) / width)
    return [0.52 * original.width + cos * u - sin * v, 0.48 * original.height + sin * u + cos * v]
  }
  const copy = blankSheet(width, height)
  for (let i = 0; i < width * height; i++) {
    const [x, y] = toOriginal([(i % width) + 0.5, Math.floor(i / width) + 0.5]).map((n) => n - 0.5)
    if (x < 0 || y < 0 || x >= original.width - 1 || y >= original.height - 1) continue
    const [at, down] = [4 * (Math.floor(y) * original.width + Math.floor(x)), 4 * original.width]
    const along = (j: number) => original.data[j] * (1 - (x % 1)) + original.data[j + 4] * (x % 1)
    for (let c = 0; c < 3; c++) {
      const value = along(at + c) * (1 - (y % 1)) + along(at + c + down) * (y % 1)
      copy.data[4 * i + ((c + 1) % 3)] = 40 + 10 * c + (0.75 - 0.1 * c) * value
    }
  }
  return { copy, toOriginal }
}
