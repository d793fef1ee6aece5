// The XYZ tiles under the current map, as one placed picture.

import type { PlacedScan, XY } from 'mapmend'
import XYZ from 'ol/source/XYZ.js'
import { maxZoomOf } from '../app/base-maps.ts'
import type { AppContext } from '../app/context.ts'
import { EQUATOR, MERCATOR } from '../geo/systems.ts'

const TILE = 256
/** No more than a large screen would ask of the server. */
const MAX_TILES_ACROSS = 7

export async function mosaic(
  { mm, store: { fit, scan } }: AppContext,
  url: string,
  { signal }: { signal: AbortSignal },
): Promise<PlacedScan> {
  if (!fit || !scan) throw new Error('Match a few points first.')
  const { geoTransform } = await fit.grid(scan, { crs: MERCATOR, size: [1, 1] })
  const [west, width, , north, , height] = geoTransform
  const across = Math.min(MAX_TILES_ACROSS, Math.ceil(Math.max(scan.width, scan.height) / TILE))
  const finest = Math.floor(Math.log2((across * EQUATOR) / Math.max(width, -height)))
  const zoom = Math.max(0, Math.min(maxZoomOf(url), finest))
  const [count, side] = [2 ** zoom, EQUATOR / 2 ** zoom]
  const indices = (from: number, length: number): number[] => {
    const [first, last] = [from, from + length].map((at) => Math.floor(at / side + count / 2))
    return Array.from({ length: last - first + 1 }, (_, i) => first + i)
  }
  const columns = indices(west, width)
  const rows = indices(-north, -height).filter((row) => row >= 0 && row < count)

  const source = new XYZ({ url, maxZoom: maxZoomOf(url) })
  const projection = source.getProjection()
  const canvas = new OffscreenCanvas(TILE * columns.length, TILE * rows.length)
  const draw = async (column: number, row: number): Promise<void> => {
    const tile = [zoom, ((column % count) + count) % count, row]
    const address = projection && source.getTileUrlFunction()(tile, 1, projection)
    const picture = await createImageBitmap(await (await fetch(`${address}`, { signal })).blob())
    const [x, y] = [TILE * (column - columns[0]), TILE * (row - rows[0])]
    canvas.getContext('2d')?.drawImage(picture, x, y, TILE, TILE)
    picture.close()
  }
  // A layer may well end within the sheet, so only some tiles need to be there.
  const drawn = await Promise.allSettled(rows.flatMap((y) => columns.map((x) => draw(x, y))))
  signal.throwIfAborted()
  if (drawn.every(({ status }) => status === 'rejected'))
    throw new Error('No tile could be read here. The server must allow that to other sites (CORS).')

  const corner = ([i, j]: number[]): { scan: XY; map: XY } => ({
    scan: [TILE * i, TILE * j],
    map: [(columns[0] + i - count / 2) * side, (count / 2 - rows[0] - j) * side],
  })
  const corners = [0, rows.length].flatMap((j) => [0, columns.length].map((i) => corner([i, j])))
  return {
    scan: await canvas.convertToBlob(),
    fit: await mm.fit({ crs: MERCATOR, points: corners }, { method: 'affine', plane: 'control' }),
  }
}
