// The tiles of the built-in base map: which cover an area, and what they hold.

import type { XY } from 'mapmend'
import { EQUATOR } from '../geo/systems.ts'
import type { ReadFile } from './atlas.ts'
import { LEVELS, type Path, TILE_SIDE, type TileFile, type TileIndex } from './format.ts'

/** `column` runs on round the world, in both directions. */
export interface TileAddress {
  z: number
  column: number
  row: number
}

/** A tile is shown at no more screen pixels than this, unless it is of the finest level. */
const MAX_PIXELS = 2048
const BARE_LAND: TileFile = { sea: [], lakes: [], rivers: [], borders: [], towns: [] }
const OPEN_SEA = { ...BARE_LAND, sea: [[0, 0, 1, 0, 0, 1, -1, 0].map((it) => it * TILE_SIDE)] }

/** `resolution` is in metres of Web Mercator to a pixel. */
export function levelFor(resolution: number): number {
  return LEVELS.find((z) => EQUATOR / 2 ** z / resolution <= MAX_PIXELS) ?? Math.max(...LEVELS)
}

/** The extent is in Web Mercator. */
export function tilesOver([west, south, east, north]: number[], z: number): TileAddress[] {
  const range = (from: number, to: number): number[] => {
    const [first, last] = [from, to].map((at) => Math.floor((at / EQUATOR + 0.5) * 2 ** z))
    return Array.from({ length: last - first + 1 }, (_, i) => first + i)
  }
  const rows = range(Math.max(-north, -EQUATOR / 2), Math.min(-south, EQUATOR / 2 - 1))
  return rows.flatMap((row) => range(west, east).map((column) => ({ z, column, row })))
}

export function nameOf({ z, column, row }: TileAddress): string {
  return `tiles/${z}/${column & (2 ** z - 1)}-${row}`
}

/** From a tile's coordinates to Web Mercator. */
export function inMercator({ z, column, row }: TileAddress, x: number, y: number): XY {
  const side = EQUATOR / 2 ** z
  return [(column + x / TILE_SIDE) * side - EQUATOR / 2, EQUATOR / 2 - (row + y / TILE_SIDE) * side]
}

export async function readTile(address: TileAddress, read: ReadFile): Promise<TileFile> {
  const { z, column, row } = address
  const kind = (await read<TileIndex>('tiles/index'))[z][row * 2 ** z + (column & (2 ** z - 1))]
  return kind === 'F' ? read(nameOf(address)) : kind === 'S' ? OPEN_SEA : BARE_LAND
}

export function verticesOf(path: Path): XY[] {
  let [x, y] = [0, 0]
  return Array.from({ length: path.length / 2 }, (_, i) => {
    x += path[2 * i]
    y += path[2 * i + 1]
    return [x, y]
  })
}

/** The edge of the sea, without the cuts that made the tile and what belongs to its neighbours. */
export function coastOf({ sea }: TileFile): XY[][] {
  const isBeyond = (a: number, b: number): boolean =>
    Math.max(a, b) <= 0 || Math.min(a, b) >= TILE_SIDE
  return sea.map(verticesOf).flatMap((ring) => {
    const lines: XY[][] = []
    for (const [i, to] of ring.slice(1).entries()) {
      const from = ring[i]
      if (isBeyond(from[0], to[0]) || isBeyond(from[1], to[1])) continue
      if (lines.at(-1)?.at(-1) !== from) lines.push([from])
      lines[lines.length - 1].push(to)
    }
    return lines
  })
}
