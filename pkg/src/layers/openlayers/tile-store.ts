// The pictures of one layer: a quick preview of the view, and then sharp tiles.

import type { Pixels } from '../../api/index.js'
import type { Extent } from '../../mosaic/mercator.js'
import { imageDataOf, isLocal } from '../../mosaic/patches.js'
import { LATE_MS } from '../../scan/patched.js'
import type { TileSource } from './source.js'
import { inView, overlap, type Tile, tilesOver } from './tiling.js'

export interface Picture {
  /** Absent where there is nothing to show. */
  image?: ImageBitmap
  extent: Extent
  level: number
}

const PREVIEW_SIDE = 384
/** How long a fit must stay before it is worth tiles, in milliseconds. */
const DEBOUNCE_MS = 180
const SPARE_TILES = 128

export class TileStore {
  readonly #onChange: () => void
  readonly #onError: (error: unknown) => void
  /** In order of last use. */
  readonly #tiles = new Map<string, Picture>()
  readonly #loading = new Map<string, AbortController>()
  /** The tiles in view that are coarse or missing. Each has a timer until it is tried again. */
  readonly #lacking = new Map<string, ReturnType<typeof setTimeout> | undefined>()
  /** The tiles that are held only until better ones come: coarse ones, or those of before a change. */
  readonly #provisional = new WeakMap<Picture, 'coarse' | 'stale'>()
  #source: TileSource | undefined
  /** What the preview and the tiles show. It lags behind, so that the map never blinks. */
  #shown: TileSource | undefined
  /** A source that has failed or was retired. */
  #abandoned: TileSource | undefined
  #preview: Picture | undefined
  #previewing = false
  #hasPicture = false
  #hasCrashed = false
  #bounds: Extent | undefined
  #timer: ReturnType<typeof setTimeout> | undefined

  constructor(onChange: () => void, onError: (error: unknown) => void) {
    this.#onChange = onChange
    this.#onError = onError
  }

  get outdated(): boolean {
    return this.#isWanted && this.#shown !== this.#source
  }

  get busy(): boolean {
    return this.outdated || (this.#isWanted && (!this.#bounds || this.#loading.size > 0))
  }

  get incomplete(): boolean {
    return this.#lacking.size > 0
  }

  /** Whether the last view had anything to show. */
  get hasPicture(): boolean {
    return this.#hasPicture
  }

  get #isWanted(): boolean {
    return this.#source !== undefined && this.#source !== this.#abandoned
  }

