// The built page, worked as a visitor would.

import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import type { Browser, Locator, Page } from 'playwright-core'
import { watchedPage } from './browser.js'
import { dataPath } from './data.js'
import { root, startServer } from './server.js'

export interface Upload {
  name: string
  buffer: Buffer
}

/** Opens the page from a sub-folder, without isolation headers. `pages` are served beside it. */
export async function openWorkbench(browser: Browser, { width = 1280, pages = {} } = {}) {
  const folders = { '/maps/': join(root, 'www/dist') }
  const server = await startServer({ folders, pages, isolated: false })
  const viewport = { width, height: 720 }
  const { page, problems } = await watchedPage(browser, server.origin, { viewport })
  page.setDefaultTimeout(60_000)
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

/** A synthetic scan: a grey sheet with a green square at each of `marks`. */
export async function markedScan(
  page: Page,
  name: string,
  [width, height]: number[],
  marks: number[][] = [],
): Promise<Upload> {
  const address = await page.evaluate(
    async ({ width, height, marks }) => {
      const canvas = Object.assign(document.createElement('canvas'), { width, height })
      const context = canvas.getContext('2d')
      context.fillStyle = '#888'
      context.fillRect(0, 0, width, height)
      context.fillStyle = '#0f0'
      for (const [x, y] of marks) context.fillRect(x - 6, y - 6, 12, 12)
      return canvas.toDataURL()
    },
    { width, height, marks },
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
