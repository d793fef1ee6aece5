import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import axe from 'axe-core'
import type { Browser } from 'playwright-core'
import {
  launchChromium,
  POLICY,
  resultPath,
  TRUSTED_TYPES,
  watchedPage,
} from '../support/browser.js'
import { installPacked, SAMPLES } from '../support/installed.js'
import { assertLandmark, eventually, redSpot, VIEW } from '../support/landmark.js'
import { startServer } from '../support/server.js'

const SITES = ['cdn.test', 'archive.test', 'blog.test']
const LOOK = `center="${VIEW.center}" zoom="${VIEW.zoom}"`
const scan = readFileSync(join(SAMPLES, 'britain.jpg'))
const { control } = JSON.parse(readFileSync(join(SAMPLES, 'britain.json'), 'utf8'))

let browser: Browser
let folders: Record<string, string>
before(async () => {
  const { folder } = await installPacked()
  const dist = join(folder, 'node_modules/mapmend/pkg/dist')
  folders = { '/mapmend/': dist, '/elsewhere/': dist, '/': SAMPLES }
  browser = await launchChromium()
})
after(() => browser.close())

function html(attributes, scriptOrigin = '') {
  return `<!doctype html><html lang="en"><title>Archive</title><link rel="icon" href="/britain.jpg">
    <script type="module" src="${scriptOrigin}/mapmend/viewer.js"></script>
    <main><h1>A map</h1><mapmend-viewer ${attributes}></mapmend-viewer></main>`
}

/** A `site` has plain HTTP, so its pages are not secure contexts. */
async function serve(t, pages, headers = {}, site = '127.0.0.1') {
  const server = await startServer({ folders, pages, headers })
  t.after(server.close)
  return { ...server, origin: server.origin.replace('127.0.0.1', site) }
}

/** A page may use any loopback port, also under the name of another site. */
async function visit(t, address) {
  const { page, problems } = await watchedPage(
    browser,
    ['127.0.0.1', ...SITES].map((host) => `http://${host}:`),
  )
  t.after(() => page.context().close())
  await page.goto(address)
  const set = (name, value) =>
    page
      .locator('mapmend-viewer')
      .evaluate((viewer, pair) => viewer.setAttribute(...pair), [name, value])
  return { page, problems, set, map: page.getByRole('application') }
}

test('under a strict policy it shows every layer, by keyboard, and passes axe', async (t) => {
  const pages = { '/': html(`src="britain.json" ${LOOK}`) }
  const { origin } = await serve(t, pages, {
    'Content-Security-Policy': `${POLICY}; ${TRUSTED_TYPES}`,
  })
  const { page, problems, map } = await visit(t, origin)
  await assertLandmark(map)

  await page.keyboard.press('Tab')
  const [before] = await redSpot(map)
  await page.keyboard.press('ArrowLeft')
  await eventually(async () => assert.ok(Math.abs((await redSpot(map))[0] - before - 128) < 1))

  for (const name of ['Opacity', 'Swipe']) {
    await page.getByRole('slider', { name }).press('Home')
    await eventually(async () => assert.equal(await redSpot(map), undefined, name))
    await page.getByRole('slider', { name }).press('End')
    await eventually(async () => assert.ok(await redSpot(map), name))
  }

  await page.getByRole('button', { name: 'Show the whole map' }).press('Enter')
  const keys = {
    Area: /Area on/,
    Angles: /error in an angle/,
    Grid: /Squares/,
    Ellipses: /Circles/,
    Displacements: /From each/,
  }
  const clip = { ...(await map.boundingBox()), height: 300 }
  await page.getByRole('slider', { name: 'Opacity' }).press('Home')
  const bare = await eventually(async () => {
    assert.equal(await redSpot(map), undefined)
    return page.screenshot({ clip })
  })
  for (const [label, key] of Object.entries(keys)) {
    await page.getByRole('combobox', { name: 'Distortion' }).selectOption({ label })
    await page.getByText(key).waitFor()
    await eventually(async () => assert.ok(!bare.equals(await page.screenshot({ clip })), label))
  }
  await page.evaluate(axe.source)
  const { violations } = await page.evaluate('axe.run({ preload: false })')
  assert.deepEqual(
    violations.map(({ help }) => help),
    [],
  )
  assert.deepEqual(problems, [])
})

