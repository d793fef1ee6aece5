// What the workbench finds in the picture: more points, the frame, and the course of a line.

import assert from 'node:assert/strict'
import { type TestContext, test } from 'node:test'
import { fromLonLat } from 'ol/proj.js'
import type { Page } from 'playwright-core'
import { near } from '../support/assert.js'
import { COAST, islandStrokes, NEATLINE, painted, pixelOf, SIZE } from '../support/island-sheet.js'
import {
  downloaded,
  drop,
  exportedControl,
  framing,
  goTo,
  json,
  openMap,
  press,
  seriousFindings,
  settled,
  shoot,
  visit,
} from '../support/workbench.js'

const PLACES = [
  [-22.713, 63.807],
  [-23.109, 66.431],
  [-14.527, 66.373],
  [-14.961, 64.243],
]
const SLIPS = [
  [6, -4],
  [-5, -6],
  [4, 7],
  [-7, 3],
]
const exact = PLACES.map((map) => ({ scan: pixelOf(map), map }))
const rough = {
  crs: 'EPSG:4326',
  points: exact.map(({ scan, map }, i) => ({ scan: scan.map((v, k) => v + SLIPS[i][k]), map })),
}

const gap = (a: number[], b: number[]): number => Math.hypot(a[0] - b[0], a[1] - b[1])
const heading = (page: Page, name: string) => page.getByRole('heading', { name, exact: true })
const sources = (page: Page) => page.getByLabel('Compare with')

async function withIsland(t: TestContext, ...others) {
  const opened = await visit(t)
  await openMap(opened.page, await painted(opened.page, 'island.png', islandStrokes()), ...others)
  return opened
}

/** Returns how many were proposed. */
async function findMore(page: Page, source: string): Promise<number> {
  await sources(page).selectOption({ label: source })
  await press(page, 'Find more points')
  const review = page.getByRole('region', { name: 'Proposals' })
  await review.or(page.locator('.message')).first().waitFor({ timeout: 120_000 })
  assert.ok(await review.isVisible(), await page.innerText('#messages'))
  return Number.parseInt(await review.innerText(), 10)
}

/** `truth` gives the pixel of a longitude and latitude. */
function assertOnTarget(points, within: number, truth = pixelOf): void {
  const misses = points.map(({ scan, map }) => gap(scan, truth(map)))
  assert.ok(points.length >= 6, `${points.length} points`)
  assert.ok(Math.max(...misses) < within, `missed by ${misses}`)
}

async function assertFits(page: Page, name: string): Promise<void> {
  assert.deepEqual(await seriousFindings(page), [])
  await shoot(page, name)
  await page.setViewportSize({ width: 390, height: 720 })
  await settled(page)
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth))
  await shoot(page, `narrow-${name}`)
  await page.setViewportSize({ width: 1280, height: 720 })
}

test('the coastline proposes points, which are reviewed, undone and stay marked', async (t) => {
  const { page, server } = await withIsland(t, json('rough.json', rough))
  await press(page, 'Use as mask')
  await goTo(page, 'Match')
  assert.ok(!server.requests.some((path) => path.includes('land-10m')))
  const found = await findMore(page, 'The coastline')
  await heading(page, `4 points and ${found} proposals`).waitFor()
  await assertFits(page, 'proposals')
  await press(page, 'Undo')
  await heading(page, '4 points').waitFor()
  await press(page, 'Redo')
  await press(page, 'Drop all')
  await heading(page, '4 points').waitFor()
  await press(page, 'Undo')

  await press(page, 'One by one')
  await press(page, 'Accept')
  await page.getByText('Does m2 mark').waitFor()
  await press(page, 'Drop')
  await page.getByText('Does m3 mark').waitFor()
  await page.locator('#saved', { hasText: 'Saved' }).waitFor()
  const waiting = (await exportedControl(page)).points.filter(({ proposed }) => proposed)
  assert.deepEqual(
    waiting.filter(({ enabled }) => enabled).map(({ id }) => id),
    ['m1'],
  )

  await page.reload()
  await goTo(page, 'Match')
  await press(page, 'Accept all')
  await heading(page, `${found + 3} points`).waitFor()
  await goTo(page, 'Export')
  assert.equal(await page.getByLabel('Control format').inputValue(), 'json')
  await page.getByLabel('Control format').selectOption('qgis')
  await page.getByText('Proposed points are not told apart').waitFor()
  const project = await downloaded(page, 'Download the project')
  const { points } = JSON.parse(project.buffer.toString()).control
  assert.deepEqual(
    points.map(({ proposed, enabled }) => [proposed, enabled]),
    [...Array(4).fill([undefined, false]), ...Array(found - 1).fill([true, true])],
  )
  assertOnTarget(points.slice(4), 4)

  await goTo(page, 'Open')
  await openMap(page, await painted(page, 'again.png', islandStrokes()), project)
  await goTo(page, 'Match')
  assert.equal(await page.locator('.flag.proposed').count(), Math.min(found - 1, 56))
})

