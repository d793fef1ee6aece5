import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import { parseAnnotation } from '@allmaps/annotation'
import { GcpTransformer } from '@allmaps/transform'
import { type Control, load, type Mapmend, type XY } from 'mapmend'
import { dataPath, needsData, realMap, seededRandom } from '../support/data.js'
import { emptyFolder } from '../support/machine.js'

const PROJECT = readFileSync(new URL('../fixtures/project-v1.json', import.meta.url))
const town: Control = JSON.parse(PROJECT.toString()).control
// Only a project keeps members that mapmend does not know.
Reflect.deleteProperty(town.points[0], 'note')
const service = 'https://example.org/iiif/town'

let mm: Mapmend
before(async () => {
  mm = await load({ threads: 1 })
})
after(() => mm.close())

test('text, bytes and files read alike, and the bytes stay with the caller', async () => {
  const text = 'name;x;y;lon;lat\nMühle;10,5;20;7,5;47,5\n'
  const bytes = new TextEncoder().encode(text)
  for (const content of [text, bytes, bytes.buffer, Buffer.from(text), new Blob([text])]) {
    assert.deepEqual(await mm.readControl(content), {
      format: 'mapwarper',
      control: {
        points: [{ id: 'Mühle', scan: [10.5, 20], map: [7.5, 47.5] }],
        crs: 'EPSG:4326',
        scanAxis: 'down',
        scanOrientation: 'stored',
      },
      warnings: [],
      others: [],
    })
  }
  assert.equal(bytes.length, text.length + 1)
})

test('bad files and arguments get coded errors', async () => {
  await assert.rejects(mm.readControl(new Uint8Array(2 ** 26 + 1)), { code: 'limit-exceeded' })
  await assert.rejects(mm.readControl('1 2 3 4\n1 2 3 x'), {
    code: 'invalid-file',
    message: /Row 2/,
  })
  await assert.rejects(mm.readControl(null as never), { code: 'invalid-option' })
  await assert.rejects(mm.readControl('1 2 3 4', { crs: 'Swiss' }), { code: 'unknown-crs' })
  await assert.rejects(mm.readControl('{"a":'.repeat(1e5)), { code: 'invalid-file' })
  await assert.rejects(mm.writeControl(town, 'maplat' as never), { code: 'invalid-option' })
  const points = [{ id: 'a', scan: [Number.NaN, 0] as XY, map: [0, 0] as XY }]
  await assert.rejects(mm.writeControl({ points }, 'csv'), { code: 'not-finite', features: ['a'] })
  await assert.rejects(mm.writeProject({ control: { points } }), { features: ['a'] })
})

test('a format says what it loses', async () => {
  const kinds = async (format) => (await mm.controlLosses(town, format)).map(({ kind }) => kind)
  assert.deepEqual(await kinds('gdal'), ['lines', 'ids', 'disabled', 'mask', 'scan-size'])
  assert.deepEqual(await kinds('geojson'), [])
})

test('proposed points stay marked in every format that can say so', async () => {
  const marks = [undefined, true, undefined, true]
  const points = town.points.map((point, index) => ({ ...point, proposed: marks[index] }))
  const control = { ...town, points }
  const marksOf = ({ control }) => control.points.map(({ proposed }) => proposed)
  for (const format of ['csv', 'geojson', 'annotation', 'json', 'qgis', 'gdal'] as const) {
    const isLost = (await mm.controlLosses(control, format)).some(({ kind }) => kind === 'proposed')
    assert.equal(isLost, format === 'qgis' || format === 'gdal', format)
    if (isLost) continue
    const file = await mm.readControl(await mm.writeControl(control, format, { service }))
    assert.deepEqual([marksOf(file), file.warnings], [marks, []], format)
    assert.doesNotMatch(await mm.writeControl(town, format), /proposed/)
  }
  assert.deepEqual(marksOf(await mm.readProject(await mm.writeProject({ control }))), marks)
  // A GIS drops our own member when it saves the layer.
  const { mapmend: _, ...layer } = JSON.parse(await mm.writeControl(control, 'geojson'))
  assert.deepEqual(marksOf(await mm.readControl(JSON.stringify(layer))), marks)
})

test('a member called proposed that means something else does no harm', async () => {
  const project = JSON.parse(PROJECT.toString())
  project.control.points[0].proposed = { by: 'the archive' }
  const { control } = await mm.readProject(JSON.stringify(project))
  assert.deepEqual(control, project.control)
  ;(await mm.fit(control)).dispose()
  assert.doesNotMatch(await mm.writeControl(control, 'csv'), /proposed/)
})

test('a project keeps what it does not know, and refuses a newer version', async () => {
  const project = await mm.readProject(PROJECT)
  assert.deepEqual(JSON.parse(await mm.writeProject(project)), JSON.parse(PROJECT.toString()))
  const fresh = await mm.readProject(await mm.writeProject({ control: town }))
  assert.deepEqual(fresh.fitOptions, { method: 'flow', power: 3, onConflict: 'relax' })
  await assert.rejects(mm.readProject(JSON.stringify({ ...project, version: 3 })), {
    code: 'newer-version',
  })
})

