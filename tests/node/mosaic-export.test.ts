// Many maps in one file, read back with GDAL and with the reader of PMTiles.

import assert from 'node:assert/strict'
import { after, before, test } from 'node:test'
import { load, type Mapmend } from 'mapmend'
import { PMTiles } from 'pmtiles'
import { openedSheets, paperOf, series, withSheets } from '../support/series.js'
import { startServer } from '../support/server.js'
import { assertCloudOptimised, info, pixelsOf, save, valuesAt } from '../support/written.js'

let mm: Mapmend
before(async () => {
  mm = await load({ threads: 2 })
})
after(() => mm.close())

async function serve(t, layout, missing?) {
  const server = await startServer({ folders: {}, pages: withSheets({}, missing) })
  t.after(server.close)
  const { place, page } = series({ columns: 3, rows: 2, step: 0.1, ...layout })
  const places = [0, 1, 2, 3, 4, 5].map((index) =>
    place((index % 3) + 0.25, Math.floor(index / 3) + 0.25),
  )
  return { place, places, page: page(server.origin), requests: server.requests }
}

const saved = async (name, blob) => save(name, new Uint8Array(await blob.arrayBuffer()))
const PAPERS = [0, 1, 2, 3, 4, 5].map((index) => [...paperOf(index), 255])

test('a GeoTIFF has every sheet in its place, with its detail and with no gap between them', async (t) => {
  const { page, place, places } = await serve(t, { centre: [8, 47], turn: 0.2 })
  for (const crs of [undefined, 'EPSG:2056']) {
    const progress = []
    const path = await saved(
      'series.tif',
      await mm.exportMosaic(page, { crs, onProgress: (share) => progress.push(share) }),
    )
    assertCloudOptimised(path)
    assert.deepEqual(valuesAt(path, places, '-wgs84'), PAPERS)
    const { size, coordinateSystem } = info(path)
    assert.ok(coordinateSystem.wkt.endsWith(`ID["EPSG",${crs?.slice(5) ?? 4326}]]`))
    assert.ok(size[0] * size[1] > 6 * 448 ** 2 && size[0] * size[1] < 18 * 448 ** 2, `${size}`)
    const [[west], [east], [, north], [, south]] = [
      place(0.4, 2),
      place(2.6, 0),
      place(0, 0.3),
      place(3, 1.7),
    ]
    const inside = pixelsOf(path, '-projwin_srs', 'EPSG:4326', '-projwin', west, north, east, south)
    assert.ok(inside.length > 1e6 && inside.every((byte, at) => at % 4 !== 3 || byte >= 250))
    assert.equal(progress.at(-1), 1)
  }
})

test('PMTiles of sheets across 180° have tiles on both sides', async (t) => {
  const { page } = await serve(t, { centre: [180, -17] })
  const blob = await mm.exportMosaic([page], { format: 'pmtiles', maxZoom: 10, name: 'Fiji' })
  const getBytes = async (start, length) => ({
    data: await blob.slice(start, start + length).arrayBuffer(),
  })
  const archive = new PMTiles({ getKey: () => 'series', getBytes })
  assert.equal((await archive.getMetadata()).name, 'Fiji')
  // The row of tiles at 17° south.
  for (const column of [0, 1023]) {
    const { data } = await archive.getZxy(10, column, 561)
    const pixels = pixelsOf(save('tile.png', new Uint8Array(data)))
    const covered = pixels.filter((byte, at) => at % 4 === 3 && byte === 255).length
    assert.ok(covered > 5000, `${column}: ${covered}`)
  }
  assert.equal(await archive.getZxy(10, 512, 561), undefined)
})

test('later maps lie on top, and only those in the extent are opened', async (t) => {
  const { page, places, requests } = await serve(t, {})
  const { control, fitOptions } = await mm.readControl(JSON.stringify(page.items[0]))
  const white = { width: 512, height: 512, data: new Uint8Array(4 * 512 ** 2).fill(255) }
  const cover = { fit: await mm.fit(control, fitOptions), scan: white }
  const [x, y] = places[0]
  const options = { extent: [x - 0.01, y - 0.01, x + 0.01, y + 0.01], size: [8, 8] }
  const colour = async (sources, more?) =>
    valuesAt(await saved('part.tif', await mm.exportMosaic(sources, { ...options, ...more })), [
      [4, 4],
    ])[0]
  assert.deepEqual(await colour([page, cover]), [255, 255, 255, 255])
  assert.deepEqual(await colour([cover, page]), PAPERS[0])
  assert.deepEqual(await colour(page, { tint: '#0000ff' }), [51, 51, 255, 255])
  assert.deepEqual(openedSheets(requests), [0])
})

test('a map that cannot be had fails the file, and is named', async (t) => {
  const { page } = await serve(t, {}, new Set([4]))
  const reasons = []
  const to = new WritableStream({ abort: (failure) => void reasons.push(failure) })
  const failure = await mm.exportMosaic(page, { size: [90, 60], to }).catch((error) => error)
  assert.deepEqual([failure.code, ...reasons], ['fetch-failed', failure])
  assert.match(failure.message, /map 4: .*404/)
  await assert.rejects(mm.exportMosaic([page, { type: 'Nothing' }]), { code: 'unknown-format' })
  await assert.rejects(mm.exportMosaic([]), /at least one map/)
  await assert.rejects(mm.exportMosaic(page, { signal: AbortSignal.abort() }), { code: 'aborted' })
})
