// Addresses, doubtful control, coordinate systems and exports in the workbench.

import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { copyFileSync } from 'node:fs'
import { test } from 'node:test'
import type { Page } from 'playwright-core'
import { resultPath } from '../support/browser.js'
import { syntheticControl } from '../support/data.js'
import { startService } from '../support/iiif.js'
import {
  downloaded,
  drop,
  exportedControl,
  goTo,
  json,
  markedScan,
  openMap,
  press,
  settled,
  text,
  visit,
} from '../support/workbench.js'
import { info } from '../support/written.js'

const control = syntheticControl({ points: 9, side: 400 })

/** The same control near Bern, in the Swiss grid but not saying so. */
const swiss = control.points.map(({ scan, map: [x, y] }) => ({ scan, map: [6e5 + x, 2e5 + y] }))

async function fetchAddress(page: Page, address: string): Promise<void> {
  await page.getByLabel('IIIF address').fill(address)
  await page.keyboard.press('Enter')
}

test('a collection offers its manifests, they their images, and an annotation brings its own', async (t) => {
  const size = { width: 400, height: 400 }
  const service = await startService({ version: 3, level: 2, ...size, identifier: 'plan.jp2' })
  t.after(service.close)
  const canvas = (label: string, id: string) => ({
    label: { en: [label] },
    items: [{ items: [{ body: { service: [{ id, type: 'ImageService3' }] } }] }],
  })
  const items = [
    canvas('Cover', `${service.address}-unused`),
    canvas('<i>Plan</i>', service.address),
  ]
  const pages = { '/manifest.json': JSON.stringify({ type: 'Manifest', label: 'Atlas', items }) }
  const { page, problems, server } = await visit(t, { pages })
  const members = [{ id: `${server.origin}/manifest.json`, type: 'Manifest', label: 'Atlas' }]
  pages['/shelf.json'] = JSON.stringify({ type: 'Collection', items: members })

  await fetchAddress(page, `http://viewer.invalid/?manifest=${server.origin}/shelf.json`)
  await page.getByLabel('The collection has 1 item').waitFor()
  await press(page, 'Look in it')
  await page.getByLabel('The manifest has 2 images').selectOption({ index: 1 })
  assert.deepEqual(problems, [])
  await page.screenshot({ path: resultPath('page-manifest.png') })
  await press(page, 'Open it')
  await page.locator('#scan .caption', { hasText: '<i>Plan</i> · Atlas · 400 × 400' }).waitFor()

  const chooser = page.waitForEvent('filechooser')
  await press(page, 'Open files…')
  const file = json('c.json', { crs: 'EPSG:21781', points: swiss })
  await (await chooser).setFiles({ ...file, mimeType: '' })
  await page.getByText('9 points').waitFor()
  await goTo(page, 'Export')
  await page.getByLabel('Control format').selectOption('annotation')
  pages['/annotation.json'] = String((await downloaded(page, 'Download the control')).buffer)
  const { id, type } = JSON.parse(pages['/annotation.json']).target.source
  assert.deepEqual([id, type], [service.address, 'ImageService3'])
  await goTo(page, 'Open')
  await press(page, /^Close /)
  await fetchAddress(page, `${server.origin}/annotation.json`)
  await page.getByText('9 points').waitFor()
  await page.getByRole('heading', { name: 'Corrected' }).waitFor()

  pages['/other.json'] = '{}'
  await fetchAddress(page, `${server.origin}/other.json`)
  await page.getByRole('alert').filter({ hasText: 'no IIIF image service' }).waitFor()
  const others = problems.splice(0).filter((it) => !it.startsWith(`requested ${service.address}/`))
  assert.deepEqual(others, [])
})

