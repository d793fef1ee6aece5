import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { after, test } from 'node:test'
import { type Control, load, type Proposal, type XY } from 'mapmend'
import { needsData, readJson, seededRandom } from '../support/data.js'
import {
  bentCopy,
  blankSheet,
  INK,
  islands,
  letter,
  PAPER,
  streets,
  stroke,
} from '../support/drawings.js'
import { startService } from '../support/iiif.js'
import { mismatches } from '../support/mismatches.js'
import {
  distance,
  latticeOn,
  leftOutMiss,
  placedOnItself,
  realSheet,
  roughened,
  trial,
  worldCoast,
} from '../support/proposals.js'
import { run, save } from '../support/written.js'

const mm = await load({ threads: 2 })
after(() => mm.close())

// A synthetic sheet of 1000 × 800 pixels. It shows the unit square, slightly turned and bent.
const [WIDTH, HEIGHT] = [1000, 800]
const onSheet = ([u, v]: XY): XY => [
  50 + 880 * u + 25 * v + 4 * Math.sin(5 * v),
  770 - 720 * v + 20 * u + 4 * Math.cos(4 * u),
]
const inDegrees = ([u, v]: XY): XY => [179.9 + 0.24 * u, -17 + 0.19 * v]
const fromDegrees = ([x, y]: XY): XY => [((x + 180.1) % 360) / 0.24, (y + 17) / 0.19]
const each = (lines: XY[][], move: (p: XY) => XY) => lines.map((line) => line.map(move))
const geoJson = (lines: XY[][], move = inDegrees) =>
  ({ type: 'MultiLineString', coordinates: each(lines, move) }) as const

function roughControl(seed: number, count = 4, toMap = inDegrees): Control {
  const corners: XY[] = [
    [0.15, 0.1],
    [0.9, 0.15],
    [0.85, 0.9],
    [0.1, 0.85],
  ]
  const points = corners.map((p, i) => ({ id: `r${i}`, scan: onSheet(p), map: toMap(p) }))
  const crs = toMap === inDegrees ? 'EPSG:4326' : undefined
  return roughened({ crs, points, scanSize: [WIDTH, HEIGHT] }, count, seed)
}

const drawn = (lines: XY[][], seed = 1) =>
  letter(stroke(blankSheet(WIDTH, HEIGHT), each(lines, onSheet), 1.6), seed)
const coast = islands(1)
const coastSheet = drawn(coast)

function assertRight({ points, warnings }: Proposal, within: number, toUnit = fromDegrees): void {
  assert.deepEqual(warnings, [])
  assert.ok(points.length >= 12 && points.length <= 80, `${points.length} points`)
  const worst = Math.max(...points.map(({ scan, map }) => distance(scan, onSheet(toUnit(map)))))
  assert.ok(worst < within, `A point is ${worst} px off.`)
}

function assertRefused({ points, warnings }: Proposal, cause: RegExp): void {
  assert.deepEqual([points, warnings.map(({ code }) => code)], [[], ['nothing-found']])
  assert.match(warnings[0].message, cause)
}

test('a coast across 180° gives exact points all over the sheet, from three or four', async () => {
  for (const seed of [1, 2, 3]) {
    const lines = islands(seed)
    const rough = roughControl(seed, 3 + (seed % 2))
    const proposal = await mm.proposeControl(drawn(lines, seed), rough, {
      reference: geoJson(lines),
    })
    assertRight(proposal, 1.5)
    const { points } = proposal
    const ninth = ({ map }) => String(fromDegrees(map).map((share) => Math.floor(3 * share)))
    assert.equal(new Set(points.map(ninth)).size, 9)
    assert.equal(new Set(points.map(({ id }) => id)).size, points.length)
    assert.ok(points.every(({ score }) => score > 0 && score <= 1))
  }
})

test('streets are found as lines and as blank bands, in a plain plane', async () => {
  const network = streets(4)
  const plain = ([u, v]: XY): XY => [1100 * u, 900 * v]
  const outlined = stroke(
    blankSheet(WIDTH, HEIGHT, [225, 190, 180]),
    each(network, onSheet),
    19,
    INK,
  )
  const bands = letter(stroke(outlined, each(network, onSheet), 16, PAPER), 2, 60)
  for (const sheet of [drawn(network), bands]) {
    const options = { reference: geoJson(network, plain) }
    const proposal = await mm.proposeControl(sheet, roughControl(5, 4, plain), options)
    assertRight(proposal, 2, ([x, y]) => [x / 1100, y / 900])
  }
})

