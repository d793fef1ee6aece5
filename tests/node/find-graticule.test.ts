import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { after, test } from 'node:test'
import { load } from 'mapmend'
import { dataPath, needsData, readJson } from '../support/data.js'
import {
  crossingAt,
  crossingErrors,
  distance,
  graticuleSheet,
  roughCrossings,
} from '../support/detection.js'
import { blankSheet, fill, PAPER, rivers } from '../support/drawings.js'

const mm = await load({ threads: 2 })
after(() => mm.close())

const CONIC = ['+proj=lcc +lat_1=40 +lat_2=55 +lon_0=10', [-10, 35, 30, 60], 5]
const conic = graticuleSheet(...CONIC)

/** Rough control at these crossings, each 3.6 px off. */
function roughAt({ crossings }, ...flat) {
  const points = []
  for (let i = 0; i < flat.length; i += 2) {
    const { scan, map } = crossingAt(crossings, flat.slice(i, i + 2))
    points.push({ scan: [scan[0] + 3 * (-1) ** (i / 2), scan[1] + (i < 4 ? 2 : -2)], map })
  }
  return { crs: 'EPSG:4326', points }
}
const rough = roughAt(conic, -5, 40, 25, 40, 5, 55)

/** Nearly all crossings are found, and every point is the crossing that it claims to be. */
function assertRight({ crossings }, { points, warnings }, within = 1, share = 0.9) {
  assert.deepEqual(warnings, [])
  for (const point of points) {
    const error = distance(crossingAt(crossings, point.map)?.scan ?? [NaN, NaN], point.scan)
    assert.ok(error < within, `${point.id} is off by ${error}`)
    assert.ok(point.score > 0 && point.score <= 1)
  }
  assert.equal(new Set(points.map(({ id }) => id)).size, points.length)
  assert.ok(points.length >= share * crossings.length, `${points.length} of ${crossings.length}`)
}

function assertNothing({ points, warnings }) {
  assert.deepEqual([points, warnings.map(({ code }) => code)], [[], ['nothing-found']])
}

for (const [name, drawing, seeds] of [
  ['a conic, from one cell', CONIC, [5, 45, 10, 45, 5, 50]],
  ['a turned conic', [...CONIC, { turn: 2 }], [-5, 40, 25, 40, 25, 55, -5, 55]],
  ['bold lines', [...CONIC, { thickness: 7, size: [1500, 1200] }], [-5, 40, 25, 40, 5, 55]],
  ["Mercator's widening rows", ['+proj=merc', [-60, 0, 60, 70], 10], [-40, 0, 40, 0, 0, 60]],
  ['a plate carrée', ['+proj=eqc', [-60, 0, 60, 70], 10], [-40, 0, 40, 0, 0, 60]],
  [
    'a Bonne',
    ['+proj=bonne +lat_1=45 +lon_0=90', [40, 10, 140, 70], 10],
    [60, 20, 120, 20, 90, 60],
  ],
  ...['wintri', 'robin', 'vandg'].map((id) => [
    `the whole world in ${id}`,
    [`+proj=${id}`, [-180, -60, 180, 60], 30],
    [-60, -30, 60, -30, 0, 30],
  ]),
  ['a Mollweide', ['+proj=moll', [-180, -40, 180, 40], 20], [-60, -20, 60, -20, 0, 40]],
  ['a wide polyconic', ['+proj=poly', [-90, -45, 90, 60], 15], [-60, -30, 45, -15, 15, 45]],
  [
    'a Bonne that is far from its standard parallel',
    ['+proj=bonne +lat_1=60', [-90, -30, 90, 60], 15],
    [-60, 0, 45, -15, 15, 45],
  ],
  [
    'a sheet across the antimeridian',
    ['+proj=aea +lat_1=-20 +lat_2=-45 +lon_0=180', [155, -50, 205, -15], 5],
    [165, -45, -165, -45, 175, -20],
  ],
  [
    'a polar map',
    ['+proj=stere +lat_0=90', [-170, 50, 180, 80], 10],
    [0, 60, 90, 60, -90, 70, 180, 60],
  ],
  [
    'small crosses alone',
    ['+proj=tmerc +lon_0=9', [7, 47, 9, 48], 0.25, { marks: true, size: [1300, 1000] }],
    [7.25, 47.25, 8.75, 47.25, 8, 47.75],
  ],
  [
    'ten minutes of arc',
    ['+proj=tmerc +lon_0=9', [7, 47, 8, 47 + 2 / 3], 1 / 6],
    [7, 47, 8, 47, 7.5, 47.5],
  ],
]) {
  test(`finds the graticule: ${name}`, async () => {
    const drawn = graticuleSheet(...drawing)
    const found = await mm.findGraticule(drawn.sheet, roughAt(drawn, ...seeds))
    assertRight(drawn, found, name === 'bold lines' ? 2 : 1.2)
  })
}

