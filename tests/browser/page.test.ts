// The built page, used as a visitor would.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { launchChromium, resultPath } from '../support/browser.js'
import { colourAt, middleOf, openWorkbench, settled } from '../support/workbench.js'

test('the page opens on the corrected sample', async (t) => {
  const browser = await launchChromium()
  const { page, problems, close } = await openWorkbench(browser)
  t.after(() => close().then(() => browser.close()))
  await settled(page)
  const colour = await colourAt(page.locator('.overlay canvas'), await middleOf(page, '#reference'))
  assert.equal(colour[3], 255)
  await page.screenshot({ path: resultPath('page-sample.png') })
  assert.deepEqual(problems, [])
})
