import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { build } from 'esbuild'
import { MARGIN, SHEET } from '../../www/src/sample/town/ground.ts'
import { launchChromium, packagePage } from '../support/browser.js'
import { distance } from '../support/detection.js'
import { root } from '../support/server.js'

async function frameOfSample() {
  const { data } = await new Promise((resolve) => {
    new Worker('/town.js').onmessage = resolve
  })
  return (await mapmend.load({ threads: 1 })).findFrame(data.image)
}

test('the frame of the synthetic castle town is its neatline, and no block of its streets', async (t) => {
  const entryPoints = [join(root, 'www/src/sample/town/worker.ts')]
  const [{ text }] = (await build({ entryPoints, bundle: true, write: false })).outputFiles
  const browser = await launchChromium()
  const { page, close } = await packagePage(browser, { pages: { '/town.js': text } })
  t.after(() => close().finally(() => browser.close()))
  const { corners } = await page.evaluate(frameOfSample)
  const [right, bottom] = SHEET.map((side) => side - MARGIN)
  const drawn = [0, 1, 3, 2].map((i) => [i & 1 ? right : MARGIN, i & 2 ? bottom : MARGIN])
  assert.ok(Math.max(...corners.map((corner, i) => distance(corner, drawn[i]))) < 3, `${corners}`)
})
