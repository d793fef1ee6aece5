import type { JobOptions } from './api.js'
import { checkOption } from './guards.js'
import { Job } from './runtime/job.js'
import type { Pool } from './runtime/pool.js'

export function convert(
  pool: Pool,
  xy: ArrayLike<number>,
  from: string,
  to: string,
  options: JobOptions,
): Promise<Float64Array<ArrayBuffer>> {
  return Job.run({ ...options, priority: options.priority ?? 1 }, async (job) => {
    checkOption(xy?.length % 2 === 0, 'Positions must be a flat list: x0, y0, x1, y1, …')
    checkOption(
      typeof from === 'string' && typeof to === 'string',
      'Both systems must be given as text: EPSG:n, a PROJ string or WKT.',
    )
    const positions = Float64Array.from(xy)
    return pool.run((engine) => engine.call('convert', [positions, from, to]), job)
  })
}
