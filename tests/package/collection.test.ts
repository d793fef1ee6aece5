// Many maps in each layer and in the element, their display options and their events.

import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { resultPath } from '../support/browser.js'
import { eventually } from '../support/landmark.js'
import { LAYERS, PARTS, screenOf, setUpApp } from '../support/layers.js'
import { openedSheets, paperOf, series, withSheets } from '../support/series.js'

const app = setUpApp()
const NAMES = [...LAYERS, 'viewer']
const [RED, BLUE] = [paperOf(0), paperOf(1)]
const [GREEN, WHITE, BLACK] = [
  [0, 255, 0],
  [255, 255, 255],
  [0, 0, 0],
]
const STEP = 0.1
const { place, page: annotations } = series({ columns: 5, rows: 5, step: STEP, turn: 0.1 })
/** The middle sheet is 12, which is red. At this zoom a sheet is 73 pixels wide. */
const OVERVIEW = { center: [0, 0], zoom: 10 }

/** Where a place in the series lies on the screen in the overview. */
const at = (column, row) =>
  place(column, row).map(
    (degrees, axis) => ((axis ? -256 : 256) * 2 ** OVERVIEW.zoom * degrees) / 360,
  )

/** All four have a green background, which shows through any gap. */
async function open(view, missing = new Set()) {
  const pages = withSheets({}, missing)
  const opened = await app.open({ size: [400, 360], pages })
  pages['/series.json'] = JSON.stringify(annotations(opened.origin))
  pages['/green/0.svg'] =
    '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256" style="background: #0f0"/>'
  await opened.page.addStyleTag({ content: 'body > div { background: #0f0 !important }' })
  const basemap = '/green/0.svg?{z}/{x}/{y}'
  const given = { ...view, src: '/series.json', options: { index: 'all' }, attributes: { basemap } }
  await opened.page.evaluate((given) => start(given), given)
  return opened
}

/** Makes a change to each layer, and waits until each says that it is sharp. */
function change(page, action) {
  return page.evaluate(`whenSharp(async () => {
    for (const [name, layer] of Object.entries({ ...layers, viewer: viewer.layer }))
      await (${action})(layer, name)
  })`)
}

/** `wanted` pairs offsets with colours. No waiting: what is called sharp must be on the screen. */
async function assertColours(page, wanted, picture?) {
  const screens = await screenOf(page, PARTS, picture && resultPath(`collection-${picture}.png`))
  for (const [index, colourAt] of screens.entries()) {
    for (const [offset, colour] of wanted) {
      const shown = colourAt(offset)
      const isNear = shown.every((channel, index) => Math.abs(channel - colour[index]) <= 6)
      assert.ok(isNear, `${NAMES[index]} shows ${shown} at ${offset}, not ${colour}`)
    }
  }
}

