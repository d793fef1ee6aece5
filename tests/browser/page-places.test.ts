// The search box of the workbench, and the pairs that it makes.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { load } from 'mapmend'
import type { Page } from 'playwright-core'
import { needsData } from '../support/data.js'
import { median, misses, realSheet, roughened } from '../support/proposals.js'
import {
  exportedControl,
  framing,
  goTo,
  json,
  markedScan,
  middleOf,
  openMap,
  press,
  realFile,
  seriousFindings,
  settled,
  shoot,
  visit,
} from '../support/workbench.js'

const box = (page: Page) => page.getByRole('combobox', { name: 'Find a place' })
const option = (page: Page, name: RegExp) => page.getByRole('option', { name }).first()

/** A synthetic sheet, in step 2. Returns a function that clicks on one of its pixels. */
async function blankSheet(page: Page) {
  await openMap(page, await markedScan(page, 'blank.png', [800, 900]))
  await goTo(page, 'Match')
  const where = await framing(page, '#scan', [0, -900, 800, 0])
  return async (x: number, y: number): Promise<void> => {
    await page.mouse.click(...(await where([x, -y])))
    await page.getByText('Click the same place here').waitFor()
  }
}

async function paired(page: Page, name: string): Promise<void> {
  await page.locator('table').getByText(name, { exact: true }).waitFor()
  await settled(page)
}

