// Step 4 of the built page, used as a visitor would.

import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { copyFileSync } from 'node:fs'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'
import type { Page } from 'playwright-core'
import { resultPath } from '../support/browser.js'
import { needsData } from '../support/data.js'
import {
  downloaded,
  drag,
  drop,
  json,
  markedScan,
  middleOf,
  press,
  realFile,
  settled,
  text,
  visit,
} from '../support/workbench.js'

const AXE = fileURLToPath(import.meta.resolve('axe-core/axe.min.js'))

async function calm(page: Page): Promise<void> {
  await page.locator('#panel [aria-busy]').first().waitFor({ state: 'detached' })
  await settled(page)
}

async function analyse(page: Page, map: string, tool: string): Promise<void> {
  await page.locator('#scan .caption', { hasText: map }).waitFor({ state: 'attached' })
  await press(page, 'Analyse')
  await press(page, tool)
  await calm(page)
}

async function look(page: Page, name: string): Promise<void> {
  await calm(page)
  await page.screenshot({ path: resultPath(`analyse-${name}.png`) })
}

async function assertAccessible(page: Page): Promise<void> {
  await page.addScriptTag({ path: AXE })
  const found = 'axe.run().then((r) => r.violations.map((v) => [v.id, v.nodes[0].html]))'
  assert.deepEqual(await page.evaluate(found), [])
}

async function downloadedText(page: Page, button: string): Promise<string> {
  return new TextDecoder().decode((await downloaded(page, button)).buffer)
}

const rowsOf = (csv: string): string[][] =>
  csv
    .trim()
    .split('\r\n')
    .map((line) => line.split(','))
const tick = (page: Page, name: string, checked = true): Promise<void> =>
  page.getByRole('checkbox', { name, exact: true }).setChecked(checked)

function assertNear(actual: number | string, expected: number, tolerance: number): void {
  assert.ok(Math.abs(Number(actual) - expected) <= tolerance, `${actual} is not ${expected}`)
}

/** A synthetic sheet of 800 × 600 pixels, each 2 units wide and `tall` units high. */
async function openPlain(page: Page, ids: string[], tall = 2): Promise<void> {
  const places = [
    [100, 100],
    [700, 500],
    [700, 100],
    [100, 500],
  ]
  const points = ids.map((id, i) => ({
    id,
    scan: places[i],
    map: [2 * places[i][0], -tall * places[i][1]],
  }))
  await drop(page, await markedScan(page, 'plain.png', [800, 600]), json('plain.json', { points }))
}

test('the Basel map shows the figures of the paper, and every layer', needsData, async (t) => {
  const { page } = await visit(t)
  await drop(page, realFile('scans/basel.jpg'), realFile('control/basel.json'))
  await analyse(page, 'basel', 'Distortion')
  await page.getByText('Grid of 2,000 m').waitFor()
  await page.getByText(/^16\.\d° clockwise/).waitFor()
  await look(page, 'basel')
  await assertAccessible(page)

  const layers = ['Isolines', 'Ellipses', 'Error circles', 'Error arrows', 'Folds']
  for (const name of layers) await tick(page, name)
  const { features } = JSON.parse(await downloadedText(page, 'Layers (GeoJSON)'))
  const of = (layer: string) => features.filter((it) => it.properties.layer === layer)
  for (const layer of ['grid', 'isolines', 'indicatrices', 'folds']) assert.ok(of(layer).length > 3)
  assert.deepEqual([of('vectors').length, of('circles').length], [343, 343])
  const [longitude, latitude] = of('vectors')[0].geometry.coordinates[0]
  // By cs2cs, from 611375.9, 267719.1 in EPSG:21781.
  assertNear(longitude, 7.589771, 1e-4)
  assertNear(latitude, 47.560086, 1e-4)

  for (const name of [...layers, 'Grid']) await tick(page, name, false)
  await page.getByText('Settings').click()
  await page.getByLabel('Spacing').fill('500')
  await page.getByLabel('Buffer').fill('8000')
  await page.keyboard.press('Tab')
  const summary = rowsOf(await downloadedText(page, 'Summary (CSV)'))
  const mean = (measure: string): string => summary.find(([name]) => name === measure)[1]
  assertNear(mean('Displacement'), 962, 2)
  assertNear(mean('Angular distortion'), 0.417, 0.002)
})

