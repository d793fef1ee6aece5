// The coast to compare the current map with. Both editions come with the page.

import type { GeoJson } from 'mapmend'
import { buffer, getCenter, getHeight, getWidth } from 'ol/extent.js'
import { getPointResolution, toLonLat } from 'ol/proj.js'
import { mesh } from 'topojson-client'
import address from 'world-atlas/land-10m.json?url'
import type { AppContext } from '../app/context.ts'
import { MERCATOR } from '../geo/systems.ts'
import { fromAtlas } from '../places/atlas.ts'
import { LEVELS } from '../places/format.ts'
import { coastOf, inMercator, readTile, tilesOver } from '../places/tiles.ts'

/**
 * In metres on the ground. On a smaller sheet than this, the errors of the general coast show. A
 * larger one is itself generalised, and matches the general coast better than the fine one.
 */
const MAX_SIDE_FOR_FINE = 550_000
/** As a share of the sheet's side: how far the rough points may have misplaced its edge. */
const MARGIN = 0.25

let general: number[][][] | undefined

/** In degrees. */
export async function coastline({ store }: AppContext, signal: AbortSignal): Promise<GeoJson> {
  const { fit, scan } = store
  const grid = scan && (await fit?.grid(scan, { crs: MERCATOR, size: [1, 1] }).catch(() => {}))
  if (grid) {
    const [west, width, , north, , height] = grid.geoTransform
    const extent = [west, north + height, west + width, north]
    const side = Math.max(getWidth(extent), getHeight(extent))
    if (side * getPointResolution(MERCATOR, 1, getCenter(extent)) < MAX_SIDE_FOR_FINE) {
      const coordinates = await fineCoast(buffer(extent, MARGIN * side))
      if (coordinates.length === 0) throw new Error('There is no coast near this map.')
      return { type: 'MultiLineString', coordinates }
    }
  }
  general ??= await generalCoast(signal)
  return { type: 'MultiLineString', coordinates: general }
}

/** OpenStreetMap's, from the tiles of the built-in map. */
async function fineCoast(extent: number[]): Promise<number[][][]> {
  const parts = tilesOver(extent, Math.max(...LEVELS)).map(async (tile) =>
    coastOf(await readTile(tile, fromAtlas)).map((line) =>
      line.map(([x, y]) => toLonLat(inMercator(tile, x, y))),
    ),
  )
  return (await Promise.all(parts)).flat(1).flatMap(cutAtDateLine)
}

/** Natural Earth's, at 1:10 million. */
async function generalCoast(signal: AbortSignal): Promise<number[][][]> {
  const response = await fetch(address, { signal })
  if (!response.ok) throw new Error(`The server answered with status ${response.status}.`)
  return mesh(await response.json()).coordinates.flatMap(cutAtDateLine)
}

function cutAtDateLine(line: number[][]): number[][][] {
  const parts: number[][][] = []
  for (const [i, position] of line.entries()) {
    if (i === 0 || Math.abs(position[0] - line[i - 1][0]) > 180) parts.push([])
    parts[parts.length - 1].push(position)
  }
  return parts.filter(({ length }) => length > 1)
}
