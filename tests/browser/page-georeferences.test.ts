// Other programs' georeferences in the workbench, as maps and as references.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { zipSync } from 'fflate'
import { load } from 'mapmend'
import type { Page } from 'playwright-core'
import { resultPath } from '../support/browser.js'
import { syntheticControl } from '../support/data.js'
import { greatestGap, pairsOf } from '../support/sheets.js'
import {
  colourAt,
  downloaded,
  drop,
  goTo,
  json,
  markedScan,
  middleOf,
  openMap,
  press,
  settled,
  text,
  type Upload,
  visit,
} from '../support/workbench.js'

/** A scan of 400 × 350 on which the pixel (200, 175) lies at 10° E, 52.5° N. */
const WORLD = '0.1\n0\n0\n-0.1\n-9.95\n69.95'

function overlay(image: string, west: number): string {
  const edges = `<north>70</north><south>35</south><west>${west}</west><east>${west + 40}</east>`
  return `<GroundOverlay><Icon><href>${image}</href></Icon><LatLonBox>${edges}</LatLonBox></GroundOverlay>`
}

async function addReference(page: Page, ...files: Upload[]): Promise<void> {
  await goTo(page, 'Open')
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    press(page, 'Your own file…'),
  ])
  await chooser.setFiles(files.map((file) => ({ ...file, mimeType: '' })))
}

test('sidecar files place a map in degrees exactly, and a KMZ brings its scans', async (t) => {
  const mm = await load({ threads: 1 })
  t.after(() => mm.close())
  const { page } = await visit(t)
  const png = await markedScan(page, 'a.png', [400, 350])
  const named = (name: string): Upload => ({ ...png, name })
  async function assertMiddleAt(place: number[]): Promise<void> {
    await goTo(page, 'Export')
    const project = await mm.readProject((await downloaded(page, 'Download the project')).buffer)
    const { control, fitOptions } = project.others?.[Number(project.current) - 1] ?? project
    const found = await (await mm.fit(control, fitOptions)).toMap([200, 175])
    assert.ok(control.crs && greatestGap([place], pairsOf(found)) < 1e-6, String(found))
  }

  await openMap(page, png, text('a.pgw', WORLD))
  await page.getByLabel('Coordinate system').fill('4326')
  await press(page, 'Use')
  await assertMiddleAt([10, 52.5])

  const system = text('b.png.aux.xml', '<PAMDataset><SRS>EPSG:4326</SRS></PAMDataset>')
  await openMap(page, named('b.png'), text('b.pgw', WORLD), system)
  await assertMiddleAt([10, 52.5])

  const kml = `<kml>${overlay('c.png', -10)}${overlay('files/d.png', 100)}</kml>`
  await drop(page, text('two.kml', kml))
  await page.getByText('2 maps of two.kml are ready. Now open their scans: c.png, d.png.').waitFor()
  await openMap(page, named('d.png'))
  await assertMiddleAt([120, 52.5])

  // A scan that the file does not name takes its first map.
  await openMap(page, named('e.png'), text('two.kml', kml.replaceAll('d.png', 'f.png')))
  await page.getByText('This is map 1 of the 2').waitFor()
  await assertMiddleAt([10, 52.5])

  const members = { 'doc.kml': Buffer.from(kml), 'c.png': png.buffer, 'files/d.png': png.buffer }
  await drop(page, { name: 'two.kmz', buffer: Buffer.from(zipSync(members)) })
  await page.locator('#scan .caption', { hasText: 'c.png' }).waitFor()
  await assertMiddleAt([10, 52.5])
  await goTo(page, 'Open')
  await page.getByRole('radio', { name: 'd.png' }).last().check()
  await page.screenshot({ path: resultPath('page-kmz.png') })
  await page.locator('#scan .caption', { hasText: 'd.png' }).waitFor()
  await assertMiddleAt([120, 52.5])
})

test('a reference lands exactly in degrees, and is asked for a system that is not known', async (t) => {
  const { page } = await visit(t)
  const points = [
    { id: 'mark', scan: [200, 175], map: [10, 52.5] },
    { scan: [300, 175], map: [11, 52.5] },
    { scan: [200, 75], map: [10, 53] },
  ]
  await openMap(
    page,
    await markedScan(page, 'a.png', [400, 350]),
    json('c.json', { crs: 'EPSG:4326', points }),
  )
  const marked = await markedScan(page, 'today.png', [400, 350], [[200, 175]])
  const picture = page.locator('#reference .mapmend-layer:not(.overlay) canvas')
  async function assertShown(): Promise<void> {
    await picture.waitFor()
    await goTo(page, 'Match')
    await press(page, 'mark')
    await settled(page)
    assert.deepEqual(await colourAt(picture, await middleOf(page, '#reference')), [0, 255, 0, 255])
    await press(page, 'Undo')
    await picture.waitFor({ state: 'detached' })
  }

  const aux =
    '<PAMDataset><SRS>EPSG:4326</SRS><GeoTransform>-10,0.1,0,70,0,-0.1</GeoTransform></PAMDataset>'
  await addReference(page, marked, text('today.png.aux.xml', aux))
  await assertShown()

  await addReference(page, marked, text('today.pgw', '1000\n0\n0\n-1000\n368400\n5991700'))
  await page.getByText('today.png has no coordinate system').waitFor()
  await page.getByLabel('System of today.png').fill('32632')
  await page.screenshot({ path: resultPath('page-reference-system.png') })
  await press(page, 'Place it')
  await assertShown()
})

test('the export says how far Allmaps strays, and offers a light annotation', async (t) => {
  const { page } = await visit(t)
  const control = { ...syntheticControl({ points: 36, side: 400 }), crs: 'EPSG:3857' }
  await openMap(page, await markedScan(page, 'a.png', [400, 400]), json('c.json', control))
  await goTo(page, 'Export')
  await page.getByLabel('Control format').selectOption('annotation')
  await page.getByText(/In Allmaps the map lands up to [\d.]+ m.*Dense points/).waitFor()
  await page.getByLabel('Add extra points').check()
  assert.equal(await page.getByLabel('How many').inputValue(), 'light')
  const { features } = JSON.parse(
    String((await downloaded(page, 'Download the control')).buffer),
  ).body
  assert.ok(features.length > 36 && features.length <= 400)
  await page.screenshot({ path: resultPath('page-export-losses.png') })
})
