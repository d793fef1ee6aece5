import type { Control } from 'mapmend'
import type { XY } from './geometry.ts'
import { SHEET } from './ground.ts'
import type { RouteKind } from './network.ts'
import type { Town } from './town.ts'

/** The town as it truly stands: centre lines in metres, y up, with no CRS. */
export type TruePlan = { kind: RouteKind; map: XY[] }[]

export function truePlan({ routes }: Town): TruePlan {
  return routes.map(({ kind, sites }) => ({ kind, map: sites.map(({ map }) => map) }))
}

/**
 * What a careful user would match: landmarks, bridges, main streets, roads and water.
 * The lanes are left out, so the true plan shows how well the fit does where it was told nothing.
 */
export function survey({ landmarks, bridges, routes }: Town): Control {
  return {
    points: [
      ...landmarks.map(({ name, at }) => ({ id: name, ...at })),
      ...bridges.map(({ at }, i) => ({ id: `Bridge ${i + 1}`, ...at })),
    ],
    lines: routes
      .filter(({ kind }) => kind !== 'lane')
      .map(({ id, sites }) => ({
        id,
        scan: sites.map(({ scan }) => scan),
        map: sites.map(({ map }) => map),
      })),
    scanSize: SHEET,
  }
}
