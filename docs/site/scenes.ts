// What the manual's pictures show. Each scene starts on a fresh page, with the castle town open.

import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { unzipSync } from 'fflate'
import type { Control, ControlPoint } from 'mapmend'
import type { Page } from 'playwright-core'
import { BRITAIN, type Visitor } from '../../tests/support/visitor.js'
import { drop, json, openMap, press, settled } from '../../tests/support/workbench.js'

interface Studio {
  /** Several screenshots are set side by side. */
  save(name: string, ...shots: Buffer[]): Promise<void>
  /** The folder that is served as /site/. */
  published: string
}

/** Of the whole page, or of the element that `selector` finds. */
async function shot(page: Page, selector?: string): Promise<Buffer> {
  await page.mouse.move(0, 0)
  await page.locator('#panel [aria-busy]:visible').first().waitFor({ state: 'detached' })
  await settled(page)
  // The base map's labels and the views' animations do not say when they are done.
  await page.waitForTimeout(2000)
  return (selector ? page.locator(selector) : page).screenshot()
}

const inset = ([width, height]: number[], by: number): number[][] => [
  [by, by],
  [width - by, by],
  [width - by, height - by],
  [by, height - by],
]

const towns = (...names: string[]) => BRITAIN.truth.points.filter(({ id }) => names.includes(id))

async function openBritain(visitor: Visitor): Promise<void> {
  await visitor.open(BRITAIN.path)
  await visitor.button('Use as mask').waitFor()
}

/** Gives Britain these points in place of its own, and shows them in step 2. */
async function usePoints(visitor: Visitor, points: object[]): Promise<void> {
  const mask = inset(BRITAIN.size, 24)
  await visitor.goTo('Open')
  await drop(visitor.page, json('control.json', { ...BRITAIN.truth, points, mask }))
  await settled(visitor.page)
  await visitor.goTo('Match')
}

/** Opens the castle town as a user's own scan, with no lines and with its points changed. */
async function openTownWith(
  page: Page,
  change: (points: ControlPoint[]) => ControlPoint[],
): Promise<void> {
  const drawn = page.evaluate(
    () =>
      new Promise<{ bytes: string; control: Control }>((resolve) => {
        globalThis.Worker = class extends Worker {
          constructor(...args: ConstructorParameters<typeof Worker>) {
            super(...args)
            this.addEventListener('message', async ({ data: { image, control } }) => {
              if (image) resolve({ bytes: (await image.bytes()).toBase64(), control })
            })
          }
        }
      }),
  )
  await press(page, 'Castle town')
  const { bytes, control } = await drawn
  await settled(page)
  const scan = { name: 'town.jpg', buffer: Buffer.from(bytes, 'base64') }
  await openMap(
    page,
    scan,
    json('town.json', { points: change(control.points), mask: inset(control.scanSize, 56) }),
  )
}

async function useMethod(visitor: Visitor, method: string): Promise<void> {
  await visitor.goTo('Correct')
  await visitor.page.getByLabel('How the sheet is bent').selectOption(method)
}

export const SCENES: Record<string, (visitor: Visitor, studio: Studio) => Promise<void>> = {
  async workbench(visitor, { save }) {
    await visitor.page.setViewportSize({ width: 1280, height: 720 })
    await save('workbench', await shot(visitor.page))
  },

  async job(visitor, { save, published }) {
    const { page } = visitor
    await openBritain(visitor)
    await save('open', await shot(page))
    await visitor.press('Use as mask')
    await visitor.goTo('Match')
    const [first, ...others] = BRITAIN.towns
    await visitor.clickScan(first.scan, BRITAIN.size)
    const result = await visitor.search(first.id)
    await save('search', await shot(page))
    await visitor.click(result)
    for (const town of others) await visitor.pair(town, BRITAIN.size)
    await save('control-points', await shot(page, '.panes'))
    await visitor.press('Find more points')
    await visitor.button('Accept all').waitFor()
    await save('proposals', await shot(page))
    await visitor.press('Accept all')
    await visitor.goTo('Export')
    await page.getByLabel('Title of the page').fill('The British Isles, a synthetic map')
    const files = unzipSync(await visitor.download('Download the website'))
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(published, path)), { recursive: true })
      writeFileSync(join(published, path), content)
    }
    await page.goto(new URL('/site/', page.url()).href)
    await page.getByRole('application').waitFor()
    await page.waitForTimeout(8000)
    await save('website', await page.screenshot())
  },

  async spread(visitor, { save }) {
    await openBritain(visitor)
    await visitor.page.setViewportSize({ width: 900, height: 660 })
    const shots = []
    for (const points of [towns('Thurso', 'Aberdeen', 'Edinburgh'), BRITAIN.towns]) {
      await usePoints(visitor, points)
      await visitor.goTo('Correct')
      await visitor.press('Show the whole map')
      shots.push(await shot(visitor.page, '#reference .map'))
    }
    await save('spread', ...shots)
  },

  async radius(visitor, { save }) {
    const { page } = visitor
    await page.setViewportSize({ width: 1800, height: 720 })
    await openTownWith(page, (points) => points.filter(({ scan: [x] }) => x < 800))
    await visitor.goTo('Match')
    await page.getByLabel('Error radius').check()
    await save('error-radius', await shot(page, '#scan .map'))
  },

  async mistake(visitor, { save }) {
    const { page } = visitor
    await openBritain(visitor)
    // Edinburgh is paired with Newcastle.
    const wrong = BRITAIN.truth.points.map((it) =>
      it.id === 'Edinburgh' ? { ...it, map: [-1.61, 54.98] } : it,
    )
    await usePoints(visitor, wrong)
    await page.getByText('Worth a look').click()
    await save('suspect', await shot(page))
  },

  async fold(visitor, { save }) {
    const { page } = visitor
    await openTownWith(page, (points) => {
      const [a, b] = points.filter(({ id }) => id === 'The Keep' || id === 'Bridge 3')
      return [
        ...points.filter((it) => it !== a && it !== b),
        { ...a, map: b.map },
        { ...b, map: a.map },
      ]
    })
    await page.setViewportSize({ width: 900, height: 600 })
    const shots = []
    for (const method of ['tps', 'smooth']) {
      await useMethod(visitor, method)
      if (method === 'tps') await page.locator('#reference .ol-zoom-in').dblclick({ delay: 1000 })
      shots.push(await shot(page, '#reference .map'))
    }
    await save('fold', ...shots)
  },

  async methods(visitor, { save }) {
    const { page } = visitor
    await page.getByRole('checkbox', { name: 'The true plan' }).uncheck()
    await page.setViewportSize({ width: 900, height: 600 })
    const shots = []
    for (const method of ['flow', 'smooth']) {
      await useMethod(visitor, method)
      await page.getByLabel('Show points and lines').uncheck()
      shots.push(await shot(page, '#reference .map'))
    }
    await save('smooth', ...shots)
  },

  async ellipses(visitor, { save }) {
    await visitor.goTo('Analyse')
    for (const [name, isOn] of Object.entries({ Ellipses: true, Grid: false, Colours: false }))
      await visitor.page.getByRole('checkbox', { name, exact: true }).setChecked(isOn)
    await save('ellipses', await shot(visitor.page))
  },
}
