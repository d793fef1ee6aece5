import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { after, test } from 'node:test'
import { load } from 'mapmend'
import { dataPath, needsData } from '../support/data.js'
import {
  cornerError,
  distance,
  framedSheet,
  pixelsOf,
  realFrames,
  ringDistance,
  turnedOnGround,
} from '../support/detection.js'
import { blankSheet, fill, rivers, sampled, stroke } from '../support/drawings.js'
import { encodePng, startService } from '../support/iiif.js'
import { randomFrom } from '../support/projected.js'
import { withOrientation } from '../support/scans.js'

const mm = await load({ threads: 2 })
after(() => mm.close())

const upright = ([u, v]) => [90 + 600 * u, 70 + 460 * v]
const turned =
  (angle, scale = 1) =>
  ([u, v]) => {
    const [x, y] = [scale * 560 * (u - 0.5), scale * 420 * (v - 0.5)]
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)]
    return [400 + cos * x - sin * y, 320 + sin * x + cos * y]
  }

async function assertFound({ sheet, mask, corners }, within = 1.5) {
  const frame = await mm.findFrame(sheet)
  assert.ok(frame, 'no frame')
  const errors = corners.map((corner, i) => distance(corner, frame.corners[i]))
  assert.ok(Math.max(...errors) < within, `corners are off by ${errors}`)
  assert.ok(ringDistance(mask, frame.mask) < within, `off by ${ringDistance(mask, frame.mask)}`)
  return frame
}

for (const [name, place, options] of [
  ['a single line', upright, { rules: [] }],
  ['the innermost of three lines', upright, { rules: [0.015, 0.035] }],
  ['a frame that is turned by 33°', turned(0.58, 0.85)],
  [
    'a frame in perspective',
    ([u, v]) => [400 + (520 + 130 * v) * (u - 0.5), 80 + 440 * v + 30 * u],
  ],
  [
    'the arcs of a conic sheet',
    ([u, v]) => {
      const [radius, angle] = [1500 + 440 * v, 0.33 * (u - 0.5)]
      return [400 + radius * Math.sin(angle), -1400 + radius * Math.cos(angle)]
    },
  ],
  [
    'a page that curls at its binding',
    ([u, v]) => [90 + 600 * u, 80 + 460 * v + 22 * (0.3 - v) * u ** 4],
  ],
]) {
  test(`finds ${name}`, () => assertFound(framedSheet(place, options), 2))
}

test('a straight frame has four vertices, at any small turn and size', async () => {
  for (let seed = 1; seed <= 3; seed++) {
    const { between } = randomFrom(seed)
    const place = turned(between(-0.2, 0.2), between(0.75, 1.05))
    const frame = await assertFound(framedSheet(place, { seed }), 1)
    assert.deepEqual(frame.mask, frame.corners)
  }
})

test('is not misled by a grid, a legend or the edge of the paper', async () => {
  const drawn = framedSheet(upright)
  for (const at of sampled(24, (t) => t)) {
    stroke(drawn.sheet, [[upright([at, 0]), upright([at, 1])]], 1)
    stroke(drawn.sheet, [[upright([0, at]), upright([1, at])]], 1)
  }
  fill(drawn.sheet, (x, y) => x > 480 && x < 660 && y > 380 && y < 500, [250, 245, 230])
  fill(drawn.sheet, (x, y) => Math.min(x, y, 800 - x, 640 - y) < 15, [255, 255, 255])
  await assertFound(drawn)
})

test('finds a small frame on a turned sheet whose edge is dark', async () => {
  const drawn = framedSheet(([u, v]) => [205 + 390 * u, 150 + 340 * v])
  fill(drawn.sheet, (x, y) => Math.min(x, y, 800 - x, 640 - y) < 5, [40, 40, 40])
  for (const [degrees, grey] of [
    [9, 255],
    [-28, 0],
    [41, 128],
  ]) {
    const { sheet, move } = turnedOnGround(drawn.sheet, degrees, grey)
    await assertFound({ sheet, mask: drawn.mask.map(move), corners: drawn.corners.map(move) })
  }
})

test('finds a white frame on a blueprint', async () => {
  const drawn = framedSheet(upright)
  drawn.sheet.data.set(drawn.sheet.data.map((value, i) => (i % 4 === 3 ? value : 270 - value)))
  await assertFound(drawn)
})

