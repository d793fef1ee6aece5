import { execFileSync } from 'node:child_process'
import { packagePage } from '../support/browser.js'
import { realMap } from '../support/data.js'
import { seconds } from './measure.js'

const SIDE = 16_384
export const megabytes = (bytes) => `${Math.round(bytes / 2 ** 20)} MB`

async function correctLargeScan({ control, side }) {
  const mm = await mapmend.load({ threads: 2 })
  const pixels = testPattern(side, side)
  const start = performance.now()
  const [fit, scan] = [await mm.fit(control), await mm.openScan(pixels)]
  await fit.warp(scan, { size: [1024, 1024] })
  for await (const _tile of fit.warpTiles(scan, { size: [side, side] }));
  return (performance.now() - start) / 1000
}

/** Reads the resident memory of each of the browser's processes of these `types`. */
export async function residentMemory(browser, types) {
  const session = await browser.newBrowserCDPSession()
  const { processInfo } = await session.send('SystemInfo.getProcessInfo')
  const pids = processInfo.filter(({ type }) => types.includes(type)).map(({ id }) => id)
  return () =>
    String(execFileSync('ps', ['-o', 'rss=', '-p', pids.join(',')]))
      .trim()
      .split(/\s+/)
      .map((kilobytes) => 1024 * Number(kilobytes))
}

/** The result of `work(argument)` in a fresh page, and the most memory that the page took. */
export async function withPeakMemory(browser, work, argument, { isolated }) {
  const { page, close } = await packagePage(browser, { isolated })
  const read = await residentMemory(browser, ['renderer'])
  let peak = 0
  const sampler = setInterval(() => {
    // The largest page process holds the scan and all workers.
    peak = Math.max(peak, ...read())
  }, 100)
  const result = await page.evaluate(work, argument).finally(() => clearInterval(sampler))
  await close()
  return { result, peak }
}

export async function* largeScan(browser) {
  const control = { ...realMap('basel', SIDE / 1600), scanSize: [SIDE, SIDE] }
  for (const [mode, isolated] of [
    ['shared-memory', true],
    ['workers', false],
  ]) {
    const job = { control, side: SIDE }
    const { result: time, peak } = await withPeakMemory(browser, correctLargeScan, job, {
      isolated,
    })
    yield {
      job: `16,384² scan, overview and all tiles in ${seconds(time)}, \`${mode}\``,
      ours: `peak ${megabytes(peak)}`,
      other: `its RGBA size, ${megabytes(4 * SIDE ** 2)}`,
      result: peak / (4 * SIDE ** 2),
      atMost: 2,
    }
  }
}