test('a search can be cancelled, and says so when nothing is sure', async (t) => {
  const { page } = await visit(t)
  await openMap(page, await painted(page, 'blank.png', []))
  await goTo(page, 'Match')
  await page.getByText('With three points, the page can look for more.').waitFor()
  assert.ok(await page.getByRole('button', { name: 'Find more points' }).isHidden())
  await press(page, 'Mask')
  await press(page, 'Find the frame')
  await page.getByText('No frame was found').waitFor()

  await drop(page, json('rough.json', rough))
  await page.getByText('Matched so far: 4 points').waitFor()
  await goTo(page, 'Match')
  // The coastline is held back, so that the search cannot end before it is cancelled.
  await page.route(/land-10m/, () => {})
  await press(page, 'Find more points')
  await page.getByRole('progressbar', { name: 'Find more points' }).waitFor()
  await press(page, 'Cancel')
  await page.getByRole('button', { name: 'Find more points' }).waitFor()
  await page.unroute(/land-10m/)
  assert.equal(await page.innerText('#messages'), '')

  await press(page, 'Find more points')
  await page.getByText(/^No points were found\. \w/).waitFor({ timeout: 120_000 })
  await heading(page, '4 points').waitFor()
})

test('the corners of the frame place a sheet, and lead on to its graticule', async (t) => {
  const { page } = await withIsland(t)
  await page.getByText('This scan has a frame').waitFor()
  await assertFits(page, 'frame')
  const typeCorners = async (south: string): Promise<void> => {
    await page.getByLabel('Top left: Longitude').fill('25° W')
    await page.getByLabel('Top left: Latitude').fill('67° N')
    await press(page, 'Add the corners')
    await page.getByRole('alert').getByText('two opposite corners').waitFor()
    await page.getByLabel('Bottom right: Longitude').fill('13° 00′ W')
    await page.getByLabel('Bottom right: Latitude').fill(south)
  }
  await press(page, 'Type its corners')
  await typeCorners('36')
  await assertFits(page, 'corners')
  await press(page, 'Add the corners')
  await page.getByText('Check them for a slip').waitFor()
  await press(page, 'Undo')

  await goTo(page, 'Match')
  await press(page, 'Mask')
  await press(page, 'Find the frame')
  await press(page, 'Type its corners')
  await typeCorners('63')
  await press(page, 'Add the corners')
  await heading(page, '4 points').waitFor()
  const { points: corners, mask } = await exportedControl(page)
  for (const { scan, map } of corners) near(gap(scan, pixelOf(map)), 0, 2)
  near(Math.min(...mask.map(([x]) => x)), NEATLINE.left, 2)

  await goTo(page, 'Match')
  assert.equal(await sources(page).inputValue(), 'graticule')
  await findMore(page, 'Its graticule')
  await press(page, 'Accept all')
  await settled(page)
  assert.equal(await page.locator('.message.error').count(), 0)
  assertOnTarget((await exportedControl(page)).points, 2)
})