describe('in a series, each layer and the element', () => {
  let opened: Awaited<ReturnType<typeof open>>
  before(async () => {
    opened = await open({ center: place(2.5, 2), zoom: 15 })
    await opened.page.waitForFunction(() =>
      Object.values(heard).every((types) => types.includes('sharp')),
    )
  })
  after(() => opened.close())

  test('open only the sheets in view, and say when they show and are sharp', async () => {
    const { page, requests } = opened
    await assertColours(page, [
      [[0, -40], BLUE],
      [[0, 40], RED],
    ])
    assert.deepEqual(openedSheets(requests), [7, 12])
    for (const types of Object.values(await page.evaluate('heard')))
      assert.deepEqual([...new Set(types)], ['firstpicture', 'sharp'])
  })

  test('let no background through between sheets or between tiles, at any zoom', async () => {
    const { page } = opened
    for (const zoom of [10.37, 9.7, OVERVIEW.zoom]) {
      await page.evaluate((zoom) => whenSharp(() => look([0, 0], zoom)), zoom)
      const screens = await screenOf(page, PARTS, resultPath(`collection-${zoom}.png`))
      for (const [index, colourAt] of screens.entries()) {
        let greenest = 0
        for (let x = -110; x <= 110; x++) {
          for (let y = -110; y <= 110; y++) greenest = Math.max(greenest, colourAt([x, y])[1])
        }
        assert.ok(greenest <= 8, `${NAMES[index]} has ${greenest} of green at zoom ${zoom}`)
      }
    }
  })

  test('find, hide, fade, remove, add and order single maps', async () => {
    const { page } = opened
    await change(page, async (layer) => {
      layer.maps[12].visible = false
      layer.maps[13].opacity = 0.5
      const [removed, doubled] = [layer.maps[11], layer.maps[7]]
      layer.removeMap(removed)
      // The eighth sheet once more, but with the red scan of the first.
      const copy = (await (await fetch('/series.json')).json()).items[doubled.index]
      copy.target.source.id = copy.target.source.id.replace(/\d+$/, '0')
      await layer.addMaps(copy)
    })
    const others = [
      [at(2.3, 2.3), GREEN],
      [at(3.3, 2.3), [0, 127, 120]],
      [at(1.3, 2.3), GREEN],
    ]
    await assertColours(page, [...others, [at(2.3, 1.3), RED]], 'changed')
    const hits = await page.evaluate(
      async (positions) => {
        const found = await Promise.all(positions.map((position) => viewer.layer.mapsAt(position)))
        return found.map((hits) =>
          hits.map(({ map, scan }) => [map.index, ...scan.map(Math.round)]),
        )
      },
      [place(2.5, 1.25), place(2.5, 2.5)],
    )
    assert.deepEqual(hits, [
      [
        [0, 256, 144],
        [7, 256, 144],
      ],
      [],
    ])
    await change(page, (layer) => layer.moveMap(layer.maps.at(-1), 0))
    await assertColours(page, [...others, [at(2.3, 1.3), BLUE]])
  })

  test('take the display options', async () => {
    const { page } = opened
    await change(page, (layer) => {
      for (const map of layer.maps) Object.assign(map, { visible: map.index === 12, opacity: 1 })
    })
    const [paper, ink] = [at(2.25, 2.25), at(2.5, 2.5)]
    for (const [options, attributes, wanted] of [
      [{ saturation: 0 }, { saturation: 0 }, [[51, 51, 51], BLACK]],
      [
        { saturation: 1, tint: 'blue' },
        { saturation: '', tint: 'blue' },
        [
          [51, 51, 255],
          [0, 0, 255],
        ],
      ],
      [
        { tint: false, transparentPaper: true },
        { tint: '', 'transparent-paper': 'auto' },
        [GREEN, BLACK],
      ],
      [{ transparentPaper: '#fff' }, { 'transparent-paper': '#fff' }, [RED, BLACK]],
      [
        { transparentPaper: false, mask: false },
        { 'transparent-paper': '', mask: 'off' },
        [RED, BLACK],
      ],
    ]) {
      await page.evaluate(
        ([options, attributes]) =>
          whenSharp(() => {
            for (const layer of Object.values(layers)) layer.setDisplay(options)
            for (const pair of Object.entries(attributes)) viewer.setAttribute(...pair)
          }),
        [options, attributes],
      )
      await assertColours(page, [
        [paper, wanted[0]],
        [ink, wanted[1]],
      ])
    }
    await page.evaluate((center) => whenSharp(() => look(center, 13)), place(2.5, 3.055))
    await assertColours(page, [[[0, 0], WHITE]], 'unmasked')
    const refusals = await page.evaluate(() =>
      [{ tint: 'much' }, { saturation: -1 }, { mask: 'off' }].map((options) => {
        try {
          return layers.leaflet.setDisplay(options)
        } catch ({ code, message }) {
          return `${code} ${message.split(' ')[0]}`
        }
      }),
    )
    assert.deepEqual(
      refusals,
      ['tint', 'saturation', 'mask'].map((name) => `invalid-option ${name}`),
    )
    assert.deepEqual(opened.problems, [])
  })
})

test('a sheet that cannot be had is reported once, and drawn when it can', async (t) => {
  const missing = new Set([12])
  const { page, close } = await open({ center: place(2.5, 2), zoom: 15 }, missing)
  t.after(close)
  await page.waitForFunction(() =>
    Object.values(heard).every((types) => types.includes('firstpicture')),
  )
  await eventually(() =>
    assertColours(page, [
      [[0, -40], BLUE],
      [[0, 40], GREEN],
    ]),
  )
  await page.waitForFunction(() => Object.values(heard).every((types) => types.length === 2))
  await page.evaluate('globalThis.mended = whenSharp(() => {}); undefined')
  missing.clear()
  await page.evaluate('mended')
  await assertColours(page, [[[0, 40], RED]])
  for (const types of Object.values(await page.evaluate('heard')))
    assert.deepEqual(
      types.filter((type) => /error/.test(type)),
      ['error fetch-failed 12'],
    )
})