test('points are in the system and the scan coordinates of the rough control', async () => {
  const rough = roughControl(1)
  const convert = async (p: XY, from: string, to: string) => [...(await mm.convert(p, from, to))]
  const crs = 'EPSG:32760'
  for (const point of rough.points) {
    point.map = await convert(point.map, 'EPSG:4326', crs)
    point.scan = [3 * point.scan[0], 3 * (HEIGHT - point.scan[1])]
  }
  rough.points.push({ scan: [5, 5], map: [0, 0], enabled: false })
  const restated = { ...rough, crs, scanAxis: 'up', scanSize: [3 * WIDTH, 3 * HEIGHT] }
  const proposal = await mm.proposeControl(coastSheet, restated, { reference: geoJson(coast) })
  for (const point of proposal.points) {
    point.map = await convert(point.map, crs, 'EPSG:4326')
    point.scan = [point.scan[0] / 3, HEIGHT - point.scan[1] / 3]
  }
  assertRight(proposal, 1.5)
})

test('neither a legend nor what lies outside the mask gives points', async () => {
  const legend = stroke(
    drawn(coast),
    [
      [
        [830, 0],
        [830, 130],
      ],
    ],
    300,
    PAPER,
  )
  stroke(
    legend,
    each(islands(9), ([u, v]) => [700 + 260 * u, 250 * v]),
    1.6,
  )
  const mask: XY[] = [
    [0, 0],
    [WIDTH, 0],
    [WIDTH, HEIGHT],
    [450, HEIGHT],
    [0, 350],
  ]
  const rough = { ...roughControl(2), mask }
  const proposal = await mm.proposeControl(legend, rough, { reference: geoJson(coast) })
  assertRight(proposal, 2)
  for (const {
    scan: [x, y],
  } of proposal.points)
    assert.ok(y - x < 350 && (x < 700 || y > 250))
})

test('points lie on ink that both pictures have, and inside the frame', async () => {
  const frame: XY[] = [
    [120, 100],
    [880, 100],
    [880, 700],
    [120, 700],
    [120, 100],
  ]
  const lines = each(coast, ([u, v]) => [130 + 740 * u, 110 + 580 * v])
  const margins = each(islands(4), ([u, v]) => [WIDTH * u, 10 + 80 * v])
  const [own, other] = [1, 2].map((seed) => {
    const sheet = stroke(blankSheet(WIDTH, HEIGHT, PAPER, seed), [frame], 3)
    return stroke(sheet, [...lines, ...margins], 1.6)
  })
  const reference = await placedOnItself(mm, letter(other, 5))
  const rough = [0, 2, 7]
    .map((i) => lines[i][0])
    .map(([x, y]) => ({ scan: [x + 6, y - 5], map: [x, -y] }))
  for (const given of [rough, []]) {
    const { points } = await mm.proposeControl(own, { points: given }, { reference })
    assert.ok(points.length >= 20, `${points.length} points`)
    for (const { scan } of points)
      assert.ok(
        lines.flat().some((vertex) => distance(vertex, scan) < 4),
        `${scan} is on no coast.`,
      )
  }
})

test('islets that are drawn as dots give points', async () => {
  const random = seededRandom(3)
  const centres = Array.from({ length: 300 }, (): XY => [0.4 + 0.6 * random(), random()])
  const ring = ([u, v]: XY): XY[] => [
    [u - 3e-4, v],
    [u + 3e-4, v],
    [u, v + 3e-4],
    [u - 3e-4, v],
  ]
  const mainland = [coast[0], coast[3], coast[6]]
  const sheet = stroke(drawn(mainland), each(centres.map(ring), onSheet), 3)
  const reference = geoJson([...mainland, ...centres.map(ring)])
  const proposal = await mm.proposeControl(sheet, roughControl(1), { reference })
  assertRight(proposal, 3)
  assert.ok(proposal.points.filter(({ scan }) => scan[0] > 600).length >= 8)
})