test('another map of the stack, vectors in another system and tiles serve as references', async (t) => {
  const { page, server } = await withIsland(t, json('exact.json', { ...rough, points: exact }))
  const [cos, sin] = [0.9 * Math.cos(0.2), 0.9 * Math.sin(0.2)]
  const view = [cos, sin, -sin, cos, 150, -50]
  const onCopy = (place: number[]): [number, number] => {
    const [x, y] = pixelOf(place)
    return [cos * x - sin * y + 150, sin * x + cos * y - 50]
  }
  // The first map's own points must say how degrees lie on it.
  const placing = {
    control: { ...rough, points: exact },
    fitOptions: { method: 'affine', plane: 'control' },
  }
  await drop(
    page,
    json('island.mapmend.json', { format: 'mapmend-project', version: 1, ...placing }),
  )
  await page.getByText('has replaced 4 points').waitFor()
  await openMap(page, await painted(page, 'copy.png', islandStrokes(), { view }))
  await goTo(page, 'Match')
  assert.deepEqual(await sources(page).locator('option').allInnerTexts(), ['island.png'])
  await findMore(page, 'island.png')
  await press(page, 'Accept all')

  const coordinates = COAST.map((place) => fromLonLat(place))
  const crs = { type: 'name', properties: { name: 'EPSG:3857' } }
  await page.route(/\/tiles\//, async (route) => {
    const [zoom, x, y] = route.request().url().split('/').slice(-3).map(Number)
    const toTile = ([east, north]: number[]): number[] =>
      [east, -north].map((v, k) => 256 * ((v / 40_075_016.686 + 0.5) * 2 ** zoom - [x, y][k]))
    const strokes = [{ path: coordinates.map(toTile), width: 1.5, fill: '#c9cf9a' }]
    const tile = await painted(page, '', strokes, { size: [256, 256] }).catch(() => undefined)
    if (tile) await route.fulfill({ body: tile.buffer, contentType: 'image/png' }).catch(() => {})
  })
  const marked = async () => (await exportedControl(page)).points
  assertOnTarget(await marked(), 2, onCopy)
  await drop(page, json('coast.geojson', { type: 'LineString', coordinates, crs }))
  await page.locator('#reference .caption', { hasText: 'coast.geojson' }).waitFor()
  await page.getByText('Another tile service').click()
  await page.getByLabel('Tile address').fill(`${server.origin}/tiles/{z}/{x}/{y}`)
  await press(page, 'Add tiles')
  for (const source of ['coast.geojson', new URL(server.origin).host]) {
    await goTo(page, 'Match')
    await findMore(page, source)
    const pending = (await marked()).filter(({ enabled }) => !enabled)
    assertOnTarget(pending, 4, onCopy)
    await press(page, 'Undo')
  }
})

test('a control line and a traced area follow the ink', async (t) => {
  const { page } = await visit(t)
  const onCircle = (angle: number): number[] => [
    600 + 300 * Math.cos(angle),
    450 + 300 * Math.sin(angle),
  ]
  const path = Array.from({ length: 181 }, (_, i) => onCircle((i * Math.PI) / 90))
  const points = [100, 1100].flatMap((x) => [100, 800].map((y) => ({ scan: [x, y], map: [x, -y] })))
  const scan = await painted(page, 'ring.png', [{ path, width: 3 }])
  await openMap(page, scan, json('ring.json', { points }))
  const clickAround = async (...angles: number[]): Promise<void> => {
    const onScan = await framing(page, '#scan', [0, -SIZE[1], SIZE[0], 0])
    for (const [x, y] of angles.map(onCircle))
      await page.mouse.click(...(await onScan([x + 5, -y])))
  }
  const assertOnRing = (vertices: number[][]): void => {
    for (const [i, at] of vertices.slice(1).entries()) {
      const middle = at.map((value, k) => (value + vertices[i][k]) / 2)
      near(gap(middle, [600, 450]), 300, 5)
    }
  }

  await goTo(page, 'Match')
  await press(page, 'Line')
  await page.getByLabel('Follow the ink').check()
  await clickAround(0, 1.2, 2.4, 3.6)
  await page.keyboard.press('Backspace')
  await page.keyboard.press('Enter')
  await page.getByText('Enter takes the suggestion').waitFor()
  await page.keyboard.press('Enter')
  await heading(page, '4 points and 1 line').waitFor()
  const [line] = (await exportedControl(page)).lines
  assertOnRing(line.scan)
  near(gap(line.scan.at(-1), onCircle(2.4)), 0, 8)
  assert.equal(line.map.length, line.scan.length)

  await goTo(page, 'Analyse')
  await press(page, 'Measure')
  await settled(page)
  await page.getByLabel('Follow the ink').check()
  await press(page, 'Trace an area')
  await clickAround(0.3, 2, 3.5, 5)
  await press(page, 'Finish')
  await page.getByRole('table', { name: 'Totals by class' }).waitFor()
  const [shape] = JSON.parse(
    (await downloaded(page, 'Shapes (GeoJSON)')).buffer.toString(),
  ).features
  near(shape.properties.area / (Math.PI * 300 ** 2), 1, 0.015)
})