test('its script may come from another site, and it may lie in a third-party frame', async (t) => {
  const cdn = await serve(t, {}, { 'Access-Control-Allow-Origin': '*' }, 'cdn.test')
  const policy = `script-src ${cdn.origin} 'wasm-unsafe-eval'; connect-src ${cdn.origin}`
  const archive = await serve(
    t,
    { '/': html(`src="${cdn.origin}/britain.json" ${LOOK}`, cdn.origin) },
    { 'Content-Security-Policy': `default-src 'self'; ${policy}; worker-src blob:` },
    'archive.test',
  )
  const frame = (more) =>
    `<iframe src="${archive.origin}" width="600" height="620" style="border: 0" ${more}></iframe>`
  const blog = await serve(
    t,
    {
      '/': `<link rel="icon" href="data:,">${frame('id="plain"')}${frame('id="boxed" sandbox="allow-scripts"')}`,
    },
    {},
    'blog.test',
  )
  const { page, problems } = await visit(t, blog.origin)
  for (const id of ['#plain', '#boxed']) {
    await assertLandmark(page.frameLocator(id).getByRole('application'))
  }
  assert.ok(cdn.requests.includes('/mapmend/mapmend.wasm'))
  assert.deepEqual(
    archive.requests.filter((path) => path.startsWith('/mapmend/')),
    [],
  )
  assert.deepEqual(problems, [])
})

test('it shows an annotation of a IIIF image over tiles, with the wasm from `assets`', async (t) => {
  const pages = {}
  const { origin, requests } = await serve(t, pages)
  const [id, width, height] = [`${origin}/iiif`, ...control.scanSize]
  const features = control.points.map(({ scan, map }) => ({
    type: 'Feature',
    properties: { resourceCoords: scan },
    geometry: { type: 'Point', coordinates: map },
  }))
  Object.assign(pages, {
    '/': html(
      `src="annotation.json" basemap="/tiles/{z}/{x}/{y}.jpg" attribution="<b>Tiles</b>" assets="/elsewhere" ${LOOK}`,
    ),
    '/annotation.json': JSON.stringify({
      '@context': 'http://iiif.io/api/extension/georef/1/context.json',
      type: 'Annotation',
      motivation: 'georeferencing',
      target: { type: 'SpecificResource', source: { id, type: 'ImageService3', width, height } },
      body: { type: 'FeatureCollection', transformation: { type: 'thinPlateSpline' }, features },
    }),
    '/iiif/info.json': JSON.stringify({
      '@context': 'http://iiif.io/api/image/3/context.json',
      ...{ id, type: 'ImageService3', profile: 'level0', width, height },
    }),
    '/iiif/full/max/0/default.jpg': scan,
  })
  const { page, map } = await visit(t, origin)
  await assertLandmark(map)
  assert.ok(requests.includes('/tiles/7/63/41.jpg'))
  assert.ok(requests.includes('/elsewhere/mapmend.wasm'))
  assert.deepEqual(
    requests.filter((path) => /^\/mapmend\/.*(\.wasm|world)/.test(path)),
    [],
  )
  await page.getByText('<b>Tiles</b>').waitFor()
  // This server has no tiles.
  await page.getByRole('alert').getByText('Cannot fetch the tiles of the base map').waitFor()
})

