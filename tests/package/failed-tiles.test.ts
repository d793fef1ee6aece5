// The three layers and the element on an IIIF service that keeps back one of its tiles.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { resultPath } from '../support/browser.js'
import { encodePng, startService } from '../support/iiif.js'
import { eventually } from '../support/landmark.js'
import { LAYERS, PARTS, screenOf, setUpApp } from '../support/layers.js'

const app = setUpApp()

// At this zoom the sheet is shown at a little over its own size.
const VIEW = { center: [0, 0], zoom: 10 }
const [WIDTH, HEIGHT, DEGREES_PER_PIXEL] = [1536, 512, (1.1 * 360) / 2 ** 18]
/** From the middle of the screen: just inside the scan's tile at (256, 256), and just outside. */
const PLACES = [
  [-295, 12],
  [-270, 12],
  [-295, -12],
]

/** The finest tiles are green and all others blue, so that the screen shows which were used. */
async function open(t, fault) {
  const intercept = ({ response, area, sides: [width, height] }) => {
    const scale = area[2] / width
    if (fault({ response, scale, corner: String(area.slice(0, 2)) })) return true
    const colour = scale === 1 ? [0, 255, 0, 255] : [0, 0, 255, 255]
    const data = Buffer.alloc(4 * width * height, Buffer.from(colour))
    return response.end(encodePng({ width, height, data }))
  }
  const info = { tiles: [{ width: 256, scaleFactors: [1, 2, 4, 8] }] }
  const size = { width: WIDTH, height: HEIGHT }
  const service = await startService({ version: 3, level: 0, ...size, info, intercept })
  const points = [
    [0, 0],
    [WIDTH, 0],
    [0, HEIGHT],
  ].map(([x, y]) => ({
    scan: [x, y],
    map: [x - WIDTH / 2, HEIGHT / 2 - y].map((pixels) => pixels * DEGREES_PER_PIXEL),
  }))
  const project = {
    format: 'mapmend-project',
    version: 1,
    scan: { service: service.address },
    control: { crs: 'EPSG:4326', points },
    fitOptions: { method: 'affine' },
  }
  const pages = { '/map.json': JSON.stringify(project) }
  const { page, close } = await app.open({ size: [900, 300], pages })
  t.after(() => close().finally(service.close))
  await page.evaluate(async (view) => {
    await start({ ...view, src: '/map.json' })
    globalThis.reported = new Set()
    layers.leaflet.on('tileerror', ({ error }) => reported.add(`leaflet ${error.code}`))
    maps.maplibre.on('error', ({ error }) => reported.add(`maplibre ${error.code}`))
    layers.openlayers.on('error', ({ error }) => reported.add(`openlayers ${error.code}`))
  }, VIEW)
  return page
}

/** Waits until every map shows these at `PLACES`. */
function assertShown(page, wanted) {
  const named = ([r, g, b]) => (r > 60 || g + b < 200 ? 'nothing' : g > b ? 'sharp' : 'coarse')
  return eventually(async () => {
    const screens = await screenOf(page, PARTS, resultPath(`failed-tiles-${wanted[0]}.png`))
    const shown = screens.map((colourAt) => PLACES.map(colourAt).map(named))
    assert.deepEqual(shown, Array(PARTS.length).fill(wanted))
  })
}

test('a tile that fails leaves a coarse patch, is reported, and is drawn once it comes', async (t) => {
  let isBroken = true
  const page = await open(
    t,
    ({ response, scale, corner }) =>
      isBroken && scale === 1 && corner === '256,256' && response.writeHead(404).end(),
  )
  await assertShown(page, ['coarse', 'sharp', 'sharp'])
  await page.waitForFunction(() => reported.size === 3)
  assert.deepEqual(
    await page.evaluate(() => [...reported].sort()),
    LAYERS.map((id) => `${id} fetch-failed`),
  )
  const alert = page.getByRole('alert').filter({ hasText: 'status 404' })
  await alert.waitFor()
  isBroken = false
  await assertShown(page, ['sharp', 'sharp', 'sharp'])
  await alert.waitFor({ state: 'hidden' })
})

test('a tile that never answers is stood in for meanwhile', async (t) => {
  const page = await open(t, ({ scale, corner }) => scale === 1 && corner === '256,256')
  await assertShown(page, ['coarse', 'sharp', 'sharp'])
})

test('coarse tiles that fail keep nothing from being sharp', async (t) => {
  const page = await open(t, ({ response, scale }) => scale > 1 && response.writeHead(500).end())
  await assertShown(page, ['sharp', 'sharp', 'sharp'])
})
