// A first-time visitor, who has only a mouse or a finger and a keyboard for names.

import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import type { Browser, Locator, Page } from 'playwright-core'
import { watchedPage } from './browser.js'
import { root } from './server.js'
import { framing, settled } from './workbench.js'

export const DESKTOP = { viewport: { width: 1280, height: 720 } }
export const PHONE = { viewport: { width: 390, height: 720 }, hasTouch: true, isMobile: true }

export interface Town {
  /** What is typed into the search box. */
  id: string
  scan: number[]
}

export interface Sheet {
  path: string
  size: number[]
  hasFrame: boolean
  towns: Town[]
}

const { control } = JSON.parse(readFileSync(join(root, 'examples/public/britain.json'), 'utf8'))

/** The tutorial's synthetic scan, with the towns that it names. */
export const BRITAIN = {
  path: join(root, 'examples/public/britain.jpg'),
  size: control.scanSize,
  hasFrame: true,
  towns: ['Thurso', 'Cork', 'Calais'].map((name) => control.points.find(({ id }) => id === name)),
  truth: control,
}

export class Visitor {
  /** Every press that the page received, and one for each file chosen in the browser's dialog. */
  clicks = 0

  private constructor(
    readonly page: Page,
    readonly problems: string[],
    private readonly hasTouch: boolean,
  ) {}

  static async arrive(browser: Browser, address: string, device: object): Promise<Visitor> {
    const { page, problems } = await watchedPage(browser, new URL(address).origin, device)
    const visitor = new Visitor(page, problems, 'hasTouch' in device)
    page.setDefaultTimeout(120_000)
    await page.exposeFunction('countClick', () => visitor.clicks++)
    await page.addInitScript("addEventListener('pointerdown', () => countClick(), true)")
    await page.goto(address)
    await settled(page)
    return visitor
  }

  click(target: Locator): Promise<void> {
    return this.hasTouch ? target.tap() : target.click()
  }

  button(name: string | RegExp): Locator {
    return this.page.getByRole('button', { name, exact: true })
  }

  press(name: string | RegExp): Promise<void> {
    return this.click(this.button(name))
  }

  async goTo(step: string): Promise<void> {
    await this.click(this.page.getByRole('navigation').getByRole('button', { name: step }))
    await settled(this.page)
  }

  async open(path: string): Promise<void> {
    const { page } = this
    const [dialog] = await Promise.all([
      page.waitForEvent('filechooser'),
      this.press(/^Open files/),
    ])
    this.clicks++
    await dialog.setFiles(path)
    await page.locator('#scan .caption', { hasText: basename(path) }).waitFor({ state: 'attached' })
    await settled(page)
  }

  async download(name: string): Promise<Buffer> {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.press(name)])
    return readFileSync(await download.path())
  }

  /** Clicks a pixel of the old map, of which the whole must be in view. */
  async clickScan([x, y]: number[], [width, height]: number[]): Promise<void> {
    const { page } = this
    const at = await (await framing(page, '#scan', [0, -height, width, 0]))([x, -y])
    await (this.hasTouch ? page.touchscreen.tap(...at) : page.mouse.click(...at))
  }

  /** Types a name into the search box, and returns the first result. */
  async search(name: string): Promise<Locator> {
    await this.click(this.page.getByRole('combobox', { name: 'Find a place' }))
    await this.page.keyboard.type(name)
    const first = this.page.getByRole('option', { name: new RegExp(`^${name}\\b`) }).first()
    await first.waitFor()
    return first
  }

  async pair({ id, scan }: Town, scanSize: number[]): Promise<void> {
    await this.clickScan(scan, scanSize)
    await this.click(await this.search(id))
    await this.page.getByRole('row', { name: id }).waitFor({ state: 'attached' })
    await settled(this.page)
  }
}