test('failures are shown in place as text, and it recovers', async (t) => {
  const project = (more) =>
    JSON.stringify({ format: 'mapmend-project', version: 1, control, ...more })
  const twice = control.points
    .slice(0, 2)
    .map(({ map }) => ({ id: `<img src=x>${map}`, scan: [1, 1], map }))
  const { origin } = await serve(t, {
    '/': html(`src="missing.json" ${LOOK}`),
    '/newer.json': project({ version: 99 }),
    '/no-scan.json': project({}),
    '/lost-scan.json': project({ scan: { image: 'lost.jpg' } }),
    '/markup.json': project({
      scan: { image: 'britain.jpg' },
      control: { ...control, points: [...control.points, ...twice] },
    }),
  })
  const { page, set, map } = await visit(t, origin)
  const says = (words) => page.getByRole('alert').getByText(words).waitFor()
  await says(/missing\.json.*404/)
  await page.locator('mapmend-viewer').evaluate((viewer) => {
    globalThis.heard = []
    viewer.addEventListener('error', ({ error }) => heard.push(error.code))
    viewer.addEventListener('load', () => heard.push('load'))
  })
  for (const [src, words] of [
    ['newer.json', /version 99/],
    ['no-scan.json', /where its scan is/],
    ['lost-scan.json', /lost\.jpg/],
    ['markup.json', /<img src=x>/],
  ]) {
    await set('src', src)
    await says(words)
  }
  await page.screenshot({ path: resultPath('viewer-error.png') })
  await set('src', 'britain.json')
  await assertLandmark(map)
  for (const [name, good] of Object.entries({
    opacity: '1',
    distortion: 'none',
    basemap: '',
    zoom: '7',
  })) {
    await set(name, 'much')
    await says(new RegExp(`${name} must be.*much`))
    await set(name, good)
  }
  await assertLandmark(map)
  assert.equal(await page.getByRole('alert').textContent(), '')
  const faults = ['newer-version', 'invalid-file', 'fetch-failed', 'coincident-points']
  assert.deepEqual(await page.evaluate('heard'), [
    ...faults,
    'load',
    ...Array(4).fill('invalid-option'),
  ])
})

test('a browser without SIMD is told so in place, and downloads no wasm', async (t) => {
  const { origin, requests } = await serve(t, { '/': html('src="britain.json"') })
  const { page } = await watchedPage(browser, origin)
  t.after(() => page.context().close())
  // Such a browser takes a module for invalid if it has an instruction with SIMD's prefix.
  await page.addInitScript('WebAssembly.validate = (bytes) => !bytes.includes(0xfd)')
  await page.goto(origin)
  await page
    .getByRole('alert')
    .getByText(/has no SIMD.*Safari 16\.4/)
    .waitFor()
  assert.ok(!requests.some((path) => path.endsWith('.wasm')))
})

test('it frames the map once shown, ends its workers when removed, and can come back', async (t) => {
  const { origin, requests } = await serve(t, {
    '/': html(`src="britain.json" hidden loading="eager" ${LOOK}`),
  })
  const { page, problems, map } = await visit(t, origin)
  await eventually(() => assert.ok(requests.includes('/britain.jpg')))
  await page.evaluate(() => {
    globalThis.viewer = document.querySelector('mapmend-viewer')
    viewer.hidden = false
  })
  await assertLandmark(map)
  await page.evaluate('viewer.remove()')
  await eventually(() => assert.equal(page.workers().length, 0))
  await page.evaluate('document.body.append(viewer)')
  await assertLandmark(map)
  assert.deepEqual(problems, [])
})

test("it waits until it is near the screen, takes a parsed file, and shows the fit's warnings", async (t) => {
  const { origin, requests } = await serve(t, {
    '/': html(`id="far" ${LOOK}`).replace('<h1>', '<h1 style="height: 4000px">'),
  })
  const { page, map } = await visit(t, origin)
  const warnings = []
  page.on('console', (message) => message.type() === 'warning' && warnings.push(message.text()))
  // A point that was placed twice.
  const [first] = control.points
  const points = [
    ...control.points,
    { ...first, scan: [first.scan[0] + 0.5, first.scan[1]], id: 'again' },
  ]
  const project = {
    format: 'mapmend-project',
    version: 1,
    scan: { image: 'britain.jpg' },
    control: { ...control, points },
  }
  await page.evaluate(async (project) => {
    far.source = project
    // Observers are told in the order in which they were made, so the element's has been by then.
    await new Promise((resolve) => new IntersectionObserver(resolve).observe(far))
    await fetch('/britain.json')
  }, project)
  assert.deepEqual(
    requests.filter((path) => /\.wasm$|world/.test(path)),
    [],
  )
  await map.scrollIntoViewIfNeeded()
  await assertLandmark(map)
  const [{ message }] = await page.evaluate('far.layer.maps[0].warnings')
  assert.match(message, /again/)
  assert.ok(warnings.some((text) => text.includes(message)))
})
