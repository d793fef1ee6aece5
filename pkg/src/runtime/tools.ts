// The engines for all that a first correction does not need. Nothing is fetched before the first call.

import { abortable, aborted, closedError, lazily, onAbort } from '../support/guards.js'
import type { ToolsLaunch } from './launch.js'
import { type ToolsPool, WorkerPool } from './pool.js'

export interface Tools {
  /** The workers that draw, with the larger wasm. So they have the fits, and share their heap. */
  withFits: ToolsPool
  /**
   * For reading and writing text, which cannot pause. Each call has a worker to itself, which an
   * abort ends.
   */
  apart: ToolsPool
  /** The pools besides the one that draws. */
  own: WorkerPool[]
  close(): Promise<void>
}

export function toolsFor(pool: WorkerPool, prepare: () => Promise<ToolsLaunch>): Tools {
  const { workerCount, threadsPerWorker } = pool
  const threads = workerCount * threadsPerWorker
  const prepared = untilSuccess(prepare)
  const launchSingle = () => lazily(prepared().then(({ single }) => single()))
  // Two more than there are cores, so that a short call seldom finds all of them busy.
  const singles = new WorkerPool(launchSingle, threads + 2, 1, 1)
  const standby = new WorkerPool(launchSingle, threads, 1)
  const upgraded = untilSuccess(async () => {
    const { replacement } = await prepared()
    await (replacement && pool.start(replacement))
    return replacement ? pool : standby
  })
  let isClosed = false
  return {
    withFits: {
      workerCount,
      threadsPerWorker,
      async run(work, options) {
        if (isClosed) throw closedError()
        const ready = await abortable(lazily(upgraded()), options?.signal).catch((failure) => {
          throw isClosed ? closedError() : failure
        })
        return ready.run(work, options)
      },
    },
    apart: {
      workerCount: singles.workerCount,
      threadsPerWorker: 1,
      run: (work, { signal, priority } = {}) =>
        singles.run(
          (engine, session) => {
            const unwatch = onAbort(signal, () => signal && engine.end(aborted(signal)))
            return work(engine, session).finally(unwatch)
          },
          { signal, priority },
        ),
    },
    own: [singles, standby],
    async close() {
      isClosed = true
      await Promise.all([singles.close(), standby.close()])
    },
  }
}

/** Makes it once. After a failure it is tried again, since the network may be back. */
function untilSuccess<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined
  return () => {
    made ??= make().catch((failure) => {
      made = undefined
      throw failure
    })
    return made
  }
}
