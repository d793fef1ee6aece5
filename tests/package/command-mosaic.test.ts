// `mapmend mosaic` as npm installs it, checked with GDAL.

import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { desk } from '../support/command.js'
import { SAMPLES } from '../support/installed.js'
import { isRed, YORK } from '../support/landmark.js'
import { paperOf, series, withSheets } from '../support/series.js'
import { startServer } from '../support/server.js'
import { valuesAt } from '../support/written.js'

const SCAN = readFileSync(join(SAMPLES, 'britain.jpg'))
const { points } = JSON.parse(readFileSync(join(SAMPLES, 'britain.json'), 'utf8')).control
const table = (east) =>
  `id,scanX,scanY,lon,lat\n${points.map(({ id, scan, map }) => `${id},${scan},${map[0] + east},${map[1]}\n`).join('')}`

test('scans with their control and all maps of an annotation go into one file', async (t) => {
  const server = await startServer({ folders: {}, pages: withSheets({}) })
  t.after(server.close)
  const { place, page } = series({ columns: 2, rows: 1, step: 2, centre: [6, 45] })
  const { at, json, read, list } = desk({
    ...{ 'a.jpg': SCAN, 'a.csv': table(0), 'b.jpg': SCAN, 'b.csv': table(16), 'c.jpg': SCAN },
    'series.json': JSON.stringify(page(server.origin)),
  })
  const { maps, crs } = await json(
    'mapmend mosaic a.jpg b.jpg series.json --resolution 5000 -o all.tif',
  )
  assert.deepEqual(
    [crs, ...maps.map(({ method }) => method)],
    ['EPSG:3857', 'smooth', 'smooth', 'affine', 'affine'],
  )
  const places = [YORK, [YORK[0] + 16, YORK[1]], place(0.25, 0.25), place(1.25, 0.25)]
  const [york, moved, ...papers] = valuesAt(at('all.tif'), places, '-wgs84')
  assert.ok(isRed(york) && isRed(moved))
  assert.deepEqual(
    papers,
    [0, 1].map((index) => [...paperOf(index), 255]),
  )

  assert.equal(
    (await json('mapmend mosaic series.json --index 1 --max-zoom 6 -o one.pmtiles')).maps.length,
    1,
  )
  assert.ok(read('one.pmtiles').startsWith('PMTiles'))

  const { error } = await json('mapmend mosaic a.jpg c.jpg -o none.tif', { status: 1 })
  assert.match(`${error.code} ${error.message}`, /^no-control .*c\.jpg/)
  assert.ok(!list().some((name) => name.includes('none')))
})