test('a stretched sheet is read under the pointer, and ids stay text in files', async (t) => {
  const { page } = await visit(t)
  const markup = '<script>alert(1)</script>&"'
  await openPlain(page, [markup, '=1+1', 'c', 'd'], 4)
  await analyse(page, 'plain', 'Distortion')
  const [x, y] = await middleOf(page, '#scan')
  await page.mouse.move(x, y)
  // Scales of 2 to 1 change angles by up to 2 asin(1/3).
  await page.getByRole('group', { name: 'Values under the pointer' }).getByText('38.9°').waitFor()

  await page.getByLabel('Measure for').selectOption('Angular distortion')
  await tick(page, 'Error arrows')
  const svg = await downloadedText(page, 'Picture with legend (SVG)')
  const read = await page.evaluate((source) => {
    const file = new DOMParser().parseFromString(source, 'image/svg+xml')
    const all = (selector: string) => [...file.querySelectorAll(selector)]
    return {
      faults: all('parsererror, script').length,
      pictures: all('image').map(({ id }) => id),
      titles: all('title').map((it) => it.textContent),
      legend: all('#legend text').map((it) => it.textContent),
    }
  }, svg)
  assert.deepEqual([read.faults, read.pictures], [0, ['scan', 'overlay']])
  assert.ok(read.titles.includes(markup))
  assert.deepEqual(read.legend.slice(0, 6), [
    'Angular distortion',
    '0°',
    '10°',
    '20°',
    '30°',
    '40°',
  ])
  assert.equal(rowsOf(await downloadedText(page, 'Points (CSV)'))[2][0], "'=1+1")
})

test('two points are analysed by the method of the correction, and give a scale', async (t) => {
  const { page } = await visit(t)
  await openPlain(page, ['a', 'b'])
  await analyse(page, 'plain', 'Distortion')
  await page.getByText('Analysed with the correction’s method').waitFor()
  await page.getByLabel('Resolution of the scan').fill('254')
  await page.keyboard.press('Enter')
  // A pixel is 0.1 mm of paper and 2 m of ground.
  await page.getByText('1:20,000').waitFor()
})

