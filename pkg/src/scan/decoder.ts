import { MapmendError } from '../api/errors.js'
import { invalid, Reader } from '../codecs/reader.js'
import { type Connect, inline, inWorker } from '../runtime/platform.js'
import { Remote } from '../runtime/remote.js'
import { newId } from '../runtime/resource.js'
import { closedError, lazily } from '../support/guards.js'
import type { Images } from '../worker/images.js'
import type { TiffImages } from '../worker/tiff-images.js'
import type { PixelSource } from './source.js'

const MAX_WORKERS = 4
const browserDecodes =
  typeof createImageBitmap !== 'undefined' && typeof OffscreenCanvas !== 'undefined'

/** A service that is downloaded when first needed: as a worker's text, or to run without one. */
export interface WorkerKind<Service> {
  text(): Promise<{ default: string }>
  make(): Promise<Service>
}

export const PORTABLE_WORKERS: WorkerKind<TiffImages> = {
  text: () => import('worker:portable'),
  make: async () => new (await import('../worker/portable-images.js')).PortableImages(),
}

const IMAGE_WORKERS: WorkerKind<Images> = browserDecodes
  ? {
      text: () => import('worker:images'),
      make: async () =>
        new (await import('../worker/images.js')).Images(
          (await import('../codecs/bitmap.js')).decodeBitmap,
        ),
    }
  : PORTABLE_WORKERS

/**
 * Decodes images in workers of its own, which are started as needed. They are never busy tracing,
 * so the engines do not wait for each other's tiles.
 */
export class Decoder {
  readonly usesBrowser: boolean = browserDecodes
  readonly engineCount: number
  readonly workerCount: number
  readonly #isInline: boolean
  readonly #closeController = new AbortController()
  readonly #groups = new Map<WorkerKind<object>, WorkerGroup<object>>()

  constructor(isInline: boolean, engineCount: number) {
    this.#isInline = isInline
    this.engineCount = engineCount
    this.workerCount = Math.min(engineCount, MAX_WORKERS)
  }

  /** Aborts when the instance is closed, with that error as its reason. */
  get closing(): AbortSignal {
    return this.#closeController.signal
  }

  run<S extends object, T>(
    kind: WorkerKind<S>,
    work: (worker: Remote<S>) => Promise<T>,
  ): Promise<T> {
    const prepare = async (): Promise<Connect> =>
      this.#isInline ? inline(await kind.make()) : inWorker((await kind.text()).default)
    const group = this.#groups.get(kind) ?? new WorkerGroup(prepare, this.workerCount, this.closing)
    this.#groups.set(kind, group)
    return (group as WorkerGroup<S>).run(work)
  }

  inImageWorker<T>(work: (worker: Remote<Images>) => Promise<T>): Promise<T> {
    return this.run(IMAGE_WORKERS, work)
  }

  /** Decodes a whole image, which then stays in its worker. */
  open(image: Blob | ImageBitmap, kind = IMAGE_WORKERS): Promise<PixelSource> {
    return this.hold(kind, async (worker, id) => {
      // Node cannot send a blob that stands for a file.
      const isSendable = browserDecodes || !(image instanceof Blob)
      const sent = isSendable ? image : new Blob([await new Reader(image).bytes(0, image.size)])
      return worker.call('open', [id, sent]).catch((cause: unknown) => {
        if (cause instanceof MapmendError) throw cause
        throw invalid('The image comes from another origin, which does not allow reading it.')
      })
    })
  }

  /** The picture that `load` leaves in a worker under `id`. It is loaded again if that worker fails. */
  async hold<S extends Images, Facts extends Omit<PixelSource, 'read' | 'close'>>(
    kind: WorkerKind<S>,
    load: (worker: Remote<S>, id: number) => Promise<Facts>,
  ): Promise<Facts & PixelSource> {
    const id = newId()
    const start = () =>
      this.run(kind, async (worker) => {
        const facts = await load(worker, id)
        worker.held++
        return { worker: worker as Remote<Images>, facts }
      })
    let opened = start()
    return {
      ...(await opened).facts,
      async read(rect) {
        opened = opened.then((open) => (open.worker.failure ? start() : open), start)
        return (await opened).worker.call('read', [id, rect])
      },
      close() {
        opened.then(
          ({ worker }) => {
            worker.tell('drop', [id])
            worker.held--
          },
          () => {},
        )
      },
    }
  }

  /** Ends the workers that do and keep nothing. Says whether all have ended. */
  endIdle(): boolean {
    return [...this.#groups.values()].map((group) => group.endIdle()).every(Boolean)
  }

  close(): void {
    this.#closeController.abort(closedError())
  }
}

/** Workers of one kind. Another is started only when all are busy. */
class WorkerGroup<Service> {
  readonly #prepare: () => Promise<Connect>
  readonly #maxWorkers: number
  readonly #closing: AbortSignal
  #members: { worker: Remote<Service>; tasks: number }[] = []
  #connect?: Connect

  constructor(prepare: () => Promise<Connect>, maxWorkers: number, closing: AbortSignal) {
    this.#prepare = prepare
    this.#maxWorkers = maxWorkers
    this.#closing = closing
    closing.addEventListener('abort', () => {
      for (const { worker } of this.#members) worker.end(closing.reason)
    })
  }

  endIdle(): boolean {
    for (const { worker, tasks } of this.#members) {
      if (tasks === 0 && worker.held === 0) worker.end(closedError())
    }
    return this.#members.every(({ worker }) => worker.failure)
  }

  async run<T>(work: (worker: Remote<Service>) => Promise<T>): Promise<T> {
    this.#connect ??= await lazily(this.#prepare())
    this.#closing.throwIfAborted()
    this.#members = this.#members.filter(({ worker }) => !worker.failure)
    let member = this.#members.toSorted((a, b) => a.tasks - b.tasks)[0]
    if (!member || (member.tasks > 0 && this.#members.length < this.#maxWorkers)) {
      member = { worker: new Remote(this.#connect), tasks: 0 }
      this.#members.push(member)
    }
    member.tasks++
    try {
      return await work(member.worker)
    } finally {
      member.tasks--
    }
  }
}