test('naming a town gives its half of a pair, and a far namesake is questioned', async (t) => {
  const { page } = await visit(t)
  const fetched: string[] = []
  page.on('request', (request) => void fetched.push(request.url()))
  const click = await blankSheet(page)
  assert.deepEqual(
    fetched.filter((url) => /gazetteer|cities|towns/.test(url)),
    [],
  )

  await click(593, 717)
  await box(page).fill('london')
  await option(page, /^London England, United Kingdom/).waitFor()
  await shoot(page, 'place-search')
  assert.deepEqual(await seriousFindings(page), [])
  await option(page, /^London England/).click()
  await paired(page, 'London')

  await click(281, 576)
  await page.keyboard.press('/')
  await page.keyboard.type('Baile Atha Cliath')
  await page.keyboard.press('Enter')
  await paired(page, 'Baile Atha Cliath (Dublin)')

  // The larger Boston is in Massachusetts, but the points so far say which one is meant.
  await click(590, 610)
  await box(page).fill('Boston')
  await option(page, /^Boston England/).waitFor()
  assert.match(await option(page, /^Boston/).innerText(), /England/)
  await option(page, /^Boston Massachusetts/).click()
  const warning = page.getByText(/Boston \(Massachusetts.* is far from where the other points/)
  await warning.waitFor()
  await press(page, 'Undo')
  await warning.waitFor({ state: 'detached' })
  await settled(page)

  // With no point waiting, a search only shows the place.
  await box(page).fill('Edinburgh')
  await page.keyboard.press('Enter')
  await page.locator('.place-pin', { hasText: 'Edinburgh' }).waitFor()
  await shoot(page, 'place-pin')
  await press(page, 'Use as a point')
  await page.locator('#scan').getByText('Click the same place here').waitFor()
  await page.keyboard.press('Space')
  await paired(page, 'Edinburgh')

  const { points } = await exportedControl(page)
  const rounded = points.map(({ id, map }) => [id, ...map.map((value) => value.toFixed(1))])
  assert.deepEqual(rounded, [
    ['London', '-0.1', '51.5'],
    ['Baile Atha Cliath (Dublin)', '-6.2', '53.3'],
    ['Edinburgh', '-3.2', '56.0'],
  ])
  assert.ok(Math.hypot(points[0].scan[0] - 593, points[0].scan[1] - 717) < 3)
})

test('the online geocoder is asked only after a click, and its words stay text', async (t) => {
  const { page, problems } = await visit(t)
  const asked: URL[] = []
  let answer: unknown = [
    { display_name: '<b>Cape Horn</b>, Chile', lon: '-67.27', lat: '-55.98', type: 'cape' },
    { display_name: 'Nowhere', lon: 'x', lat: '95' },
  ]
  await page.route('https://nominatim.openstreetmap.org/**', (route) => {
    asked.push(new URL(route.request().url()))
    return route.fulfill({ json: answer, headers: { 'access-control-allow-origin': '*' } })
  })
  const click = await blankSheet(page)
  await click(400, 800)
  await box(page).fill('Cape Horn')
  await page.getByText('The built-in list has no town of that name.').waitFor()
  await page.keyboard.press('Enter')
  await settled(page)
  assert.equal(asked.length, 0)

  await option(page, /^Search online/).click()
  await page.getByText('1 place. Data: © OpenStreetMap contributors').waitFor()
  assert.deepEqual(
    asked.map(({ searchParams }) => searchParams.get('q')),
    ['Cape Horn'],
  )
  await page.keyboard.press('Enter')
  await paired(page, '<b>Cape Horn</b>')

  answer = { error: 'busy' }
  await box(page).fill('Zzyzzq')
  await page.getByText('The built-in list has no town of that name.').waitFor()
  await page.keyboard.press('ArrowDown')
  await page.keyboard.press('Enter')
  await page.getByText('The search failed. The answer is not a list of places.').waitFor()
  assert.equal(asked.length, 2)
  // The mock answered these, and any other outside request still fails the test.
  assert.deepEqual(
    problems.splice(0),
    asked.map((url) => `requested ${url}`),
  )
})

test('the built-in map is fetched as it is needed, and other maps when they are chosen', async (t) => {
  const { page, server, problems } = await visit(t)
  const levels = (): string[] => [
    ...new Set(server.requests.flatMap((path) => /\/tiles\/(\d)\//.exec(path)?.[1] ?? [])),
  ]
  await blankSheet(page)
  await page.locator('#reference').getByRole('link', { name: 'GeoNames' }).waitFor()
  assert.deepEqual(
    levels().filter((level) => level !== '0'),
    [],
  )

  // Alderney is five kilometres long, and lies in the open sea.
  await box(page).fill('49.711 N 2.205 W')
  await Promise.all([page.waitForResponse(/tiles\/6\//), page.keyboard.press('Enter')])
  await press(page, 'Remove the pin')
  const [x, y] = await middleOf(page, '#reference')
  const isLand = async (dx: number): Promise<boolean> => {
    const png = await page.screenshot({ clip: { x: x + dx, y, width: 1, height: 1 } })
    return page.evaluate(
      async (bytes) => {
        const on = new OffscreenCanvas(1, 1).getContext('2d')
        on.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0)
        const [red, , blue] = on.getImageData(0, 0, 1, 1).data
        return red > blue
      },
      [...png],
    )
  }
  await settled(page)
  await shoot(page, 'built-in-map')
  assert.deepEqual([await isLand(0), await isLand(-30)], [true, false])
  assert.deepEqual(
    levels().filter((level) => level !== '0'),
    ['6'],
  )

  const body = (await markedScan(page, 'tile.png', [256, 256])).buffer
  await page.route(/opentopomap\.org|eox\.at/, (route) => route.fulfill({ body }))
  await press(page, 'Choose the base map')
  assert.deepEqual(await seriousFindings(page), [])
  assert.deepEqual(problems, [])
  for (const [name, address] of [
    ['OpenTopoMap', /opentopomap\.org\/9\/252\/174\.png$/],
    ['Satellite', /eox\.at.*\/9\/174\/252\.jpg$/],
  ] as const)
    await Promise.all([
      page.waitForResponse(address),
      page.getByLabel(new RegExp(`^${name}`)).check(),
    ])
  await page.locator('#reference .caption > p', { hasText: /Reference: Satellite$/ }).waitFor()
  await page.getByLabel('Built in', { exact: true }).check()
  await page.locator('#reference .caption', { hasText: 'The built-in map' }).waitFor()
  await page.close()
  assert.deepEqual(
    problems.splice(0).filter((it) => !/^requested .*(opentopomap|eox)/.test(it)),
    [],
  )
})

test('on a phone, printed coordinates are typed from Ferro, and a system is found by name', async (t) => {
  const { page } = await visit(t, { width: 390, hasTouch: true })
  await openMap(page, await markedScan(page, 'blank.png', [800, 900]))
  await goTo(page, 'Match')
  await page.getByText('Type coordinates').tap()
  await page.getByLabel('Typed as').selectOption('Degrees from Ferro')
  const typed = { 'Scan x': '10', 'Scan y': '20', Longitude: '34° 2′', Latitude: '48° 12½′' }
  for (const [label, text] of Object.entries(typed))
    await page.getByLabel(label, { exact: true }).fill(text)
  await page.getByText('That is 48.20833° N, 16.36667° E, in Vienna.').waitFor()
  await press(page, 'Add point')
  await paired(page, '1')

  // The choice holds for the next point too, also after a reload.
  await page.locator('#saved', { hasText: 'Saved' }).waitFor({ state: 'attached' })
  await page.reload()
  await settled(page)
  await page.touchscreen.tap(...((await middleOf(page, '#scan')) as [number, number]))
  const kept = page.locator('option:checked', { hasText: 'Degrees from Ferro' })
  await kept.waitFor({ state: 'attached' })
  await box(page).tap()
  await box(page).fill('47.07, 33.1067')
  await option(page, /^47.07° N, 33.1067° E/).waitFor()
  await shoot(page, 'place-search-narrow')
  await option(page, /^47.07° N, 15.44003° E, in Graz/).tap()
  await paired(page, '2')

  await goTo(page, 'Open')
  const choose = async (name: string, listed: RegExp, action: string): Promise<void> => {
    await page.getByText(/^Coordinates: /).tap()
    await page.getByLabel('Coordinate system').fill(name)
    await option(page, listed).waitFor()
    if (action === 'Use') assert.deepEqual(await seriousFindings(page), [])
    await option(page, listed).tap()
    await press(page, action)
  }
  await choose('ferro', /^Longitudes from Ferro/, 'Convert')
  await page.getByText('Coordinates: Longitudes from Ferro').waitFor()
  await choose('ntf paris', /^NTF \(Paris\) France/, 'Use')
  await page.getByText(/have moved by 1,500 km.* outside the area of NTF \(Paris\)/).waitFor()
  await press(page, 'Undo')
  const { points } = await exportedControl(page)
  assert.deepEqual(
    points.map(({ map }) => map.map((value) => value.toFixed(4))),
    [
      ['34.0333', '48.2083'],
      ['33.1067', '47.0700'],
    ],
  )
})

test('a real sheet of a small region is matched against the finer coast', needsData, async (t) => {
  const { page, server } = await visit(t)
  const { control } = realSheet('coast/L016b')
  await openMap(
    page,
    realFile('matching/coast/L016b.jpg'),
    json('rough.json', roughened(control, 3, 2)),
  )
  await goTo(page, 'Match')
  await press(page, 'Find more points')
  await page.getByRole('button', { name: 'Accept all' }).click({ timeout: 120_000 })
  const found = await exportedControl(page)
  assert.equal(
    server.requests.some((path) => path.includes('land-10m')),
    false,
  )
  const mm = await load({ threads: 1 })
  t.after(() => mm.close())
  // Natural Earth's coast leaves the points that a person placed 12 px off.
  const miss = median(await misses(mm, found, control.points))
  assert.equal(miss < 10, true, `${miss} px`)
})
