// Matching in the workbench: the overlay, what the page says of the control, and small screens.

import assert from 'node:assert/strict'
import { type TestContext, test } from 'node:test'
import type { Page } from 'playwright-core'
import { syntheticControl } from '../support/data.js'
import {
  colourAt,
  downloaded,
  drag,
  exportedControl,
  framing,
  goTo,
  json,
  markedScan,
  middleOf,
  openMap,
  press,
  seriousFindings,
  settled,
  shoot,
  visit,
} from '../support/workbench.js'

const SHEET = [0, -400, 400, 0]
const WITNESS = [200, 200]
/** Doubles the sheet, so that where everything belongs is known. */
const SQUARE = {
  points: [
    [40, 40],
    [360, 40],
    [360, 360],
    [40, 360],
  ].map(([x, y]) => ({ scan: [x, y], map: [2 * x, -2 * y] })),
}

async function inMatch(t: TestContext, control: object, options = {}): Promise<Page> {
  const { page } = await visit(t, options)
  await openMap(
    page,
    await markedScan(page, 'a.png', [400, 400], [WITNESS]),
    json('c.json', control),
  )
  await goTo(page, 'Match')
  return page
}

/** Waits until all that the page says of the control is of its present fit. */
async function examined(page: Page): Promise<void> {
  await settled(page)
  await page.locator('.accuracy:not([aria-busy])').getByText('typically').waitFor()
  await settled(page)
}

function assertNear(actual: number[], expected: number[], reach: number): void {
  const gap = Math.hypot(...actual.map((value, i) => value - expected[i]))
  assert.ok(gap < reach, `${actual} is not ${expected}`)
}

/** The colour on the screen, with every layer, filter and blend. */
async function seenAt(page: Page, [x, y]: number[]): Promise<number[]> {
  const picture = await page.screenshot({ clip: { x, y, width: 1, height: 1 } })
  return page.evaluate(
    async (bytes) => {
      const context = new OffscreenCanvas(1, 1).getContext('2d')
      context.drawImage(await createImageBitmap(new Blob([Uint8Array.from(bytes)])), 0, 0)
      return [...context.getImageData(0, 0, 1, 1).data.slice(0, 3)]
    },
    [...picture],
  )
}

test('a pair is made by dragging the overlay, whose paper can be cleared', async (t) => {
  const page = await inMatch(t, {
    ...SQUARE,
    mask: [
      [20, 20],
      [380, 20],
      [380, 380],
      [20, 380],
    ],
  })
  const onScan = await framing(page, '#scan', SHEET)
  const onMap = await framing(page, '#reference', [40, -760, 760, -40])
  const [inside, outside] = [
    await seenAt(page, await onScan([100, -200])),
    await seenAt(page, await onScan([8, -200])),
  ]
  assert.deepEqual(inside, [0x88, 0x88, 0x88])
  assert.ok(outside[0] < inside[0] - 15, `${outside}`)

  const [paper, table] = [await onMap([200, -400]), await onMap([400, 0])]
  const bare = await seenAt(page, table)
  assert.ok((await seenAt(page, paper))[0] < bare[0] - 40)
  await page.getByLabel('Transparent paper').check()
  // The paper's colour is found by a worker, and replaces a first guess.
  await page.waitForFunction(() => {
    const { filter } = getComputedStyle(document.querySelector('.overlay'))
    return Number(/brightness\((.*?)\)/.exec(filter)?.[1]) > 1
  })
  assertNear(await seenAt(page, paper), bare, 3)
  assert.ok((await seenAt(page, await onMap([400, -400])))[0] < bare[0] - 40)

  await press(page, 'Drag')
  const [from, to] = [await onMap([400, -400]), await onMap([460, -360])]
  await page.mouse.move(...from)
  await page.mouse.down()
  await page.mouse.move(from[0] - 30, from[1], { steps: 3 })
  await page.getByRole('heading', { name: '5 points' }).waitFor()
  await page.keyboard.press('Escape')
  await page.mouse.up()
  await page.getByRole('heading', { name: '4 points' }).waitFor()
  await settled(page)
  await drag(page, from, [to[0] - from[0], to[1] - from[1]])
  await page.locator('#undo[title*="adding 5"]').waitFor()
  await settled(page)
  assert.deepEqual(await colourAt(page.locator('.overlay canvas'), to), [0, 255, 0, 255])

  // Hovering one end rings the other in the pair's colour, and picks out its row.
  await page.mouse.move(...(await onScan([360, -40])))
  const swatch = page.locator('.hovered[data-id="2"] .pair-colour')
  const colour = await swatch.evaluate((it) => getComputedStyle(it).backgroundColor)
  await settled(page)
  const [x, y] = await onMap([720, -80])
  assertNear(await seenAt(page, [x - 12.5, y]), colour.match(/\d+/g).map(Number), 60)
  await shoot(page, 'overlay-drag')

  // Beside the overlay, a drag only moves the view.
  await drag(page, table, [30, 0])
  const { points } = await exportedControl(page)
  assert.equal(points.length, 5)
  assertNear(points[4].scan, WITNESS, 1.5)
  assertNear(points[4].map, [460, -360], 3)
})