  set(source: TileSource | undefined): void {
    if (!isAlike(source, this.#source)) this.#clear()
    this.#hasCrashed = false
    this.#source = source
    this.#bounds = undefined
    clearTimeout(this.#timer)
    this.cancel()
  }

  /** Stops all work on the source, which its owner may now dispose of. Its pictures stay. */
  retire(): void {
    this.#abandoned = this.#source
    clearTimeout(this.#timer)
    this.cancel()
  }

  /** The source has changed. Each tile in view stays until it has been drawn again. */
  refresh(): void {
    this.cancel()
    this.#preview?.image?.close()
    this.#preview = undefined
    for (const tile of this.#tiles.values()) this.#provisional.set(tile, 'stale')
  }

  cancel(except?: Set<string>): void {
    for (const [key, loading] of this.#loading) {
      if (except?.has(key)) continue
      loading.abort()
      this.#loading.delete(key)
    }
    for (const [key, timer] of this.#lacking) {
      if (except?.has(key)) continue
      clearTimeout(timer)
      this.#lacking.delete(key)
    }
  }

  /** Requests what the view lacks, and returns what there is, coarsest first. */
  view(extent: Extent, resolution: number, moving: boolean): Picture[] {
    const source = this.#source
    let finest = -Infinity
    if (source && this.#isWanted) {
      if (source !== this.#shown) {
        if (source.preview) void this.#drawPreview(source, extent)
        else this.#show(source)
      } else if (this.#bounds) {
        const area = inView(extent, this.#bounds, source.period)
        const wanted = area ? tilesOver(area, resolution, source.period) : []
        this.#request(source, wanted, moving)
        finest = wanted[0]?.level ?? finest
      }
    }
    const tiles = [...this.#tiles.values()].filter((tile) => overlap(tile.extent, extent))
    // The right level goes on top; finer ones only fill its gaps.
    const rank = ({ level }: Picture): number => (level === finest ? Number.MAX_VALUE : -level)
    tiles.sort((a, b) => rank(a) - rank(b))
    const pictures = this.#preview ? [this.#preview, ...tiles] : tiles
    this.#hasPicture = pictures.some(({ image }) => image)
    return pictures
  }

  #request(source: TileSource, wanted: Tile[], moving: boolean): void {
    const keys = new Set(wanted.map(({ key }) => key))
    this.cancel(keys)
    for (const tile of wanted) {
      const held = this.#tiles.get(tile.key)
      if (held) {
        this.#tiles.delete(tile.key)
        this.#tiles.set(tile.key, held)
      }
      const isDone = held && !this.#provisional.has(held)
      if (isDone || this.#loading.has(tile.key) || this.#lacking.get(tile.key)) continue
      if (!moving || this.#loading.size < 4) void this.#drawTile(source, tile)
    }
    for (const [key, tile] of this.#tiles) {
      const hasRoom = this.#tiles.size <= wanted.length + SPARE_TILES
      if (keys.has(key) || (hasRoom && this.#provisional.get(tile) !== 'stale')) continue
      tile.image?.close()
      this.#tiles.delete(key)
    }
  }

  /** A preview is never dropped for a newer fit: under a steady drag none would ever finish. */
  async #drawPreview(source: TileSource, extent: Extent): Promise<void> {
    if (this.#previewing) return
    this.#previewing = true
    // With nothing on the screen, the tiles need not wait for a server that keeps the preview back.
    const mayBeLate = source.isServed && !this.#preview && this.#tiles.size === 0
    const late = mayBeLate ? setTimeout(() => this.#show(source), LATE_MS) : undefined
    try {
      const [width, height] = [extent[2] - extent[0], extent[3] - extent[1]]
      const pixel = Math.max(width, height) / PREVIEW_SIDE
      const size: [number, number] = [Math.ceil(width / pixel), Math.ceil(height / pixel)]
      const image = await bitmapOf(await source.preview?.(extent, size))
      if (this.#show(source)) this.#preview = { image, extent, level: Infinity }
      else image?.close()
    } catch (error) {
      if (isLocal(error)) this.#show(source)
      else this.#fail(source, error)
    } finally {
      clearTimeout(late)
      this.#previewing = false
      this.#onChange()
    }
  }

  /** Turns to the pictures of `source`, unless they are of a scan or system that has been left. */
  #show(source: TileSource): boolean {
    const now = this.#source
    if (!isAlike(now, source)) return false
    if (source === this.#shown) return true
    const wait = this.#shown ? DEBOUNCE_MS : 0
    this.#clear()
    this.#shown = source
    if (now === source && this.#isWanted)
      this.#timer = setTimeout(() => this.#findBounds(source), wait)
    return true
  }

  async #findBounds(source: TileSource): Promise<void> {
    try {
      const bounds = await source.bounds()
      if (source === this.#source) this.#bounds = bounds
    } catch (error) {
      this.#fail(source, error)
    }
    this.#onChange()
  }

  async #drawTile(source: TileSource, tile: Tile): Promise<void> {
    const { key, level, extent } = tile
    const loading = new AbortController()
    const { signal } = loading
    this.#loading.set(key, loading)
    try {
      const { pixels, retryIn, error } = await source.draw(tile, signal)
      const image = await bitmapOf(pixels)
      if (signal.aborted) return image?.close()
      // Where a tile has failed, what is coarser may show.
      this.#tiles.get(key)?.image?.close()
      this.#tiles.delete(key)
      if (image || !retryIn) {
        const picture = { image, extent, level }
        this.#tiles.set(key, picture)
        if (retryIn) this.#provisional.set(picture, 'coarse')
      }
      if (retryIn) this.#retryLater(key, retryIn)
      else this.#lacking.delete(key)
      if (error) this.#onError(error)
    } catch (error) {
      if (signal.aborted) return
      this.#fail(source, error)
    }
    this.#loading.delete(key)
    this.#onChange()
  }

  #retryLater(key: string, milliseconds: number): void {
    const retry = (): void => {
      this.#lacking.set(key, undefined)
      this.#onChange()
    }
    this.#lacking.set(key, setTimeout(retry, milliseconds))
  }

  #fail(source: TileSource, error: unknown): void {
    if (source !== this.#source || source === this.#abandoned) return
    // The worker is replaced, so a second try may well work. Only one, or it might crash for ever.
    if ((error as { code?: string }).code === 'worker-crashed' && !this.#hasCrashed) {
      this.set({ ...source })
      this.#hasCrashed = true
      return
    }
    this.#abandoned = source
    this.cancel()
    this.#onError(error)
  }

  #clear(): void {
    for (const { image } of this.#tiles.values()) image?.close()
    this.#tiles.clear()
    this.#preview?.image?.close()
    this.#preview = undefined
  }
}

function isAlike(a: TileSource | undefined, b: TileSource | undefined): boolean {
  return a?.subject === b?.subject && a?.crs === b?.crs
}

async function bitmapOf(pixels: Pixels | undefined): Promise<ImageBitmap | undefined> {
  return pixels && createImageBitmap(imageDataOf(pixels))
}
