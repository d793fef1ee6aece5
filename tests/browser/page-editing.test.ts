// The workbench's finer tools, and what it does when things go wrong.

import assert from 'node:assert/strict'
import { type TestContext, test } from 'node:test'
import type { Page } from 'playwright-core'
import { pairColour } from '../../www/src/control/colours.ts'
import { resultPath } from '../support/browser.js'
import { syntheticControl } from '../support/data.js'
import {
  colourAt,
  downloaded,
  drag,
  drop,
  exportedControl,
  framing,
  goTo,
  json,
  markedScan,
  middleOf,
  openMap,
  press,
  settled,
  text,
  visit,
} from '../support/workbench.js'

const control = syntheticControl({ points: 9, side: 400 })

/** Synthetic control with no CRS, on a scan with a green mark under each point. */
async function withMap(t: TestContext): Promise<Page> {
  const { page } = await visit(t)
  const marks = control.points.map(({ scan }) => scan)
  await openMap(
    page,
    await markedScan(page, 'good.png', [400, 400], marks),
    json('c.json', control),
  )
  return page
}

test('points are placed by keyboard and by typing, and the work goes through a project file', async (t) => {
  const page = await withMap(t)
  await goTo(page, 'Match')
  await page.locator('#scan .map').focus()
  await page.keyboard.press('Space')
  await page.getByText('Enter takes the suggestion').waitFor()
  await page.keyboard.press('Enter')
  await page.getByRole('heading', { name: '10 points' }).waitFor()
  assert.equal(await page.getByLabel('Scan x').inputValue(), '200')
  assert.ok(Math.abs(Number(await page.getByLabel('Map x').inputValue()) - 414) < 15)
  await page.keyboard.press('Delete')
  await page.getByRole('heading', { name: '9 points' }).waitFor()

  await page.getByText('Type coordinates').click()
  const name = '<img src=x onerror=alert(1)>'
  const typed = { Name: name, 'Scan x': '5', 'Scan y': '5,5', 'Map x': '12', 'Map y': 'north' }
  for (const [label, value] of Object.entries(typed))
    await page.getByLabel(label, { exact: true }).fill(value)
  await page.keyboard.press('Enter')
  await page.getByText('“north” is not a coordinate').waitFor()
  await page.getByLabel('Map y').fill('-35')
  await page.keyboard.press('Enter')
  await page.getByLabel(`Use ${name}`).uncheck()
  assert.equal(await page.locator('img').count(), 0)

  const onScan = await framing(page, '#scan', [0, -400, 400, 0])
  await press(page, 'Mask')
  for (const at of [
    [60, -60],
    [380, -60],
    [380, -380],
    [60, -380],
    [60, -60],
  ])
    await page.mouse.click(...(await onScan(at)))
  await press(page, 'Undo')
  await press(page, 'Redo')

  const edited = await exportedControl(page)
  assert.deepEqual(edited.points.at(-1), {
    id: name,
    scan: [5, 5.5],
    map: [12, -35],
    enabled: false,
  })
  assert.equal(edited.mask.length, 4)
  assert.ok(Math.abs(edited.mask[2][1] - 380) < 1.5)
  const project = await downloaded(page, 'Download the project')
  await openMap(page, await markedScan(page, 'second.png', [400, 400]), project)
  assert.deepEqual(await exportedControl(page), edited)

  // The second map lies on the first, which a swipe uncovers.
  await goTo(page, 'Correct')
  assert.equal(await page.locator('.overlay').count(), 2)
  await page.getByLabel('Swipe', { exact: true }).check()
  await page.getByLabel('Swipe position').press('ArrowRight')
  const clips = await page
    .locator('.overlay')
    .evaluateAll((all) => all.map((it) => getComputedStyle(it).clipPath))
  assert.deepEqual(
    clips.map((clip) => clip.includes('45%')),
    [false, true],
  )
  await press(page, 'Compare methods')
  await page.getByRole('button', { name: 'Affine' }).click()
  await page.getByText('shrunken paper').waitFor()
  await settled(page)
  await page.screenshot({ path: resultPath('page-stack.png') })
})

test('the panes move together, and a point never snaps onto another', async (t) => {
  const page = await withMap(t)
  await goTo(page, 'Match')
  const onScan = await framing(page, '#scan', [0, -400, 400, 0])
  const [a, b] = await Promise.all(control.points.map(({ scan: [x, y] }) => onScan([x, -y])))
  await drag(page, a, [b[0] - a[0] + 4, b[1] - a[1]])
  await page.locator('#undo[title*=moving]').waitFor()
  assert.ok(Number(await page.getByLabel('Scan x').inputValue()) > control.points[1].scan[0] + 2)
  await press(page, 'Undo')
  await settled(page)

  await page.getByLabel('Opacity').fill('1')
  const [from, to] = [a, await middleOf(page, '#scan')]
  // Beside the point, so as to take hold of the map.
  await page.mouse.move(from[0], from[1] + 20)
  await page.mouse.down()
  await page.mouse.move(from[0], from[1] + 22)
  await page.mouse.move(to[0], to[1] + 22, { steps: 4 })
  await settled(page)
  const colour = await colourAt(page.locator('.overlay canvas'), await middleOf(page, '#reference'))
  assert.deepEqual(colour, [0, 255, 0, 255])
})

