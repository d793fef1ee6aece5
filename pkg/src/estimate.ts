// Spreads the search for a projection over the pool. No split changes the result.

import type { JobOptions } from './api.js'
import type { Control, Estimate, EstimateOptions } from './generated/types.js'
import { checkOption, snapshot } from './guards.js'
import { Job } from './runtime/job.js'
import type { Pool } from './runtime/pool.js'
import { Resource } from './runtime/resource.js'
import type { SearchStep } from './worker/engine.js'

export function estimateProjection(
  pool: Pool,
  control: Control,
  options: EstimateOptions & JobOptions,
): Promise<Estimate> {
  return Job.run(options, async (job) => {
    checkOption(typeof options === 'object', 'The options must be an object.')
    const { signal: _signal, onProgress: _onProgress, priority: _priority, ...plain } = options
    const kept = snapshot(control, 'The control', 'invalid-control')
    const chosen = snapshot(plain, 'The options', 'invalid-option')
    const search = new Resource<void>((engine, id) => engine.call('search', [id, kept, chosen]))

    const step = <T>(name: SearchStep, ...args: unknown[]): Promise<T> =>
      pool.run(async (engine) => {
        await search.in(engine)
        return (await engine.call('searchStep', [search.id, name, args])) as T
      }, job)

    async function stage(name: SearchStep, parts: number, ...args: unknown[]) {
      const results: number[] = []
      let next = 0
      await job.together(2 * pool.laneCount, async () => {
        while (next < parts) {
          for (const value of await step<Float64Array>(name, next++, parts, ...args)) {
            results.push(value)
          }
          job.advance(1)
        }
      })
      return Float64Array.from(results)
    }

    try {
      const parts = await step<[number, number]>('parts', pool.laneCount, pool.threadsInLane)
      job.expect(parts[0] + parts[1] + 1)
      const refined = await stage('refine', parts[1], await stage('screen', parts[0]))
      const estimate = await step<Estimate>('rank', refined)
      job.advance(1)
      return estimate
    } finally {
      search.release()
    }
  })
}
