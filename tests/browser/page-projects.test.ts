// Project files, and other files of several maps.

import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { zipSync } from 'fflate'
import { load } from 'mapmend'
import type { Page } from 'playwright-core'
import { startService } from '../support/iiif.js'
import { pdfFile, scannedPage } from '../support/pdf.js'
import { root } from '../support/server.js'
import { unpack } from '../support/unzip.js'
import {
  downloaded,
  drop,
  goTo,
  json,
  markedScan,
  openMap,
  press,
  settled,
  shoot,
  text,
  type Upload,
  visit,
} from '../support/workbench.js'
import { valuesAt } from '../support/written.js'

const fixture = (version: number) =>
  JSON.parse(readFileSync(`tests/fixtures/project-v${version}.json`, 'utf8'))

const RED = [200, 0, 0, 255]
const BLUE = [0, 0, 200, 255]

/** The scan of the second fixture: a red page and a blue one. */
function atlas(): Upload {
  const sheet = (width: number, height: number, colour: number[]) =>
    scannedPage(
      { width, height, data: new Uint8Array(4 * width * height).map((_, i) => colour[i % 4]) },
      300,
    )
  return { name: 'town.pdf', buffer: pdfFile([sheet(400, 300, RED), sheet(200, 200, BLUE)]) }
}

const mapNames = (page: Page): Promise<string[]> =>
  page.locator('label:has([name=sheet])').allInnerTexts()

async function exported(page: Page, withScans = false) {
  await goTo(page, 'Export')
  await page.getByLabel('Include the scans').setChecked(withScans)
  return downloaded(page, 'Download the project')
}

async function closeAll(page: Page): Promise<void> {
  await goTo(page, 'Open')
  const crosses = page.getByRole('button', { name: /^(Close|Remove) / })
  while (await crosses.count()) await crosses.first().click()
}

/** Every member of `expected` is in `actual`, at any depth. */
function assertHolds(actual: unknown, expected: unknown, path = 'project'): void {
  if (typeof expected !== 'object') assert.equal(actual, expected, path)
  else {
    if (Array.isArray(expected)) assert.equal(Object(actual).length, expected.length, path)
    for (const [key, value] of Object.entries(expected))
      assertHolds(Object(actual)[key], value, `${path}.${key}`)
  }
}

test('a stack goes through a zip whole, and the package and the command read that too', async (t) => {
  const { page, problems } = await visit(t)
  const project = fixture(2)
  const tiles = { kind: 'tiles', name: 'Tiles', url: 'http://tiles.test/{z}/{x}/{y}.png' }
  project.references.push({ ...tiles, attribution: '', link: 'javascript:alert(1)' })
  project.others[0].control.points[0].suggested = true
  await drop(page, json('town.mapmend.json', project))
  await page.getByText('2 maps of town.mapmend.json are ready. Now open their scans').waitFor()
  await drop(page, atlas())
  await page.locator('#scan .caption', { hasText: 'The harbour · 200 × 200' }).waitFor()
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    press(page, 'Your own file…'),
  ])
  const today = [
    await markedScan(page, 'today.png', [50, 50]),
    text('today.pgw', '0.001\n0\n0\n-0.001\n7.4\n47'),
  ]
  await chooser.setFiles(today.map((file) => ({ ...file, mimeType: '' })))
  await page.getByRole('checkbox', { name: 'today.png' }).waitFor()
  await settled(page)
  await shoot(page, 'stack')

  const first = String((await exported(page)).buffer)
  await page.getByText('The file lacks today.png').waitFor()
  for (const { scan } of [project, ...project.others]) scan.name = 'town.pdf'
  project.references[1] = { ...tiles, hidden: true, link: undefined }
  assertHolds(JSON.parse(first), project)
  const archive = await exported(page, true)
  assert.equal(archive.name, 'The harbour.mapmend.zip')
  await shoot(page, 'export')

  await closeAll(page)
  await drop(page, archive)
  await page.getByRole('checkbox', { name: 'today.png' }).waitFor()
  assert.equal(String((await exported(page)).buffer), first)
  assert.deepEqual(problems, [])

  const mm = await load({ threads: 1 })
  t.after(() => mm.close())
  const { folder } = unpack(t, archive.buffer)
  const assertColours = (name: string, colours: number[][]): void => {
    const places = [
      [2600400, 1200800],
      [2601100, 1200900],
    ]
    const found = valuesAt(join(folder, name), places.slice(-colours.length), '-geoloc')
    assert.deepEqual(found, colours, name)
  }
  const mosaic = await mm.exportMosaic(new Blob([archive.buffer]))
  writeFileSync(join(folder, 'layer.tif'), new Uint8Array(await mosaic.arrayBuffer()))
  assertColours('layer.tif', [RED, BLUE])
  const run = (...words: string[]) =>
    spawnSync('node', [join(root, 'pkg/dist/cli.js'), ...words], { cwd: folder, encoding: 'utf8' })
  writeFileSync(join(folder, 'p.mapmend.zip'), archive.buffer)
  assert.equal(run('warp', 'p.mapmend.zip', '--index', '1', '-o', 'one.tif').status, 0)
  assertColours('one.tif', [BLUE])
  assert.equal(run('mosaic', 'project.mapmend.json', '-o', 'both.tif').status, 0)
  assertColours('both.tif', [RED, BLUE])
  const wrong = run('warp', 'scans/1-town.pdf', 'p.mapmend.zip', '--index', '1', '-o', 'x.tif')
  assert.match(wrong.stderr, /holds control for page 2/)
})

