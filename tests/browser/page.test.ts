// The built page, used as a visitor would.

import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { after, before, type TestContext, test } from 'node:test'
import type { Browser, Page } from 'playwright-core'
import { launchChromium, resultPath, watchedPage } from '../support/browser.js'
import { dataPath, needsData, readJson, syntheticControl } from '../support/data.js'
import { root, startServer } from '../support/server.js'

interface Upload {
  name: string
  buffer: Buffer
}

let browser: Browser
before(async () => {
  browser = await launchChromium()
})
after(() => browser.close())

/** Opens the page from a sub-folder. The test fails on any console error or outside request. */
async function visit(t: TestContext, { isolated = true, width = 1280 } = {}): Promise<Page> {
  const server = await startServer({ folders: { '/maps/': join(root, 'www/dist') }, isolated })
  const viewport = { width, height: 720 }
  const { page, problems } = await watchedPage(browser, server.origin, { viewport })
  page.setDefaultTimeout(180_000)
  t.after(async () => {
    await page.context().close()
    server.close()
    assert.deepEqual(problems, [])
  })
  await page.goto(`${server.origin}/maps/`)
  return page
}

async function corrected(page: Page, caption: string): Promise<void> {
  await page.locator('#corrected .caption', { hasText: caption }).waitFor()
  await page.getByText(/^Corrected in/).waitFor()
}

async function drop(page: Page, ...files: Upload[]): Promise<void> {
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

function text(name: string, content: string): Upload {
  return { name, buffer: Buffer.from(content) }
}

function json(name: string, content: unknown): Upload {
  return text(name, JSON.stringify(content))
}

function realFile(path: string): Upload {
  return { name: basename(path), buffer: readFileSync(dataPath(path)) }
}

/** A grey sheet with a red square at each of `marks`. */
async function markedScan(
  page: Page,
  name: string,
  side: number,
  marks: number[][] = [],
): Promise<Upload> {
  const address = await page.evaluate(
    ({ side, marks }) => {
      const canvas = Object.assign(document.createElement('canvas'), { width: side, height: side })
      const context = canvas.getContext('2d')
      context.fillStyle = '#888'
      context.fillRect(0, 0, side, side)
      context.fillStyle = '#f00'
      for (const [x, y] of marks) context.fillRect(x - 4, y - 4, 8, 8)
      return canvas.toDataURL()
    },
    { side, marks },
  )
  return { name, buffer: Buffer.from(address.split(',')[1], 'base64') }
}

function picture(page: Page): Promise<string> {
  return page.locator('#corrected canvas').evaluate(async (canvas: HTMLCanvasElement) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
    return String(new Uint8Array(await crypto.subtle.digest('SHA-256', data)))
  })
}

/** The colour of a pane's picture beneath each control point that is drawn over it. */
function coloursUnderPoints(page: Page, pane: string): Promise<number[][]> {
  return page.locator(pane).evaluate((section) => {
    const canvas = section.querySelector('canvas')
    const scale = canvas.width / section.querySelector('svg').viewBox.baseVal.width
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
    const dots = section.querySelector('.points .ink').getAttribute('d')
    return [...dots.matchAll(/M(\S+) (\S+?)h/g)].map(([, x, y]) => {
      const start = 4 * (Math.floor(+y * scale) * canvas.width + Math.floor(+x * scale))
      return [...data.subarray(start, start + 4)]
    })
  })
}

for (const [mode, isolated] of [
  ['shared-memory', true],
  ['workers', false],
] as const) {
  test(`the page opens on the corrected sample, in mode ${mode}`, async (t) => {
    const page = await visit(t, { isolated })
    await corrected(page, 'lines')
    assert.match(await page.innerText('#runtime'), new RegExp(mode))
    assert.match(await page.innerText('#scan .caption'), /synthetic/)
    assert.equal(await page.innerText('.messages'), '')

    const onScan = await coloursUnderPoints(page, '#scan')
    const onMap = await coloursUnderPoints(page, '#corrected')
    assert.ok(onScan.length >= 25)
    assert.deepEqual(
      onMap.map(([, , , alpha]) => alpha),
      onScan.map(() => 255),
    )

    const truePlan = page.locator('#corrected .truth')
    assert.equal(await truePlan.isVisible(), false)
    await page.getByLabel('True plan').check()
    assert.equal(await truePlan.isVisible(), true)
    assert.ok(await page.evaluate(() => document.documentElement.scrollHeight <= innerHeight))
    await page.screenshot({ path: resultPath(`page-sample-${mode}.png`) })
  })
}

test('Basel is dropped, corrected and downloaded', needsData, async (t) => {
  const page = await visit(t)
  await drop(page, realFile('scans/basel.jpg'))
  await page.getByText('basel.jpg is ready').waitFor()
  await drop(page, realFile('control/basel.json'))
  await corrected(page, '343 points')
  assert.equal(await page.innerText('.messages'), '')
  await page.screenshot({ path: resultPath('page-basel.png') })

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Download PNG' }).click(),
  ])
  assert.equal(download.suggestedFilename(), 'basel-corrected.png')
  const png = readFileSync(await download.path())
  assert.equal(png.toString('latin1', 1, 4), 'PNG')
  const [width, height] = readJson('control/basel.json').scanSize
  assert.ok(png.readUInt32BE(16) * png.readUInt32BE(20) > width * height, 'no detail is lost')

  const meanDifference = await page.evaluate(async (base64) => {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))
    const [saved, shown] = await Promise.all(
      [new Blob([bytes]), document.querySelector('#corrected canvas')].map(async (source) => {
        // Exact means over 40 × 30 cells, since the two pictures differ in size.
        const bitmap = await createImageBitmap(source)
        const { width, height } = bitmap
        const context = new OffscreenCanvas(width, height).getContext('2d')
        context.drawImage(bitmap, 0, 0)
        const { data } = context.getImageData(0, 0, width, height)
        const cells = Array.from({ length: 40 * 30 }, () => ({ sum: 0, count: 0 }))
        for (let y = 0; y < height; y++) {
          for (let x = 0; x < width; x++) {
            const row = Math.floor((30 * (y + 0.5)) / height)
            const cell = cells[40 * row + Math.floor((40 * (x + 0.5)) / width)]
            const start = 4 * (y * width + x)
            cell.sum += (data[start + 1] * data[start + 3]) / 255
            cell.count++
          }
        }
        return cells.map(({ sum, count }) => sum / count)
      }),
    )
    return saved.reduce((sum, value, i) => sum + Math.abs(value - shown[i]), 0) / saved.length
  }, png.toString('base64'))
  assert.ok(meanDifference < 1, `the PNG differs from the page's picture by ${meanDifference}`)
})

