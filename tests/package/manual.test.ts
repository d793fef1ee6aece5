// Runs the examples, and every `js` block of the README and of the page on embedding.
//
// A block that imports from 'mapmend' itself starts a program, and any other goes on with the one
// before. A program that imports from `node:` runs in Node, and any other on a page that has a
// `<div id="map">`. Either finds the files of `FILES` beside it.

import assert from 'node:assert/strict'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import type { Browser } from 'playwright-core'
import { build as vite } from 'vite'
import { launchChromium, resultPath, watchedPage } from '../support/browser.js'
import {
  IMPORT_MAP,
  installPacked,
  MAP_LIBRARIES,
  run,
  SAMPLES,
  servedFolders,
} from '../support/installed.js'
import { eventually, redSpot } from '../support/landmark.js'
import { root, startServer } from '../support/server.js'

const project = JSON.parse(readFileSync(join(SAMPLES, 'britain.json'), 'utf8'))
const { points, scanSize } = project.control
const FILES = {
  'scan.jpg': readFileSync(join(SAMPLES, 'britain.jpg')),
  'project.json': JSON.stringify({ ...project, scan: { image: 'scan.jpg' } }),
  'annotation.json': JSON.stringify({
    type: 'Annotation',
    motivation: 'georeferencing',
    target: { type: 'Image', source: 'scan.jpg', width: scanSize[0], height: scanSize[1] },
    body: {
      type: 'FeatureCollection',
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
  folder = (await installPacked(MAP_LIBRARIES)).folder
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

function programsIn(file) {
  const programs = []
  for (const [, block] of readFileSync(join(root, file), 'utf8').matchAll(/^```js\n(.*?)^```/gms)) {
    programs.push(block.includes("from 'mapmend'") ? block : (programs.pop() ?? '') + block)
  }
  assert.ok(programs.length > 0, `${file} has no samples`)
  return programs
}

for (const file of ['README.md', 'docs/embedding.md']) {
  for (const [index, program] of programsIn(file).entries()) {
    test(`${file}: program ${index + 1} runs`, async (t) => {
      writeFileSync(join(folder, 'sample.js'), program)
      if (program.includes("from 'node:"))
        return void (await run(folder, process.execPath, ['sample.js']))
      const { page, problems } = await visit(t, servedFolders(folder), '/', {
        '/': `<!doctype html><link rel="icon" href="data:,">${IMPORT_MAP}
          <link rel="stylesheet" href="/node_modules/leaflet/dist/leaflet.css">
          <div id="map" style="height: 700px"></div>`,
      })
      await page.evaluate("import('/sample.js').then(() => {})")
      if (program.includes("'map'")) {
        await eventually(async () => assert.ok(await redSpot(page.locator('#map'))))
      }
      assert.deepEqual(problems, [])
    })
  }
}

test('the examples build, and each shows the map', async (t) => {
  const examples = join(folder, 'examples')
  cpSync(join(root, 'examples'), examples, { recursive: true })
  await vite({ root: examples, logLevel: 'error' })
  for (const name of ['viewer', 'openlayers', 'leaflet', 'maplibre', 'plugin']) {
    await t.test(name, async (t) => {
      const { page, problems } = await visit(t, { '/': join(examples, 'dist') }, `/${name}/`)
      const map = page.locator('#map, mapmend-viewer')
      if (name === 'plugin') await page.getByRole('button', { name: 'Zoom in' }).click()
      await eventually(async () => assert.ok(await redSpot(map)))
      if (name === 'plugin') await dragYork(page, map)
      await page.screenshot({ path: resultPath(`example-${name}.png`) })
      assert.deepEqual(problems, [])
    })
  }
})

async function dragYork(page, map) {
  const pin = page.getByTitle('York')
  await pin.hover()
  const from = await pin.boundingBox()
  await page.mouse.down()
  await page.mouse.move(from.x + 30, from.y, { steps: 3 })
  await page.mouse.up()
  const [to, frame] = [await pin.boundingBox(), await map.boundingBox()]
  assert.ok(to.x - from.x > 20)
  await eventually(async () => {
    const [x] = await redSpot(map)
    assert.ok(Math.abs(frame.width / 2 + x - (to.x + to.width / 2)) < 3)
  })
}