test('MapAnalyst’s links are read with their world file', needsData, async () => {
  const file = (ending) => readFileSync(dataPath(`formats/mapanalyst-basel1798.${ending}`))
  const { control } = await mm.readControl(file('txt'), { worldFile: file('jpgw') })
  assert.deepEqual(
    control.points[0].scan.map((value) => value.toFixed(3)),
    ['295.476', '221.710'],
  )
})

test('Allmaps parses our annotation, whatever it knows of the scan', async () => {
  const fitOptions = { method: 'polynomial2' } as const
  const bare = { points: town.points, crs: town.crs }
  for (const control of [town, bare]) {
    for (const options of [{ service }, { image: `${service}.jpg` }, {}]) {
      const text = await mm.writeControl(control, 'annotation', { ...options, fitOptions })
      const [map] = parseAnnotation(JSON.parse(text))
      assert.deepEqual(
        map.gcps.map(({ resource }) => resource),
        town.points.slice(0, 3).map(({ scan }) => scan),
      )
      assert.deepEqual(map.transformation, { type: 'polynomial', options: { order: 2 } })
      if (control.mask) assert.deepEqual(map.resourceMask, control.mask)
      const back = await mm.readControl(JSON.stringify(JSON.parse(text)))
      assert.deepEqual(back.control, { scanAxis: 'down', ...control })
      assert.deepEqual([back.service, back.image], [options.service, options.image])
    }
  }
})

test('Allmaps draws the dense form of Basel within a pixel of the flow', needsData, async (t) => {
  const control = realMap('basel')
  const fit = await mm.fit(control)
  const { points, medianError } = await fit.densePoints()
  const text = await mm.writeControl(control, 'annotation', { service, dense: points })
  assert.deepEqual((await mm.readControl(text)).control.points, control.points)

  const [map] = parseAnnotation(JSON.parse(text))
  const radians = Math.PI / 180
  const mercator = ([lon, lat]): XY => [lon * radians, Math.asinh(Math.tan(lat * radians))]
  const gcps = map.gcps.map(({ resource, geo }) => ({ resource, geo: mercator(geo) }))
  const viewer = new GcpTransformer(gcps, map.transformation?.type as 'thinPlateSpline')
  const random = seededRandom(7)
  const scans = Array.from({ length: 500 }, () => control.scanSize.map((side) => side * random()))
  const drawn = scans.map((scan) => viewer.transformToGeo(scan as XY))
  // The same flow, but taking degrees.
  const inDegrees = JSON.parse(await mm.writeControl(control, 'geojson')).features.map(
    ({ properties, geometry }) => ({ scan: properties.scan, map: geometry.coordinates }),
  )
  const flow = await mm.fit({ points: inDegrees, crs: 'EPSG:4326' }, { plane: control.crs })
  const back = await flow.toScan(
    drawn.flatMap(([x, y]) => [x / radians, Math.atan(Math.sinh(y)) / radians]),
  )
  const errors = scans.map(([x, y], i) => Math.hypot(back[2 * i] - x, back[2 * i + 1] - y))
  const median = errors.sort((a, b) => a - b)[errors.length / 2]
  t.diagnostic(`${points.length} points: median ${median} px, foretold ${medianError} px`)
  assert.ok(median < 1)
  assert.ok(medianError > median / 2 && medianError < median * 2)
})

test('GDAL takes our options, and we take what it makes of them', async () => {
  const folder = emptyFolder()
  const run = (program, ...args) => execFileSync(program, args, { cwd: folder, encoding: 'utf8' })
  writeFileSync(join(folder, 'scan.pgm'), `P5 800 600 255\n${'a'.repeat(800 * 600)}`)
  const wkt = run('gdalsrsinfo', '-o', 'wkt1', 'EPSG:2056')
  const expected = town.points.slice(0, 3).map(({ scan, map }) => [scan, map])
  for (const crs of ['EPSG:2056', wkt]) {
    writeFileSync(join(folder, 'points.txt'), await mm.writeControl({ ...town, crs }, 'gdal'))
    run('gdal_translate', '-of', 'VRT', '--optfile', 'points.txt', 'scan.pgm', 'placed.vrt')
    const reports = [run('gdalinfo', 'placed.vrt'), run('gdalinfo', '-json', 'placed.vrt')]
    for (const content of [readFileSync(join(folder, 'placed.vrt')), ...reports]) {
      const { control, format } = await mm.readControl(content)
      assert.deepEqual([format, control.crs, control.scanSize], ['gdal', 'EPSG:2056', [800, 600]])
      assert.deepEqual(
        control.points.map(({ scan, map }) => [scan, map]),
        expected,
      )
    }
  }
})
