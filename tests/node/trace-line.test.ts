import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { load } from 'mapmend'
import { distance, roadAmongRivers, strayFrom } from '../support/detection.js'
import { blankSheet, fill, rivers, sampled, stroke } from '../support/drawings.js'
import { startService } from '../support/iiif.js'
import { randomFrom } from '../support/projected.js'

const mm = await load({ threads: 2 })
after(() => mm.close())

const RED = [190, 50, 40]
const height = (x) => 200 + 70 * Math.sin(x / 45) + 12 * Math.sin(x / 13)
const winding = (from, to) =>
  sampled(to - from, (t) => [from + t * (to - from), height(from + t * (to - from))])
const road = winding(0, 500)
const ends = [
  [52, height(50) - 2],
  [448, height(450) + 2],
]

async function assertFollows(sheet, within, options = {}) {
  const { line, warnings } = await mm.traceLine(sheet, ...ends, options)
  assert.deepEqual(warnings, [])
  const error = Math.max(strayFrom(road, line), strayFrom(line, winding(58, 442)))
  assert.ok(error < within, `off by ${error}`)
  assert.ok(distance(line[0], ends[0]) < 9 && distance(line.at(-1), ends[1]) < 9)
  return line
}

test('follows the middle of a line of any width and colour', async () => {
  for (let seed = 1; seed <= 6; seed++) {
    const { between, pick } = randomFrom(seed)
    const sheet = blankSheet(500, 400)
    stroke(sheet, [road], between(1, 8), pick([RED, [30, 30, 30], [110, 150, 200]]))
    await assertFollows(sheet, 2)
  }
})

test('keeps to its colour where another offers a short cut', async () => {
  const sheet = blankSheet(500, 400)
  rivers(sheet, 15, 4)
  stroke(sheet, [sampled(50, (t) => [70 + 360 * t, 200])], 2.5, [20, 20, 20])
  stroke(sheet, [road], 2.5, [40, 150, 60])
  await assertFollows(sheet, 2.5)
})

test('keeps to its road where a river of nearly that colour offers a short cut', async () => {
  for (const seed of [8, 11, 13, 23, 46]) {
    const { sheet, road } = roadAmongRivers(seed)
    const { line } = await mm.traceLine(sheet, road[10], road[240])
    assert.ok(line.length > 0 && strayFrom(road, line) < 3, `seed ${seed}`)
  }
})

test('follows dashes, a light line on a dark ground, and the edge of an area', async () => {
  const [dashed, dark, coast] = [
    blankSheet(500, 400),
    blankSheet(500, 400, [30, 50, 110]),
    blankSheet(500, 400),
  ]
  for (let x = 4; x < 490; x += 11) stroke(dashed, [winding(x, x + 6)], 2)
  stroke(dark, [road], 2, [230, 235, 245])
  fill(coast, (x, y) => y > height(x), [160, 200, 220])
  for (const sheet of [dashed, dark, coast]) await assertFollows(sheet, 2.5)
})

test('a greater tolerance gives fewer vertices, and a straight line has two', async () => {
  const sheet = blankSheet(500, 400)
  stroke(sheet, [road], 2)
  const fine = await assertFollows(sheet, 1.2, { tolerance: 0.3 })
  const coarse = await assertFollows(sheet, 6, { tolerance: 5 })
  assert.ok(2 * coarse.length < fine.length)
  stroke(sheet, [sampled(40, (t) => [500 * t, 20 + 50 * t])], 2)
  assert.equal((await mm.traceLine(sheet, [50, 27], [450, 63])).line.length, 2)
})

test('says so when no line joins the ends', async () => {
  const broken = blankSheet(500, 400)
  stroke(broken, [winding(0, 150)], 2)
  stroke(broken, [winding(350, 500)], 2)
  for (const [sheet, from] of [
    [blankSheet(500, 400), ends[0]],
    [broken, ends[0]],
    [broken, [-40, 5]],
    [blankSheet(1, 1), ends[0]],
  ]) {
    const { line, warnings } = await mm.traceLine(sheet, from, ends[1])
    assert.deepEqual([line, warnings.map(({ code }) => code)], [[], ['nothing-found']])
  }
})

test('reads only the tiles of an IIIF scan that are near the ends', async (t) => {
  const info = { tiles: [{ width: 256, scaleFactors: [1, 2, 4, 8, 16] }] }
  const service = await startService({ version: 3, level: 2, width: 32_000, height: 24_000, info })
  t.after(service.close)
  await mm.traceLine({ iiif: service.address }, [20_000, 9000], [20_200, 9100])
  assert.ok(service.log.images.length <= 20)
})

test('refuses faulty ends and options, and can be aborted', async () => {
  const sheet = blankSheet(500, 400)
  for (const [from, options] of [
    [[NaN, 1]],
    ['a'],
    [ends[0], { snap: -1 }],
    [ends[0], { tolerance: 'a' }],
  ])
    await assert.rejects(mm.traceLine(sheet, from, ends[1], options), { code: 'invalid-option' })
  await assert.rejects(mm.traceLine(sheet, ...ends, { signal: AbortSignal.abort() }), {
    code: 'aborted',
  })
})
