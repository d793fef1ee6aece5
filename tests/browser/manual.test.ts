// The manual as it is built into the page, and served from a sub-folder.

import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { launchChromium, watchedPage } from '../support/browser.js'
import { root, startServer } from '../support/server.js'
import { seriousFindings, shoot } from '../support/workbench.js'

const site = join(root, 'www/dist')
const manual = join(site, 'manual')
const read = (file: string): string => readFileSync(file, 'utf8')

function filesIn(folder: string, ending: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  return names.filter((name) => name.endsWith(ending)).map((name) => join(folder, name))
}

function isBroken(link: string, from: string): boolean {
  const address = new URL(link, pathToFileURL(from))
  if (address.protocol !== 'file:') return false
  const [file, id] = [fileURLToPath(address), decodeURIComponent(address.hash.slice(1))]
  return !file.startsWith(site) || !existsSync(file) || !(!id || read(file).includes(` id="${id}"`))
}

test('every link and picture of the manual and the reference leads to its file and heading', () => {
  const links = filesIn(manual, '.html').flatMap((page) =>
    Array.from(
      read(page).matchAll(/<(?:a|img|link|script)\b[^>]* (?:href|src)="([^"]*)"/g),
      ([, link]) => [link, page],
    ),
  )
  assert.ok(links.length > 1000)
  assert.deepEqual(
    links.filter(([link, page]) => isBroken(link, page)),
    [],
  )
})

test('every link from the workbench into the manual leads to its page and heading', () => {
  const links = filesIn(join(root, 'www/src'), '.ts').flatMap((file) =>
    Array.from(read(file).matchAll(/'(manual\/[^']*)'/g), ([, link]) => link),
  )
  assert.ok(links.length >= 5)
  assert.deepEqual(
    links.filter((link) => isBroken(link, join(site, 'index.html'))),
    [],
  )
})

test('every page and picture in docs can be reached from the README', () => {
  const docs = join(root, 'docs')
  const pages = readdirSync(docs).filter((name) => name.endsWith('.md'))
  const pictures = readdirSync(join(docs, 'pictures'))
  const wanted = [
    ...pages.map((name) => name.replace(/md$/, 'html')),
    ...pictures.map((name) => `files/docs/pictures/${name}`),
  ]
  assert.deepEqual(
    wanted.filter((name) => !existsSync(join(manual, name))),
    [],
  )
})

test('the reference has every call of an instance and of a fit', async (t) => {
  const mm = await (await import('mapmend')).load({ threads: 1 })
  t.after(() => mm.close())
  const { control } = JSON.parse(read(join(root, 'examples/public/britain.json')))
  const fitMethods = Object.getPrototypeOf(await mm.fit(control))
  for (const [type, object] of Object.entries({ Mapmend: mm, Fit: fitMethods })) {
    const page = read(join(manual, `reference/interfaces/mapmend.${type}.html`))
    const calls = Object.keys(object).filter((name) => typeof object[name] === 'function')
    assert.ok(calls.length > 10)
    assert.deepEqual(
      calls.filter((name) => !page.includes(` id="${name.toLowerCase()}"`)),
      [],
    )
  }
})

test('on a phone, no page is wider than the screen, and none calls another host', async (t) => {
  const browser = await launchChromium()
  const server = await startServer({ folders: { '/maps/': site }, isolated: false })
  t.after(() => browser.close().finally(server.close))
  const phone = { viewport: { width: 390, height: 720 } }
  const { page, problems } = await watchedPage(browser, server.origin, phone)
  const pages = readdirSync(manual).filter((name) => name.endsWith('.html'))
  for (const name of [...pages, 'reference/interfaces/mapmend.Fit.html']) {
    await page.goto(`${server.origin}/maps/manual/${name}`)
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 390, name)
    if (!['tutorial.html', 'api.html'].includes(name)) continue
    assert.deepEqual(await seriousFindings(page), [], name)
    await shoot(page, `manual-${name}`)
  }
  assert.deepEqual(problems, [])
})
