// Finds a position on the scan of a map.

import type { Mapmend, XY } from '../api/index.js'
import { storedSize } from '../support/rect.js'
import { entryOf } from './description.js'
import type { OpenMap } from './open-map.js'

/** Nothing if the map does not show at this longitude and latitude. */
export async function findOnScan(
  mm: Mapmend,
  open: OpenMap,
  position: XY,
  isMasked: boolean,
): Promise<XY | undefined> {
  const fit = await open.fit()
  const { crs = '', mask, scanSize, scanOrientation } = entryOf(fit).control
  const [x = Number.NaN, y = Number.NaN] = await fit.toScan(
    await mm.convert(position, 'EPSG:4326', crs),
  )
  const sizeOfScan = async (): Promise<XY> => {
    const scan = await open.scan()
    return scanOrientation === 'stored' ? storedSize(scan) : [scan.width, scan.height]
  }
  const [width, height] = scanSize ?? (await sizeOfScan())
  const isOnScan = x >= 0 && x < width && y >= 0 && y < height
  return isOnScan && (!isMasked || !mask?.length || encloses(mask, [x, y])) ? [x, y] : undefined
}

/** By the even-odd rule. */
function encloses(ring: XY[], [x, y]: XY): boolean {
  const crossed = ring.filter(([x1, y1], index) => {
    const [x0, y0] = ring.at(index - 1) as XY
    return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)
  })
  return crossed.length % 2 === 1
}
