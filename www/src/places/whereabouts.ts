import type { XY } from 'mapmend'
import { fromLonLat, toLonLat } from 'ol/proj.js'
import { getDistance } from 'ol/sphere.js'
import { formatDegrees } from '../geo/angles.ts'
import { EQUATOR, formatDistance } from '../geo/systems.ts'
import { fromAtlas } from './atlas.ts'
import { inMercator, readTile, tilesOver } from './tiles.ts'

/** A town ten times as far away must be this much weightier to be the one that is named. */
const WEIGHT_FOR_DISTANCE = 25
/** In metres. Nearer than this, a place is in the town. */
const TOWN_RADIUS = 2000

/** A longitude and latitude in words, such as “48.2° N, 16.4° E, 2.2 km from Vienna”. */
export async function whereabouts(at: XY): Promise<string> {
  if (!Number.isFinite(at[0] + at[1])) throw new Error('That is no place on Earth.')
  const [x, y] = fromLonLat(at)
  // Out at sea, only the tile of the whole world has a town.
  const world = { z: 0, column: Math.round(x / EQUATOR), row: 0 }
  const towns = [world, ...tilesOver([x, y, x, y], 6)].map(async (address) =>
    (await readTile(address, fromAtlas)).towns.map(([name, u, v, weight]) => {
      const distance = getDistance(at, toLonLat(inMercator(address, u, v)))
      const score = weight - WEIGHT_FOR_DISTANCE * Math.log10(distance + TOWN_RADIUS)
      return { name, distance, score }
    }),
  )
  const [town] = (await Promise.all(towns).catch(() => [])).flat().sort((a, b) => b.score - a.score)
  if (!town) return formatDegrees(at)
  const where = town.distance < TOWN_RADIUS ? 'in' : `${formatDistance(town.distance)} from`
  return `${formatDegrees(at)}, ${where} ${town.name}`
}
