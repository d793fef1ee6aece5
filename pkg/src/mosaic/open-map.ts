// The fit and the scan of one map. Each is made when first asked for, and all are freed together.

import { MapmendError } from '../api/errors.js'
import type { Fit, Mapmend, Scan } from '../api/index.js'
import type { ControlEntry, Warning } from '../generated/types.js'
import { trimmedCopy } from '../scan/patched.js'
import { aborted } from '../support/guards.js'
import { type Description, entryOf } from './description.js'
import { paperOf, type Rgb } from './display.js'
import { type Extent, MERCATOR, withinWorld } from './mercator.js'
import { Patches } from './patches.js'

/** What a scan keeps of its service's tiles at most. */
const MAX_SERVED_BYTES = 128 * 2 ** 20
/** A scan that is enlarged more would show where its tiles were trimmed. */
const MAX_TRIMMED_ZOOM = 1.5
/** The side of the picture in which the paper is found. */
const PAPER_SAMPLE = 128

export class OpenMap {
  readonly patches = new Patches()
  readonly #mm: Mapmend
  readonly #description: Description
  readonly #warn: (warnings: Warning[]) => void
  readonly #closing = new AbortController()
  /** What was opened here, and so is freed here. */
  readonly #owned = new Set<Fit | Scan>()
  readonly #made = new Map<string, Promise<unknown>>()
  #scan: Scan | undefined
  #drawnPixels = 0

  constructor(mm: Mapmend, description: Description, warn: (warnings: Warning[]) => void) {
    this.#mm = mm
    this.#description = description
    this.#warn = warn
  }

  /** A rough guess at the memory that it holds. */
  get bytes(): number {
    const scan = this.#scan
    if (!scan || !this.#owned.has(scan)) return 0
    const whole = 4 * scan.width * scan.height
    return scan.iiif ? Math.min(whole, 16 * this.#drawnPixels, MAX_SERVED_BYTES) : whole
  }

  countDrawn(pixels: number): void {
    this.#drawnPixels += pixels
  }

  scan(): Promise<Scan> {
    return this.#once('scan', async (signal) => {
      const given = scanOf(this.#description)
      const isOpen = typeof given === 'object' && 'dispose' in given
      const { page, pageDpi: dpi } = this.#description.entry
      this.#scan = isOpen ? given : this.#own(await this.#mm.openScan(given, { page, dpi, signal }))
      if (!isOpen) this.#warn(this.#scan.warnings)
      return this.#scan
    })
  }

  /** The scan to draw from for a screen whose pixels are this wide in `crs`. */
  async scanAt(crs: string, pixel: number): Promise<Scan> {
    const scan = await this.scan()
    if (!scan.iiif) return scan
    const natural = await this.#once(`pixel ${crs}`, async () => {
      const [left, bottom, right, top] = await this.extent(crs, true)
      // Only the size of a pixel is wanted, and the whole might have too many.
      const extent: Extent = [
        left,
        bottom,
        left + (right - left) / 16,
        bottom + (top - bottom) / 16,
      ]
      return (await (await this.fit()).grid(scan, { crs, extent })).geoTransform[1]
    })
    if (natural > MAX_TRIMMED_ZOOM * pixel) return scan
    return this.#once('trimmed', async () => {
      const copy = trimmedCopy(scan)
      return copy ? this.#own(copy) : scan
    })
  }

  /** The size of the scan, which is opened only if the control does not state it. */
  async size(): Promise<{ width: number; height: number }> {
    const stated = (await this.#entry()).control.scanSize
    return this.#scan ?? (stated ? { width: stated[0], height: stated[1] } : this.scan())
  }

  async fit(isMasked = true): Promise<Fit> {
    const fit = await this.#once('fit', async (signal) => {
      if (this.#description.fit) return this.#description.fit
      const { control, fitOptions } = await this.#entry()
      const fit = this.#own(await this.#mm.fit(control, { ...fitOptions, signal }))
      this.#warn(fit.warnings)
      return fit
    })
    const { control, fitOptions } = entryOf(fit)
    if (isMasked || !control?.mask?.length) return fit
    return this.#once('unmasked', async (signal) =>
      this.#own(await this.#mm.fit({ ...control, mask: undefined }, { ...fitOptions, signal })),
    )
  }

  paper(): Promise<Rgb> {
    return this.#once('paper', async (signal) => {
      const [fit, scan] = [await this.fit(), await this.scan()]
      return paperOf(await fit.warp(scan, { size: [PAPER_SAMPLE, PAPER_SAMPLE], signal }))
    })
  }

  /** Draws by another fit from now on. */
  replaceFit(fit: Fit): void {
    const unmasked = this.#made.get('unmasked') as Promise<Fit> | undefined
    unmasked?.then((old) => this.#owned.delete(old) && old.dispose()).catch(() => {})
    for (const key of this.#made.keys())
      if (!['scan', 'trimmed', 'entry'].includes(key)) this.#made.delete(key)
    this.#made.set('fit', Promise.resolve(fit))
  }

  /** Where it lies in `crs`. That is measured again once the scan is open. */
  extent(crs: string, isMasked: boolean): Promise<Extent> {
    return this.#once(`${crs} ${isMasked} ${Boolean(this.#scan)}`, async () =>
      this.measure(await this.fit(isMasked), crs),
    )
  }

  async measure(fit: Fit, crs: string): Promise<Extent> {
    const size = await this.size()
    try {
      const { geoTransform, warnings } = await fit.grid(size, { crs, size: [1, 1] })
      this.#warn(warnings)
      const [left, width, , top, , height] = geoTransform
      const extent: Extent = [left, top + height, left + width, top]
      return crs === MERCATOR ? withinWorld(extent) : extent
    } catch (cause) {
      // The core would blame an option `crs` that the user never gave.
      if ((await fit.grid(size, { size: [1, 1] })).crs) throw cause
      const message = 'The control states no crs, so the map has no place in the world.'
      throw new MapmendError('invalid-control', message, { cause })
    }
  }

  close(): void {
    this.#closing.abort()
    for (const part of this.#owned) part.dispose()
    this.#owned.clear()
  }

  #entry(): Promise<ControlEntry> {
    return this.#once('entry', async () => {
      const { entry, readWith } = this.#description
      const read = readWith ? await readWith(await this.scan()) : entry
      this.#warn(read.warnings)
      return read
    })
  }

  /** After a failure it is made anew. */
  #once<T>(key: string, make: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const known = this.#made.get(key)
    if (known) return known as Promise<T>
    const made = make(this.#closing.signal)
    this.#made.set(key, made)
    made.catch(() => this.#made.get(key) === made && this.#made.delete(key))
    return made
  }

  #own<T extends Fit | Scan>(part: T): T {
    this.#owned.add(part)
    if (!this.#closing.signal.aborted) return part
    this.close()
    throw aborted(this.#closing.signal)
  }
}

export function scanOf({ scan }: Description): NonNullable<Description['scan']> {
  if (!scan) throw new MapmendError('invalid-file', 'The file does not say where its scan is.')
  return scan
}