test('finds nothing where there is no frame', async () => {
  const [unframed, onTable, noise] = [
    blankSheet(600, 500),
    blankSheet(600, 500),
    blankSheet(300, 300),
  ]
  rivers(unframed, 150, 3)
  fill(onTable, (x, y) => Math.min(x, y, 600 - x, 500 - y) < 30, [255, 255, 255])
  const { between } = randomFrom(1)
  noise.data.set(noise.data.map(() => between(0, 256)))
  const clear = { width: 200, height: 200, data: new Uint8Array(160_000) }
  for (const sheet of [
    turnedOnGround(unframed, 9, 255).sheet,
    unframed,
    onTable,
    noise,
    clear,
    blankSheet(1, 1),
    blankSheet(33, 40),
    blankSheet(3000, 2),
  ])
    assert.equal(await mm.findFrame(sheet), undefined, `${sheet.width} × ${sheet.height}`)
})

test('answers in the scan coordinates that are asked for', async () => {
  const { sheet, corners } = framedSheet(([u, v]) => [30 + 200 * u, 50 + 170 * v], {
    size: [301, 255],
    rules: [],
  })
  const shown = [
    ([x, y]) => [x, y],
    ([x, y]) => [301 - x, y],
    ([x, y]) => [301 - x, 255 - y],
    ([x, y]) => [x, 255 - y],
    ([x, y]) => [y, x],
    ([x, y]) => [255 - y, x],
    ([x, y]) => [255 - y, 301 - x],
    ([x, y]) => [y, 301 - x],
  ]
  const check = async (orientation, options, move) => {
    const frame = await mm.findFrame(withOrientation(encodePng(sheet), orientation), options)
    assert.ok(cornerError(corners.map(move), frame) < 1.5, `orientation ${orientation}`)
  }
  for (const [i, move] of shown.entries()) await check(i + 1, {}, move)
  await check(6, { scanOrientation: 'stored' }, shown[0])
  await check(1, { scanAxis: 'up', scanSize: [602, 510] }, ([x, y]) => [2 * x, 510 - 2 * y])
})

test('reads a large IIIF scan only at a reduced scale', async (t) => {
  const [width, height, side] = [32_000, 24_000, 512]
  const scaleFactors = [1, 2, 4, 8, 16, 32, 64, 128]
  const info = { tiles: [{ width: side, scaleFactors }] }
  const service = await startService({ version: 3, level: 2, width, height, info })
  t.after(service.close)
  await mm.findFrame({ iiif: service.address })
  const pixels = service.log.images.map((name) => name.split('/')[1].split(',').map(Number))
  assert.ok(pixels.reduce((sum, [across, down]) => sum + across * down, 0) < 7e6)
})

test('reports progress, can be aborted, and refuses faulty options', async () => {
  const { sheet } = framedSheet(upright)
  const shares = []
  await mm.findFrame(sheet, { onProgress: (share) => shares.push(share) })
  assert.deepEqual(
    shares,
    shares.toSorted((a, b) => a - b),
  )
  assert.equal(shares.at(-1), 1)
  const controller = new AbortController()
  const options = { signal: controller.signal, onProgress: () => controller.abort() }
  await assert.rejects(mm.findFrame(sheet, options), { code: 'aborted' })
  await assert.rejects(mm.findFrame(sheet, { scanSize: [0, 5] }), { code: 'invalid-option' })
  await assert.rejects(mm.findFrame({ ...sheet, width: 3 }), { code: 'invalid-image' })
})

test('finds the corners of real series sheets', needsData, async () => {
  const sheets = realFrames().filter(({ diagonal }) => diagonal < 1000)
  const missed = []
  for (const { name, path, corners, diagonal } of sheets) {
    const frame = await mm.findFrame(readFileSync(path))
    if (cornerError(corners, frame) > 0.01 * diagonal) missed.push(name)
  }
  assert.ok(sheets.length >= 36 && missed.length <= 1, `missed ${missed}`)
})

test('finds the corners of real sheets that are turned', needsData, async () => {
  const missed = []
  for (const [i, { name, path, corners, diagonal }] of realFrames().entries()) {
    if (diagonal > 1000 || i % 2 === 0) continue
    const [degrees, grey] = i % 4 === 1 ? [9, 255] : [-28, 0]
    const { sheet, move } = turnedOnGround(await pixelsOf(mm, path), degrees, grey)
    const error = cornerError(corners.map(move), await mm.findFrame(sheet))
    if (error > 0.01 * diagonal) missed.push(name)
  }
  assert.ok(missed.length <= 1, `missed ${missed}`)
})

test('finds no frame round a real drawing that has none', needsData, async () => {
  for (const name of ['copies/goryokaku-a', 'copies/goryokaku-b', 'streets/west-village'])
    assert.equal(await mm.findFrame(readFileSync(dataPath(`matching/${name}.jpg`))), undefined)
})
