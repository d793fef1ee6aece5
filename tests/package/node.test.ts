import assert from 'node:assert/strict'
import { cpSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { before, test } from 'node:test'
import { publint } from 'publint'
import { formatMessage } from 'publint/utils'
import { colourOfYork, installPacked, MAP_LIBRARIES, run } from '../support/installed.js'
import { isRed } from '../support/landmark.js'
import { root } from '../support/server.js'

let folder: string
let tarball: string
before(async () => {
  ;({ folder, tarball } = await installPacked())
})

test('Node corrects a map, with no map library installed', async () => {
  assert.ok(isRed(await colourOfYork(folder)))
})

test('a server that renders pages can import the viewer', async () => {
  const script = "console.log(Object.keys(await import('mapmend/viewer')).join())"
  const printed = await run(folder, process.execPath, ['--input-type=module', '-e', script])
  assert.equal(printed.trim(), 'MapmendViewer')
})

test('the files for `assets` can be found by their names, and serve from another folder', async () => {
  const script = `
    import { cpSync } from 'node:fs'
    import { load } from 'mapmend'
    for (const name of ['mapmend.wasm', 'mapmend-threads.wasm', 'mapmend-tools.wasm', 'mapmend-threads-tools.wasm', 'mapmend-published.wasm', 'mapmend-pdf.wasm', 'epsg.bin']) {
      cpSync(new URL(import.meta.resolve('mapmend/' + name)), 'static/' + name)
    }
    const mm = await load({ assets: 'static', threads: 1 })
    console.log(...await mm.convert([9, 0], 'EPSG:4326', 'EPSG:32632'))`
  const printed = await run(folder, process.execPath, ['--input-type=module', '-e', script])
  // The central meridian of a UTM zone meets the equator at its false origin.
  const [x, y] = printed.split(' ').map(Number)
  assert.ok(Math.hypot(x - 500_000, y) < 1e-3, printed)
})

test('publint finds nothing', async () => {
  const pack = { tarball: new Uint8Array(readFileSync(tarball)).buffer }
  const { messages, pkg } = await publint({ pack, strict: true, level: 'warning' })
  assert.deepEqual(
    messages.map((message) => formatMessage(message, pkg)),
    [],
  )
})

test('the types resolve as the code does', async () => {
  const attw = realpathSync(join(root, 'node_modules/@arethetypeswrong/cli/dist/index.js'))
  await run(folder, process.execPath, [
    attw,
    tarball,
    '--profile',
    'esm-only',
    '--no-definitely-typed',
  ])
})

test("the layers have the map libraries' own types", async () => {
  const user = await installPacked([...MAP_LIBRARIES, '@types/leaflet'])
  const source = `
    import type * as L from 'leaflet'
    import type * as MapLibre from 'maplibre-gl'
    import { load } from 'mapmend'
    import * as leaflet from 'mapmend/leaflet'
    import * as maplibre from 'mapmend/maplibre'
    import * as openlayers from 'mapmend/openlayers'
    import type { MapmendViewer } from 'mapmend/viewer'
    import type OlMap from 'ol/Map.js'
    declare const maps: [L.Map, MapLibre.Map, OlMap]
    const mm = await load()
    maps[0].addLayer(await leaflet.correctedLayer(mm, 'a.json', { opacity: 0.5 }))
    maps[1].fitBounds((await maplibre.correctedLayer(mm, 'a.json')).addTo(maps[1]).bounds)
    maps[2].addLayer(await openlayers.correctedLayer(mm, 'a.json', { zIndex: 1 }))
    export const viewer: MapmendViewer = document.createElement('mapmend-viewer')
    // @ts-expect-error: a fit is needed too
    await leaflet.correctedLayer(mm, { scan: 'scan.jpg' })`
  writeFileSync(join(user.folder, 'user.ts'), source)
  const flags = '--strict --noEmit --skipLibCheck --module nodenext --target es2022'.split(' ')
  await run(user.folder, join(root, 'node_modules/.bin/tsc'), [...flags, 'user.ts'])
})

test('every public declaration has a doc comment', () => {
  const dist = join(folder, 'node_modules/mapmend/pkg/dist')
  const bare = /(?<!\*\/)\nexport (?:declare )?(?:class|function|interface|type) (\w+)/g
  const names = readdirSync(dist, { recursive: true })
    .filter((file) => file.endsWith('.d.ts'))
    .flatMap((file) => [...`\n${readFileSync(join(dist, file), 'utf8')}`.matchAll(bare)])
    .map(([, name]) => name)
  // That one is generated beside the public types, but no entry point exports it.
  assert.deepEqual(names, ['TileKey'])
})

test('what is bundled comes with its licence', () => {
  const notices = readFileSync(join(folder, 'node_modules/mapmend/pkg/dist/THIRD-PARTY.md'), 'utf8')
  const named = notices.match(/^## .*/gm).flatMap((title) => title.slice(3).split(', '))
  for (const name of ['ol', 'rbush', 'world-atlas', 'topojson-client', 'nalgebra', 'proj4rs']) {
    assert.ok(named.includes(name), name)
  }
})

test('the MARC example writes fields for each file, and names the one it cannot read', async () => {
  cpSync(join(root, 'examples/marc.js'), join(folder, 'marc.js'))
  cpSync(join(root, 'examples/control'), join(folder, 'control'), { recursive: true })
  writeFileSync(join(folder, 'control/broken.json'), '{')
  await assert.rejects(run(folder, process.execPath, ['marc.js', 'control', 'out', '300']), {
    code: 1,
    stderr: /^broken\.json: .*\n$/,
  })
  const fields = (name) => readFileSync(join(folder, `out/${name}.json.marc.txt`), 'utf8')
  // The globe has a radius of 6,000 pixels, which at 300 dpi is 1:12,540,000.
  assert.match(fields('europe'), /^034 .*\$b12[56]\d{5}\$.*\n255 .*Bonne/)
  assert.match(fields('atlantic'), /^255 .*Mercator/m)
})
