// Reads a scan, or a window on it, at a reduced scale and the way up that its control sees it.

import type { XY } from '../api/index.js'
import type { Control, Rect } from '../generated/types.js'
import type { TaskOptions } from '../runtime/pool.js'
import { oriented } from './orientation.js'
import type { Pyramid } from './pyramid.js'

/** The members of control that say what its scan coordinates mean. */
export type ScanCoordinates = Pick<Control, 'scanAxis' | 'scanOrientation' | 'scanSize'>

/** RGBA bytes, whose position (x, y) lies at `origin + (x, y) * step` in scan coordinates. */
export interface Excerpt {
  width: number
  height: number
  data: Uint8Array
  origin: XY
  /** Its y is negative where scan y runs up. */
  step: XY
  /** The size of the whole scan. */
  whole: XY
}

/** A pyramid as seen in scan coordinates. It follows the rules of `raster/image_frame.rs`. */
export class ScanView {
  /** The whole scan, in scan coordinates. */
  readonly bounds: Rect
  readonly #pyramid: Pyramid
  readonly #size: XY
  readonly #swaps: boolean
  /** Whether the displayed x and y run against the stored pixels. */
  readonly #flips: [boolean, boolean]
  /** Displayed pixels to one scan unit. */
  readonly #zoom: XY
  readonly #runsUp: boolean

  constructor(pyramid: Pyramid, { scanAxis, scanOrientation, scanSize }: ScanCoordinates = {}) {
    const orientation = scanOrientation === 'stored' ? 1 : pyramid.orientation
    const { width, height } = oriented({ ...pyramid, orientation })
    const [statedWidth, statedHeight] = scanSize ?? [width, height]
    const zoom: XY = [width / statedWidth, height / statedHeight]
    const isCopy = Math.abs(zoom[0] - zoom[1]) <= 1 / statedWidth + 1 / statedHeight
    this.#pyramid = pyramid
    this.#size = [width, height]
    this.#swaps = orientation >= 5 && orientation <= 8
    this.#flips = [[2, 3, 6, 7].includes(orientation), [3, 4, 7, 8].includes(orientation)]
    this.#zoom = isCopy ? zoom : [1, 1]
    this.#runsUp = scanAxis === 'up'
    this.bounds = { x: 0, y: 0, width: width / this.#zoom[0], height: height / this.#zoom[1] }
  }

  /** The finest level on which `area` has at most `maxPixels`. Each level halves the one before. */
  levelFor(maxPixels: number, area: Rect = this.bounds): number {
    const { width, height } = this.#pixelsUnder(area)
    return Math.max(0, Math.ceil(Math.log2((width * height) / maxPixels) / 2))
  }

  /** The pixels on `level` that cover `area`. An area beyond the scan gives its nearest pixels. */
  async read(level: number, area: Rect, taskOptions: TaskOptions): Promise<Excerpt> {
    const scale = 2 ** level
    const shown = this.#pixelsUnder(area)
    // Levels are cut from the stored origin, so a flipped axis starts with the partial pixel.
    const span = (axis: 0 | 1, start: number, length: number) => {
      const [size, flips] = [this.#size[axis], this.#flips[axis]]
      const from = flips ? size - start - length : start
      const first = Math.floor(from / scale)
      const end = Math.ceil((from + length) / scale)
      return { first, count: end - first, origin: flips ? size - end * scale : first * scale }
    }
    const [across, down] = [span(0, shown.x, shown.width), span(1, shown.y, shown.height)]
    const [columns, rows] = this.#swaps ? [down, across] : [across, down]
    const rect = { x: columns.first, y: rows.first, width: columns.count, height: rows.count }
    const stored = await this.#pyramid.read(level, rect, taskOptions)
    const [zoomX, zoomY] = this.#zoom
    const top = this.#runsUp ? this.#size[1] - down.origin : down.origin
    return {
      width: across.count,
      height: down.count,
      data: this.#displayed(stored, across.count, down.count),
      origin: [across.origin / zoomX, top / zoomY],
      step: [scale / zoomX, (this.#runsUp ? -scale : scale) / zoomY],
      whole: [this.bounds.width, this.bounds.height],
    }
  }

  /** The displayed pixels that `area` meets: at least one, and all within the scan. */
  #pixelsUnder(area: Rect): Rect {
    const [[width, height], [zoomX, zoomY]] = [this.#size, this.#zoom]
    const top = this.#runsUp ? height - (area.y + area.height) * zoomY : area.y * zoomY
    const x = Math.min(Math.max(Math.floor(area.x * zoomX), 0), width - 1)
    const y = Math.min(Math.max(Math.floor(top), 0), height - 1)
    const right = Math.max(Math.ceil((area.x + area.width) * zoomX), x + 1)
    const bottom = Math.max(Math.ceil(top + area.height * zoomY), y + 1)
    return { x, y, width: Math.min(right, width) - x, height: Math.min(bottom, height) - y }
  }

  #displayed(stored: Uint8Array, width: number, height: number): Uint8Array {
    const [flipsX, flipsY] = this.#flips
    if (!this.#swaps && !flipsX && !flipsY) return stored
    const aligned = stored.byteOffset % 4 === 0 ? stored : stored.slice()
    const from = new Uint32Array(aligned.buffer, aligned.byteOffset, width * height)
    const to = new Uint32Array(width * height)
    const [strideX, strideY] = this.#swaps ? [height, 1] : [1, width]
    for (let y = 0; y < height; y++) {
      const row = strideY * (flipsY ? height - 1 - y : y)
      for (let x = 0; x < width; x++)
        to[y * width + x] = from[row + strideX * (flipsX ? width - 1 - x : x)] as number
    }
    return new Uint8Array(to.buffer)
  }
}
