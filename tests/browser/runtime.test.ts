import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { after, before, test } from 'node:test'
import type { Browser } from 'playwright-core'
import {
  launchChromium,
  POLICY,
  packagePage,
  resultPath,
  TRUSTED_TYPES,
} from '../support/browser.js'
import { needsData, realMap, syntheticControl } from '../support/data.js'
import { dataset, translate } from '../support/gdal.js'
import { testPattern } from '../support/pattern.js'

const MODES = [
  ['shared-memory', true, '/pkg/mapmend-threads.wasm'],
  ['workers', false, '/pkg/mapmend.wasm'],
]

let browser: Browser
before(async () => {
  browser = await launchChromium()
})
after(() => browser.close())

async function correctBasel(control) {
  const mm = await mapmend.load({ threads: 2 })
  const fit = await mm.fit(control)
  const { width, height, data, geoTransform: g, crs } = await fit.warp('/data/scans/basel.jpg')

  const bitmap = await createImageBitmap(await (await fetch('/data/scans/basel.jpg')).blob())
  const original = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d')
  original.drawImage(bitmap, 0, 0)
  // Each control point's pixel on the scan must turn up at its place on the map.
  const opened = await mm.openScan(bitmap)
  let misplaced = 0
  for (const {
    scan,
    map: [x, y],
  } of control.points) {
    const extent = [x - 1, y - 1, x + 1, y + 1]
    const drawn = await fit.warp(opened, {
      extent,
      size: [1, 1],
      resampling: 'nearest',
      tolerance: 0,
    })
    misplaced +=
      String(drawn.data) !==
      String(original.getImageData(Math.floor(scan[0]), Math.floor(scan[1]), 1, 1).data)
  }

  const canvas = Object.assign(document.createElement('canvas'), { width, height })
  canvas.getContext('2d').putImageData(new ImageData(data, width, height), 0, 0)
  const hash = String(new Uint8Array(await crypto.subtle.digest('SHA-256', data)))
  return {
    runtime: mm.runtime,
    misplaced,
    png: canvas.toDataURL(),
    result: { width, height, g, crs, hash },
  }
}

test('Basel is corrected alike with and without isolation', needsData, async () => {
  const results = []
  for (const [mode, isolated, wasm] of MODES) {
    const { page, problems, requests, close } = await packagePage(browser, { isolated })
    const { runtime, misplaced, png, result } = await page
      .evaluate(correctBasel, realMap('basel'))
      .finally(close)
    writeFileSync(resultPath(`basel-${mode}.png`), Buffer.from(png.split(',')[1], 'base64'))
    assert.deepEqual(runtime, { mode, threads: 2 })
    assert.deepEqual(
      requests.filter((path) => path.endsWith('.wasm')),
      [wasm],
    )
    assert.deepEqual(problems, [])
    assert.equal(misplaced, 0)
    results.push(result)
  }
  assert.deepEqual(results[0], results[1])
  assert.equal(results[0].crs, 'EPSG:21781')
  assert.ok(Math.abs(results[0].g[1] - 38.116193293938196) < 1e-6)
})

for (const [mode, isolated] of MODES) {
  test(`${mode}: a crashed worker is replaced, and fits and scans live on`, async () => {
    const { page, close } = await packagePage(browser, { isolated })
    const outcome = await page
      .evaluate(async (control) => {
        const workers = []
        globalThis.Worker = class extends Worker {
          constructor(...args) {
            super(...args)
            workers.push(this)
          }
        }
        const mm = await mapmend.load({ threads: 2 })
        const [fit, scan] = [await mm.fit(control), await mm.openScan(testPattern(400, 400))]
        const draw = async () => String((await fit.warp(scan, { size: [60, 60] })).data)
        const before = await draw()
        const crashed = workers.slice()
        const onProgress = () => {
          for (const worker of crashed.splice(0))
            worker.dispatchEvent(new ErrorEvent('error', { message: 'planted' }))
        }
        const error = await fit
          .warp(scan, { size: [3000, 3000], onProgress })
          .catch((error) => error)
        return { code: error.code, same: before === (await draw()) }
      }, syntheticControl())
      .finally(close)
    assert.deepEqual(outcome, { code: 'worker-crashed', same: true })
  })
}

test('images that cannot be had are refused by cause', async () => {
  const { page, close } = await packagePage(browser, { isolated: false })
  const codes = await page
    .evaluate(async (control) => {
      const fit = await (await mapmend.load({ threads: 1 })).fit(control)
      const closed = await createImageBitmap(new ImageData(2, 2))
      closed.close()
      const sources = [new Blob(['not an image']), '/missing.jpg', closed, new ImageData(4, 4)]
      return Promise.all(
        sources.map((source) =>
          fit.warp(source).then(
            () => 'drawn',
            (error) => error.code,
          ),
        ),
      )
    }, syntheticControl())
    .finally(close)
  assert.deepEqual(codes, ['invalid-image', 'fetch-failed', 'invalid-image', 'drawn'])
})