test('control with y up, made for a smaller copy, may come before its scan', async (t) => {
  const { page } = await visit(t)
  const points = control.points.map(({ scan: [x, y], map }) => ({ scan: [x, 400 - y], map }))
  await drop(page, json('up.json', { ...control, points, scanAxis: 'up' }))
  await page.getByText('up.json is ready').waitFor()
  await openMap(page, await markedScan(page, 'large.png', [600, 600]))
  await page.getByText('resized copy').waitFor()
  for (const [i, { scan }] of (await exportedControl(page)).points.entries()) {
    assert.ok(
      Math.hypot(...scan.map((value, axis) => value - 1.5 * control.points[i].scan[axis])) < 1e-6,
    )
  }
})

test('bad files and a failed fit are reported, and the work stays', async (t) => {
  const page = await withMap(t)
  const before = await exportedControl(page)
  const mirrored = control.points.map(({ scan, map: [x, y] }) => ({ scan, map: [x, -y] }))
  for (const [file, cause] of [
    [text('cut.json', '{"points": ['), /JSON/],
    [json('mirrored.json', { points: mirrored }), /flipped/],
    [text('notes.png', 'not a picture'), /image/],
  ] as const) {
    await drop(page, file)
    const alert = page.getByRole('alert').filter({ hasText: `${file.name} was not used` })
    assert.match(await alert.innerText(), cause)
  }
  await page.getByLabel('Coordinate system').fill('EPSG:99999')
  await press(page, 'Use')
  await page.getByRole('alert').filter({ hasText: '99999' }).waitFor()
  await page.screenshot({ path: resultPath('page-errors.png') })
  await goTo(page, 'Correct')
  await page.getByLabel('How the sheet is bent').selectOption('polynomial3')
  await page.getByRole('alert').filter({ hasText: '3rd order was not used' }).waitFor()
  assert.equal(await page.getByLabel('How the sheet is bent').inputValue(), 'smooth')
  assert.deepEqual(await exportedControl(page), before)
})

test('a drag is given up by Escape or by leaving the step', async (t) => {
  const page = await withMap(t)
  const before = await exportedControl(page)
  for (const key of ['Escape', '3']) {
    await goTo(page, 'Match')
    const onScan = await framing(page, '#scan', [0, -400, 400, 0])
    const [x, y] = await onScan([control.points[0].scan[0], -control.points[0].scan[1]])
    await page.mouse.move(x, y)
    await page.mouse.down()
    await page.mouse.move(x + 9, y + 9, { steps: 3 })
    await settled(page)
    await page.keyboard.press(key)
    await page.mouse.up()
    assert.deepEqual(await exportedControl(page), before)
  }
})

test('an unfinished line outlasts a change of step, and undo takes back its vertices', async (t) => {
  const page = await withMap(t)
  await goTo(page, 'Match')
  const [x, y] = await middleOf(page, '#scan')
  await press(page, 'Line')
  for (const step of [0, 30, 60]) await page.mouse.click(x + step, y + 3)
  await goTo(page, 'Open')
  await goTo(page, 'Match')
  await page.keyboard.press('Control+z')
  await press(page, 'End the line')
  await press(page, 'Take the suggestion')
  assert.equal((await exportedControl(page)).lines[0].scan.length, 2)
})

test('two points in conflict come apart, and the table is one stop for the keyboard', async (t) => {
  const { page } = await visit(t)
  const twin = { id: 'twin', scan: control.points[0].scan, map: [5, -5] }
  const doubled = json('c.json', { points: [...control.points, twin] })
  await openMap(page, await markedScan(page, 'a.png', [400, 400]), doubled)
  await goTo(page, 'Match')
  await press(page, 'Show twin')
  await page.getByLabel('Scan x').fill('3')
  await page.getByLabel('Scan y').fill('3')
  await page.keyboard.press('Enter')
  await page.getByRole('alert').waitFor({ state: 'detached' })

  await page.getByRole('button', { name: 'Held out' }).focus()
  for (const key of ['Tab', 'ArrowUp', 'Tab', 'Space', 'Tab']) await page.keyboard.press(key)
  assert.equal(await page.locator('.control-table :focus').count(), 0)
  const { points } = await exportedControl(page)
  assert.deepEqual([points[0].scan, points[9].scan], [twin.scan, [3, 3]])
  assert.equal(points[8].enabled, false)
})

test('a press in the table counts, though the table changes before the release', async (t) => {
  const { page } = await visit(t)
  await openMap(page, await markedScan(page, 'a.png', [400, 400]), json('c.json', control))
  await goTo(page, 'Match')
  await settled(page)
  const box = (row) => `document.querySelectorAll('.control-table input')[${row}]`
  await page.evaluate(`${box(0)}.focus()`)
  await page.keyboard.down('Space')
  await page.evaluate(`${box(1)}.click()`)
  await settled(page)
  await page.keyboard.up('Space')
  const { points } = await exportedControl(page)
  assert.equal(points.filter(({ enabled }) => enabled === false).length, 2)
})

