// One visit to a page with a layer, in a browser of its own.

import { join } from 'node:path'
import { setTimeout as pause } from 'node:timers/promises'
import { build } from 'esbuild'
import { launchChromium, resultPath, watchedPage } from '../../support/browser.js'
import { series } from '../../support/series.js'
import { root } from '../../support/server.js'
import { residentMemory } from '../memory.js'
import { SIDE, startSite } from './server.js'

const VIEWPORT = { width: 1280, height: 800 }
/** A view counts as finished once it is sharp and nothing has been fetched for this long. */
const QUIET_MS = 2500
const MAX_WAIT_MS = 150_000
const FOLDERS = {
  '/dist/': join(root, 'pkg/dist/'),
  '/maplibre/': join(root, 'node_modules/maplibre-gl/dist/'),
  '/leaflet/': join(root, 'node_modules/leaflet/dist/'),
}

async function pageFor(library, layer) {
  const head = `<!doctype html><link rel="icon" href="data:,"><body style="margin: 0">`
  if (library === 'element') {
    const noting = `times = {}; for (const type of ['firstpicture', 'sharp'])
      document.addEventListener(type, () => times.first ??= times.sharp = performance.now(), true)`
    const tag = '<mapmend-viewer src="/sheets.json"></mapmend-viewer>'
    const script = '<script type="module" src="/dist/viewer.js"></script>'
    return { '/index.html': `${head}<script>${noting}</script>${script}${tag}` }
  }
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, 'page.js')],
    define: { LIBRARY: `'${library}'`, LAYER: `'${layer}'` },
    ...{ bundle: true, splitting: true, minify: true, format: 'esm', outdir: '/', write: false },
    logLevel: 'error',
  })
  const style = library === 'leaflet' ? '<link rel="stylesheet" href="/leaflet/leaflet.css">' : ''
  return {
    ...Object.fromEntries(outputFiles.map(({ path, text }) => [path, text])),
    '/index.html': `${head}${style}<div id="map" style="height: 100vh"></div><script type="module" src="/page.js"></script>`,
  }
}

/**
 * Shows `across` × `across` sheets in each of `views`, which are [column, row, zoom]. The times are
 * those of the first view, in seconds from the start of the page. `layer` may be `none`.
 */
export async function visit({ library, layer, tiles, across, views, name, step = 0.1 }) {
  const { place, page: annotations } = series({
    columns: across,
    rows: across,
    step,
    turn: 0.1,
    side: SIDE,
  })
  const files = await pageFor(library, layer)
  const { origin, log, close } = await startSite(tiles, files, FOLDERS)
  files['/sheets.json'] = JSON.stringify(annotations(origin))
  const browser = await launchChromium()
  let sampler: NodeJS.Timeout | undefined
  try {
    const { page, problems } = await watchedPage(browser, origin, { viewport: VIEWPORT })
    const [first, ...later] = views.map(([column, row, zoom]) => [place(column, row), zoom])
    const index = across > 1 ? '"all"' : 0
    await page.goto(
      `${origin}/index.html?src=sheets.json&index=${index}&view=${JSON.stringify(first)}`,
    )
    const read = await residentMemory(browser, ['renderer', 'GPU'])
    let peak = 0
    sampler = setInterval(() => {
      peak = Math.max(
        peak,
        read().reduce((sum, bytes) => sum + bytes),
      )
    }, 250)
    const settle = async () => {
      for (const start = performance.now(); performance.now() - start < MAX_WAIT_MS; ) {
        await pause(250)
        if (problems.length > 0) throw new Error(`${layer} in ${library}: ${problems[0]}`)
        // A page that is still drawing may be about to ask for more.
        const times = await page.evaluate(
          'new Promise(requestAnimationFrame).then(() => globalThis.times)',
        )
        const quiet = log.open > 0 ? 0 : performance.now() - Math.max(start, log.lastAt)
        if (quiet > QUIET_MS && (layer === 'none' || times?.sharp)) return times
        // Allmaps says nothing if it has all tiles already.
        if (quiet > 6 * QUIET_MS && layer === 'allmaps' && times?.first) return times
      }
      return { ...(await page.evaluate('times')), sharp: Number.POSITIVE_INFINITY }
    }
    const times = await settle()
    if (name) await page.screenshot({ path: resultPath(`web-map-${name}-${library}-${layer}.png`) })
    for (const view of later) {
      await page.evaluate('delete times.sharp')
      await page.evaluate((view) => void look(...view), view)
      await settle()
    }
    return {
      ...log,
      infos: log.infos.size,
      peak,
      first: times.first / 1000,
      sharp: times.sharp / 1000,
    }
  } finally {
    clearInterval(sampler)
    await browser.close()
    close()
  }
}
