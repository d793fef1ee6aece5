// The maps of a layer, in any map library: their order, their display options and their events.

import { MapmendError } from '../api/errors.js'
import type { Fit, Mapmend, XY } from '../api/index.js'
import type {
  DisplayOptions,
  ForManyMaps,
  LayerEvents,
  LayerMap,
  MapHit,
  MapSource,
  MapSources,
  OpenOptions,
} from '../api/layers.js'
import type { Resampling } from '../generated/types.js'
import { Semaphore } from '../scan/concurrency.js'
import { abortable, checkOption, describe } from '../support/guards.js'
import { type Choice, type Description, isFit, named, readDescriptions } from './description.js'
import { changedDisplay, type Display, PLAIN } from './display.js'
import { estimatePlace } from './estimate.js'
import { findOnScan } from './hits.js'
import { countLayer } from './idle.js'
import { type Extent, fromDegrees, intersects, MERCATOR, union } from './mercator.js'
import { type OpenMap, scanOf } from './open-map.js'
import { OpenMaps } from './open-maps.js'
import { type OnWarning, PlacedMap } from './placed.js'

/** What the adapter to a map library does for a collection. */
export interface Host {
  /** The tiles must be drawn again. */
  redraw(hasMoved: boolean): void
  fire<Type extends keyof LayerEvents>(type: Type, detail: LayerEvents[Type]): void
}

export interface Use {
  /** A file must be whole, so any failure ends it, and nothing coarser stands in for what is late. */
  isForFile?: boolean
  onWarning?: OnWarning
}

/** How many files are read at once, and how many maps are placed. */
const CONCURRENCY = 8

export class Collection {
  readonly mm: Mapmend
  readonly use: Use
  readonly open: OpenMaps
  readonly resampling: Resampling | undefined
  /** From the bottom to the top. It is replaced, never changed. */
  maps: readonly PlacedMap[] = []
  display: Display = PLAIN
  host: Host | undefined
  /** The map of a layer that was made for one. It stays open. */
  single: { map: PlacedMap; open: OpenMap; fit: Fit } | undefined
  readonly #leave: () => void
  #epoch = new AbortController()
  #isDue = false
  #isDisposed = false
  /** How often `setFit` has been called, and which of those calls gave the fit. */
  #asked = 0
  #taken = 0

  static async open(
    mm: Mapmend,
    sources: MapSources,
    options: ForManyMaps<OpenOptions>,
    use: Use = {},
  ): Promise<Collection> {
    checkOption(typeof mm?.openScan === 'function', 'First give the instance that `load` made.')
    const collection = new Collection(mm, options, use)
    try {
      const { resampling } = options
      checkOption(
        ['nearest', 'bilinear', 'cubic', 'lanczos'].includes(resampling ?? 'bilinear'),
        `resampling must be nearest, bilinear, cubic or lanczos, but is ${resampling}.`,
      )
      collection.setDisplay(options)
      const opening: Promise<unknown> =
        Array.isArray(sources) || options.index === 'all'
          ? collection.add(sources, options)
          : collection.#openSingle(sources as MapSource, options)
      await abortable(opening, options.signal)
      return collection
    } catch (failure) {
      collection.dispose()
      throw failure
    }
  }

  private constructor(mm: Mapmend, options: ForManyMaps<OpenOptions>, use: Use) {
    this.use = use
    this.mm = mm
    this.open = new OpenMaps(mm)
    this.resampling = options.resampling
    this.#leave = use.isForFile ? () => {} : countLayer(mm)
  }

  /** In Web Mercator. */
  get extent(): Extent {
    return union(this.maps.map(({ extent }) => extent))
  }

  /** What holds all that may be drawn, in Web Mercator. */
  get reach(): Extent {
    return union(this.maps.map((map) => map.reach(this.display.mask)))
  }

  /** Aborts when what is being drawn is out of date. */
  get epoch(): AbortSignal {
    return this.#epoch.signal
  }

  /** The maps that may show in an extent of Web Mercator, from the top down. */
  shownIn(extent: Extent): PlacedMap[] {
    const { mask } = this.display
    return this.maps.filter((map) => map.isShown && intersects(extent, map.reach(mask))).reverse()
  }

