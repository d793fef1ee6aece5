// Starts the workers of each runtime mode.

import type { RuntimeMode } from '../api.js'
import type { MapmendError } from '../errors.js'
import type { Engine } from '../worker/engine.js'
import type { ThreadedEngine } from '../worker/threads-worker.js'
import { compile, inline, inWorker } from './platform.js'
import { Remote } from './remote.js'

/** Of scan tiles, for each thread. Enough for a few blocks in flight and their neighbours. */
const CACHE_BYTES = 32 * 2 ** 20

export type Launch = () => Promise<Remote<Engine>>

/** Fetches what `mode` needs, and only that. The result starts one engine each time it is called. */
export async function prepare(mode: RuntimeMode, threads: number): Promise<Launch> {
  if (mode === 'shared-memory') {
    const [module, worker] = await Promise.all([
      compile(new URL('./mapmend-threads.wasm', import.meta.url)),
      import('worker:threads'),
    ])
    return () => launchWithThreads(module, worker.default, threads)
  }
  const [module, connect] = await Promise.all([
    compile(new URL('./mapmend.wasm', import.meta.url)),
    mode === 'workers'
      ? import('worker:plain').then((worker) => inWorker(worker.default))
      : import('../worker/plain-engine.js').then(({ plainEngine }) => inline(plainEngine())),
  ])
  return async () => {
    const engine = new Remote<Engine>(connect)
    await engine.call('start', [module, CACHE_BYTES])
    return engine
  }
}

async function launchWithThreads(
  module: WebAssembly.Module,
  text: string,
  count: number,
): Promise<Remote<Engine>> {
  const engine = new Remote<ThreadedEngine>(inWorker(text))
  const threads = Array.from({ length: count }, () => new Remote<ThreadedEngine>(inWorker(text)))
  // They share one heap, so none can go on without the others.
  const endAll = (failure: MapmendError): void => {
    for (const remote of [engine, ...threads]) remote.end(failure)
  }
  for (const remote of [engine, ...threads]) remote.onEnd = endAll
  await engine.call('start', [module, CACHE_BYTES * count])
  const invitation = await engine.call('planPool', [count])
  await Promise.all(threads.map((thread) => thread.call('joinPool', [module, invitation])))
  await engine.call('buildPool', [])
  return engine
}