test('shapes are traced, measured by height, undone and kept', async (t) => {
  const { page } = await visit(t)
  await openPlain(page, ['a', 'b', 'c', 'd'])
  await analyse(page, 'plain', 'Measure')
  const [x, y] = await middleOf(page, '#scan')
  const { height } = await page.locator('#scan .map').boundingBox()
  const unitsPerStep = (2 * 600) / (height - 32)

  await page.getByLabel('Class of the next shape').fill('=wood')
  await press(page, 'Trace an area')
  for (const [dx, dy] of [
    [-100, -50],
    [100, -50],
    [100, 50],
    [-100, 50],
  ])
    await page.mouse.click(x + dx, y + dy)
  await press(page, 'Finish')
  await page.getByLabel('Class of the next shape').fill('road')
  await press(page, 'Trace a line')
  await page.keyboard.press('Space')
  await page.keyboard.press('ArrowRight')
  // The map glides for a tenth of a second.
  await page.waitForTimeout(400)
  for (const key of ['Space', 'Enter', 'Escape']) await page.keyboard.press(key)
  const totals = page.getByRole('table', { name: 'Totals by class' })
  await totals.getByText('road').waitFor()

  await drop(page, text('broken.csv', 'x,y,height\n0,0,1\n5,5,high'))
  await page.getByRole('alert').getByText('Line 3').waitFor()
  // The ground rises evenly to the east, and is 80 high in the middle of the sheet.
  await drop(page, text('spots.csv', 'Height;X;Y\n0;0;0\n160,0;1600;0\n160;1600;-1200\n0;0;-1200'))
  await page.getByLabel('Contour interval').fill('40')
  await page.keyboard.press('Enter')
  await page.getByRole('cell', { name: '40 to 80' }).waitFor()
  await drop(
    page,
    json('canal.geojson', {
      type: 'LineString',
      coordinates: [
        [0, -200],
        [1600, -400],
      ],
    }),
  )
  assert.ok(await page.getByRole('checkbox', { name: 'canal.geojson' }).isChecked())
  await page.getByText('Each shape').click()
  await look(page, 'measure')
  await assertAccessible(page)

  const [headings, wood, road] = rowsOf(await downloadedText(page, 'Totals (CSV)'))
  const area = 200 * 100 * unitsPerStep ** 2
  assert.equal(wood[0], "'=wood")
  assertNear(wood[headings.indexOf('area')], area, area / 100)
  assertNear(wood[headings.indexOf('area_height_40_to_80')], area / 2, area / 100)
  assertNear(road[headings.indexOf('length')], 128 * unitsPerStep, 2)
  const { features } = JSON.parse(await downloadedText(page, 'Shapes (GeoJSON)'))
  assertNear(features[1].geometry.coordinates[0][0], 800, 1)

  const contours = JSON.parse(await downloadedText(page, 'Contours (GeoJSON)')).features
  const eighty = contours.find(({ properties }) => properties.level === 80).geometry.coordinates
  assertNear(eighty.flat(2)[0], 800, 1)

  // A corner pulled out along the top edge adds a triangle of a quarter of the area.
  await page.getByRole('button', { name: 'Show the whole map' }).click()
  await settled(page)
  await drag(page, [x + 100, y - 50], [100, 0])
  await page.locator('#undo[title*=reshaping]').waitFor()
  const [names, reshaped] = rowsOf(await downloadedText(page, 'Shapes (CSV)'))
  assertNear(reshaped[names.indexOf('area')], 1.25 * area, area / 50)

  await drag(page, [x + 200, y - 50], [-200, 200])
  await page.getByText('Area 1 crosses itself').waitFor()
  await press(page, 'Undo')

  await press(page, 'Delete Line 1')
  await totals.getByText('road').waitFor({ state: 'detached' })
  await press(page, 'Undo')
  await totals.getByText('road').waitFor()
  await page.locator('#saved', { hasText: 'Saved' }).waitFor()
  await page.reload()
  await analyse(page, 'plain', 'Measure')
  await totals.getByText('road').waitFor()
  await page.getByRole('cell', { name: '40 to 80' }).waitFor()
})

test('the continent is found to be in Bonne’s projection, and corrected through it', async (t) => {
  const { page } = await visit(t)
  await press(page, 'Analyse')
  await press(page, 'Projection')
  await page.getByText('This map has no coordinate system').waitFor()
  await press(page, 'Open')
  await press(page, 'Continent')
  await analyse(page, 'South America', 'Projection')
  assert.match(await page.locator('.candidate:has(:checked)').innerText(), /^Bonne/)
  const proj = await page.getByLabel('PROJ string').inputValue()
  assertNear(proj.match(/lon_0=(\S+)/)[1], -60, 2)
  assertNear(proj.match(/lat_1=(\S+)/)[1], -22, 2)
  await assertAccessible(page)
  assert.match(await downloadedText(page, 'MARC text'), /342.*Bonne/)
  const { features } = JSON.parse(await downloadedText(page, 'GeoJSON'))
  assert.ok(features.some(({ properties }) => properties.label === '60°W'))
  assert.match(await downloadedText(page, 'MARCXML'), /tag="342"/)
  assert.match(await downloadedText(page, 'SVG'), />60°W</)
  const dxf = await downloaded(page, 'DXF')
  copyFileSync(dxf.path, `${dxf.path}.dxf`)
  assert.match(String(execFileSync('ogrinfo', ['-al', `${dxf.path}.dxf`])), /LINESTRING/)

  await press(page, 'Correct through this projection')
  await page.getByText('The correction now undoes').waitFor()
  await look(page, 'projection')
  await press(page, 'Distortion')
  await look(page, 'projection-remainder')
  // Bonne's own shear reaches 8° here. What remains are the sample's small faults.
  const summary = rowsOf(await downloadedText(page, 'Summary (CSV)'))
  assert.ok(Number(summary.find(([name]) => name === 'Angular distortion')[4]) < 0.06)
  await press(page, 'Projection')
  await press(page, 'Undo')
  await page.getByRole('button', { name: 'Correct through this projection' }).waitFor()
  assert.equal(await page.getByRole('alert').count(), 0)
})

