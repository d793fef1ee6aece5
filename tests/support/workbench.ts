// The built page, worked as a visitor would.

import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import type { TestContext } from 'node:test'
import axe from 'axe-core'
import type { Browser, Locator, Page } from 'playwright-core'
import { launchChromium, resultPath, watchedPage } from './browser.js'
import { dataPath } from './data.js'
import { root, startServer } from './server.js'

export interface Upload {
  name: string
  buffer: Buffer
}

/** Opens the page from a sub-folder, without isolation headers. `pages` are served beside it. */
export async function openWorkbench(
  browser: Browser,
  { width = 1280, pages = {}, hasTouch = false } = {},
) {
  const folders = { '/maps/': join(root, 'www/dist') }
  const server = await startServer({ folders, pages, isolated: false })
  const viewport = { width, height: 720 }
  const { page, problems } = await watchedPage(browser, server.origin, { viewport, hasTouch })
  page.setDefaultTimeout(30_000)
  await page.goto(`${server.origin}/maps/`)
  async function close(): Promise<void> {
    await page.context().close()
    server.close()
  }
  return { page: page as Page, problems: problems as string[], server, close }
}

/** Waits until a map is open, fitted and drawn sharp. */
export async function settled(page: Page): Promise<void> {
  await page.locator('#scan .caption', { hasText: 'px' }).waitFor({ state: 'attached' })
  await page.evaluate(async () => {
    for (let calm = 0; calm < 6; ) {
      await new Promise(requestAnimationFrame)
      calm = document.querySelector('.pane:not([hidden]):is(.drawing, .fitting)') ? 0 : calm + 1
    }
  })
}

export function press(page: Page, name: string | RegExp): Promise<void> {
  return page.getByRole('button', { name, exact: true }).click()
}

export async function drop(page: Page, ...files: Upload[]): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (encoded) => {
      const transfer = new DataTransfer()
      for (const [name, base64] of encoded) {
        const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))
        transfer.items.add(new File([bytes], name))
      }
      return transfer
    },
    files.map(({ name, buffer }) => [name, buffer.toString('base64')]),
  )
  await page.dispatchEvent('main', 'drop', { dataTransfer })
}

export function text(name: string, content: string): Upload {
  return { name, buffer: Buffer.from(content) }
}

export function json(name: string, content: unknown): Upload {
  return text(name, JSON.stringify(content))
}

export function realFile(path: string): Upload {
  return { name: basename(path), buffer: readFileSync(dataPath(path)) }
}

/** A synthetic scan: a grey sheet with a square, usually green, at each of `marks`. */
export async function markedScan(
  page: Page,
  name: string,
  [width, height]: number[],
  marks: number[][] = [],
  colour = '#0f0',
): Promise<Upload> {
  const address = await page.evaluate(
    async ({ width, height, marks, colour }) => {
      const canvas = Object.assign(document.createElement('canvas'), { width, height })
      const context = canvas.getContext('2d')
      context.fillStyle = '#888'
      context.fillRect(0, 0, width, height)
      context.fillStyle = colour
      for (const [x, y] of marks) context.fillRect(x - 6, y - 6, 12, 12)
      return canvas.toDataURL()
    },
    { width, height, marks, colour },
  )
  return { name, buffer: Buffer.from(address.split(',')[1], 'base64') }
}

/** The colour of a full-pane canvas at a position in the window. */
export function colourAt(canvas: Locator, [x, y]: number[]): Promise<number[]> {
  return canvas.evaluate(
    (element: HTMLCanvasElement, [x, y]) => {
      const { left, top } = element.getBoundingClientRect()
      return [...element.getContext('2d').getImageData(x - left, y - top, 1, 1).data]
    },
    [x, y],
  )
}

export async function middleOf(page: Page, pane: string): Promise<number[]> {
  const { x, y, width, height } = await page.locator(`${pane} .map`).boundingBox()
  return [x + width / 2, y + height / 2]
}

export async function goTo(page: Page, step: string): Promise<void> {
  await page.getByRole('navigation').getByRole('button', { name: step }).click()
  await settled(page)
}

/** Presses a button, and returns the file that it downloads. */
export async function downloaded(page: Page, name: string): Promise<Upload & { path: string }> {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, name)])
  const path = await download.path()
  return { name: download.suggestedFilename(), path, buffer: readFileSync(path) }
}

/** The current map's control, as the page exports it. */
export async function exportedControl(page: Page) {
  await goTo(page, 'Export')
  await page.getByLabel('Control format').selectOption('json')
  return JSON.parse((await downloaded(page, 'Download the control')).buffer.toString())
}

export async function drag(page: Page, [x, y]: number[], [dx, dy]: number[]): Promise<void> {
  await page.mouse.move(x, y)
  await page.mouse.down()
  await page.mouse.move(x + dx, y + dy, { steps: 5 })
  await page.mouse.up()
}

/** For a pane that has just framed `extent`: from its coordinates to positions in the window. */
export async function framing(page: Page, pane: string, [left, bottom, right, top]: number[]) {
  const { width, height } = await page.locator(`${pane} .map`).boundingBox()
  const scale = Math.min((width - 32) / (right - left), (height - 32) / (top - bottom))
  return async ([x, y]: number[]): Promise<[number, number]> => {
    const [middleX, middleY] = await middleOf(page, pane)
    return [middleX + (x - (left + right) / 2) * scale, middleY - (y - (bottom + top) / 2) * scale]
  }
}

/** Opens the page for one test, which then fails on any console error or outside request. */
export async function visit(t: TestContext, options = {}) {
  const browser = await launchChromium()
  const opened = await openWorkbench(browser, options).catch(async (failure) => {
    await browser.close()
    throw failure
  })
  t.after(async () => {
    await opened.close()
    await browser.close()
    assert.deepEqual(opened.problems, [])
  })
  await settled(opened.page)
  return opened
}

/** Drops a scan with any other files, and waits until it is on show. */
export async function openMap(page: Page, scan: Upload, ...others: Upload[]): Promise<void> {
  await drop(page, scan, ...others)
  await page.locator('#scan .caption', { hasText: scan.name }).waitFor()
  await settled(page)
}

/** Leaves a picture of the page for people to look at. */
export function shoot(page: Page, name: string): Promise<unknown> {
  return page.screenshot({ path: resultPath(`page-${name}.png`), fullPage: true })
}

/** What axe has against the accessibility of the page. */
export async function seriousFindings(page: Page): Promise<string[]> {
  await page.evaluate(axe.source)
  const { violations } = await page.evaluate<axe.AxeResults>('axe.run()')
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(' ')}`)
}
