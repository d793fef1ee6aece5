// All that the search box needs once something is typed. It is fetched on first use.

import type { Mapmend } from 'mapmend'
import { DEGREES } from '../geo/systems.ts'
import { chosenNotation } from '../state/notation.ts'
import type { Store } from '../state/store.ts'
import { fromAtlas } from './atlas.ts'
import { readCoordinates } from './coordinates.ts'
import { findTowns } from './gazetteer.ts'
import type { Place, Vicinity } from './place.ts'
import { whereabouts } from './whereabouts.ts'

export { geocode } from './geocoder.ts'

export async function findPlaces(
  mm: Mapmend,
  store: Store,
  query: string,
  near: Vicinity,
): Promise<Place[]> {
  const crs = store.sheet?.control.crs ?? DEGREES
  const positions = await readCoordinates(mm, query, crs, chosenNotation(store))
  if (positions.length === 0) return findTowns(query, near, fromAtlas)
  const described = positions.map(async (it) => ({ ...it, name: await whereabouts(it.at) }))
  return Promise.all(described)
}