test('an orthographic view may lose its rim, but gives no wrong point', async () => {
  const drawn = graticuleSheet('+proj=ortho +lat_0=20', [-45, -30, 45, 60], 15)
  const found = await mm.findGraticule(drawn.sheet, roughAt(drawn, -30, -15, 30, 0, 0, 45))
  assertRight(drawn, found, 1, 0.5)
})

for (const [seed, ...drawing] of [
  [2, '+proj=igh', [-180, -60, 180, 60], 20],
  [7, '+proj=larr', [-180, -60, 180, 60], 30],
  [10, '+proj=cass', [-60, -40, 60, 60], 10],
  [14, '+proj=bonne +lat_1=90', [-180, -60, 180, 60], 20],
]) {
  test(`an unusual projection may lose crossings, but gives no wrong one: ${drawing[0]}`, async () => {
    const drawn = graticuleSheet(...drawing)
    const points = roughCrossings({ points: drawn.crossings, scanSize: [900, 700] }, seed, 3)
    const found = await mm.findGraticule(drawn.sheet, { crs: 'EPSG:4326', points })
    if (found.points.length === 0) assertNothing(found)
    else assertRight(drawn, found, 2, 0)
  })
}

test('any three or four crossings will do', async () => {
  for (let seed = 1; seed <= 2; seed++) {
    const points = roughCrossings({ points: conic.crossings, scanSize: [900, 700] }, seed, 5)
    assertRight(conic, await mm.findGraticule(conic.sheet, { crs: 'EPSG:4326', points }))
  }
})

test('its crossings name the projection', async () => {
  const { points } = await mm.findGraticule(conic.sheet, rough)
  const { candidates } = await mm.estimateProjection({ crs: 'EPSG:4326', points })
  assert.match(JSON.stringify(candidates[0]), /lcc/)
})

test('finds a grid in metres, and a graticule whose points are given in metres', async () => {
  const square = graticuleSheet('+proj=eqc', [0, 0, 12, 9], 1, { turn: 0.05 })
  const inMetres = ({ scan, map: [x, y] }) => ({ scan, map: [4e5 + 1000 * x, 53e5 + 1000 * y] })
  const points = roughAt(square, 1, 1, 11, 1, 6, 7).points.map(inMetres)
  const grid = await mm.findGraticule(square.sheet, { crs: 'EPSG:32632', points })
  assertRight({ crossings: square.crossings.map(inMetres) }, grid)

  const project = async ({ scan, map }) => ({
    scan,
    map: [...(await mm.convert(map, 'EPSG:4326', 'EPSG:3857'))],
  })
  const projected = { crs: 'EPSG:3857', points: await Promise.all(rough.points.map(project)) }
  const crossings = await Promise.all(conic.crossings.map(project))
  assertRight({ crossings }, await mm.findGraticule(conic.sheet, projected))
})

test('counts from a prime meridian that has been converted', async () => {
  const fromParis = ({ scan, map: [x, y] }) => ({ scan, map: [x + 2.337229, y] })
  const found = await mm.findGraticule(conic.sheet, {
    ...rough,
    points: rough.points.map(fromParis),
  })
  assertRight({ crossings: conic.crossings.map(fromParis) }, found)
})

test('gives no points in a legend or outside the mask', async () => {
  const drawn = graticuleSheet(...CONIC)
  const isLegend = (x, y) => x > 560 && y < 330
  fill(drawn.sheet, isLegend, [245, 240, 225])
  rivers(drawn.sheet, 25, 9, ([u, v]) => [570 + 330 * u, 320 * v])
  const mask = [200, 0, 900, 0, 900, 700, 200, 700].flatMap((x, i, all) =>
    i % 2 ? [] : [[x, all[i + 1]]],
  )
  const found = await mm.findGraticule(drawn.sheet, {
    ...roughAt(drawn, 0, 40, 25, 40, 5, 55),
    mask,
  })
  const crossings = drawn.crossings.filter(({ scan: [x, y] }) => x > 198 && !isLegend(x - 5, y + 5))
  assertRight({ crossings }, found)
})