test('the first point is no fault, and what is typed for it outlasts a second click', async (t) => {
  const { page } = await visit(t)
  await openMap(page, await markedScan(page, 'a.png', [400, 400]))
  await goTo(page, 'Match')
  const [x, y] = await middleOf(page, '#scan')
  await page.mouse.click(x + 20, y)
  await page.getByLabel('Longitude').fill('7')
  await page.getByLabel('Latitude').fill('47')
  await page.mouse.click(x, y)
  await press(page, 'Add point')
  await page.getByText('Add more points').waitFor()
  assert.doesNotMatch(await page.innerText('.side'), /suspect|stop the fit/)
  const [{ scan, map }] = (await exportedControl(page)).points
  assert.deepEqual([Math.round(scan[0] / 4), map], [50, [7, 47]])
})

test('typed coordinates count as their system does, and doubtful ones are refused', async (t) => {
  const { page } = await visit(t)
  async function open(crs: string, map: number[]): Promise<void> {
    const points = [{ id: 'A', scan: [100.125, 100], map }]
    const scan = await markedScan(page, `${crs.slice(5)}.png`, [400, 400])
    await openMap(page, scan, json('points.json', { crs, points }))
    await goTo(page, 'Match')
    await press(page, 'A')
  }
  async function type(values: Record<string, string>): Promise<void> {
    for (const [label, value] of Object.entries(values))
      await page.getByLabel(label, { exact: true }).fill(value)
    await page.keyboard.press('Enter')
  }
  async function assertPlaced(map: number[]): Promise<void> {
    await page.locator('#undo[title*="changing A"]').waitFor()
    const [point] = (await exportedControl(page)).points
    assert.deepEqual([point.scan, point.map], [[100.125, 100], map])
  }

  await open('EPSG:4805', [10, 50])
  await page
    .locator('option:checked', { hasText: 'Degrees from Ferro' })
    .waitFor({ state: 'attached' })
  await type({ Longitude: '53', Latitude: '7° E' })
  await page.getByText('are not a longitude').waitFor()
  await page.screenshot({ path: resultPath('typed-coordinates.png') })
  await type({ Longitude: '11° 30′ E', Latitude: '53° 15′' })
  await assertPlaced([11.5, 53.25])

  await open('EPSG:21781', [610000, 260000])
  await page.getByLabel('Typed as').waitFor()
  await type({ 'Map x': '600,000' })
  await page.getByText('could be 600000 or 600').waitFor()
  await type({ 'Map x': '600 000' })
  await assertPlaced([600000, 260000])
})

test('points beyond the 180th meridian lie on their sheet', async (t) => {
  const { page } = await visit(t)
  const points = control.points.map(({ id, scan }) => ({
    id,
    scan,
    map: [((178 + scan[0] / 100 + 180) % 360) - 180, -15 - scan[1] / 100],
  }))
  const placed = json('c.json', { crs: 'EPSG:4326', points })
  await openMap(page, await markedScan(page, 'fiji.png', [400, 400]), placed)
  await goTo(page, 'Correct')
  const colours = points.map(({ id }) => pairColour({ points, lines: [] }, id))
  const spots = await page
    .locator('#reference .marks canvas')
    .evaluate((canvas: HTMLCanvasElement, colours) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
      const pixels = new DataView(data.buffer)
      const count = (colour: string): number => {
        const wanted = Number.parseInt(`${colour.slice(1)}ff`, 16)
        return data.filter((_, at) => at % 4 === 0 && pixels.getUint32(at) === wanted).length
      }
      return colours.map((it) => count(it) / colours.filter((other) => other === it).length)
    }, colours)
  // Each has about 50 pixels of its own colour.
  assert.ok(
    spots.every((size) => size > 40),
    `${spots}`,
  )
})

test('a mirrored scan is corrected on request, and a blunder is shown unasked', async (t) => {
  const { page } = await visit(t)
  const points = control.points.map(({ id, scan: [x, y], map }) => ({
    id,
    scan: [400 - x, y],
    map,
  }))
  points[4].map = [points[4].map[0] + 9000, points[4].map[1]]
  const scan = await markedScan(page, 'slide.png', [400, 400])
  await openMap(page, scan, json('c.json', { points }))
  await goTo(page, 'Match')
  await press(page, 'The scan is mirrored')
  await page.getByText('Point "p4" lies far from').waitFor()
  await page.getByText('Worth a look: 1 suspect').waitFor()
  await page.screenshot({ path: resultPath('blunder.png') })
  const exported = await exportedControl(page)
  assert.equal(exported.scanMirrored, true)

  const below = points.map(({ scan: [x, y], ...rest }) => ({ ...rest, scan: [x, y - 400] }))
  await openMap(page, { ...scan, name: 'next.png' }, json('d.json', { ...exported, points: below }))
  await goTo(page, 'Correct')
  await page.locator('.advice').getByText('Its rows are negative').waitFor()
})