test('a project of version 1 opens whole, and a damaged one changes nothing', async (t) => {
  const { page } = await visit(t)
  const project = fixture(1)
  const scan = await markedScan(page, 'town.png', [800, 600])
  await drop(page, scan, json('town.mapmend.json', project))
  await page.locator('#scan .caption', { hasText: 'A synthetic town' }).waitFor()
  const written = JSON.parse(String((await exported(page)).buffer))
  const { version, title, features } = project
  const { crs, mask, lines, points } = project.control
  const control = { crs, mask, lines, points: points.map(({ note, ...point }) => point) }
  const fitOptions = { method: 'flow', power: 2.5, onConflict: 'error' }
  assertHolds(written, { version, title, features, control, fitOptions })

  const { buffer } = await exported(page, true)
  const flipped = Buffer.from(buffer)
  flipped[buffer.indexOf('IDAT') + 20] ^= 1
  const packed = (content: object): Buffer =>
    Buffer.from(zipSync({ 'folder/a.mapmend.json': Buffer.from(JSON.stringify(content)) }))
  const cases: [Buffer, RegExp][] = [
    [buffer.subarray(0, buffer.length / 2), /a\.zip was not used.*damaged or incomplete/],
    [flipped, /town\.png was not opened.*damaged or incomplete/],
    [packed({ ...fixture(2), others: [{ control: 7 }] }), /others\[0\]/],
    [packed({ ...fixture(2), version: 3 }), /Open it with a newer release/],
  ]
  for (const [damaged, message] of cases) {
    await drop(page, { name: 'a.zip', buffer: damaged })
    await page.getByRole('alert').filter({ hasText: message }).waitFor()
    assert.deepEqual(await mapNames(page), ['A synthetic town'])
  }
})

test('an annotation of several maps opens them all, once the user has let it fetch', async (t) => {
  const service = await startService({ version: 3, level: 2, width: 400, height: 400 })
  t.after(service.close)
  const { page, problems } = await visit(t)
  const mm = await load({ threads: 1 })
  t.after(() => mm.close())
  const annotation = async (title: string, left: number, where: object) => {
    const mask = [0, 200, 200, 0].map((x, i) => [left + x, i < 2 ? 0 : 400])
    const points = mask.map(([x, y]) => ({ scan: [x, y], map: [(x + left) / 1e3, 50 - y / 1e3] }))
    const control = { crs: 'EPSG:4326', scanSize: [400, 400], mask, points }
    return JSON.parse(await mm.writeControl(control, 'annotation', { title, ...where }))
  }
  const halves = async (where: object): Promise<Upload> => {
    const items = [await annotation('West', 0, where), await annotation('East', 200, where)]
    return json('halves.json', { type: 'AnnotationPage', items })
  }
  await drop(page, await halves({ service: service.address, serviceVersion: 3 }))
  await page.getByText('2 maps of halves.json are ready').waitFor()
  assert.deepEqual(problems, [])
  await press(page, /^Fetch from 127/)
  await page.getByRole('radio', { name: 'East' }).waitFor()
  await settled(page)
  assert.equal(problems.filter((it) => it.endsWith('/info.json')).length, 1)

  // The blank map of a scan that was opened first makes way for the file's.
  await openMap(page, await markedScan(page, 'sheet.png', [400, 400]))
  await drop(page, await halves({ image: 'sheet.png' }))
  await page.getByRole('radio', { name: 'East (2)' }).waitFor()
  assert.deepEqual(await mapNames(page), ['West', 'East', 'West (2)', 'East (2)'])
  const { others } = JSON.parse(String((await exported(page)).buffer))
  assert.deepEqual(
    others.map(({ control }) => control.mask[0][0]),
    [200, 0, 200],
  )

  // A website copies a scan once for all its maps, and leaves a library's where it is.
  await page.getByText('Credit and base map').click()
  await page.getByLabel('Beneath the old map').selectOption('OpenStreetMap')
  const { folder, paths } = unpack(t, (await downloaded(page, 'Download the website')).buffer)
  const site = await mm.readControl(readFileSync(join(folder, 'annotation.json')))
  const shown = [site, ...site.others].map(({ title, service }) => `${title} ${service}`)
  const remote = ['West', 'East'].map((title) => `${title} ${service.address}`)
  assert.deepEqual(shown, [...remote, 'East (2) scans/1', 'West (2) scans/1'])
  assert.equal(paths.filter((path) => path.endsWith('info.json')).length, 1)
  assert.match(readFileSync(join(folder, 'index.html'), 'utf8'), /basemap=.*attribution="© Open/)

  await press(page, 'Undo')
  await goTo(page, 'Open')
  assert.deepEqual(await mapNames(page), ['West', 'East', 'sheet.png'])
  const unasked = problems.splice(0).filter((it) => !it.startsWith(`requested ${service.address}`))
  assert.deepEqual(unasked, [])
})
