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
    channel.onmessage = ({ data }) =>
      data === 'ask' && channel.postMessage(memory.buffer.byteLength)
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

  test(`fifty rounds of fit, warp and dispose grow no memory after the first five: ${mode}`, async (t) => {
    const { page } = await open(t, mode)
    const rounds = await page.evaluate(
      async ({ control, watcher }) => {
        globalThis.Blob = new Proxy(Blob, {
          construct: (Real, [parts, options]) =>
            new Real(options?.type === 'text/javascript' ? [watcher, ...parts] : parts, options),
        })
        const channel = new BroadcastChannel('memory')
        const measure = () =>
          new Promise((resolve) => {
            channel.onmessage = ({ data }) => resolve(data)
            channel.postMessage('ask')
          })
        // With more threads or blocks, the peak would depend on how the work happens to be shared.
        const mm = await (await import('mapmend')).load({ threads: 1 })
        const pixels = new ImageData(900, 900)
        pixels.data.fill(200)
        const rounds = []
        for (let round = 0; round < 50; round++) {
          const fit = await mm.fit(control)
          const scan = await mm.openScan(pixels)
          await fit.warp(scan, { size: [200, 200] })
          scan.dispose()
          fit.dispose()
          rounds.push(await measure())
        }
        return rounds
      },
      {
        control: syntheticControl({ points: 300, lines: 30, side: 900 }),
        watcher: `(${watchMemory})();`,
      },
    )
    t.diagnostic(
      `bytes: ${[...new Set(rounds)].map((size) => `${size} from round ${rounds.indexOf(size) + 1}`)}`,
    )
    assert.ok(rounds[4] > 2 ** 20)
    assert.equal(rounds[49], rounds[4])
  })
}