test('a table is read again with its axes swapped, and its system is suggested and converted', async (t) => {
  const { page } = await visit(t)
  const rows = swiss.map(({ scan, map }) => [...scan, ...map.toReversed()].join(','))
  await openMap(page, await markedScan(page, 'a.png', [400, 400]), text('a.csv', rows.join('\n')))
  const doubt = await page.locator('.message').innerText()
  assert.match(doubt, /Was the control misread/)
  assert.doesNotMatch(doubt, /option|swapMapAxes/)
  await page.locator('summary', { hasText: 'Was the control misread?' }).click()
  await page.getByLabel('Latitude or northing comes first').check()
  await page.getByLabel('Columns').fill('scanX, scanY, mapX, mapY')
  await press(page, 'Read again')
  await page.getByRole('button', { name: 'Switzerland, LV03' }).waitFor()
  await page.screenshot({ path: resultPath('page-systems.png') })
  assert.equal(await page.getByRole('button', { name: 'Switzerland, LV95' }).count(), 0)
  await press(page, 'Switzerland, LV03')
  await page.getByText('Coordinates: Switzerland, LV03').click()
  await page.locator('.ol-scale-line').waitFor()
  await page.getByLabel('Coordinate system').fill('4326')
  await press(page, 'Convert')
  await page.getByText('Coordinates: Longitude').waitFor()

  const [{ scan, map }] = (await exportedControl(page)).points
  const input = swiss[0].map.join(' ')
  const proj = String(execFileSync('cs2cs', ['-d', '8', 'EPSG:21781', 'OGC:CRS84'], { input }))
  assert.deepEqual(scan, swiss[0].scan)
  assert.ok(
    map.every((value, i) => Math.abs(value - Number(proj.split(/\s+/)[i])) < 1e-6),
    proj,
  )
})

test('an export is cancelled, the next one works, and it opens again as a scan', async (t) => {
  const { page } = await visit(t)
  const placed = json('c.json', { crs: 'EPSG:21781', points: swiss })
  await openMap(page, await markedScan(page, 'a.png', [400, 400]), placed)
  await goTo(page, 'Export')
  const downloads = []
  page.on('download', (download) => downloads.push(download.suggestedFilename()))
  await page.getByText('Size and projection').click()
  const button = page.getByRole('button', { name: 'Download the map' })
  const size = page.getByText(/pixels, each/)
  await size.waitFor()
  const place = await button.boundingBox()
  await page.getByLabel('Pixel size').fill('0.04')
  // The longer text must not move the button, or a click on it would be lost.
  await size.filter({ hasText: 'each 0.04' }).waitFor()
  assert.deepEqual(await button.boundingBox(), place)
  await press(page, 'Download the map')
  await page.getByText(/times the scan’s pixels, and adds no detail/).waitFor()
  await press(page, 'Do not make it')
  // As in a browser that cannot write to disk.
  await page.evaluate('window.showSaveFilePicker = undefined')
  await press(page, 'Download the map')
  await press(page, 'Make it anyway')
  await page.locator('progress[value]').waitFor()
  await press(page, 'Cancel')
  await page.getByLabel('Pixel size').fill('')
  const tiff = await downloaded(page, 'Download the map')
  assert.deepEqual(downloads, ['a-corrected.tif'])
  assert.equal(await page.innerText('#messages'), '')

  // The flow bends this sheet, which smooth leaves affine.
  await goTo(page, 'Correct')
  await page.getByLabel('How the sheet is bent').selectOption('flow')
  await page.getByText('the sheet ripples').waitFor()
  await goTo(page, 'Export')
  await page.getByLabel('Add extra points').check()
  const dense = String((await downloaded(page, 'Download the control')).buffer)
  assert.ok(dense.split('\n').length > 30)

  await openMap(page, tiff)
  await page.getByText('Coordinates: Switzerland, LV03').waitFor()
  await page.getByText('4 points').waitFor()
})

test('OpenStreetMap is asked for on one click, and not before', async (t) => {
  const { page, problems } = await visit(t)
  await openMap(page, await markedScan(page, 'a.png', [400, 400]))
  // The browser's requests are answered here, and never leave it.
  const body = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
  await page.route(/openstreetmap/, (route) =>
    route.fulfill({ body, contentType: 'image/svg+xml' }),
  )
  assert.deepEqual(problems, [])
  await Promise.all([page.waitForResponse(/\/\d+\/\d+\/\d+\.png$/), press(page, 'OpenStreetMap')])
  await page.getByRole('link', { name: '© OpenStreetMap contributors' }).waitFor()
  await press(page, 'Remove OpenStreetMap')
  await settled(page)
  assert.ok(problems.splice(0).every((it) => it.startsWith('requested https://tile.openstreetmap')))
})

