// One warp in progress: cuts it into blocks, and passes tiles and pixels between the engines.

import type { Raster } from '../api/index.js'
import type { Grid, GridOptions, Rect } from '../generated/types.js'
import { CoreObject, complete } from '../runtime/calls.js'
import type { Job } from '../runtime/job.js'
import type { EngineRemote, Pool, Session, TaskOptions } from '../runtime/pool.js'
import type { StoredSize } from '../scan/orientation.js'
import type { Pyramid } from '../scan/pyramid.js'
import { allocate } from '../support/guards.js'
import { bytesOf, cells, copyPixels, intersection } from '../support/rect.js'
import type { Painted, TileDelivery } from '../worker/engine.js'
import { buffersIn } from '../worker/serve.js'

/** Blocks open at once in a worker: one is traced while the others wait for tiles. */
const BLOCKS_PER_WORKER = 3

/** The description of one output. */
export function planWarp(
  fit: CoreObject<'Fit'>,
  { width, height, orientation = 1 }: StoredSize,
  options: GridOptions,
  isOneBuffer: boolean,
): CoreObject<'Warp'> {
  return new CoreObject('Warp', [fit, width, height, orientation, options, isOneBuffer])
}

interface Parts {
  pool: Pool
  job: Job
  warp: CoreObject<'Warp'>
  grid: Grid
  scan: Pyramid
  tracesEveryPixel: boolean
}

export class Drawing {
  readonly #parts: Parts

  constructor(parts: Parts) {
    this.#parts = parts
    parts.job.expect(parts.grid.width * parts.grid.height)
  }

  get whole(): Rect {
    return { x: 0, y: 0, width: this.#parts.grid.width, height: this.#parts.grid.height }
  }

  async draw(rect: Rect): Promise<Raster> {
    const { pool, job, grid } = this.#parts
    const data = allocate(bytesOf(rect))
    const target = { rect, data: new Uint8Array(data.buffer) }
    const side = this.#blockSide(rect)
    const own = { ...rect, x: 0, y: 0 }
    const blocks = Array.from(cells(own, side, side), (cell) =>
      intersection(rect, { ...cell, x: cell.x + rect.x, y: cell.y + rect.y }),
    )
    const take = distribute(blocks, pool.workerCount)
    let unclaimed = blocks.length
    await job.together(Math.min(blocks.length, BLOCKS_PER_WORKER * pool.workerCount), async () => {
      while (unclaimed-- > 0) {
        const draw = async (engine: EngineRemote, session: Session) => {
          const block = take(session.worker)
          const pixels = await job.part(block.width * block.height, (part) =>
            this.#drawBlock(block, engine, session, part),
          )
          return { engine, block, pixels }
        }
        const { engine, block, pixels } = await pool.run(draw, job)
        copyPixels({ rect: block, data: pixels }, target)
        engine.tell('reuse', [pixels], buffersIn(pixels))
      }
    })
    const [left, dx, , top, , dy] = grid.geoTransform
    const geoTransform: Grid['geoTransform'] = [left + rect.x * dx, dx, 0, top + rect.y * dy, 0, dy]
    const warnings = [...grid.warnings, ...(this.#parts.scan.metadata.warnings ?? [])]
    return { ...grid, width: rect.width, height: rect.height, geoTransform, warnings, data }
  }

  release(): void {
    this.#parts.warp.release()
    this.#parts.scan.release()
  }

  /** Large blocks waste less on their margins; small ones share out better and stop sooner. */
  #blockSide({ width, height }: Rect): number {
    const { pool, tracesEveryPixel } = this.#parts
    if (tracesEveryPixel) return 128
    if (pool.threadsPerWorker > 4) return 1024
    return pool.workerCount === 1 || width * height >= 6 * pool.workerCount * 512 ** 2 ? 512 : 256
  }

  async #drawBlock(
    rect: Rect,
    engine: EngineRemote,
    session: Session,
    part: TaskOptions,
  ): Promise<Uint8Array> {
    const { job, warp, scan } = this.#parts
    // Finishing a block goes before starting another of the same priority.
    const urgently = {
      signal: job.signal,
      priority: job.priority + Number.EPSILON * (1 + Math.abs(job.priority)),
    }
    const painting = new CoreObject('Painting', [warp, rect, scan.id])
    try {
      for (const needed of [scan, painting]) needed.in(engine).catch(() => {})
      for (let tiles: TileDelivery[] = []; ; ) {
        const begin = (id: number) =>
          engine.call('paint', [id, painting.id, rect, scan.id, tiles], buffersIn(tiles))
        const painted = (await complete(engine, session, begin, part)) as Painted
        if ('pixels' in painted) return painted.pixels
        const reading = painted.wanted.map(
          async ([key, source]): Promise<TileDelivery> => [
            key,
            source,
            await scan.read(key.level, source, { ...urgently, onShare: job.onShare }),
          ],
        )
        tiles = await session.after(Promise.all(reading), urgently)
      }
    } finally {
      painting.release()
    }
  }
}

/**
 * Gives each worker a run of neighbouring blocks, so that what it has cached serves the next one.
 * A worker that runs out takes from the far end of the longest run.
 */
function distribute(blocks: Rect[], workers: number): (worker: number) => Rect {
  const cut = (worker: number): number => Math.round((worker * blocks.length) / workers)
  const runs = Array.from({ length: workers }, (_, worker) =>
    blocks.slice(cut(worker), cut(worker + 1)),
  )
  return (worker) =>
    (runs[worker]?.shift() ?? runs.reduce((a, b) => (b.length > a.length ? b : a)).pop()) as Rect
}
