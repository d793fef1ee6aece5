// A scan with its control, and the part of it that is read for matching.

import type { Control, Scan, ScanSource, XY } from '../api/index.js'
import type { Rect } from '../generated/types.js'
import type { TaskOptions } from '../runtime/pool.js'
import type { Scans } from '../scan/scans.js'
import { ScanView } from '../scan/view.js'
import { intersection } from '../support/rect.js'

/** Finer pixels than this many add time and no accuracy. */
export const MAX_PIXELS = 4.2e6

export class Sheet {
  /** What lies within the bounds of the mask, in scan coordinates. */
  readonly area: Rect
  /** Whether its coordinates are a mirror image of the map as seen with y down. */
  readonly isFlipped: boolean
  readonly #view: ScanView

  private constructor(view: ScanView, { mask, scanAxis, scanMirrored }: Control) {
    this.#view = view
    this.area = mask?.length ? intersection(view.bounds, boundsOf(mask)) : view.bounds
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
      return await work(new Sheet(new ScanView(pyramid, control), control))
    } finally {
      pyramid.release()
    }
  }

  /** The two arguments by which the core takes an excerpt. */
  async read(wanted: Rect, maxPixels: number, options: TaskOptions) {
    const [view, area] = [this.#view, intersection(this.area, wanted)]
    const { data, ...window } = await view.read(view.levelFor(maxPixels, area), area, options)
    return [window, data] as const
  }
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
