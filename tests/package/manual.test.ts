// Runs the examples, and the `js` and `html` blocks of the README and of the page on embedding.
//
// A block that imports from 'mapmend' itself starts a program, and any other goes on with the one
// before. The README's runs in Node, and the others on a page with the manual's container. All find
// the files of `FILES` beside them.

import assert from 'node:assert/strict'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import type { Browser } from 'playwright-core'
import { createServer, build as vite } from 'vite'
import { launchChromium, resultPath, watchedPage } from '../support/browser.js'
import { installPacked, MAP_LIBRARIES, run, SAMPLES } from '../support/installed.js'
import { eventually, isRed, redSpot, YORK } from '../support/landmark.js'
import { root, startServer } from '../support/server.js'
import { valuesAt } from '../support/written.js'

const project = JSON.parse(readFileSync(join(SAMPLES, 'britain.json'), 'utf8'))
const { points, scanSize } = project.control
const FILES = {
  'scan.jpg': readFileSync(join(SAMPLES, 'britain.jpg')),
  'britain.jpg': readFileSync(join(SAMPLES, 'britain.jpg')),
  'britain.json': JSON.stringify(project),
  'project.json': JSON.stringify({ ...project, scan: { image: 'scan.jpg' } }),
  'annotation.json': JSON.stringify({
    type: 'Annotation',
    motivation: 'georeferencing',
    target: { type: 'Image', source: 'scan.jpg', width: scanSize[0], height: scanSize[1] },
    body: {
      type: 'FeatureCollection',
      transformation: { type: 'thinPlateSpline' },
      features: points.map(({ scan, map }) => ({
        type: 'Feature',
        properties: { resourceCoords: scan },
        geometry: { type: 'Point', coordinates: map },
      })),
    },
  }),
  'scan.points': `#CRS: EPSG:4326\nmapX,mapY,sourceX,sourceY,enable\n${points.map(({ scan: [x, y], map }) => `${map},${x},${-y},1\n`).join('')}`,
}

let browser: Browser
let folder: string
before(async () => {
  folder = (await installPacked([...MAP_LIBRARIES, 'react', 'react-dom'])).folder
  for (const [name, content] of Object.entries(FILES)) writeFileSync(join(folder, name), content)
  browser = await launchChromium()
})
after(() => browser.close())

async function visit(t, folders, path, pages) {
  const server = await startServer({ folders, pages })
  const { page, problems } = await watchedPage(browser, server.origin)
  t.after(() => page.context().close().finally(server.close))
  await page.goto(server.origin + path)
  return { page, problems }
}

function blocksIn(file, language) {
  const fenced = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')
  return Array.from(readFileSync(join(root, file), 'utf8').matchAll(fenced), ([, block]) => block)
}

function programsIn(file) {
  const programs = []
  for (const block of blocksIn(file, 'js')) {
    programs.push(block.includes("from 'mapmend'") ? block : (programs.pop() ?? '') + block)
  }
  assert.ok(programs.length > 0, `${file} has no samples`)
  return programs
}

test("the README's program finds York, and writes a GeoTIFF that has it in its place", async () => {
  const [program, ...others] = programsIn('README.md')
  assert.deepEqual(others, [])
  writeFileSync(join(folder, 'correct.mjs'), program)
  const printed = await run(folder, process.execPath, ['correct.mjs'], { FORCE_COLOR: '0' })
  const place = printed.match(/-?\d+\.\d+/g).map(Number)
  // Three points undo only part of the bending.
  assert.ok(Math.hypot(place[0] - YORK[0], place[1] - YORK[1]) < 0.3, printed)
  assert.ok(isRed(valuesAt(join(folder, 'britain.tif'), [place], '-wgs84')[0]))
})

const [TAG, CONTAINER, OWN_IMPORT_MAP, ...UNTRIED] = blocksIn('docs/embedding.md', 'html')

const HEAD = '<!doctype html><link rel="icon" href="data:,">'
/** At the element's default height the red spot is too small to be told from stray pixels. */
const HIGH = '<style>mapmend-viewer { height: 700px }</style>'

async function assertTagShowsMap(t, tag) {
  const dist = join(folder, 'node_modules/mapmend/pkg/dist')
  const { page, problems } = await visit(t, { '/mapmend/': dist, '/': folder }, '/', {
    '/': `${HEAD}${HIGH}${tag}`,
  })
  await eventually(async () => assert.ok(await redSpot(page.locator('mapmend-viewer'))))
  assert.deepEqual(problems, [])
}

test("the README's tag shows the map", (t) => {
  const [tag, ...others] = blocksIn('README.md', 'html')
  assert.deepEqual(others, [])
  return assertTagShowsMap(t, tag)
})

test('embedding: the one tag shows the map', (t) => {
  assert.deepEqual(UNTRIED, [])
  return assertTagShowsMap(t, TAG)
})

/** Where each library's `map` has a longitude and latitude on the screen. */
const PROJECT = {
  leaflet: '([lng, lat]) => Object.values(map.latLngToContainerPoint({ lng, lat }))',
  maplibre: '(place) => Object.values(map.project(place))',
  openlayers: `async (place) => map.getPixelFromCoordinate((await import('ol/proj.js')).fromLonLat(place))`,
}

