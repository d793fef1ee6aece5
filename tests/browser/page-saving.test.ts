// Work that is kept in the browser.

import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import type { Page } from 'playwright-core'
import { syntheticControl } from '../support/data.js'
import { eventually, redSpot } from '../support/landmark.js'
import {
  downloaded,
  exportedControl,
  goTo,
  json,
  markedScan,
  openMap,
  press,
  settled,
  shoot,
  text,
  visit,
} from '../support/workbench.js'

// The fixtures are what users' browsers hold. They must never be changed to suit the code.
const fixture = (version: number) =>
  JSON.parse(readFileSync(`tests/fixtures/saved-work-v${version}.json`, 'utf8'))

async function putInStore(page: Page, entries: object): Promise<void> {
  const { buffer } = await markedScan(page, '', [400, 300])
  await page.evaluate(
    async ([entries, bytes]: [object, number[]]) => {
      const opening = indexedDB.open('mapmend', 1)
      await new Promise((resolve) => opening.addEventListener('success', resolve))
      const transaction = opening.result.transaction('work', 'readwrite')
      for (const [key, value] of Object.entries(entries)) {
        const part = value === 'the scan' ? new Blob([Uint8Array.from(bytes)]) : value
        transaction.objectStore('work').put(part, key)
      }
      await new Promise((resolve) => transaction.addEventListener('complete', resolve))
    },
    [entries, [...buffer]],
  )
}

function inStore(page: Page): Promise<unknown[]> {
  return page.evaluate(async () => {
    const opening = indexedDB.open('mapmend', 1)
    await new Promise((resolve) => opening.addEventListener('success', resolve))
    const reading = opening.result.transaction('work').objectStore('work').getAll()
    await new Promise((resolve) => reading.addEventListener('success', resolve))
    return reading.result.map((part) => (part instanceof Blob ? 'the scan' : part))
  })
}

async function reloadWhenSaved(page: Page): Promise<void> {
  await page.locator('#saved', { hasText: 'Saved in' }).waitFor({ state: 'attached' })
  await page.reload()
  await settled(page)
}

const mapNames = (page: Page): Promise<string[]> =>
  page.locator('label:has([name=sheet])').allInnerTexts()

test('work that was saved in the first format opens whole', async (t) => {
  const { page } = await visit(t)
  const entries = fixture(1)
  await putInStore(page, entries)
  await page.reload()
  await settled(page)
  // An edit and its undoing save it again, in today's format.
  await press(page, 'Close plan.png')
  await press(page, 'Undo')
  await reloadWhenSaved(page)
  await page.locator('#reference .caption', { hasText: 'canal.geojson' }).waitFor()
  const [{ control }] = entries.project.sheets
  assert.deepEqual(await exportedControl(page), { ...control, scanAxis: 'down' })
  await goTo(page, 'Correct')
  assert.equal(await page.getByLabel('How the sheet is bent').inputValue(), 'tin')
  await goTo(page, 'Analyse')
  assert.equal(await page.getByLabel('Resolution of the scan').inputValue(), '300')
  await page.getByRole('button', { name: 'Measure' }).click()
  await page.getByRole('table', { name: 'Totals by class' }).getByText('marsh').waitFor()
  await page.getByText('spots.csv: 3 spot heights').waitFor()
})

test('so does the second format, and what cannot be read is never written over', async (t) => {
  const { page } = await visit(t)
  const entries = fixture(2)
  await putInStore(page, entries)
  await page.reload()
  await settled(page)
  await press(page, 'Undo')
  assert.deepEqual(await mapNames(page), ['The town', 'The harbour'])
  const [{ control }] = entries.project.closed
  assert.deepEqual(await exportedControl(page), { ...control, scanAxis: 'down' })
  await page.locator('#saved', { hasText: 'Saved in' }).waitFor()

  for (const damage of [{ version: 3 }, { sheets: null }]) {
    await putInStore(page, { project: { ...entries.project, ...damage } })
    const before = await inStore(page)
    await page.reload()
    await page.getByRole('alert').filter({ hasText: 'Saved work cannot be read' }).waitFor()
    await goTo(page, 'Open')
    await press(page, /^Close /)
    await page.getByText('It would replace saved work').waitFor()
    assert.deepEqual(await inStore(page), before)
    page.once('dialog', (dialog) => dialog.accept())
  }
})

