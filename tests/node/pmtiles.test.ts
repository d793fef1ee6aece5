import assert from 'node:assert/strict'
import { after, before, test } from 'node:test'
import { load, type Mapmend } from 'mapmend'
import { PMTiles } from 'pmtiles'
import { pixelsOf, save } from '../support/written.js'

let mm: Mapmend
before(async () => {
  mm = await load({ threads: 2 })
})
after(() => mm.close())

const WORLD = 2 * Math.PI * 6378137

/** A blue synthetic scan with a red square of 40 pixels round each landmark. */
function marked(width, height, landmarks) {
  const pixels = new Uint32Array(width * height).fill(0xffff0000)
  for (const [x, y] of landmarks) {
    for (let row = y - 20; row < y + 20; row++)
      pixels.fill(0xff0000ff, row * width + x - 20, row * width + x + 20)
  }
  return { width, height, data: new Uint8Array(pixels.buffer) }
}

/** The fit that lays a scan over a rectangle of the map. */
function spread({ width, height }, crs, [west, south, east, north], more = {}) {
  const points = [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
    [0.5, 0.5],
  ].map(([u, v]) => ({
    scan: [u * width, v * height],
    map: [west + u * (east - west), north + v * (south - north)],
  }))
  return mm.fit({ points, crs, ...more }, { method: 'affine' })
}

async function open(fit, scan, options) {
  const blob = await fit.export(scan, { format: 'pmtiles', ...options })
  const archive = new PMTiles({
    getKey: () => 'archive',
    getBytes: async (at, length) => ({ data: await blob.slice(at, at + length).arrayBuffer() }),
  })
  return { archive, header: await archive.getHeader(), blob }
}

function worldPixel([lon, lat], zoom) {
  const y = 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)
  return [((lon + 540) % 360) / 360, y].map((share) => share * 256 * 2 ** zoom)
}

async function tile(archive, zoom, x, y) {
  const found = await archive.getZxy(zoom, x, y)
  return found && pixelsOf(save('tile.png', Buffer.from(found.data)))
}

/** How far the centre of the red near a place is from it, in pixels of this zoom. */
async function miss(archive, place, zoom, reach = 40) {
  const [x, y] = worldPixel(place, zoom)
  const tiles = new Map()
  let [sum, sumX, sumY] = [0, 0, 0]
  for (let row = Math.floor(y - reach); row < y + reach; row++) {
    for (let column = Math.floor(x - reach); column < x + reach; column++) {
      const key = [(column >> 8) & (2 ** zoom - 1), row >> 8]
      if (!tiles.has(`${key}`)) tiles.set(`${key}`, await tile(archive, zoom, ...key))
      const red = tiles.get(`${key}`)?.[4 * (256 * (row & 255) + (column & 255))] ?? 0
      sum += red
      sumX += red * (column + 0.5)
      sumY += red * (row + 0.5)
    }
  }
  return Math.hypot(sumX / sum - x, sumY / sum - y)
}

test('the pmtiles reader finds a landmark at its pixel, at three zooms', async () => {
  const scan = marked(900, 700, [[300, 220]])
  const fit = await spread(scan, 'EPSG:4326', [7.55, 47.53, 7.64, 47.577])
  const [name, attribution] = ['Basel "1798"\n\\ 地図', '<img src=x> Müller & Sohn']
  const { archive, header, blob } = await open(fit, scan, { name, attribution })
  // A scan pixel is 7.5 m on the ground, and one of zoom 14 is 6.4 m.
  assert.deepEqual([header.minZoom, header.maxZoom, header.centerZoom], [10, 14, 12])
  assert.deepEqual([header.specVersion, header.tileType, header.clustered], [3, 2, true])
  assert.equal(header.tileDataOffset + header.tileDataLength, blob.size)
  const { minLon, minLat, maxLon, maxLat, centerLon, centerLat } = header
  const places = [minLon, minLat, maxLon, maxLat, centerLon, centerLat]
  const expected = [7.55, 47.53, 7.64, 47.577, 7.595, 47.5535]
  assert.ok(
    places.every((value, i) => Math.abs(value - expected[i]) < 1e-4),
    `${places}`,
  )
  const metadata = await archive.getMetadata()
  assert.equal(metadata.name, name)
  assert.equal(metadata.attribution, '&lt;img src=x&gt; Müller &amp; Sohn')
  assert.ok(
    [...metadata.bounds, ...metadata.center.slice(0, 2)].every(
      (v, i) => Math.abs(v - places[i]) < 1e-6,
    ),
  )

  const landmark = await fit.toMap([300, 220])
  for (const zoom of [14, 12, 10]) assert.ok((await miss(archive, landmark, zoom)) < 0.1, `${zoom}`)
})

