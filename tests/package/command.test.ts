// The command `mapmend` as npm installs it, checked with GDAL and run by GNU parallel.

import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { test } from 'node:test'
import { desk } from '../support/command.js'
import { encodePng, startService } from '../support/iiif.js'
import { SAMPLES } from '../support/installed.js'
import { root, startServer } from '../support/server.js'

const SCAN = fs.readFileSync(join(SAMPLES, 'britain.jpg'))
const PROJECT = JSON.parse(fs.readFileSync(join(SAMPLES, 'britain.json'), 'utf8'))
const { points } = PROJECT.control
const rows = (row) => points.map(({ id, scan, map }) => `${row(id, scan, map)}\n`).join('')
const QGIS = `mapX,mapY,sourceX,sourceY,enable\n${rows((_, [x, y], map) => [map, x, -y, 1])}`
const POINTS = `#CRS: EPSG:4326\n${QGIS}`
const CSV = `id,scanX,scanY,lon,lat\n${rows((id, scan, map) => [id, scan, map])}`
const MAP = { 'map.jpg': SCAN, 'map.jpg.points': POINTS }
/** Enough to find York, and quick. */
const SMALL = '--resolution 5000'

const codesOf = ({ warnings }) => warnings.map(({ code }) => code)
function linesIn(file) {
  const blocks = fs.readFileSync(join(root, file), 'utf8').match(/^```sh\n.*?^```/gms)
  const found = blocks.join('\n').matchAll(/^(?:npx )?((?:mapmend|parallel) [^#\n]*)/gm)
  return Array.from(found, ([, line]) => line)
}

test("the README's line writes a cloud-optimised GeoTIFF in Web Mercator, and says nothing", async () => {
  const { sh, info, assertYork } = desk({
    'britain.jpg': SCAN,
    'britain.json': JSON.stringify(PROJECT),
  })
  const [line] = linesIn('README.md')
  assert.deepEqual(await sh(line), { out: '', err: '' })
  const { metadata, coordinateSystem } = info('britain.tif')
  assert.equal(metadata.IMAGE_STRUCTURE.LAYOUT, 'COG')
  assert.match(coordinateSystem.wkt, /ID\["EPSG",3857\]\]$/)
  assertYork('britain.tif')
})

test("warp takes the file's method or else smooth, and the format from the output's name", async () => {
  const named = JSON.stringify({
    ...PROJECT,
    scan: { image: 'map.jpg' },
    fitOptions: { method: 'tps' },
  })
  const { json, read, assertYork } = desk({ ...MAP, 'named.json': named, 'bare.points': QGIS })
  const png = await json('mapmend warp map.jpg -o a.png --crs EPSG:4326 --extent -3,53,1,55')
  assert.deepEqual([png.method, png.crs, png.geoTransform[0]], ['smooth', 'EPSG:4326', -3])
  assertYork('a.png')
  assert.equal((await json('mapmend warp named.json -o a.pmtiles --max-zoom 4')).method, 'tps')
  assert.ok(read('a.pmtiles').startsWith('PMTiles'))
  const bare = await json(`mapmend warp map.jpg bare.points -m flow -o a.tif ${SMALL}`)
  assert.deepEqual([bare.method, codesOf(bare)], ['flow', ['crs-missing', 'degrees-assumed']])
  assert.match(bare.warnings[0].message, /--control-crs/)
  assertYork('a.tif')
})

test('a projected system is kept, and a world file with its .prj places the map as GDAL does', async () => {
  const prj = spawnSync('gdalsrsinfo', ['-o', 'wkt_esri', 'EPSG:27700']).stdout
  const { sh, info } = desk({
    'A.JPG': SCAN,
    'a.jgw': '10\n0\n0\n-10\n400005\n499995\n',
    'a.prj': prj,
  })
  assert.equal((await sh('mapmend warp A.JPG -o out.tif')).err, '')
  const { size, geoTransform, coordinateSystem } = info('out.tif')
  assert.deepEqual(size, [900, 1000])
  for (const [i, value] of [4e5, 10, 0, 5e5, 0, -10].entries())
    assert.ok(Math.abs(geoTransform[i] - value) < 0.01, `${geoTransform}`)
  assert.match(coordinateSystem.wkt, /Transverse Mercator/)
})

test('a manifest gives its chosen image, and an annotation for it brings the scan along', async (t) => {
  const service = await startService({
    version: 1,
    level: 2,
    width: 900,
    height: 1000,
    identifier: 'a.jp2',
  })
  const canvas = (id) => ({ images: [{ resource: { service: { '@id': id, profile: 'level2' } } }] })
  const canvases = [canvas(`${service.address}-cover`), canvas(service.address)]
  const pages = { '/m.json': JSON.stringify({ '@type': 'sc:Manifest', sequences: [{ canvases }] }) }
  const server = await startServer({ folders: {}, pages })
  t.after(server.close)
  t.after(service.close)
  const { sh, json, read } = desk(MAP)
  const convert = `mapmend convert map.jpg.points --scan ${server.origin}/m.json -o a.annotation.json`
  assert.match((await sh(convert, { status: 1 })).err, /2 images.*--page/)
  await sh(`${convert} --page 2`)
  assert.equal(JSON.parse(read('a.annotation.json')).target.source.type, 'ImageService1')
  assert.equal(
    (await json('mapmend warp a.annotation.json -o a.tif --size 60,60')).scan,
    service.address,
  )
})

test('what is wrong is named before the work, and leaves the files as they were', async () => {
  const { sh, json, list, read } = desk({
    ...MAP,
    'old.tif': 'old',
    'mm.csv': CSV.replace('scanX,scanY', 'scan x (mm),scan y (mm)'),
    'cut.jpg': SCAN.subarray(0, 99),
  })
  const before = list()
  for (const [line, status, message] of [
    // The scan is bad too, but is never looked at.
    ['warp cut.jpg map.jpg.points -o map.jpg/a.tif', 1, /Cannot write map.jpg\/a.tif: not a dir/],
    ['batch . -o map.jpg/out', 1, /Cannot write map.jpg\/out: not a dir/],
    ['batch . -o .', 1, /folder of their own/],
    ['warp cut.jpg map.jpg.points -o old.tif', 1, /^mapmend: error: cut.jpg: .*\n$/],
    ['warp old.tif map.jpg.points -o ./old.tif', 1, /would replace old.tif/],
    ['warp map.jpg mm.csv -o a.tif', 1, /error: mm.csv: .*millimetres.*--dpi/],
    ['warp map.jpg -o a.gif', 1, /must end in one of .tif/],
    ['warp map.jpg -o a.tif --size 5', 2, /must be 2 numbers/],
    ['wrap', 2, /Did you mean warp/],
  ])
    assert.match((await sh(`mapmend ${line}`, { status })).err, message)
  assert.equal((await json('mapmend check none.csv', { status: 1 })).error.code, 'read-failed')
  assert.deepEqual([list(), read('old.tif')], [before, 'old'])
})

test('a run that is stopped or killed leaves nothing that looks finished', async (t) => {
  // A server that never answers holds the run at a known place.
  const server = createServer().listen(0, '127.0.0.1')
  t.after(() => server.close().closeAllConnections())
  await once(server, 'listening')
  const { sh, start, list } = desk(MAP)
  const left = async (signal) => {
    const scan = `http://127.0.0.1:${server.address().port}/map.jpg`
    const child = start(`exec mapmend warp ${scan} map.jpg.points -o a.tif`)
    await once(server, 'request')
    child.kill(signal)
    await once(child, 'exit')
    return list().filter((name) => !(name in MAP))
  }
  assert.deepEqual(await left('SIGINT'), [])
  assert.match(String(await left('SIGKILL')), /^\.a\.tif\.\w+\.part$/)
  await sh(`mapmend warp map.jpg -o a.tif ${SMALL}`)
  assert.deepEqual(list(), ['a.tif', ...Object.keys(MAP)])
})

test('batch pairs scans, goes on after bad maps, reports, and redoes only what has changed', async () => {
  const { sh, json, put, read, list, at, assertYork } = desk({
    'in/=a.jpg': SCAN,
    'in/=a.jpg.points': POINTS,
    'in/=a.json': '{ "note": "a catalogue record" }',
    'in/._hidden.jpg': 'resource fork',
    'in/bare.jpg': SCAN,
    'in/cut.jpg': SCAN.subarray(0, 99),
    'in/cut.csv': CSV,
    'in/lost.points': POINTS,
    'in/more/typo 1.JPG': SCAN,
    'in/more/typo 1.csv': CSV.replace('-0.128,51.507', '-0.128,55.507'),
  })
  const batch = `mapmend batch in -o in/out -r ${SMALL}`
  const { out, err } = await sh(batch, { status: 1 })
  assert.match(out, /^2 written, 0 skipped as done, 2 failed; 1 with warnings/)
  for (const told of [
    /error: bare.jpg: No control/,
    /error: .*cut.jpg/,
    /warning: lost.points/,
    /typo 1.JPG: .*London/,
  ])
    assert.match(err, told)
  assert.deepEqual(list('in/out'), [
    '.mapmend-journal',
    '=a.tif',
    'more',
    'report.csv',
    'report.json',
  ])
  assertYork('in/out/=a.tif')
  const [good, bare, cut, typo] = JSON.parse(read('in/out/report.json')).maps
  assert.deepEqual([good.control, good.quality.points, good.warnings], ['=a.jpg.points', 14, []])
  assert.deepEqual([bare.error.code, cut.error.code], ['no-control', 'invalid-image'])
  assert.deepEqual([typo.output, typo.quality.suspects[0]], ['more/typo 1.tif', 'London'])
  assert.match(read('in/out/report.csv'), /^'=a.jpg,written,/m)

  const made = fs.statSync(at('in/out/=a.tif')).ino
  put('in/cut.jpg', SCAN)
  put('in/bare.csv', CSV)
  const again = await json(batch)
  assert.deepEqual(
    again.maps.map(({ status }) => status),
    ['skipped', 'written', 'written', 'skipped'],
  )
  assert.deepEqual(again.maps[3], { ...typo, status: 'skipped' })
  assert.equal(fs.statSync(at('in/out/=a.tif')).ino, made)

  put('in/more/typo 1.csv', CSV)
  put('in/out/cut.tif', 'cut short')
  const mended = await json(batch)
  assert.deepEqual(
    mended.maps.map(({ status }) => status),
    ['skipped', 'skipped', 'written', 'written'],
  )
  assert.equal((await json(`${batch}0`)).written, 4)
})

test('scans of one name get outputs of their own, and a doubt about whose control it is', async () => {
  const { json } = desk({ 'in/a.jpg': SCAN, 'in/a.jpeg': SCAN, 'in/a.csv': CSV })
  const { maps } = await json(`mapmend batch in -o out ${SMALL}`)
  assert.deepEqual(
    maps.map((map) => [map.output, ...codesOf(map)]),
    [
      ['a.jpeg.tif', 'several-scans'],
      ['a.jpg.tif', 'several-scans'],
    ],
  )
})

test("GNU parallel makes batch's own files by the manual's line, and batch then reports on them", async () => {
  const files = {
    'scans/a b.jpg': SCAN,
    'scans/a b.csv': CSV,
    'scans/c.jpg': SCAN,
    'scans/c.jpg.points': POINTS,
  }
  const { sh, json, read, at } = desk(files)
  const [line] = linesIn('docs/command-line.md').filter((line) => line.startsWith('parallel'))
  await sh(`mkdir corrected && ${line}`)
  const { maps } = await json('mapmend batch scans -o corrected')
  assert.deepEqual(
    maps.map(({ status, quality }) => [status, quality.points]),
    Array(2).fill(['skipped', 14]),
  )
  const theirs = read('corrected/c.tif')
  fs.rmSync(at('corrected/c.tif'))
  assert.equal((await json('mapmend batch scans -o corrected')).written, 1)
  assert.ok(read('corrected/c.tif') === theirs)
})

test('convert writes what GDAL reads, and tells what is lost', async () => {
  const { sh, info } = desk(MAP)
  const { err } = await sh('mapmend convert - -o gcps.txt', { input: CSV })
  assert.match(err, /names of points are left out/)
  await sh('gdal_translate -q -of VRT --optfile gcps.txt map.jpg placed.vrt')
  const { pixel, line, x, y } = info('placed.vrt').gcps.gcpList[0]
  assert.deepEqual([pixel, line, x, y], [...points[0].scan, ...points[0].map])
})

test('transform takes lines and GeoJSON through a pipe, both ways', async () => {
  const { sh, start } = desk(MAP)
  const transform = 'mapmend transform map.jpg.points'
  const [london] = points
  const input = `\ufeffx,y,name\r\n${london.scan},London\r\n\r\n# a note\r\n`
  const there = await sh(`${transform} --crs EPSG:3857 | ${transform} -i --crs EPSG:3857`, {
    input,
  })
  const [heading, row, ...rest] = there.out.split('\n')
  assert.deepEqual([heading, row.split(',')[2], rest], ['x,y,name', 'London', ['', '# a note', '']])
  assert.ok(
    london.scan.every((value, i) => Math.abs(value - row.split(',')[i]) < 1e-3),
    row,
  )
  assert.match((await sh(transform, { input: '1 2\n1,5 2,5\n', status: 1 })).err, /Line 2/)
  assert.match((await sh(transform, { input: 'id,x,y\n1,5,6\n', status: 1 })).err, /x and then y/)

  const point = JSON.stringify({ type: 'Point', coordinates: london.scan }, null, 2)
  const ogr = 'ogr2ogr -f GeoJSON -t_srs EPSG:4326 /vsistdout/ placed.geojson'
  const { out } = await sh(`${transform} --crs EPSG:3857 -o placed.geojson && ${ogr}`, {
    input: point,
  })
  const { coordinates } = JSON.parse(out).features[0].geometry
  assert.ok(
    london.map.every((value, i) => Math.abs(value - coordinates[i]) < 1e-6),
    out,
  )

  // Each line is answered before the next has come.
  const child = start(transform)
  child.stdin.write(`${london.scan.join(' ')}\n`)
  const [answer] = await once(child.stdout, 'data')
  child.stdin.end()
  assert.deepEqual(
    String(answer)
      .split(' ')
      .map((value) => Number(Number(value).toFixed(6))),
    london.map,
  )
})

test('check names a mistyped point, distortion measures a stretch, and projection finds Bonne', async () => {
  const stretched = [0, 1, 2, 3].map((i) => [
    100 * (i % 2),
    100 * (i >> 1),
    400 * (i % 2),
    -100 * (i >> 1),
  ])
  const { sh, json, read } = desk({
    'typo.csv': CSV.replace('-0.128,51.507', '-0.128,55.507'),
    'wide.csv': `scanX,scanY,mapX,mapY\n${stretched.join('\n')}`,
    'europe.json': fs.readFileSync(join(root, 'examples/control/europe.json')),
  })
  assert.match((await sh('mapmend check typo.csv --strict', { status: 1 })).out, /^London /m)
  const { summary } = await json(
    'mapmend distortion wide.csv -m affine --control-crs none -o grid.geojson',
  )
  assert.ok(Math.abs(summary.a.mean / summary.b.mean - 4) < 1e-6)
  assert.ok(JSON.parse(read('grid.geojson')).features.length > 0)
  assert.match(
    (await sh('mapmend projection europe.json --dpi 300 -o marc.txt')).out,
    /^Bonne\n\+proj=bonne/,
  )
  assert.match(read('marc.txt'), /^255 .*Bonne/m)
})

test('propose places a scan by another copy of it, and writes nothing when it finds nothing', async () => {
  const blank = encodePng({ width: 300, height: 300, data: Buffer.alloc(360_000, 255) })
  const { sh, json, list, assertYork } = desk({ ...MAP, 'copy.jpg': SCAN, 'blank.png': blank })
  const found = await json('mapmend propose copy.jpg --reference map.jpg -o copy.csv')
  assert.ok(found.points.length > 10)
  await sh(`mapmend warp copy.jpg -o copy.tif ${SMALL}`)
  assertYork('copy.tif')
  const none = await json('mapmend propose blank.png --reference map.jpg -o no.csv', { status: 1 })
  assert.deepEqual([none.error.code, list().includes('no.csv')], ['nothing-found', false])
})

test('on a synthetic grid, propose finds the crossings and frame the neatline', async () => {
  const [width, height] = [800, 600]
  const data = Buffer.alloc(4 * width * height, 255)
  const ink = (left, top, right, bottom) => {
    for (let y = top - 1; y <= bottom; y++)
      for (let x = left - 1; x <= right; x++)
        data.fill(0, 4 * (y * width + x), 4 * (y * width + x) + 3)
  }
  for (const x of [50, 100, 200, 300, 400, 500, 600, 700, 750]) ink(x, 50, x, 550)
  for (const y of [50, 100, 200, 300, 400, 500, 550]) ink(50, y, 750, y)
  const rough = 'scanX,scanY,lon,lat\n201,199,2,-2\n299,201,3,-2\n200,301,2,-3\n301,300,3,-3\n'
  const { sh, json, read } = desk({
    'a.png': encodePng({ width, height, data }),
    'rough.csv': rough,
  })
  const { points } = await json('mapmend propose a.png rough.csv --graticule -o a.csv')
  assert.ok(points.length >= 35)
  for (const { scan, map } of points)
    assert.ok(Math.hypot(scan[0] - 100 * map[0], scan[1] + 100 * map[1]) < 1, `${scan} ${map}`)

  const { corners } = JSON.parse((await sh('mapmend frame a.png')).out).properties
  assert.ok(Math.hypot(corners[0][0] - 50, corners[0][1] - 50) < 2, `${corners}`)
  await sh('mapmend frame a.png a.csv -o framed.json')
  assert.ok(JSON.parse(read('framed.json')).mask.length >= 4)
  const { geoTransform } = await json('mapmend warp a.png --frame --crs EPSG:4326 -o a.tif')
  assert.ok(Math.abs(geoTransform[0] - 0.5) < 0.03, `${geoTransform}`)
})

test('a PDF is read at --dpi, and a page that it lacks is refused', async () => {
  const { sh, json } = desk(MAP)
  await sh('gdal_translate -q -of PDF -co DPI=100 map.jpg map.pdf')
  const warp = 'mapmend warp map.pdf map.jpg.points -o a.tif'
  assert.deepEqual(codesOf(await json(`${warp} ${SMALL}`)), [])
  const { text } = await json('mapmend convert map.jpg.points --scan map.pdf --dpi 50')
  assert.deepEqual(JSON.parse(text).scanSize, [450, 500])
  assert.match((await sh(`${warp} --page 2`, { status: 1 })).err, /page/)
})

test('every subcommand has help with examples, and a terminal gets a progress bar', async () => {
  const { sh } = desk(MAP)
  const names = (await sh('mapmend --help')).out.match(/(?<=^ {2})\w+(?= \[options)/gm)
  assert.ok(names.length >= 9)
  for (const name of names)
    assert.match(
      (await sh(`mapmend ${name} --help`)).out,
      new RegExp(`Examples:\n.*mapmend ${name} `),
    )
  const { out } = await sh(`script -qec 'mapmend warp map.jpg -o a.tif ${SMALL}' /dev/null`)
  assert.match(out, /\[#+\] 100%/)
})