test('spot heights may be GeoJSON, and a survey of the globe is saved sample by sample', async (t) => {
  const { page } = await visit(t)
  const points = [0, 1, 2, 3].map((corner) => {
    const [across, down] = [corner % 2, corner >> 1]
    return { scan: [100 + 600 * across, 100 + 400 * down], map: [30 * across, 70 - 20 * down] }
  })
  const scan = await markedScan(page, 'plate.png', [800, 600])
  await drop(page, scan, json('plate.json', { crs: 'EPSG:4326', points }))
  await analyse(page, 'plate', 'Measure')
  const coordinates = points.map(({ map }) => [...map, 10 * map[0]])
  await drop(page, json('spots.geojson', { type: 'MultiPoint', coordinates }))
  await page.getByText('spots.geojson: 4 spot heights').waitFor()
  const rows = coordinates.slice(1).map((row, i) => `${i + 1};${row.join(';')};1`)
  await drop(page, text('spots.csv', ['N;X;Y;Z;elevation', ...rows].join('\n')))
  await page.getByText('spots.csv: 3 spot heights').waitFor()
  await page.getByText('"elevation" was not read').waitFor()

  await press(page, 'Distortion')
  await page.getByText('Settings').click()
  await page.getByLabel('Compare with').selectOption('The globe')
  await page.getByLabel(/^Direction/).selectOption('Old to modern')
  await page.getByText(/Grid of .* px/).waitFor()
  await page.getByRole('definition').getByText('the globe').waitFor()
  const [headings, ...samples] = rowsOf(await downloadedText(page, 'Samples (CSV)'))
  assert.deepEqual(headings.slice(0, 4), ['scanX', 'scanY', 'mapX', 'mapY'])
  assert.ok(samples.length > 20 && samples.every((row) => row[3] > 40 && row[3] < 80))

  await press(page, 'Projection')
  await page.getByText('No projection stands out').waitFor()
})

test('a figure has no label on another, comes as a PNG too, and its choices outlast a reload', async (t) => {
  const { page } = await visit(t)
  await analyse(page, 'Kagerō', 'Distortion')
  await page.getByLabel('Measure for').selectOption('Angular distortion')
  await tick(page, 'Isolines')
  const svg = await downloadedText(page, 'Picture with legend (SVG)')
  const png = await downloaded(page, 'Picture with legend (PNG)')
  copyFileSync(png.path, resultPath('distortion.png'))
  const found = await page.evaluate(
    async ([source, base64]) => {
      const file = new DOMParser().parseFromString(source, 'image/svg+xml')
      const figure = document.body.appendChild(file.querySelector('svg'))
      const labels = [...figure.querySelectorAll<SVGTextElement>('#labels text')]
      const boxes = labels.map((label) => label.getBBox())
      const meet = (a: DOMRect, b: DOMRect): boolean =>
        a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height
      const picture = await createImageBitmap(
        new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]),
      )
      const context = new OffscreenCanvas(picture.width, picture.height).getContext('2d')
      context.drawImage(picture, 0, 0)
      const zoom = picture.width / figure.width.baseVal.value
      // The haloes are white, which nothing else on the sheet is.
      const isLettered = ({ x, y, width, height }: DOMRect): boolean => {
        const { data } = context.getImageData(x * zoom, y * zoom, width * zoom, height * zoom)
        return new Uint32Array(data.buffer).includes(0xffffffff)
      }
      const isolines = [...figure.querySelectorAll('g > title')].find(({ textContent }) =>
        textContent.startsWith('Isolines'),
      )
      return {
        labels: labels.length,
        lines: isolines.parentElement.children.length - 1,
        collisions: boxes.filter((a) => boxes.some((b) => a !== b && meet(a, b))).length,
        unlettered: boxes.filter((box) => !isLettered(box)).length,
        width: picture.width,
      }
    },
    [svg, png.buffer.toString('base64')],
  )
  assert.ok(found.labels > 20 && found.labels < found.lines, JSON.stringify(found))
  assert.deepEqual([found.collisions, found.unlettered, found.width], [0, 0, 3000])

  await page.reload()
  assert.equal(await page.getByLabel('Measure for').inputValue(), 'maxAngular')
  assert.equal(await page.getByRole('checkbox', { name: 'Isolines' }).isChecked(), true)
})