test('rough points are kept, with a warning, where the reference does not reach', async () => {
  const reference = geoJson([coast[0], coast[3], coast[6]])
  const { points, warnings } = await mm.proposeControl(coastSheet, roughControl(1), { reference })
  const kept = points.filter(({ score }) => score === 0)
  assert.deepEqual(
    kept.map(({ scan }) => scan[0] > 700),
    [true, true],
  )
  assert.deepEqual(
    warnings.map(({ code, features }) => [code, features]),
    [['partly-matched', kept.map(({ id }) => id)]],
  )
})

test('another coast, a blank sheet, another region and an even grid give nothing', async () => {
  const propose = (sheet, reference) => mm.proposeControl(sheet, roughControl(3), { reference })
  for (const seed of [5, 6, 7])
    assertRefused(await propose(coastSheet, geoJson(islands(seed))), /does not look like/)
  assertRefused(await propose(drawn(streets(1)), geoJson(streets(2))), /does not look like/)
  assertRefused(await propose(blankSheet(WIDTH, HEIGHT), geoJson(coast)), /blank/)
  assertRefused(
    await propose(
      coastSheet,
      geoJson(coast, (p) => p),
    ),
    /shows nothing/,
  )
  const mesh = each(streets(1, 50, 0), ([u, v]) => [1.6 * u - 0.3, 1.6 * v - 0.3])
  assertRefused(await propose(drawn(mesh), geoJson(mesh)), /two places/)
  for (const side of [1, 7])
    assertRefused(await propose(blankSheet(side, side), geoJson(coast)), /No points/)
})

test('a turned, scaled, cropped, bent and recoloured copy needs no rough points', async () => {
  const original = letter(drawn(coast), 8, 400)
  const reference = await placedOnItself(mm, original)
  for (const options of [{}, { degrees: 200, zoom: 0.8, share: 0.9 }]) {
    const { copy, toOriginal } = bentCopy(original, options)
    const { points, warnings } = await mm.proposeControl(copy, { points: [] }, { reference })
    assert.deepEqual([points.length >= 20, warnings], [true, []])
    for (const { scan, map } of points) assert.ok(distance(toOriginal(scan), [map[0], -map[1]]) < 1)
  }
  const unrelated = drawn(islands(2), 2)
  assertRefused(
    await mm.proposeControl(unrelated, { points: [] }, { reference }),
    /not to be a copy/,
  )
})

test('a GeoTIFF of another drawing is a reference, and needs no fit', async () => {
  const northUp = each(coast, ([u, v]) => [100 + 800 * u, 700 - 600 * v])
  const picture = stroke(blankSheet(1000, 800, [30, 60, 110]), northUp, 3, [250, 250, 250])
  const source = save('picture.bin', picture.data)
  save(
    'picture.hdr',
    'ENVI\nsamples = 1000\nlines = 800\nbands = 4\ndata type = 1\ninterleave = bip\n',
  )
  const corners = [...inDegrees([-1 / 8, 7 / 6]), ...inDegrees([9 / 8, -1 / 6])]
  const options = ['-q', '-b', 1, '-b', 2, '-b', 3, '-a_srs', 'EPSG:4326', '-a_ullr', ...corners]
  const file = save('picture.tif', '')
  run('gdal_translate', [...options, '-co', 'PHOTOMETRIC=RGB', source, file])
  const reference = { scan: readFileSync(file) }
  assertRight(await mm.proposeControl(coastSheet, roughControl(4, 3), { reference }), 2)
})

test('two sheets that share only their margins give nothing', async () => {
  const framed = (seed: number) => {
    const inner = each(islands(seed), ([u, v]) => [170 + 660 * u, 150 + 500 * v])
    const sheet = letter(blankSheet(WIDTH, HEIGHT), 3, 900)
    for (const y of [250, 400, 550])
      stroke(
        sheet,
        [
          [
            [240, y],
            [760, y],
          ],
        ],
        240,
        PAPER,
      )
    return stroke(sheet, inner, 1.6)
  }
  const reference = await placedOnItself(mm, framed(1))
  assertRefused(await mm.proposeControl(framed(2), { points: [] }, { reference }), /margins/)
})

