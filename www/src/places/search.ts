// All that the search box needs once something is typed. It is fetched on first use.

import type { Mapmend } from 'mapmend'
import { fromAtlas } from './atlas.ts'
import { readCoordinates } from './coordinates.ts'
import { findTowns } from './gazetteer.ts'
import type { Place, Vicinity } from './place.ts'

export { geocode } from './geocoder.ts'

export async function findPlaces(
  mm: Mapmend,
  query: string,
  crs: string,
  near: Vicinity,
): Promise<Place[]> {
  const positions = await readCoordinates(mm, query, crs)
  return positions.length > 0 ? positions : findTowns(query, near, fromAtlas)
}