const PROGRAMS = programsIn('docs/embedding.md').map((text) => {
  const [, library] = /'mapmend\/(\w+)'/.exec(text)
  return { library, text: `${text}\nglobalThis.project = ${PROJECT[library]}` }
})

async function assertYorkInPlace({ page, problems }) {
  await page.waitForFunction('globalThis.project')
  const map = page.locator('#map')
  const { width, height } = await map.boundingBox()
  await eventually(async () => {
    const [[x, y], [trueX, trueY]] = [await redSpot(map), await page.evaluate(`project([${YORK}])`)]
    assert.ok(
      Math.hypot(width / 2 + x - trueX, height / 2 + y - trueY) < 2,
      `${[x, y, trueX, trueY, width]}`,
    )
  })
  assert.deepEqual(problems, [])
}

test('embedding: each program, built by Vite as it stands, has York in its place', async (t) => {
  const input = PROGRAMS.map(({ library, text }) => {
    const script = `<script type="module" src="./${library}.js"></script>`
    writeFileSync(join(folder, `${library}.js`), text)
    writeFileSync(join(folder, `${library}.html`), HEAD + CONTAINER + script)
    return join(folder, `${library}.html`)
  })
  await vite({
    root: folder,
    logLevel: 'error',
    build: { minify: false, rollupOptions: { input } },
  })
  for (const { library } of PROGRAMS) {
    const folders = { '/assets/': join(folder, 'dist/assets'), '/': folder }
    const pages = { '/': readFileSync(join(folder, `dist/${library}.html`), 'utf8') }
    await t.test(library, async (t) => assertYorkInPlace(await visit(t, folders, '/', pages)))
  }
})

test("embedding: Leaflet's program needs no bundler, with the import map", async (t) => {
  const { text } = PROGRAMS.find(({ library }) => library === 'leaflet')
  const folders = {
    '/mapmend/': join(folder, 'node_modules/mapmend/pkg/dist'),
    '/leaflet/': join(folder, 'node_modules/leaflet'),
    '/': folder,
  }
  const script = `<script type="module">${text.replace(/^import '.*\.css'$/m, '')}</script>`
  await assertYorkInPlace(
    await visit(t, folders, '/', { '/': HEAD + OWN_IMPORT_MAP + CONTAINER + script }),
  )
})

function examplesCopy() {
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true })
  return join(folder, 'examples')
}

test('the examples build, and each shows the map', async (t) => {
  const examples = examplesCopy()
  await vite({ root: examples, logLevel: 'error' })
  for (const name of ['viewer', 'openlayers', 'leaflet', 'maplibre', 'plugin']) {
    await t.test(name, async (t) => {
      const { page, problems } = await visit(t, { '/': join(examples, 'dist') }, `/${name}/`)
      const map = page.locator('#map, mapmend-viewer')
      await eventually(async () => assert.ok(await redSpot(map)))
      if (name === 'plugin') await dragYork(page, map)
      await page.screenshot({ path: resultPath(`example-${name}.png`) })
      assert.deepEqual(problems, [])
    })
  }
})

test("Vite's development server, which bundles a package in its own way, serves the examples", async (t) => {
  // Building has left this at "production".
  process.env.NODE_ENV = 'development'
  const server = await createServer({
    root: examplesCopy(),
    logLevel: 'error',
    server: { port: 0 },
  })
  t.after(() => server.close())
  const [origin] = (await server.listen()).resolvedUrls.local
  const { page } = await watchedPage(browser, origin)
  t.after(() => page.context().close())
  const assertShown = () =>
    eventually(async () => assert.ok(await redSpot(page.locator('#map, mapmend-viewer'))))
  for (const name of ['viewer', 'maplibre', 'react']) {
    await page.goto(`${origin}${name}/`)
    await assertShown()
  }
  // Only in development does React's StrictMode run each effect twice.
  await t.test('React, mounted again and again, leaves no worker behind', async () => {
    for (let clicks = 0; clicks < 8; clicks++)
      await page.getByRole('button', { name: 'the map' }).click()
    await assertShown()
    assert.equal(await page.getByRole('alert').textContent(), '')
    await page.getByRole('button', { name: 'Hide' }).click()
    await eventually(() => assert.equal(page.workers().length, 0))
    await page.getByRole('button', { name: 'Show' }).click()
    await assertShown()
  })
})

test('the wasm is found when the code has been moved as Vite 7 does in development', async (t) => {
  const [dist, deps] = ['mapmend/pkg/dist', '.vite/deps'].map((path) =>
    join(folder, 'node_modules', path),
  )
  cpSync(dist, deps, { recursive: true, filter: (path) => !/\.(wasm|bin)$/.test(path) })
  await assertTagShowsMap(t, TAG.replace('/mapmend/', '/node_modules/.vite/deps/'))
})

async function dragYork(page, map) {
  const pin = page.getByTitle('York')
  await pin.hover()
  const from = await pin.boundingBox()
  await page.mouse.down()
  await page.mouse.move(from.x + from.width / 2 + 30, from.y, { steps: 3 })
  await page.mouse.up()
  const [to, frame] = [await pin.boundingBox(), await map.boundingBox()]
  assert.ok(to.x - from.x > 20)
  await eventually(async () => {
    const [x] = await redSpot(map)
    assert.ok(Math.abs(frame.width / 2 + x - (to.x + to.width / 2)) < 3)
  })
}