test('unchanged suggestions change no error figure, also after a reload, and the table keeps still', async (t) => {
  const page = await inMatch(t, syntheticControl({ points: 12 }))
  const figures = async (): Promise<string[]> => {
    await examined(page)
    const cells = await page.locator('.control-table [data-id^=p] td:nth-child(3)').allInnerTexts()
    return [...cells, await page.innerText('.accuracy')]
  }
  const before = await figures()
  assert.ok(
    before.slice(0, 12).every((cell) => Number(cell) > 0),
    `${before}`,
  )
  const table = page.locator('.control-table')
  const [box, row] = [await table.boundingBox(), await table.locator('[data-id=p3]').boundingBox()]
  assert.ok(box.height >= 10 * row.height, 'nine rows and the head are in sight')

  const onScan = await framing(page, '#scan', SHEET)
  for (const [i, at] of [
    [135, -135],
    [265, -265],
  ].entries()) {
    await page.mouse.click(...(await onScan(at)))
    await press(page, 'Take the suggestion')
    await table
      .locator(`[data-id="${i + 1}"]`)
      .getByText('suggested')
      .waitFor()
    await settled(page)
  }
  assert.deepEqual(await figures(), before)
  assert.deepEqual(await table.boundingBox(), box)
  await page.getByText('Saved in this browser').waitFor()
  await page.reload()
  assert.deepEqual(await figures(), before)
  assert.equal(await table.getByText('suggested').count(), 2)

  await goTo(page, 'Export')
  const project = await downloaded(page, 'Download the project')
  await openMap(page, await markedScan(page, 'b.png', [400, 400]), project)
  await goTo(page, 'Match')
  assert.deepEqual(await figures(), before)

  await drag(page, await onScan([135, -135]), [5, 0])
  await table.locator('[data-id="1"] td:nth-child(3)', { hasText: /\d/ }).waitFor()
  assert.equal(await table.getByText('suggested').count(), 1)
})

test('a suspect is explained and moved as it says, and no method that folds is recommended', async (t) => {
  const points = Array.from({ length: 16 }, (_, i) => {
    const [x, y] = [50 + 100 * (i % 4), 50 + 100 * Math.floor(i / 4)]
    return { scan: [x, y], map: [2 * x + (i % 3), -2 * y] }
  })
  points[5].scan = [265, 165]
  const page = await inMatch(t, { points })
  await page.getByLabel('Error radius').check()
  await examined(page)
  await page.getByText(/Worth a look/).click()
  await page.getByText(/Point 6 is suspect: it lies 11\d px from where the others would/).waitFor()
  await page.getByText(/11\d px towards the left of the sheet/).waitFor()
  await page.getByRole('button', { name: 'Where next?' }).waitFor()
  for (const layer of ['#scan .error-circles', '#scan .next-point', '#reference .next-point'])
    await page.locator(`${layer} canvas`).waitFor()
  assert.deepEqual(await seriousFindings(page), [])
  await shoot(page, 'suspect')

  await goTo(page, 'Correct')
  await press(page, 'Compare methods')
  const name = /Recommended: (.*)\./.exec(
    await page
      .getByText(/^Recommended: /)
      .last()
      .innerText(),
  )[1]
  const foldsOf = (name: string): Promise<string> =>
    page
      .locator('tr', { has: page.getByRole('button', { name, exact: true }) })
      .locator('td')
      .last()
      .innerText()
  assert.equal(await foldsOf(name), '0')
  assert.notEqual(await foldsOf('Thin plate spline'), '0')

  await goTo(page, 'Match')
  await examined(page)
  await page.getByText(/Worth a look/).click()
  await press(page, 'Move it there')
  await page.locator('[data-id="6"]').getByText('suggested').waitFor()
  assertNear((await exportedControl(page)).points[5].scan, [150, 150], 2)
})

