// The part of the layers that knows no map library: which maps it opens, and the tiles that it draws.

import assert from 'node:assert/strict'
import { after, before, test } from 'node:test'
import { load, type Mapmend } from 'mapmend'
import { ViewWatcher } from '../../pkg/src/layers/view-watcher.ts'
import { Collection } from '../../pkg/src/mosaic/collection.ts'
import { estimatePlace } from '../../pkg/src/mosaic/estimate.ts'
import { contains, EQUATOR, fromDegrees, MERCATOR, WORLD } from '../../pkg/src/mosaic/mercator.ts'
import { Painter } from '../../pkg/src/mosaic/painter.ts'
import { trimmed } from '../../pkg/src/scan/iiif/trimmed.ts'
import { seededRandom } from '../support/data.js'
import { eventually } from '../support/landmark.js'
import { openedSheets, paperOf, series, withSheets } from '../support/series.js'
import { startServer } from '../support/server.js'

let mm: Mapmend
before(async () => {
  mm = await load({ threads: 1 })
})
after(() => mm.close())

/** `fits` counts those that the collection has made, those that it holds, and the most it has held. */
async function open(t, layout, change = (page) => page) {
  const server = await startServer({ folders: {}, pages: withSheets({}) })
  const fits = { made: 0, live: 0, most: 0 }
  const fit = async (...given) => {
    const made = await mm.fit(...given)
    const { dispose } = made
    fits.made++
    fits.most = Math.max(fits.most, ++fits.live)
    return Object.assign(made, { dispose: () => fits.live-- && dispose() })
  }
  const { place, page } = series(layout)
  const collection = await Collection.open({ ...mm, fit }, change(page(server.origin)), {
    index: 'all',
  })
  t.after(() => [collection.dispose(), server.close()])
  const painter = new Painter(collection)
  const area = ([left, top], [right, bottom]) => {
    const [[west, north], [east, south]] = [place(left, top), place(right, bottom)]
    return { crs: MERCATOR, period: EQUATOR, extent: fromDegrees([west, south, east, north]) }
  }
  const draw = (area, side = 64) =>
    painter.draw(
      { ...area, key: String(area.extent), size: [side, side] },
      new AbortController().signal,
    )
  return { collection, fits, requests: server.requests, place, area, draw }
}

test('maps are opened as they come into view, and closed once they have left it', async (t) => {
  const { collection, fits, requests, area, draw } = await open(t, {
    columns: 10,
    rows: 10,
    step: 0.1,
    centre: [5, 52],
  })
  assert.deepEqual([collection.maps.length, fits.made, requests], [100, 0, []])
  const [here, there] = [area([4.7, 4.3], [5.3, 4.7]), area([0.3, 0.3], [0.7, 0.7])]
  await draw(here)
  assert.deepEqual([openedSheets(requests), fits.made], [[44, 45], 2])
  await draw(there)
  new ViewWatcher(collection).setView(there)
  await eventually(() => assert.equal(fits.live, 1))
  collection.dispose()
  assert.equal(fits.live, 0)
})

test('of many maps in view, about a hundred are open at a time', async (t) => {
  const { fits, area, draw } = await open(t, { columns: 12, rows: 12, step: 0.01 })
  const { pixels } = await draw(area([0, 0], [12, 12]))
  assert.ok(pixels.data.every((byte, at) => at % 4 !== 3 || byte === 255))
  assert.equal(fits.made, 144)
  assert.ok(fits.most <= 101, `${fits.most}`)
})

test('sheets meet without a gap, however they are turned and wherever they lie', async (t) => {
  const next = seededRandom(19)
  for (const longitude of [0, 180, -70, 33]) {
    const [turn, centre] = [6 * next(), [longitude, 120 * next() - 60]]
    const { collection, draw } = await open(t, { columns: 3, rows: 3, step: 0.2, centre, turn })
    const [x, y] = centre
    const extent = fromDegrees([x - 0.2, y - 0.2, x + 0.2, y + 0.2])
    const { pixels } = await draw({ crs: MERCATOR, period: EQUATOR, extent }, 150)
    assert.ok(
      pixels.data.every((byte, at) => at % 4 !== 3 || byte >= 250),
      `${turn} ${centre}`,
    )
    assert.ok(collection.extent[2] - collection.extent[0] < EQUATOR / 360)
    const hits = await collection.mapsAt([x > 179 ? -x : x, y])
    assert.deepEqual(
      hits.map(({ map }) => map.index),
      [4],
    )
  }
})

test('a map across 180° is at both ends of the world', async (t) => {
  const { draw } = await open(t, { columns: 1, rows: 1, step: 12, centre: [180, 0] })
  const { pixels } = await draw({ crs: MERCATOR, period: EQUATOR, extent: WORLD }, 128)
  const alphas = [0, 64, 127].map((column) => pixels.data[4 * (64 * 128 + column) + 3])
  assert.deepEqual(alphas, [255, 0, 255])
})

