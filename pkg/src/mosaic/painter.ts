// Draws a tile from the maps that touch it. Each is opened only as far as that needs.

import type { Pixels, Scan, WarpOptions, XY } from '../api/index.js'
import { pause, Semaphore } from '../scan/concurrency.js'
import { LATE_MS } from '../scan/patched.js'
import { abortable, aborted, onAbort } from '../support/guards.js'
import type { Collection } from './collection.js'
import { composite, type Part } from './composite.js'
import { named } from './description.js'
import type { Rgb } from './display.js'
import { MERCATOR } from './mercator.js'
import type { OpenMap } from './open-map.js'
import { type Drawn, PartCache } from './part-cache.js'
import { type DrawnTile, isLocal, retryPause } from './patches.js'
import type { PlacedMap } from './placed.js'
import { type Area, inMercator, type Window, windowsOn } from './window.js'

export interface Tile extends Area {
  /** The same whenever this tile is drawn. */
  key: string
  size: XY
}

/** How many maps are drawn at once. Services mostly wait, while a file is decoded whole. */
const [MAX_SERVICES, MAX_FILES] = [24, 4]

export class Painter {
  readonly #collection: Collection
  readonly #options: WarpOptions
  readonly #services = new Semaphore(MAX_SERVICES)
  readonly #files = new Semaphore(MAX_FILES)
  readonly #cache = new PartCache()
  readonly #firstEpoch: AbortSignal
  #tileCount = 0

  constructor(collection: Collection, options: Pick<WarpOptions, 'priority' | 'tolerance'> = {}) {
    this.#options = options
    this.#collection = collection
    this.#firstEpoch = collection.epoch
  }

  /** A tile beside the maps has no pixels. For a screen, it fails only by being aborted. */
  async draw(tile: Tile, signal: AbortSignal): Promise<DrawnTile> {
    while (!this.#collection.isDisposed) {
      const stopper = new AbortController()
      const watches = [signal, this.#collection.epoch].map((s) => onAbort(s, () => stopper.abort()))
      try {
        return await abortable(this.#draw(tile, stopper.signal), stopper.signal)
      } catch (failure) {
        // A library that still waits for a tile from before a change gets the changed one.
        if (signal.aborted || !stopper.signal.aborted) throw failure
      } finally {
        for (const unwatch of watches) unwatch()
      }
    }
    return {}
  }

  /** A quick and coarse picture of the map of a layer that was made for one. */
  async preview({ crs, extent, size }: Omit<Tile, 'key'>): Promise<Pixels | undefined> {
    const { single, display, resampling, maps } = this.#collection
    if (!single?.map.isShown || !maps.includes(single.map)) return undefined
    const { map, open } = single
    const paper = await this.#paper(map, open)
    const scan = await open.scanAt(crs, (extent[2] - extent[0]) / size[0])
    const fit = await open.fit(display.mask)
    const options = { crs, extent, size, resampling, tolerance: 2, priority: 0.5 }
    const pixels = await fit.warp(scan, options)
    return composite([{ pixels, corner: [0, 0], opacity: map.opacity, paper }], size, display)
  }

  async #draw(tile: Tile, signal: AbortSignal): Promise<DrawnTile> {
    const { mm, display } = this.#collection
    const rank = this.#tileCount++
    const maps = this.#collection.shownIn(await inMercator(mm, tile))
    const keyOf = ({ revision }: PlacedMap): string =>
      [revision, display.mask, tile.crs, tile.key].join()
    const drawn = await Promise.all(
      maps.map((map) => {
        const known = (display.paper !== true || map.paper) && this.#cache.get(keyOf(map))
        return known || this.#drawInTurn(map, tile, rank, signal)
      }),
    )
    if (signal.aborted) throw aborted(signal)
    const retryIn = drawn.reduce((least, it) => Math.min(least, it.retryIn ?? least), Infinity)
    // Most tiles are drawn once. Not so if one is incomplete, or the layer has changed before.
    const mayRecur = retryIn < Infinity || this.#firstEpoch.aborted
    const parts = maps.flatMap((map, index): Part[] => {
      const part = drawn[index] as Drawn
      const { pixels, corner, error } = part
      if (mayRecur && pixels && !part.retryIn) this.#cache.set(keyOf(map), part)
      if (error) this.#collection.host?.fire('error', { error, map })
      const paper = display.paper === true ? map.paper : display.paper || undefined
      return pixels && corner ? [{ pixels, corner, opacity: map.opacity, paper }] : []
    })
    return {
      pixels: composite(parts, tile.size, display),
      retryIn: retryIn < Infinity ? retryIn : undefined,
      error: drawn.find(({ error }) => error)?.error,
    }
  }

  /** Earlier tiles go first, so that they appear one by one and not all at the end. */
  #drawInTurn(map: PlacedMap, tile: Tile, rank: number, signal: AbortSignal): Promise<Drawn> {
    const draw = async (): Promise<Drawn> => {
      const failure = map.failure?.crs === tile.crs ? map.failure : undefined
      if (failure && failure.retryAt > performance.now()) return meanwhile(failure)
      try {
        const drawn = await this.#collection.open.use(map, (open) =>
          this.#drawPart(map, open, tile, signal),
        )
        if (drawn.pixels) map.failure = undefined
        return drawn
      } catch (error) {
        if (signal.aborted || Object(error).code === 'aborted') throw error
        if (this.#collection.use.isForFile) throw named(map.description, error)
        return noteFailure(map, tile.crs, error as Error)
      }
    }
    if (map === this.#collection.single?.map) return draw()
    return (isServed(map) ? this.#services : this.#files).run(draw, { signal }, rank)
  }

  async #drawPart(map: PlacedMap, open: OpenMap, tile: Tile, signal: AbortSignal): Promise<Drawn> {
    const { display, resampling, use } = this.#collection
    const { crs, key } = tile
    const locate = async (): Promise<Window[]> => {
      const extent = await abortable(open.extent(crs, display.mask), signal)
      if (crs === MERCATOR && !signal.aborted) map.setExtent(extent, display.mask)
      return windowsOn(tile, extent)
    }
    if ((await locate()).length === 0) return {}
    const pixel = (tile.extent[2] - tile.extent[0]) / tile.size[0]
    const opening = this.#paper(map, open).then(() =>
      use.isForFile ? open.scan() : open.scanAt(crs, pixel),
    )
    const scan = await abortable(
      isServed(map) && !use.isForFile ? unlessLate(opening) : opening,
      signal,
    )
    if (!scan) return { retryIn: retryPause(0) }
    const fit = await open.fit(display.mask)
    const draw = async ({ extent, size, corner }: Window): Promise<Drawn> => {
      open.countDrawn(size[0] * size[1])
      const options = { ...this.#options, crs, extent, size, resampling, signal }
      if (use.isForFile) return { pixels: await fit.warp(scan, options), corner }
      return {
        ...(await open.patches.draw({ ...options, key: `${key}/${corner}`, fit, scan })),
        corner,
      }
    }
    return joined(await Promise.all((await locate()).map(draw)), tile.size)
  }

  async #paper(map: PlacedMap, open: OpenMap): Promise<Rgb | undefined> {
    const { paper } = this.#collection.display
    if (paper !== true) return paper || undefined
    map.paper ??= await open.paper()
    return map.paper
  }
}