  /** Maps that fail are reported and left out. Only if all fail does this. */
  async add(sources: MapSources, choice: Choice): Promise<PlacedMap[]> {
    this.#checkAlive()
    const failures: Error[] = []
    const semaphore = new Semaphore(CONCURRENCY)
    const each = async <A, B>(items: A[], work: (item: A) => Promise<B>): Promise<B[]> => {
      const attempt = (item: A): Promise<B[]> =>
        semaphore
          .run(async () => [await work(item)], choice)
          .catch((failure) => {
            failures.push(failure)
            return []
          })
      return (await abortable(Promise.all(items.map(attempt)), choice.signal)).flat() as B[]
    }
    const list: MapSource[] = Array.isArray(sources) ? sources : [sources]
    const read = await each([...list.entries()], ([position, source]) =>
      readDescriptions(this.mm, source, choice, `source ${position}`),
    )
    const added = await each(read.flat(), (description) => this.#place(description, choice.signal))
    this.#checkAlive()
    if (failures.length > 0 && (added.length === 0 || this.use.isForFile)) throw failures[0]
    for (const error of failures) {
      console.warn(`mapmend leaves out a map. ${describe(error)}`)
      // Whoever awaits the layer has yet to listen.
      setTimeout(() => this.#isDisposed || this.host?.fire('error', { error }))
    }
    this.#setMaps([...this.maps, ...added])
    return added
  }

  remove(map: LayerMap): void {
    this.#setMaps(this.#without(map))
    if (map !== this.single?.map) this.open.close(map as PlacedMap)
  }

  move(map: LayerMap, position = this.maps.length - 1): void {
    const others = this.#without(map)
    checkOption(
      Number.isInteger(position) && position >= 0 && position <= others.length,
      `position must be from 0 to ${others.length}, but is ${position}.`,
    )
    this.#setMaps(others.toSpliced(position, 0, map as PlacedMap))
  }

  async mapsAt(position: XY): Promise<MapHit[]> {
    this.#checkAlive()
    checkOption(
      position?.length === 2 && position.every(Number.isFinite),
      'A position must be a longitude and a latitude.',
    )
    const find = async (map: PlacedMap): Promise<MapHit[]> => {
      const scan = await this.open
        .use(map, (open) => findOnScan(this.mm, open, position, this.display.mask))
        // A map that cannot be opened shows nowhere, and drawing reports it.
        .catch(() => undefined)
      return scan ? [{ map, scan }] : []
    }
    const near = this.shownIn(fromDegrees([...position, ...position]))
    return (await Promise.all(near.map(find))).flat()
  }

  setDisplay(options: DisplayOptions): void {
    const display = changedDisplay(this.display, options)
    if (JSON.stringify(display) !== JSON.stringify(this.display)) this.#changed()
    this.display = display
  }

  /** Once it resolves the old fit is free, also if a later call has already taken effect. */
  async setFit(fit: Fit): Promise<void> {
    this.#checkAlive()
    const { single } = this
    checkOption(single !== undefined, 'setFit needs a layer that was made for one map.')
    checkOption(isFit(fit), 'setFit needs a fit, as made by `mm.fit`.')
    const change = ++this.#asked
    const extent = await single.open.measure(fit, MERCATOR)
    if (this.#isDisposed || change < this.#taken) return
    this.#taken = change
    single.fit = fit
    single.open.replaceFit(fit)
    single.map.move(extent)
    this.#redraw(true)
  }

  dispose(): void {
    if (this.#isDisposed) return
    this.#isDisposed = true
    this.host = undefined
    this.#endEpoch()
    this.open.closeAll()
    this.#leave()
  }

  get isDisposed(): boolean {
    return this.#isDisposed
  }

  async #openSingle(source: MapSource, choice: Choice): Promise<void> {
    const [description] = (await readDescriptions(this.mm, source, choice)) as [Description]
    this.#checkAlive()
    scanOf(description)
    const map = new PlacedMap(description, () => this.#changed(), this.use.onWarning)
    const { open } = this.open.hold(map)
    // The scan is fetched while the fit is made. The fit's failure is the one to be told.
    open.scan().catch(() => {})
    const fit = await open.fit()
    await open.scan()
    map.setExtent(await open.extent(MERCATOR, true), true)
    this.single = { map, open, fit }
    this.maps = Object.freeze([map])
  }

  async #place(description: Description, signal: AbortSignal | undefined): Promise<PlacedMap> {
    this.#checkAlive()
    const map = new PlacedMap(description, () => this.#changed(), this.use.onWarning)
    try {
      scanOf(description)
      const estimate =
        !description.readWith && (await estimatePlace(this.mm, description.entry, signal))
      if (estimate) map.setEstimate(estimate)
      else {
        const open = map.open(this.mm)
        const extent = await abortable(open.extent(MERCATOR, true), signal).finally(() =>
          open.close(),
        )
        map.setExtent(extent, true)
      }
      return map
    } catch (cause) {
      throw named(description, cause)
    }
  }

  #without(map: LayerMap): PlacedMap[] {
    this.#checkAlive()
    checkOption(this.maps.includes(map as PlacedMap), "The map must be one of the layer's `maps`.")
    return this.maps.filter((other) => other !== map)
  }

  #setMaps(maps: PlacedMap[]): void {
    this.maps = Object.freeze(maps)
    this.#changed()
  }

  /** Several changes in a row count as one. */
  #changed(): void {
    if (this.#isDue || !this.host) return
    this.#isDue = true
    queueMicrotask(() => {
      this.#isDue = false
      this.#redraw(false)
    })
  }

  #redraw(hasMoved: boolean): void {
    this.#endEpoch()
    this.host?.redraw(hasMoved)
  }

  #endEpoch(): void {
    const ended = this.#epoch
    this.#epoch = new AbortController()
    ended.abort()
  }

  #checkAlive(): void {
    if (this.#isDisposed) throw new MapmendError('disposed', 'The layer has been disposed.')
  }
}