test('names, an inset, a closed map and the view all outlast a reload', async (t) => {
  const { page } = await visit(t)
  const given = { ...syntheticControl({ points: 9, side: 400 }), crs: 'EPSG:3857' }
  const scan = await markedScan(page, 'plan.png', [400, 400], [[150, 120]], '#f00')
  await openMap(page, scan, json('c.json', given))
  const control = await exportedControl(page)
  await goTo(page, 'Open')
  await press(page, 'Rename plan.png')
  await page.keyboard.type('<i>York</i>, No.12')
  await page.keyboard.press('Enter')
  await press(page, 'Add another map on this sheet')
  await page.getByText('Matched so far: 0 points').waitFor()
  await press(page, 'Close <i>York</i>, No.12')
  await reloadWhenSaved(page)
  assert.deepEqual(await mapNames(page), ['<i>York</i>, No.12, inset'])
  assert.equal((await inStore(page)).filter((part) => part === 'the scan').length, 1)
  await press(page, 'Undo')
  assert.deepEqual(await exportedControl(page), control)
  assert.match((await downloaded(page, 'Download the control')).name, /No\.12\.control\.json$/)

  // With every map closed, the page starts on its sample again.
  await goTo(page, 'Open')
  for (const name of await mapNames(page)) await press(page, `Close ${name}`)
  await reloadWhenSaved(page)
  await shoot(page, 'closed')
  await press(page, 'Reopen <i>York</i>, No.12')
  await press(page, /^Delete .*inset/)
  await settled(page)
  assert.deepEqual(await mapNames(page), ['<i>York</i>, No.12'])

  const places = async (): Promise<number[]> => [
    ...((await redSpot(page.locator('#scan .map'))) ?? []),
    ...((await redSpot(page.locator('#reference .map'))) ?? []),
  ]
  const areAlike = (a: number[], b: number[]): boolean =>
    a.length === 4 && a.every((value, i) => Math.abs(value - b[i]) < 1)
  const framed = await places()
  for (const pane of ['#scan', '#reference']) {
    await page.locator(pane).getByRole('button', { name: 'Turn left' }).click()
    await page.locator(`${pane} .map`).press('ArrowLeft')
  }
  // An arrow key moves a map by 128 pixels, over several frames.
  const moved = await eventually(async () => {
    const now = await places()
    const shifts = [0, 2].map((i) => Math.hypot(now[i] - framed[i], now[i + 1] - framed[i + 1]))
    await settled(page)
    assert.ok(Math.min(...shifts) > 80 && areAlike(now, await places()), 'The maps still move.')
    return now
  })
  await reloadWhenSaved(page)
  await eventually(async () => assert.ok(areAlike(await places(), moved), 'The view is lost.'))
  assert.deepEqual(await exportedControl(page), control)
})

test('a second tab does not write over the work of the first', async (t) => {
  const { page } = await visit(t)
  const second = await page.context().newPage()
  await second.goto(page.url())
  for (const [tab, point] of [
    [page, 'Beacon Hill'],
    [second, 'Bell Temple'],
  ] as const) {
    await tab.bringToFront()
    await goTo(tab, 'Match')
    await tab.getByLabel(`Use ${point}`).uncheck()
    await tab.locator('#saved', { hasText: /Saved|Not saved/ }).waitFor()
  }
  await second.getByRole('alert').filter({ hasText: 'Another tab has saved' }).waitFor()
  await page.bringToFront()
  await page.reload()
  assert.equal(await page.getByLabel('Use Beacon Hill').isChecked(), false)
  assert.equal(await page.getByLabel('Use Bell Temple').isChecked(), true)
})

test('a full store is reported, keeps what it had, and the rest can be downloaded', async (t) => {
  const { page, server } = await visit(t)
  const devtools = await page.context().newCDPSession(page)
  await devtools.send('Storage.overrideQuotaForOrigin', {
    origin: server.origin,
    quotaSize: 100_000,
  })
  // Chromium goes by the room that it found when the database was made.
  await devtools.send('Storage.clearDataForOrigin', { origin: server.origin, storageTypes: 'all' })
  await page.reload()
  await settled(page)
  const small = await markedScan(page, 'small.png', [40, 40])
  await openMap(page, small, text('c.csv', 'x,y,lon,lat\n5,5,1,50\n35,35,2,49'))
  await page.locator('#saved', { hasText: 'Saved in' }).waitFor()
  const before = await inStore(page)
  const buffer = Buffer.concat([small.buffer, randomBytes(400_000)])
  await openMap(page, { name: 'large.png', buffer })
  await page.getByRole('alert').filter({ hasText: 'store is full' }).waitFor()
  assert.equal(await page.innerText('#saved'), 'Not saved')
  assert.deepEqual(await inStore(page), before)
  await goTo(page, 'Export')
  const { others } = JSON.parse(String((await downloaded(page, 'Download the project')).buffer))
  assert.equal(others[0].scan.name, 'large.png')

  const warned = page.waitForEvent('dialog').then((dialog) => dialog.accept())
  await Promise.all([warned, page.reload()])
  await goTo(page, 'Open')
  await page.getByText('Matched so far: 2 points').waitFor()
})