function isServed({ description }: PlacedMap): boolean {
  return Boolean(Object(description.scan).iiif)
}

/** The copies of one map as one part. Where two overlap they show the same, and only one counts. */
function joined(copies: Drawn[], [width, height]: XY): Drawn {
  if (copies.length < 2) return copies[0] ?? {}
  const data = new Uint8ClampedArray(4 * width * height)
  for (const { pixels, corner: [left, top] = [0, 0] } of copies) {
    for (let from = 0; pixels && from < pixels.data.length; from += 4) {
      const [x, y] = [(from / 4) % pixels.width, Math.floor(from / 4 / pixels.width)]
      const to = 4 * ((top + y) * width + left + x)
      if ((pixels.data[from + 3] as number) > (data[to + 3] as number))
        data.set(pixels.data.subarray(from, from + 4), to)
    }
  }
  const { retryIn, error } = copies.find(({ retryIn }) => retryIn) ?? {}
  return { pixels: { width, height, data }, corner: [0, 0], retryIn, error }
}

/** A server that keeps one map back must not hold up its neighbours. */
function unlessLate(opening: Promise<Scan>): Promise<Scan | undefined> {
  const timer = new AbortController()
  const late = pause(LATE_MS, timer.signal).then(() => undefined)
  return Promise.race([opening, late]).finally(() => timer.abort())
}

/** Only a map's first failure is reported, and only one that may pass leads to another try. */
function noteFailure(map: PlacedMap, crs: string, error: Error): Drawn {
  const earlier = map.failure?.crs === crs ? map.failure : undefined
  if (earlier && earlier.retryAt > performance.now()) return meanwhile(earlier)
  const count = earlier?.count ?? 0
  const mayPass = isLocal(error) || (Object(error).code === 'worker-crashed' && count < 2)
  const retryAt = mayPass ? performance.now() + retryPause(count) : Infinity
  map.failure = { crs, count: count + 1, retryAt }
  return { ...meanwhile(map.failure), error: earlier && mayPass ? undefined : error }
}

function meanwhile({ retryAt }: { retryAt: number }): Drawn {
  return retryAt < Infinity ? { retryIn: Math.max(retryAt - performance.now(), retryPause(0)) } : {}
}
