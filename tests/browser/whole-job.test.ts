// The tutorial's job: from a bare scan to a website, by naming three towns and accepting proposals.

import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, type TestContext, test } from 'node:test'
import { type Control, load, type Mapmend } from 'mapmend'
import type { Browser } from 'playwright-core'
import { launchChromium, resultPath, watchedPage } from '../support/browser.js'
import { dataPath, needsData, readJson } from '../support/data.js'
import { eventually, offsetOf, redSpot, VIEW, YORK } from '../support/landmark.js'
import { root, startServer } from '../support/server.js'
import { unpack } from '../support/unzip.js'
import { BRITAIN, DESKTOP, PHONE, type Sheet, Visitor } from '../support/visitor.js'

const MAX_CLICKS = 20
/** By how much of the sheet's diagonal each click misses its town, as a finger would. */
const SLIP = 0.005

let browser: Browser
let mm: Mapmend
before(async () => {
  ;[browser, mm] = await Promise.all([launchChromium(), load({ threads: 1 })])
})
after(() => Promise.all([browser.close(), mm.close()]))

/** Returns the folder into which the website was unpacked. */
async function publish(t: TestContext, device: object, sheet: Sheet): Promise<string> {
  const server = await startServer({ folders: { '/maps/': join(root, 'www/dist') } })
  t.after(server.close)
  const visitor = await Visitor.arrive(browser, `${server.origin}/maps/`, device)
  await visitor.open(sheet.path)
  if (sheet.hasFrame) await visitor.press('Use as mask')
  await visitor.goTo('Match')
  for (const [i, { id, scan }] of sheet.towns.entries()) {
    const slip = SLIP * Math.hypot(...sheet.size)
    const clicked = [scan[0] + slip * Math.cos(2 * i), scan[1] + slip * Math.sin(2 * i)]
    await visitor.pair({ id, scan: clicked }, sheet.size)
  }
  await visitor.press('Find more points')
  await visitor.press('Accept all')
  await visitor.goTo('Export')
  const { folder } = unpack(t, await visitor.download('Download the website'))
  await visitor.page.context().close()
  t.diagnostic(`${visitor.clicks} clicks`)
  assert.ok(visitor.clicks >= 3 * sheet.towns.length, 'the clicks were not counted')
  assert.ok(visitor.clicks <= MAX_CLICKS, `${visitor.clicks} clicks`)
  assert.deepEqual(visitor.problems, [])
  return folder
}

/** How far the published map has each of the true points from its place, in scan pixels, rising. */
async function errorsOf(folder: string, truth: Control): Promise<number[]> {
  const { control, fitOptions } = await mm.readControl(
    readFileSync(join(folder, 'annotation.json')),
  )
  const fit = await mm.fit(control, fitOptions)
  const found = await fit.toScan(truth.points.flatMap(({ map }) => map))
  return truth.points
    .map(({ scan: [x, y] }, i) => Math.hypot(found[2 * i] - x, found[2 * i + 1] - y))
    .sort((a, b) => a - b)
}

for (const [name, device] of Object.entries({ mouse: DESKTOP, touch: PHONE })) {
  const title = `by ${name} at ${device.viewport.width} px`
  test(`a synthetic coastal scan is published in its place in at most ${MAX_CLICKS} clicks, ${title}`, async (t) => {
    const folder = await publish(t, device, BRITAIN)
    // Even exact clicks on the three towns alone leave others 13 px off, and York 9.
    const errors = await errorsOf(folder, BRITAIN.truth)
    t.diagnostic(`at worst ${errors.at(-1).toFixed(1)} px`)
    assert.ok(errors.at(-1) < 3, `${errors}`)

    const host = await startServer({ folders: { '/archive/britain/': folder } })
    t.after(host.close)
    const { page, problems } = await watchedPage(browser, host.origin, device)
    await page.goto(`${host.origin}/archive/britain/`)
    await page.locator('mapmend-viewer').evaluate((viewer, view) => {
      for (const [name, value] of Object.entries(view)) viewer.setAttribute(name, `${value}`)
    }, VIEW)
    const [x, y] = offsetOf(YORK)
    await eventually(async () => {
      const spot = await redSpot(page.getByRole('application'))
      // In this view, a pixel of the scan is nearly two of the screen.
      assert.ok(
        spot && Math.hypot(spot[0] - x, spot[1] - y) < 3,
        `York is at ${spot}, not ${[x, y]}`,
      )
    })
    await page.screenshot({ path: resultPath(`whole-job-${name}.png`) })
    await page.context().close()
    assert.deepEqual(problems, [])
  })
}

test(
  'a real sheet of the Philippines is published where a person placed it',
  needsData,
  async (t) => {
    const truth: Control = readJson('matching/coast/L031.json')
    const byHand = await mm.fit(truth, { method: 'smooth' })
    const places = {
      Laoag: [120.59, 18.2],
      Davao: [125.61, 7.07],
      'Puerto Princesa': [118.74, 9.74],
    }
    const towns = []
    for (const [id, place] of Object.entries(places))
      towns.push({ id, scan: [...(await byHand.toScan(place))] })
    const sheet = {
      path: dataPath('matching/coast/L031.jpg'),
      size: truth.scanSize,
      hasFrame: false,
      towns,
    }
    const errors = await errorsOf(await publish(t, PHONE, sheet), truth)
    // That person's points are the standard: each is this far from where the others would put it.
    const own = (await byHand.checkPoints()).residuals.map(({ leftOutError }) => leftOutError)
    const [ours, theirs] = [errors, own.sort((a, b) => a - b)].map((all) => all[all.length >> 1])
    t.diagnostic(`a median of ${ours.toFixed(1)} px, against ${theirs.toFixed(1)} px`)
    assert.ok(ours <= theirs, `${ours} px, against ${theirs} px`)
  },
)