test('the old map turns to match, and the present day stays upright', async (t) => {
  const points = SQUARE.points.map(({ scan: [x, y] }) => ({ scan: [x, y], map: [y, x] }))
  const page = await inMatch(t, { points })
  await press(page, 'Turn to match')
  const compass = (pane: string) => page.locator(`${pane} .ol-rotate:not(.ol-hidden) .ol-compass`)
  await compass('#scan').waitFor()
  await settled(page)
  const angle = /rotate\((.*)rad/.exec(await compass('#scan').getAttribute('style'))[1]
  assertNear([Number(angle)], [-Math.PI / 2], 0.01)
  assert.equal(await compass('#reference').count(), 0)
})

test('on a phone, pairs are made by touch on maps that fill the screen', async (t) => {
  const page = await inMatch(t, SQUARE, { width: 390, hasTouch: true })
  const tap = (name: string): Promise<void> => page.getByRole('button', { name, exact: true }).tap()
  const [scan, today] = ['#scan .map', '#reference .map'].map((it) => page.locator(it))
  const box = await scan.boundingBox()
  assert.ok(box.height > 440 && box.y + box.height <= 720, `${box.height}`)
  assert.equal(await today.isVisible(), false)

  await page.touchscreen.tap(...(await (await framing(page, '#scan', SHEET))([200, -100])))
  await page.getByRole('button', { name: 'Take the suggestion' }).waitFor()
  assert.match(await page.innerText('#reference .prompt'), /^Tap the same place/)
  assert.doesNotMatch(await page.innerText('body'), /Enter|Keyboard|[Cc]lick/)
  const cancel = await page.getByRole('button', { name: 'Cancel' }).boundingBox()
  assert.ok(cancel.height < 40)
  await shoot(page, 'phone-pair')
  const onMap = await framing(page, '#reference', [0, -800, 800, 0])
  await page.touchscreen.tap(...(await onMap([400, -200])))
  await page.locator('#undo[title*="adding 5"]').waitFor()
  assert.deepEqual([await scan.isVisible(), await today.isVisible()], [true, false])

  // A tap where the other map is about to show a button does not press that button.
  await page.touchscreen.tap(cancel.x + cancel.width / 2, cancel.y + cancel.height / 2)
  await settled(page)
  await tap('Cancel')

  await tap('Drag')
  await settled(page)
  const [x, y] = await middleOf(page, '#reference')
  const fingers = await page.context().newCDPSession(page)
  const touch = (type, ...at: number[][]) =>
    fingers.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: at.map(([x, y], id) => ({ x, y, id })),
    })
  await touch('touchStart', [x, y])
  for (const step of [20, 30, 40]) await touch('touchMove', [x + step, y])
  await touch('touchEnd')
  await page.locator('#undo[title*="adding 6"]').waitFor()
  await settled(page)
  // A pinch that begins on the overlay zooms, and makes no pair.
  await touch('touchStart', [x - 60, y + 60])
  await touch('touchMove', [x - 80, y + 60])
  await touch('touchStart', [x - 80, y + 60], [x, y + 60])
  await touch('touchMove', [x - 100, y + 60], [x + 20, y + 60])
  await touch('touchEnd')

  await goTo(page, 'Open')
  const opening = await page.getByRole('button', { name: 'Open files…' }).boundingBox()
  assert.ok(opening.y > 0 && opening.y + opening.height < 360)
  assert.match(await page.getByRole('link', { name: 'Manual' }).getAttribute('href'), /#open$/)
  assert.deepEqual(await seriousFindings(page), [])
  const { points } = await exportedControl(page)
  assert.equal(points.length, 6)
  assertNear(points[4].map, [400, -200], 4)
  assertNear(points[5].scan, WITNESS, 2)
})
