// Takes the manual's pictures, by working the built page on synthetic maps.
// With names as arguments, it takes only those scenes.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { launchChromium } from '../../tests/support/browser.js'
import { root, startServer } from '../../tests/support/server.js'
import { Visitor } from '../../tests/support/visitor.js'
import { SCENES } from './scenes.js'

/** Small enough for the page's text to be read in the manual's column. */
const WINDOW = { viewport: { width: 1100, height: 660 } }
const QUALITY = 0.75

/** Runs in the browser, and sets the screenshots side by side in one WebP. */
async function joined([shots, quality]: [string[], number]): Promise<string> {
  const gap = 8
  const images = await Promise.all(
    shots.map(async (shot) => createImageBitmap(await (await fetch(shot)).blob())),
  )
  const canvas = document.createElement('canvas')
  canvas.width = images.reduce((sum, { width }) => sum + width + gap, -gap)
  canvas.height = Math.max(...images.map(({ height }) => height))
  let left = 0
  for (const image of images) {
    canvas.getContext('2d')?.drawImage(image, left, 0)
    left += image.width + gap
  }
  return canvas.toDataURL('image/webp', quality)
}

const browser = await launchChromium()
const published = mkdtempSync(join(tmpdir(), 'mapmend-pictures-'))
const server = await startServer({ folders: { '/site/': published, '/': join(root, 'www/dist') } })
const blank = await browser.newPage()

async function save(name: string, ...shots: Buffer[]): Promise<void> {
  const addresses = shots.map((shot) => `data:image/png;base64,${shot.toString('base64')}`)
  const webp = await blank.evaluate(joined, [addresses, QUALITY] as [string[], number])
  writeFileSync(join(root, `docs/pictures/${name}.webp`), webp.split(',')[1], 'base64')
}

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENES)) {
    if (!(name in SCENES)) throw new Error(`The scenes are ${Object.keys(SCENES).join(', ')}.`)
    const visitor = await Visitor.arrive(browser, `${server.origin}/`, WINDOW)
    visitor.page.setDefaultTimeout(30_000)
    await SCENES[name](visitor, { save, published })
    await visitor.page.context().close()
  }
} finally {
  await browser.close()
  server.close()
  rmSync(published, { recursive: true })
}
