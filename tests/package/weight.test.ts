// What the package costs a page: its download, and its memory over time.

import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import { gzipSync } from 'node:zlib'
import type { Browser } from 'playwright-core'
import { launchChromium, watchedPage } from '../support/browser.js'
import { syntheticControl } from '../support/data.js'
import { IMPORT_MAP, installPacked, SAMPLES, servedFolders } from '../support/installed.js'
import { series } from '../support/series.js'
import { startServer } from '../support/server.js'

const MODES = [
  { mode: 'workers', wasm: 'mapmend.wasm' },
  { mode: 'shared-memory', wasm: 'mapmend-threads.wasm' },
]
const { control } = JSON.parse(readFileSync(join(SAMPLES, 'britain.json'), 'utf8'))

let browser: Browser
let folder: string
before(async () => {
  folder = (await installPacked()).folder
  browser = await launchChromium()
})
after(() => browser.close())

async function open(t, mode) {
  const pages = { '/': `<!doctype html><link rel="icon" href="data:,">${IMPORT_MAP}` }
  const isolated = mode === 'shared-memory'
  const server = await startServer({ folders: servedFolders(folder), pages, isolated })
  const { page } = await watchedPage(browser, server.origin)
  t.after(() => page.context().close().finally(server.close))
  await page.goto(server.origin)
  return { page, requests: server.requests }
}

/** Runs first in every worker. Rayon's threads never get to answer, and share the one memory. */
function watchMemory() {
  const { instantiate } = WebAssembly
  WebAssembly.instantiate = async (module, imports) => {
    const instance = await instantiate(module, imports)
    const exported = Object.values(instance.exports)
    const memory = exported.find((value) => value instanceof WebAssembly.Memory)
    const channel = new BroadcastChannel('memory')
    const name = crypto.randomUUID()
    channel.onmessage = ({ data }) =>
      data === 'ask' && channel.postMessage([name, memory.buffer.byteLength])
    return instance
  }
}

for (const { mode, wasm } of MODES) {
  test(`a first correction downloads at most 600 kB gzipped: ${mode}`, async (t) => {
    const { page, requests } = await open(t, mode)
    const used = await page.evaluate(async (control) => {
      const mm = await (await import('mapmend')).load()
      await (await mm.fit(control)).warp('/maps/britain.jpg', { crs: 'EPSG:3857' })
      return mm.runtime.mode
    }, control)
    assert.equal(used, mode)
    const files = requests.filter((path) => path.startsWith('/node_modules/'))
    const sizes = files.map((path) => gzipSync(readFileSync(join(folder, path))).length)
    const total = sizes.reduce((sum, size) => sum + size)
    t.diagnostic(`${total} bytes in ${files.length} files`)
    assert.deepEqual(
      files.filter((path) => !path.endsWith('.js')),
      [`/node_modules/mapmend/pkg/dist/${wasm}`],
    )
    assert.ok(total <= 600_000, files.map((path, index) => `${sizes[index]} ${path}`).join('\n'))
  })
}

/**
 * Leaves `round` on the page. It fits, warps, disposes unless told to `keep`,
 * and resolves to the size of each wasm memory.
 */
async function prepareRounds({ control, watcher, threads, side }) {
  globalThis.Blob = new Proxy(Blob, {
    construct: (Real, [parts, options]) =>
      new Real(options?.type === 'text/javascript' ? [watcher, ...parts] : parts, options),
  })
  const mm = await (await import('mapmend')).load({ threads })
  const memories = mm.runtime.mode === 'workers' ? threads : 1
  const channel = new BroadcastChannel('memory')
  const measure = () =>
    new Promise((resolve) => {
      const sizes = {}
      channel.onmessage = ({ data: [name, bytes] }) => {
        sizes[name] = bytes
        if (Object.keys(sizes).length === memories) resolve(sizes)
      }
      channel.postMessage('ask')
    })
  const pixels = new ImageData(900, 900)
  pixels.data.fill(200)
  const kept = []
  globalThis.round = async ({ keep }) => {
    const [fit, scan] = [await mm.fit(control), await mm.openScan(pixels)]
    await fit.warp(scan, { size: [side, side] })
    scan.dispose()
    if (keep) kept.push(fit)
    else fit.dispose()
    return measure()
  }
}

// One thread that draws one block takes the same memory in every round. What one of several takes
// depends on how the blocks happen to be shared: a late round may be the first to give it most of
// the scan's tiles, and many blocks at once. That stays below twice the scan, however many follow.
const LOADS = [
  { threads: 1, side: 200, leeway: 0 },
  { threads: 3, side: 600, leeway: 2 * 4 * 900 * 900 },
]

for (const { mode } of MODES) {
  for (const { threads, side, leeway } of LOADS) {
    test(`fifty rounds of fit, warp and dispose grow no memory after the first five: ${mode} × ${threads}`, async (t) => {
      const { page } = await open(t, mode)
      const control = syntheticControl({ points: 300, lines: 30, side: 900 })
      await page.evaluate(prepareRounds, { control, watcher: `(${watchMemory})();`, threads, side })
      const rounds = async (count, options = {}) => {
        for (let done = 1; done < count; done++)
          await page.evaluate((given) => round(given), options)
        return page.evaluate((given) => round(given), options)
      }
      const settled = await rounds(5)
      const growth = (sizes) => Object.keys(settled).map((name) => sizes[name] - settled[name])
      const grown = growth(await rounds(45))
      t.diagnostic(`bytes: ${Object.values(settled)}, then more by ${grown}`)
      assert.ok(Math.max(...grown) <= leeway, `${grown}`)
      // A leak would show in every memory, even one of a fit in three.
      assert.ok(Math.min(...growth(await rounds(15, { keep: true }))) > leeway)
    })
  }
}

test('reading an annotation adds at most 180 kB gzipped, and none of the tools', async (t) => {
  const { page, requests } = await open(t, 'workers')
  await page.evaluate(async () => {
    globalThis.mm = await (await import('mapmend')).load()
  })
  const loaded = requests.length
  const sheets = series({ columns: 3, rows: 1, step: 0.1 }).page('https://example.org')
  const file = await page.evaluate((text) => mm.readControl(text), JSON.stringify(sheets))
  assert.equal(file.others.length, 2)
  const files = requests.slice(loaded).filter((path) => path.startsWith('/node_modules/'))
  const sizes = files.map((path) => gzipSync(readFileSync(join(folder, path))).length)
  assert.ok(sizes.reduce((sum, size) => sum + size) <= 180_000, `${files}: ${sizes}`)
})
