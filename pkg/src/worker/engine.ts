// The wasm core as a worker offers it. Objects and calls are kept under numbers that the page chooses.

import type { Rect, TileKey } from '../generated/types.js'
import { fetchAsset } from '../support/node.js'
import { bytesOf } from '../support/rect.js'
import type { Core } from './core.js'
import { type Step, Work } from './work.js'

export type TileDelivery = [key: TileKey, source: Rect, data: Uint8Array]
export type Painted = { wanted: [key: TileKey, source: Rect][] } | { pixels: Uint8Array }

/** The share of a call's progress that goes to making the object that it needs. */
const MAKING_SHARE = 0.3
const MAX_SPARES = 2

export class Engine {
  readonly #core: Core
  readonly #works = new Map<number, Work>()
  /** The works that had to wait for their object. */
  readonly #delayed = new WeakSet<Work>()
  readonly #spares: Uint8Array[] = []
  #tiles!: InstanceType<Core['TileCache']>
  #epsgAddress!: string
  #lastCall: Promise<unknown> = Promise.resolve()

  constructor(core: Core) {
    this.#core = core
  }

  async start(module: WebAssembly.Module, epsgAddress: string, cacheBytes: number): Promise<void> {
    await this.#core.default({ module_or_path: module })
    this.#tiles = new this.#core.TileCache(cacheBytes)
    this.#epsgAddress = epsgAddress
  }

  /** Makes calls in order. */
  perform(call: () => unknown): Promise<unknown> {
    const result = this.#lastCall.then(call)
    this.#lastCall = result.catch(() => {})
    return result
  }

  /** Frees an object, or stops a call. */
  drop(id: number): void {
    this.#works.get(id)?.reset()
    this.#works.delete(id)
  }

  // The next two take names. runtime/calls.ts checks those, and the arguments, for their callers.

  /** Describes an object, which the first call that needs it makes. `from` is its first argument. */
  define(id: number, className: string, args: unknown[], from?: number): void {
    const { create } = Reflect.get(this.#core, className)
    const begin = (): unknown => (from ? create(this.#object(from), ...args) : create(...args))
    this.#works.set(id, new Work(begin, from))
  }

  /** Runs the first slice of a function, or of a method of `target`. */
  call(id: number, name: string, args: unknown[], target?: number): Promise<Step> {
    const begin = (): unknown => {
      const owner = target ? this.#object(target) : this.#core
      return Reflect.apply(Reflect.get(owner, name), owner, args)
    }
    this.#works.set(id, new Work(begin, target))
    return this.resume(id)
  }

  /** Runs the next slice of a call. */
  async resume(id: number): Promise<Step> {
    let step: Step | undefined
    try {
      step = await this.#advance(this.#work(id))
      return step
    } finally {
      if (typeof step !== 'number') this.drop(id)
    }
  }

  openScan(id: number, width: number, height: number): void {
    this.#core.checkScanSize(width, height)
    const scan = new Work(() => ({ free: () => this.#tiles.forget(id) }))
    scan.advance(this.#core)
    this.#works.set(id, scan)
  }

  reduce(source: Rect, data: Uint8Array, target: Rect): Uint8Array {
    return this.#core.reduce(source, data, target)
  }

  /** Like `call`. Paints as much of a block as these tiles and the cached ones allow. */
  paint(id: number, block: number, rect: Rect, scan: number, tiles: TileDelivery[]): Promise<Step> {
    for (const tile of tiles) this.#tiles.insert(scan, ...tile)
    const begin = (): Painted => {
      const painting = this.#object(block) as Core['Painting']['prototype']
      const wanted = painting.advance(this.#tiles)
      if (wanted.length > 0) return { wanted }
      const spare = this.#spares.pop()
      const pixels = spare?.length === bytesOf(rect) ? spare : new Uint8Array(bytesOf(rect))
      painting.copyTo(pixels)
      return { pixels }
    }
    this.#works.set(id, new Work(begin, block))
    return this.resume(id)
  }

  /** Takes back the pixels of a block to paint another into, which is quicker than fresh memory. */
  reuse(pixels: Uint8Array): void {
    if (this.#spares.length < MAX_SPARES) this.#spares.push(pixels)
  }

  async #advance(work: Work): Promise<Step> {
    if (work.result) return work.result
    const making = work.needs && (await this.#advance(this.#work(work.needs)))
    if (typeof making === 'number') {
      this.#delayed.add(work)
      return MAKING_SHARE * making
    }
    const step = await this.#withEpsgTable(work)
    const start = this.#delayed.has(work) ? MAKING_SHARE : 0
    return typeof step === 'number' ? start + (1 - start) * step : step
  }

  /** Work that lacked the table, whether or not it failed, begins anew once that is there. */
  async #withEpsgTable(work: Work): Promise<Step> {
    const first = new Promise<Step>((resolve) => resolve(work.advance(this.#core)))
    await first.catch(() => {})
    if (!this.#core.missedEpsgTable()) return first
    work.reset()
    this.#core.installEpsgTable(await readEpsgTable(this.#epsgAddress))
    return work.advance(this.#core)
  }

  #work(id: number): Work {
    const work = this.#works.get(id)
    if (work) return work
    throw { code: 'disposed', message: 'The object is no longer in this worker.' }
  }

  #object(id: number): object {
    return this.#work(id).result?.[0] as object
  }
}

/** The file is compressed by itself, because many static hosts would not do it. */
async function readEpsgTable(address: string): Promise<string> {
  try {
    const { body } = await fetchAsset(address)
    return await new Response(body?.pipeThrough(new DecompressionStream('deflate'))).text()
  } catch (cause) {
    throw {
      code: 'load-failed',
      message: `The table of EPSG codes is missing. ${(cause as Error).message}`,
    }
  }
}