test('gives no point just inside an inset, though its lines run nearly up to it', async () => {
  const drawn = graticuleSheet(...CONIC, { size: [1500, 1200] })
  const [left, bottom] = [
    crossingAt(drawn.crossings, [20, 55]).scan[0] - 9,
    crossingAt(drawn.crossings, [25, 50]).scan[1] + 9,
  ]
  const isInset = (x, y) => x > left && y < bottom
  fill(drawn.sheet, isInset, PAPER)
  const { points } = await mm.findGraticule(drawn.sheet, roughAt(drawn, -5, 40, 25, 40, 5, 55))
  const crossings = drawn.crossings.filter(({ scan }) => !isInset(...scan))
  assertRight({ crossings }, { points, warnings: [] })
})

test('finds nothing on a blank or unrelated sheet', async () => {
  const unrelated = blankSheet(900, 700)
  rivers(unrelated, 300, 5)
  const other = graticuleSheet('+proj=eqc', [0, 0, 13, 9], 1, { turn: 0.3 }).sheet
  for (const sheet of [blankSheet(900, 700), unrelated, other])
    assertNothing(await mm.findGraticule(sheet, rough))
  const tiny = rough.points.map(({ scan, map }) => ({ scan: scan.map((v) => v / 900), map }))
  assertNothing(await mm.findGraticule(blankSheet(1, 1), { points: tiny }))
})

test('a mistyped coordinate never passes without a warning', async () => {
  const four = roughAt(conic, -5, 40, 25, 40, 25, 55, -5, 55)
  four.points[2] = { ...four.points[2], map: [20, 55] }
  assertNothing(await mm.findGraticule(conic.sheet, four))
  const three = roughAt(conic, 5, 40, 25, 40, 5, 55)
  three.points[2] = { ...three.points[2], map: [5, 46] }
  assert.notDeepEqual((await mm.findGraticule(conic.sheet, three)).warnings, [])
})

test('says what is wrong with faulty rough control', async () => {
  const changed = (change) => ({ ...rough, points: rough.points.map(change) })
  for (const [control, code] of [
    [undefined, 'invalid-control'],
    [{ ...rough, scanSize: [0, 0] }, 'invalid-control'],
    [changed((point) => ({ ...point, scan: [5000, 5] })), 'invalid-control'],
    [changed((point, i) => ({ ...point, enabled: i > 0 })), 'too-few-points'],
    [roughAt(conic, -5, 40, 10, 40, 25, 40), 'degenerate'],
    [changed(({ scan, map }) => ({ scan, map: map.toReversed() })), 'mirrored'],
    [changed(({ scan }) => ({ scan, map: [NaN, 1] })), 'not-finite'],
    [changed(({ scan }) => ({ scan, map: [5, 95] })), 'outside-crs'],
  ])
    await assert.rejects(mm.findGraticule(conic.sheet, control), { code })
})

test('can be aborted', async () => {
  const controller = new AbortController()
  const options = { signal: controller.signal, onProgress: () => controller.abort() }
  await assert.rejects(mm.findGraticule(conic.sheet, rough, options), { code: 'aborted' })
})

for (const [name, within, isInInset] of [
  ['brue-europe', 5, (x, y) => x > 4660 && y < 2150 && y < 1580 + 1.5 * (x - 4660)],
  ['new-south-wales', 1.5, (x, y) => x > 540 && y > 400 && x < 690 && y < 560],
]) {
  test(`finds nine in ten of the known crossings of ${name}`, needsData, async () => {
    const known = readJson(`matching/graticule/${name}.json`)
    const scan = readFileSync(dataPath(`matching/graticule/${name}.jpg`))
    const { points } = await mm.findGraticule(scan, {
      ...known,
      points: roughCrossings(known, 1, 3),
    })
    const errors = crossingErrors(known.points, points)
    assert.ok(errors.filter((error) => error <= within).length >= 0.9 * errors.length)
    assert.ok(errors.every((error) => error < 2 * within || error === Infinity))
    assert.deepEqual(
      points.filter(({ scan }) => isInInset(...scan)),
      [],
    )
  })
}
