// A scan with its control, and the part of it that is read for matching.

import type { Control, Scan, ScanSource, XY } from '../api/index.js'
import type { Rect } from '../generated/types.js'
import { callFunction } from '../runtime/calls.js'
import type { TaskOptions, ToolsPool } from '../runtime/pool.js'
import type { Pyramid } from '../scan/pyramid.js'
import type { Scans } from '../scan/scans.js'
import { ScanView } from '../scan/view.js'
import { intersection } from '../support/rect.js'
import { buffersIn } from '../worker/serve.js'

/** Finer pixels than this many add time and no accuracy. */
export const MAX_PIXELS = 6e6
const MAX_PIXELS_FOR_FRAME = 1.6e6
/** How far outside the frame a rough point may lie, as a share of the diagonal. */
const FRAME_TOLERANCE = 0.015
const FRAME_INSET = 0.005

/** The frame of each open scan, by the scan coordinates that it was found in. */
const frames = new WeakMap<Pyramid, Map<string, XY[] | undefined>>()

export class Sheet {
  mask: XY[] | undefined
  /** Whether its coordinates are a mirror image of the map as seen with y down. */
  readonly isFlipped: boolean
  readonly #view: ScanView
  readonly #frames: Map<string, XY[] | undefined>
  readonly #coordinates: string

  private constructor(pyramid: Pyramid, control: Control) {
    const { mask, scanAxis, scanMirrored, scanOrientation, scanSize } = control
    this.#view = new ScanView(pyramid, control)
    this.#frames = frames.get(pyramid) ?? new Map()
    frames.set(pyramid, this.#frames)
    this.#coordinates = JSON.stringify([scanAxis, scanOrientation, scanSize])
    this.mask = mask?.length ? mask : undefined
    this.isFlipped = (scanAxis === 'up') !== (scanMirrored === true)
  }

  /** Holds the scan for as long as `work` takes. */
  static async use<T>(
    scans: Scans,
    source: Scan | ScanSource,
    control: Control,
    signal: AbortSignal,
    work: (sheet: Sheet) => Promise<T>,
  ): Promise<T> {
    const pyramid = await scans.hold(source, signal)
    try {
      return await work(new Sheet(pyramid, control))
    } finally {
      pyramid.release()
    }
  }

  /** What lies within the bounds of the mask, in scan coordinates. */
  get area(): Rect {
    const { bounds } = this.#view
    return this.mask ? intersection(bounds, boundsOf(this.mask)) : bounds
  }

  /**
   * Where there is no mask, takes the frame for one if it surrounds this `share` of `places`. One
   * that does not is the frame of a legend or an inset.
   */
  async maskByFrame(tools: ToolsPool, places: XY[], share: number, options: TaskOptions) {
    if (this.mask) return
    if (!this.#frames.has(this.#coordinates)) {
      const args = await this.read(this.area, MAX_PIXELS_FOR_FRAME, options)
      const found = await callFunction(tools, 'findFrame', [...args], options, buffersIn(args))
      this.#frames.set(this.#coordinates, found?.mask)
    }
    const frame = this.#frames.get(this.#coordinates)
    if (!frame) return
    const reach = FRAME_TOLERANCE * Math.hypot(this.area.width, this.area.height)
    const shifts = [0, -reach, reach]
    const isInside = ([x, y]: XY) =>
      shifts.some((dx) => shifts.some((dy) => encloses(frame, [x + dx, y + dy])))
    if (places.filter(isInside).length >= share * places.length) this.mask = shrunk(frame)
  }

  /** The two arguments by which the core takes an excerpt. */
  async read(wanted: Rect, maxPixels: number, options: TaskOptions) {
    const [view, area] = [this.#view, intersection(this.area, wanted)]
    const { data, ...window } = await view.read(view.levelFor(maxPixels, area), area, options)
    return [window, data] as const
  }
}

/** The frame less a narrow strip, so that its own line is not matched. */
function shrunk(frame: XY[]): XY[] {
  const { x, y, width, height } = boundsOf(frame)
  const inset = FRAME_INSET * Math.hypot(width, height)
  return frame.map(([u, v]) => [
    u + inset * (1 - (2 * (u - x)) / width),
    v + inset * (1 - (2 * (v - y)) / height),
  ])
}

function encloses(ring: XY[], [x, y]: XY): boolean {
  const crossed = ring.filter(([ax, ay], i) => {
    const [bx, by] = ring.at(i - 1) as XY
    return ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax)
  })
  return crossed.length % 2 === 1
}

/** The rectangle round some positions, grown on each side by this share of its size. */
export function boundsOf(positions: XY[], margin = 0): Rect {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity]
  for (const [x, y] of positions) {
    ;[left, right] = [Math.min(left, x), Math.max(right, x)]
    ;[top, bottom] = [Math.min(top, y), Math.max(bottom, y)]
  }
  const [width, height] = [right - left, bottom - top]
  return {
    x: left - margin * width,
    y: top - margin * height,
    width: (1 + 2 * margin) * width,
    height: (1 + 2 * margin) * height,
  }
}