test('a map across 180° is on both sides, down to zoom 0', async () => {
  const scan = marked(600, 300, [
    [100, 100],
    [500, 200],
  ])
  const fit = await spread(scan, 'EPSG:4326', [165, -25, 195, -10])
  const [west, east] = [await fit.toMap([100, 100]), await fit.toMap([500, 200])]
  for (const [maxZoom, zooms] of [
    [undefined, [5, 1, 0]],
    [0, [0]],
  ]) {
    const { archive, header } = await open(fit, scan, { minZoom: 0, maxZoom })
    assert.deepEqual([header.minLon, header.maxLon], [-180, 180])
    assert.ok(Math.abs(header.centerLon) > 179.9)
    for (const zoom of zooms) {
      for (const place of [west, east])
        assert.ok((await miss(archive, place, zoom, 4 + 2 ** zoom)) < 0.3, `${zoom} ${place}`)
    }
  }
})

test('a world map that starts anywhere and passes 85° fills every tile', async () => {
  const scan = marked(500, 600, [])
  const fit = await spread(
    scan,
    'EPSG:3857',
    [-0.13, -0.6, 0.88, 0.6].map((v) => v * WORLD),
  )
  const { archive, header } = await open(fit, scan, { maxZoom: 2 })
  assert.equal(header.numAddressedTiles, 1 + 4 + 16)
  assert.ok(Math.abs(header.maxLat - 85.0511) < 1e-4)
  assert.ok((await tile(archive, 0, 0, 0)).every((value, i) => i % 4 < 3 || value === 255))
})

test('empty tiles are left out, and an extent cuts the map', async () => {
  const scan = marked(400, 400, [])
  const side = WORLD / 2 ** 8
  const mask = [
    [1, 1],
    [390, 1],
    [1, 390],
  ]
  const fit = await spread(scan, 'EPSG:3857', [0, 0, 4 * side, 4 * side], { mask })
  const { archive, header } = await open(fit, scan, { minZoom: 8, maxZoom: 8 })
  assert.equal(header.numAddressedTiles, 10)
  assert.equal(await archive.getZxy(8, 131, 127), undefined)

  const extent = [0.25 * side, 3.25 * side, 0.5 * side, 3.5 * side]
  const cut = await open(fit, scan, { minZoom: 8, maxZoom: 8, extent })
  const opaque = (await tile(cut.archive, 8, 128, 124)).filter((a, i) => i % 4 === 3 && a > 0)
  assert.deepEqual([cut.header.numAddressedTiles, opaque.length], [1, 64 * 64])
})

test('an export that cannot be web tiles says why', async () => {
  const scan = marked(50, 50, [])
  const plain = await spread(scan, undefined, [0, 0, 50, 50])
  await assert.rejects(open(plain, scan), { code: 'invalid-option', message: /control has no crs/ })
  const fit = await spread(scan, 'EPSG:3857', [0, 0, 5000, 5000])
  for (const [options, code, message] of [
    [{ crs: 'EPSG:4326' }, 'invalid-option', /always in EPSG:3857/],
    [{ size: [9, 9] }, 'invalid-option', /maxZoom/],
    [{ minZoom: 9, maxZoom: 8 }, 'invalid-option', /9 and 8/],
    [{ maxZoom: 1.5 }, 'invalid-option', /maxZoom/],
    [{ extent: [-9, -9, -1, -1] }, 'invalid-option', /meet the map/],
    [{ maxZoom: 26 }, 'limit-exceeded', /tiles/],
  ]) {
    await assert.rejects(open(fit, scan, options), { code, message })
  }
  const clear = { ...scan, data: new Uint8Array(4 * 50 * 50) }
  await assert.rejects(open(fit, clear), { code: 'invalid-image', message: /transparent/ })
})
