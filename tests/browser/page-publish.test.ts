// The website that the page publishes, unpacked on a host that knows nothing of it.

import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type TestContext, test } from 'node:test'
import { pathToFileURL } from 'node:url'
import type { Locator, Page } from 'playwright-core'
import { POLICY, resultPath, watchedPage } from '../support/browser.js'
import { encodePng } from '../support/iiif.js'
import { eventually, redSpot, YORK } from '../support/landmark.js'
import { startServer } from '../support/server.js'
import { unpack } from '../support/unzip.js'
import {
  downloaded,
  goTo,
  json,
  openMap,
  seriousFindings,
  type Upload,
  visit,
} from '../support/workbench.js'

/** A synthetic sheet of several tiles and odd sides, with a red square at `mark`. */
function sheet(name: string, [markX, markY]: number[], hasHole = false): Upload {
  const [width, height] = [1301, 777]
  const data = new Uint8Array(4 * width * height)
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const isMark = Math.max(Math.abs(x + 0.5 - markX), Math.abs(y + 0.5 - markY)) < 20
      const alpha = hasHole && x < 200 ? 0 : 255
      data.set(isMark ? [255, 0, 0, 255] : [200, 190, 150, alpha], 4 * (y * width + x))
    }
  }
  return { name, buffer: encodePng({ width, height, data }) }
}

/** Not affine, so that only the right method puts `mark` on `place`. */
function bentControl(mark: number[], [lon, lat]: number[]) {
  const corners = [0, 1301].flatMap((x) => [0, 777].map((y) => [x, y]))
  const points = corners.map(([x, y]) => ({
    scan: [x, y],
    map: [lon + (x - mark[0] + 24) / 400, lat - (y - mark[1] + 16) / 700],
  }))
  return { crs: 'EPSG:4326', points: [...points, { scan: mark, map: [lon, lat] }] }
}

function assertShown(within: Locator): Promise<void> {
  return eventually(async () => assert.ok(await redSpot(within), 'The mark is not on show.'))
}

/** To within about a pixel of the scan, which at this zoom is two of the screen. */
async function assertMarkAt(page: Page, place: number[]): Promise<void> {
  await page.locator('mapmend-viewer').evaluate((viewer, centre) => {
    viewer.setAttribute('center', centre)
    viewer.setAttribute('zoom', '10')
  }, `${place}`)
  await eventually(async () => {
    const offset = await redSpot(page.getByRole('application'))
    assert.ok(offset && Math.hypot(...offset) < 2, `The mark is off by ${offset}.`)
  })
}

/** Serves the zip from a sub-path, with no range requests and a strict policy. */
async function hosted(t: TestContext, workbench: Page, archive: Upload) {
  const { folder, paths } = unpack(t, archive.buffer)
  const name = archive.name.replace(/\.zip$/, '')
  const snippet = readFileSync(join(folder, 'snippet.html'), 'utf8')
  const server = await startServer({
    folders: { [`/a/b c/${name}/`]: folder },
    pages: { '/a/b c/': `<!doctype html><link rel="icon" href="${name}/icon.svg">${snippet}` },
    // The snippet takes away its frame's border by an attribute.
    headers: { 'Content-Security-Policy': `${POLICY}; style-src-attr 'unsafe-inline'` },
  })
  t.after(server.close)
  const { page, problems } = await watchedPage(workbench.context().browser(), server.origin)
  const address = `${server.origin}/a/b%20c/${encodeURIComponent(name)}/`
  await page.goto(address)
  return { page, problems, folder, paths, address, requests: server.requests }
}

test('the published zip shows the map in its place, from a sub-path of a plain host', async (t) => {
  const { page: workbench } = await visit(t)
  const mark = [1030, 520]
  await openMap(workbench, sheet('plan.png', mark), json('plan.json', bentControl(mark, YORK)))
  await goTo(workbench, 'Export')
  const title = `</title></textarea><img src=x onerror=alert(1)> "Jórvík" & $& 'co'`
  await workbench.getByText('Credit and base map').click()
  await workbench.getByLabel('Title of the page').fill(title)
  await workbench.getByLabel('Credit', { exact: true }).fill('<b>An archive</b>')
  const archive = await downloaded(workbench, 'Download the website')
  const { page, problems, folder, paths, address, requests } = await hosted(t, workbench, archive)

  await assertShown(page.getByRole('application'))
  await page.screenshot({ path: resultPath('published.png') })
  await assertMarkAt(page, YORK)
  assert.deepEqual([await page.title(), await page.innerText('h1')], [title, title])
  assert.equal(await page.innerText('#credit'), '<b>An archive</b>')
  assert.ok((await page.locator('textarea').inputValue()).includes(`src="${address}"`))
  for (const notice of ['THIRD-PARTY.md', 'LICENSE-MIT', 'LICENSE-APACHE'])
    assert.ok(paths.includes(`mapmend/${notice}`), notice)
  assert.ok(
    requests.some((path) => path.endsWith('default.jpg')),
    'No tile was fetched.',
  )
  assert.deepEqual(await seriousFindings(page), [])

  await page.goto(new URL('..', address).href)
  await assertShown(page.locator('iframe'))
  assert.equal(await page.locator('iframe').getAttribute('title'), title)
  // Among them would be any file that the viewer asked for in vain.
  assert.deepEqual(problems, [])

  await page.goto(pathToFileURL(join(folder, 'index.html')).href)
  await page.getByText('once this folder is on a web server').waitFor()
})

test('the stack is published as it is shown, and holes in a scan stay open', async (t) => {
  const { page: workbench } = await visit(t)
  const [mark, away] = [
    [650, 380],
    [-4, 55],
  ]
  const place = [-2.9, 53.6]
  await openMap(workbench, sheet('hidden.png', mark), json('a.json', bentControl(mark, away)))
  await openMap(workbench, sheet('below.png', mark), json('b.json', bentControl(mark, place)))
  const bare = { points: bentControl(mark, [1e4, 1e4]).points }
  await openMap(workbench, sheet('nowhere.png', mark), json('c.json', bare))
  // Its hole lies over the mark of the one below.
  const top = bentControl([130, 420], place)
  await openMap(workbench, sheet('top.png', [-99, -99], true), json('d.json', top))
  await workbench.getByRole('button', { name: 'Hide' }).first().click()
  await goTo(workbench, 'Export')
  await workbench.getByText(/shows 2 maps.*Left out.*nowhere\.png/).waitFor()
  const archive = await downloaded(workbench, 'Download the website')
  const { page, problems } = await hosted(t, workbench, archive)
  await assertMarkAt(page, place)
  assert.deepEqual(problems, [])
})