test('points are drawn on their marks, also with y up and on a resized copy', async (t) => {
  const page = await visit(t)
  const control = syntheticControl({ points: 9, side: 400 })
  const upwards = {
    ...control,
    scanAxis: 'up',
    points: control.points.map(({ scan: [x, y], map }) => ({ scan: [x, 400 - y], map })),
  }
  for (const [name, zoom, variant] of [
    ['plain.png', 1, control],
    ['upwards.png', 1, upwards],
    ['resized.png', 1.5, upwards],
  ] as const) {
    const marks = control.points.map(({ scan }) => scan.map((value) => value * zoom))
    await drop(page, json('c.json', variant), await markedScan(page, name, 400 * zoom, marks))
    await page.locator('#scan .caption', { hasText: name }).waitFor()
    await corrected(page, '9 points')
    for (const pane of ['#scan', '#corrected']) {
      const red = marks.map(() => [255, 0, 0, 255])
      assert.deepEqual(await coloursUnderPoints(page, pane), red, `${name} ${pane}`)
    }
    assert.equal(/resized copy/.test(await page.innerText('#warnings')), zoom !== 1)
  }
})

test('a bad file gives a message and leaves the work as it was', async (t) => {
  const page = await visit(t)
  const control = syntheticControl({ points: 9 })
  const choosing = page.waitForEvent('filechooser')
  await page.getByRole('button', { name: 'Open files' }).click()
  await (await choosing).setFiles({ ...json('good.json', control), mimeType: 'application/json' })
  await page.getByText('good.json is ready').waitFor()
  await drop(page, await markedScan(page, 'good.png', 400))
  await corrected(page, '9 points')
  const before = await picture(page)

  const mirrored = control.points.map(({ scan, map: [x, y] }) => ({ scan, map: [x, -y] }))
  for (const [file, cause] of [
    [text('cut.json', '{"points": ['), /not valid JSON/],
    [text('null.json', 'null'), /control/],
    [json('one.json', { points: control.points.slice(0, 1) }), /at least 2/],
    [json('mirrored.json', { points: mirrored }), /flipped/],
    [text('notes.png', 'not a picture'), /image/],
  ] as const) {
    await drop(page, file)
    const alert = page.getByRole('alert').filter({ hasText: `${file.name} was not used` })
    assert.match(await alert.innerText(), cause)
    assert.equal(await picture(page), before)
  }
  await page.screenshot({ path: resultPath('page-error.png') })

  // The scan is still there for a mended control file.
  await drop(page, json('mended.json', syntheticControl({ points: 16 })))
  await corrected(page, '16 points')
  assert.equal(await page.innerText('.messages'), '')
  assert.notEqual(await picture(page), before)

  // A scan of another size is another map, and is not bent by this control.
  await drop(page, await markedScan(page, 'other.png', 300))
  await page.getByText('other.png is ready').waitFor()
  assert.match(await page.innerText('#scan .caption'), /good\.png/)
})

test('markup in ids and file names stays text, even on a narrow screen', async (t) => {
  const page = await visit(t, { width: 390 })
  const id = '<img src=x onerror=alert(1)>'
  const control = syntheticControl({ points: 9, lines: 1 })
  const [line] = control.lines
  const backwards = { ...control, lines: [{ id, scan: line.scan, map: line.map.toReversed() }] }
  await drop(
    page,
    await markedScan(page, `${id}${'_'.repeat(80)}.png`, 400),
    json('c.json', backwards),
  )
  await corrected(page, '9 points')
  assert.ok((await page.innerText('#warnings')).includes(id))
  assert.ok((await page.innerText('#scan .caption')).includes(id))
  assert.equal(await page.locator('.lines.flagged').count(), 2)

  const twin = { id, scan: control.points[0].scan, map: [1, 1] }
  await drop(page, json('twins.json', { points: [...control.points, twin] }))
  await page.getByRole('alert').filter({ hasText: id }).waitFor()
  assert.equal(await page.locator('img').count(), 0)
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth))
})

test('drawing can be cancelled and taken up again, with another resampler', async (t) => {
  const page = await visit(t)
  await corrected(page, 'lines')
  const bilinear = await picture(page)
  // In one turn of the page's event loop, so that the drawing cannot win the race.
  await page.getByLabel('Resampling').evaluate((select: HTMLSelectElement) => {
    select.value = 'nearest'
    select.dispatchEvent(new Event('change'))
    document.querySelector<HTMLElement>('#cancel:not([hidden])').click()
  })
  await page.getByText('Cancelled.').waitFor()
  assert.equal(await picture(page), bilinear)

  await page.getByRole('button', { name: 'Try again' }).click()
  await corrected(page, 'lines')
  assert.notEqual(await picture(page), bilinear)
})