test('no tile of a service is fetched only for its edge, unless the scan is enlarged', async (t) => {
  const { requests, area, draw } = await open(t, { columns: 1, rows: 1, step: 0.1 })
  const fetched = () => requests.filter((path) => path.endsWith('.jpg')).length
  // These are 112 pixels of the scan, within the first four of its tiles.
  const corner = area([0.1, 0.1], [0.35, 0.35])
  const { pixels } = await draw(corner, 112)
  assert.deepEqual([fetched(), [...pixels.data.subarray(-4)]], [4, [...paperOf(0), 255]])
  await draw(corner, 448)
  assert.equal(fetched(), 9)
})

test("a trimmed read differs from the picture only in its apron, which repeats the tile's edge", async () => {
  const next = seededRandom(3)
  const read = async ({ x, y, width, height }) => {
    const positions = Uint16Array.from({ length: 2 * width * height }, (_, at) =>
      at % 2 ? y + Math.floor(at / 2 / width) : x + ((at / 2) % width),
    )
    return new Uint8Array(positions.buffer)
  }
  const picture = trimmed({ width: 34, height: 34, read }, { width: 16, height: 8 })
  for (let round = 0; round < 300; round++) {
    const [x, y] = [next(), next()].map((share) => Math.floor(34 * share))
    const [width, height] = [x, y].map((start) => 1 + Math.floor((34 - start) * next()))
    const rect = { x, y, width, height }
    const [got, exact] = [await picture.read(rect), await read(rect)].map(
      ({ buffer }) => new Uint16Array(buffer),
    )
    for (const [at, wanted] of exact.entries()) {
      const [side, start, length] = at % 2 ? [8, y, height] : [16, x, width]
      const isApron = wanted < start + 4 || wanted >= start + length - 4
      const isEdge = Math.abs(got[at] - wanted) <= 4 && [0, side - 1].includes(got[at] % side)
      assert.ok(got[at] === wanted || (isApron && isEdge), JSON.stringify(rect))
    }
  }
})

test('a view in another system opens only the maps that it shows', async (t) => {
  const { requests, place, draw } = await open(t, {
    columns: 4,
    rows: 4,
    step: 0.1,
    centre: [8, 47],
  })
  const [x, y] = await mm.convert(place(1.25, 2.25), 'EPSG:4326', 'EPSG:2056')
  const { pixels } = await draw({ crs: 'EPSG:2056', extent: [x - 500, y - 500, x + 500, y + 500] })
  assert.deepEqual([[...pixels.data.subarray(0, 3)], openedSheets(requests)], [paperOf(9), [9]])
})

test('a source that fails is left out and reported, unless all do', async (t) => {
  t.mock.method(console, 'warn', () => {})
  const { collection } = await open(t, { columns: 2, rows: 1, step: 1 }, (page) => [
    page,
    { type: 'Nothing' },
  ])
  const [type, { error }] = await new Promise((resolve) => {
    collection.host = { redraw() {}, fire: (...event) => resolve(event) }
  })
  assert.deepEqual([collection.maps.length, type, error.code], [2, 'error', 'unknown-format'])
  await assert.rejects(collection.add([{ type: 'Nothing' }], {}), { code: 'unknown-format' })
  assert.throws(() => collection.remove({}), { code: 'invalid-option' })
  assert.throws(() => collection.move(collection.maps[0], 2), /position must be from 0 to 1/)
  await assert.rejects(collection.setFit(undefined), /made for one map/)
})

test('the estimate of where a map lies holds what any method makes of it', async () => {
  const next = seededRandom(7)
  const METHODS = ['affine', 'projective', 'polynomial2', 'polynomial3', 'tps', 'flow', 'smooth']
  for (let round = 0; round < 42; round++) {
    const [method, spread, noise] = [METHODS[round % 7], 0.3 + 0.7 * next(), 0.02 * next()]
    const [degrees, latitude] = [4 * next() ** 3, 130 * next() - 65]
    const points = Array.from({ length: 14 }, () => {
      const [u, v] = [spread * next(), spread * next()]
      const map = [
        degrees * (u + noise * next()),
        latitude - degrees * (v + noise * (next() + u * u)),
      ]
      return { scan: [1000 * u, 1000 * v], map }
    })
    const control = { crs: 'EPSG:4326', scanSize: [1000, 1000], points }
    const { whole } = await estimatePlace(mm, { control, fitOptions: { method } }, undefined)
    const fit = await mm.fit(control, { method })
    const { geoTransform: g } = await fit.grid(
      { width: 1000, height: 1000 },
      { crs: MERCATOR, size: [1, 1] },
    )
    assert.ok(contains(whole, [g[0], g[3] + g[5], g[0] + g[1], g[3]]), `round ${round}, ${method}`)
  }
})