for (const [mode, isolated] of MODES) {
  test(`${mode}: all that is fetched late works under the content security policy`, async (t) => {
    const source = dataset(testPattern(400, 400))
    const pages = {
      '/scan.png': readFileSync(translate(source, 'png')),
      '/deflate.tif': readFileSync(translate(source, 'tif', 'COMPRESS=DEFLATE')),
      '/zstd.tif': readFileSync(translate(source, 'tif', 'COMPRESS=ZSTD')),
    }
    const scans = Object.keys(pages)
    const { page, problems, close } = await packagePage(browser, {
      isolated,
      policy: `${POLICY}; ${TRUSTED_TYPES}`,
      pages,
    })
    t.after(close)
    const outcome = await page.evaluate(
      async ([control, scans]) => {
        const mm = await mapmend.load({ threads: 2 })
        const fit = await mm.fit(control)
        const pictures = new Set()
        for (const scan of [testPattern(400, 400), ...scans]) {
          pictures.add(String((await fit.warp(scan, { size: [60, 60] })).data))
        }
        const { type } = await fit.export(scans[0])
        return [mm.runtime.mode, pictures.size, type]
      },
      [{ ...syntheticControl(), crs: 'EPSG:2056' }, scans],
    )
    assert.deepEqual([...outcome, problems], [mode, 1, 'image/tiff', []])
  })
}

test('a page on which it cannot start is told why', async (t) => {
  const fallback = { '/assets/mapmend.wasm': '<!doctype html>' }
  for (const [page, options, code, message] of [
    [{ policy: POLICY.replace("'wasm-unsafe-eval'", '') }, {}, 'load-failed', /'wasm-unsafe-eval'/],
    [{ policy: `${POLICY}; ${TRUSTED_TYPES}-not` }, {}, 'load-failed', /`mapmend` in `trusted/],
    [{ policy: POLICY.replace('blob:', "'self'") }, {}, 'load-failed', /worker-src blob:/],
    [{ policy: POLICY.replace('blob:', "'self'"), isolated: true }, {}, 'load-failed', /blob:/],
    [{}, { mode: 'shared-memory' }, 'load-failed', /isolated/],
    [{}, { assets: '/nowhere' }, 'load-failed', /nowhere\/mapmend\.wasm.*404/],
    [{ pages: fallback }, { assets: '/assets' }, 'load-failed', /mapmend\.wasm\. It is a web page/],
    [{}, { assets: 'http://[' }, 'invalid-option', /assets/],
  ]) {
    const opened = await packagePage(browser, page)
    t.after(opened.close)
    const failure = await opened.page.evaluate(
      (options) => mapmend.load(options).catch(({ code, message }) => ({ code, message })),
      options,
    )
    assert.equal(failure.code, code)
    assert.match(failure.message, message)
  }
})

test('a fit outlives a failure to fetch what it needs later', async (t) => {
  const pages = {}
  const { page, close } = await packagePage(browser, { pages })
  t.after(close)
  await page.evaluate(
    async (control) => {
      globalThis.fit = await (await mapmend.load({ threads: 1 })).fit(control)
    },
    { ...syntheticControl(), crs: 'EPSG:2056' },
  )
  const check = () =>
    page.evaluate(() =>
      fit.checkPoints().then(
        ({ residuals }) => residuals.length,
        ({ code }) => code,
      ),
    )
  for (const file of ['mapmend-tools.wasm', 'epsg.bin']) pages[`/pkg/${file}`] = 'Try again later.'
  for (const file of ['mapmend-tools.wasm', 'epsg.bin']) {
    assert.equal(await check(), 'load-failed', file)
    delete pages[`/pkg/${file}`]
  }
  assert.equal(await check(), 25)
})

test('on an isolated page all work shares one heap, where a fit is solved once', async (t) => {
  const { page, requests, close } = await packagePage(browser, { isolated: true })
  t.after(close)
  const outcome = await page.evaluate(async (control) => {
    const [running, solvers] = [new Set(), []]
    globalThis.Worker = class extends Worker {
      postMessage(request, transfer) {
        running.add(this)
        if (request.method === 'define' && request.args[1] === 'Fit') solvers.push(this)
        super.postMessage(request, transfer)
      }
      terminate() {
        running.delete(this)
        super.terminate()
      }
    }
    const mm = await mapmend.load({ threads: 3 })
    await mm.estimateProjection({ ...control, crs: 'EPSG:3857' })
    const fit = await mm.fit(control)
    await fit.warp(testPattern(400, 400))
    await Promise.all([fit.check(), fit.distortion(), fit.densePoints()])
    await fit.export(testPattern(400, 400), { format: 'png' })
    return { solved: solvers.length, workers: running.size }
  }, syntheticControl())
  // One answers the page, and three are its threads.
  assert.deepEqual(outcome, { solved: 1, workers: 4 })
  assert.deepEqual(
    requests.filter((path) => path.endsWith('.wasm')),
    ['/pkg/mapmend-threads.wasm', '/pkg/mapmend-threads-tools.wasm'],
  )
})

test('an isolated page whose assets lack the largest wasm works without it', async (t) => {
  const pages = { '/pkg/mapmend-threads-tools.wasm': 'Not here.' }
  const { page, close } = await packagePage(browser, { isolated: true, pages })
  t.after(close)
  const outcome = await page.evaluate(async (control) => {
    const fit = await (await mapmend.load({ threads: 2 })).fit(control)
    return [(await fit.check()).folds, (await fit.export(testPattern(400, 400))).type]
  }, syntheticControl())
  assert.deepEqual(outcome, [0, 'image/tiff'])
})