test('a late .prj keeps the edits, and control for another scan does not replace them', async (t) => {
  const { page } = await visit(t)
  await openMap(
    page,
    await markedScan(page, 'a.png', [400, 400]),
    json('c.json', { points: swiss }),
  )
  await goTo(page, 'Match')
  await page.getByLabel('Use 1').uncheck()
  const wkt = String(execFileSync('gdalsrsinfo', ['-o', 'wkt1', 'EPSG:21781']))
  await drop(page, text('a.prj', wkt))
  await page.locator('#undo[title*=system]').waitFor()
  const before = await exportedControl(page)
  assert.equal(before.points[0].enabled, false)
  assert.match(before.crs, /21781/)

  const far = swiss.map(({ scan: [x, y], map }) => ({ scan: [x + 900, y], map }))
  await drop(page, json('far.json', { points: far }))
  await page.getByText('far.json is ready, but does not suit a.png').waitFor()
  await press(page, 'Discard')
  assert.deepEqual(await exportedControl(page), before)
  await drop(page, json('few.json', { points: swiss.slice(4) }))
  await page.getByText('few.json has replaced 9 points').waitFor()

  await drop(page, json('wide.json', { points: swiss, scanSize: [900, 400] }))
  await page.getByText('wide.json is ready').waitFor()
  await openMap(page, await markedScan(page, 'b.png', [400, 400]))
  await page.getByText('wide.json is ready, but does not suit b.png').waitFor()
  await page.getByText('Matched so far: 0 points').waitFor()
})

test('a PNG comes back in its place with the .aux.xml beside it', async (t) => {
  const { page } = await visit(t)
  const placed = json('c.json', { crs: 'EPSG:21781', points: swiss })
  await openMap(page, await markedScan(page, 'a.png', [400, 400]), placed)
  await goTo(page, 'Export')
  await page.getByLabel('Picture format').selectOption('png')
  await page.getByText('Size and projection').click()
  await page.getByText('It is in Web Mercator').waitFor()
  await page.getByLabel('Keep the system of the control').check()
  const png = await downloaded(page, 'Download the map')
  const aux = await downloaded(page, 'GDAL .aux.xml')
  await openMap(page, png, aux)
  const { crs, points } = await exportedControl(page)
  copyFileSync(aux.path, `${png.path}.aux.xml`)
  const input = points[1].scan.join(' ')
  const byGdal = String(execFileSync('gdaltransform', [png.path], { input })).split(' ')
  assert.match(crs, /21781/)
  assert.ok(points[1].map.every((value, i) => Math.abs(value - Number(byGdal[i])) < 1e-6))
})

test('pictures of a map in degrees have the shape that is shown, and a large one goes to disk', async (t) => {
  const { page } = await visit(t)
  // A square on the ground, where a degree of longitude is half of one of latitude.
  const points = [0, 400].flatMap((x) =>
    [0, 400].map((y) => ({ scan: [x, y], map: [10 + x / 2000, 60.05 - y / 4000] })),
  )
  const placed = json('c.json', { crs: 'EPSG:4326', points })
  await openMap(page, await markedScan(page, 'a.png', [400, 400]), placed)
  await goTo(page, 'Export')
  for (const format of ['geotiff', 'png']) {
    await page.getByLabel('Picture format').selectOption(format)
    const [width, height] = info((await downloaded(page, 'Download the map')).path).size
    assert.ok(Math.abs(width / height - 1) < 0.01, `${format}: ${width} × ${height}`)
  }

  // The browser's private disk stands in for the place that the user would choose.
  await page.evaluate(`window.showSaveFilePicker = async ({ suggestedName }) => {
    const folder = await navigator.storage.getDirectory()
    return (window.chosen = await folder.getFileHandle(suggestedName, { create: true }))
  }`)
  page.on('download', () => assert.fail('The file was downloaded as well.'))
  await page.getByText('Size and projection').click()
  await page.getByLabel('Resampling').selectOption('nearest')
  await page.getByLabel('Pixel size').fill('2.7')
  await page.getByText(/^8,2\d\d × 8,2\d\d pixels/).waitFor()
  await press(page, 'Download the map')
  await press(page, 'Make it anyway')
  await page.getByRole('button', { name: 'Download the map' }).waitFor({ timeout: 180_000 })
  const ends = await page.evaluate(`chosen.getFile().then(async (file) =>
    [file.name, await file.slice(1, 4).text(), await file.slice(-8, -4).text()])`)
  assert.deepEqual(ends, ['a-corrected.png', 'PNG', 'IEND'])
})