test('of a large IIIF scan only a reduced level is read', async () => {
  const size = { width: 30000, height: 24000 }
  const service = await startService({ version: 3, level: 2, ...size })
  const rough = { ...roughControl(1), scanSize: undefined }
  for (const point of rough.points) point.scan = [30 * point.scan[0], 30 * point.scan[1]]
  await mm
    .proposeControl({ iiif: service.address }, rough, { reference: geoJson(coast) })
    .finally(service.close)
  const sizes = service.log.images.map((name) => name.split('/')[1].split(',').map(Number))
  const pixels = sizes.reduce((sum, [width, height]) => sum + width * height, 0)
  assert.ok(pixels > 1e6 && pixels < 6e6, `${pixels} pixels were read.`)
})

test('progress rises to 1, an abort stops it, and threads change nothing', async () => {
  const [reference, seen] = [geoJson(coast), []]
  const onProgress = (share: number) => seen.push(share)
  const expected = await mm.proposeControl(coastSheet, roughControl(1), { reference, onProgress })
  assert.deepEqual([seen, seen.at(-1)], [seen.toSorted((a, b) => a - b), 1])
  const controller = new AbortController()
  const options = { reference, signal: controller.signal, onProgress: () => controller.abort() }
  await assert.rejects(mm.proposeControl(coastSheet, roughControl(1), options), { code: 'aborted' })
  const other = await load({ mode: 'shared-memory', threads: 2 })
  const again = other.proposeControl(coastSheet, roughControl(1), { reference })
  assert.deepEqual(await again.finally(() => other.close()), expected)
})

test('bad arguments are refused by name', async () => {
  const [rough, reference] = [roughControl(1), geoJson(coast)]
  const cases = [
    [rough, undefined, 'invalid-option'],
    [rough, { type: 'Point', coordinates: [0, 0] }, 'invalid-geometry'],
    [rough, { scan: coastSheet }, 'invalid-option'],
    [rough, { scan: coastSheet, fit: {} }, 'invalid-option'],
    [{ points: [] }, reference, 'too-few-points'],
    [{ points: [{ scan: [1] }] }, reference, 'invalid-control'],
    [
      {
        ...rough,
        mask: [
          [0, 0],
          [1, Number.NaN],
          [5, 5],
        ],
      },
      reference,
      'not-finite',
    ],
    [{ ...rough, crs: 'nowhere' }, reference, 'unknown-crs'],
  ]
  for (const [control, reference, code] of cases)
    await assert.rejects(mm.proposeControl(coastSheet, control, { reference }), { code })
})

test('on a sheet of islets the proposal beats its maker, all over it', needsData, async () => {
  const { scan, control } = realSheet('coast/L018')
  const reference = readJson('matching/coast/coastline.geojson')
  const { miss, points } = await trial(mm, scan, control, reference, 3, 2)
  assert.ok(miss < (await leftOutMiss(mm, control)), `${miss} px`)
  const quarter = ({ scan }) => String(scan.map((n, axis) => 2 * n > control.scanSize[axis]))
  assert.equal(new Set(points.map(quarter)).size, 4)
})

test('two real sheets of one atlas are not taken for each other', needsData, async () => {
  for await (const { kind, name, isRefused } of mismatches(mm, ['coast/L016b', 'coast/L045a']))
    assert.ok(isRefused, `${name}, against ${kind}`)
})

test(
  'an engraved Europe, a street plan and two drawings of a fort improve',
  needsData,
  async () => {
    const brue = realSheet('graticule/brue-europe')
    const village = realSheet('streets/west-village')
    const blocks = await latticeOn(mm, village.control, [0.2, 0.35, 0.8, 0.78])
    const [fort, other] = ['a', 'b'].map((name) => realSheet(`copies/goryokaku-${name}`))
    const cases = [
      [brue.scan, brue.control, worldCoast()],
      [village.scan, blocks, readJson('matching/streets/west-village.geojson')],
      [fort.scan, fort.control, { scan: other.scan, fit: await mm.fit(other.control) }],
    ]
    for (const [scan, truth, reference] of cases) {
      const { start, miss } = await trial(mm, scan, truth, reference)
      assert.ok(miss < 0.8 * start, `from ${start} to ${miss} px`)
    }
  },
)
