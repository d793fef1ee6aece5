import type { JobOptions } from '../api/index.js'
import type { Control, MethodScore } from '../generated/types.js'
import { callFunction } from '../runtime/calls.js'
import { Job } from '../runtime/job.js'
import type { ToolsPool } from '../runtime/pool.js'
import { snapshot } from '../support/guards.js'

/** Workers take one method at a time. One with threads takes all, so that none of those idles. */
export function compareMethods(
  pool: ToolsPool,
  control: Control,
  options: JobOptions,
): Promise<MethodScore[]> {
  return Job.run(options, async (job) => {
    const kept = snapshot(control, 'The control', 'invalid-control')
    const methods = await callFunction(pool, 'methods', [], job)
    const groups = pool.threadsPerWorker > 1 ? [methods] : methods.map((method) => [method])
    const waiting = [...groups.entries()]
    const scores: MethodScore[][] = []
    job.expect(groups.length)
    await job.together(pool.workerCount, async () => {
      for (let next = waiting.shift(); next; next = waiting.shift()) {
        const [index, group] = next
        scores[index] = await job.part(1, (part) =>
          callFunction(pool, 'scoreMethods', [kept, group], part),
        )
      }
    })
    return callFunction(pool, 'rankMethods', [scores.flat()], job)
  })
}
