// A user's page with the three layers and the element, made from the packed package.

import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before } from 'node:test'
import decodePng, { init } from '@jsquash/png/decode.js'
import { launchChromium, watchedPage } from './browser.js'
import { IMPORT_MAP, installPacked, MAP_LIBRARIES, servedFolders } from './installed.js'
import { root, startServer } from './server.js'

export const LAYERS = ['leaflet', 'maplibre', 'openlayers']
/** The four maps on the page. */
export const PARTS = [...LAYERS.map((id) => `#${id}`), 'mapmend-viewer [role=application]']
export const UNBUNDLED = `${IMPORT_MAP}<script type="module" src="/main.js"></script>`

/** Installs the package and starts a browser, once for the tests of a file. */
export function setUpApp() {
  const app = { folder: undefined, browser: undefined, open }
  before(async () => {
    app.folder = (await installPacked(MAP_LIBRARIES)).folder
    cpSync(join(root, 'tests/package/app/main.js'), join(app.folder, 'main.js'))
    app.browser = await launchChromium()
  })
  after(() => app.browser.close())

  /** The page has the function `start` of app/main.js. Its maps, each of `size`, lie two abreast. */
  async function open({ scripts = UNBUNDLED, size = [600, 340], pages = {}, ...more } = {}) {
    const { isolated = false, deviceScaleFactor = 1 } = more
    const [width, height] = size
    pages['/'] = `<!doctype html><link rel="icon" href="data:,">
      <link rel="stylesheet" href="/node_modules/leaflet/dist/leaflet.css">
      <link rel="stylesheet" href="/node_modules/maplibre-gl/dist/maplibre-gl.css">
      <style>
        body { margin: 0; display: flex; flex-wrap: wrap }
        body > * { width: ${width}px; height: ${height}px }
      </style>
      ${LAYERS.map((id) => `<div id="${id}"></div>`).join('')}${scripts}`
    const server = await startServer({ folders: servedFolders(app.folder), pages, isolated })
    const viewport = { width: 2 * width, height: 2 * height }
    const { page, problems } = await watchedPage(app.browser, server.origin, {
      viewport,
      deviceScaleFactor,
    })
    await page.goto(server.origin)
    await page.waitForFunction('globalThis.start')
    const close = () => page.context().close().finally(server.close)
    return { page, problems, close, origin: server.origin, requests: server.requests }
  }
  return app
}

/** For each of `parts`, a function from an offset to its middle to the colour on the screen there. */
export async function screenOf(page, parts = PARTS, path = undefined) {
  await init(readFileSync(join(root, 'node_modules/@jsquash/png/codec/pkg/squoosh_png_bg.wasm')))
  const png = await page.screenshot({ path, scale: 'css' })
  const { data, width } = await decodePng(png)
  const boxes = await Promise.all(parts.map((part) => page.locator(part).boundingBox()))
  return boxes.map((box) => ([dx, dy]) => {
    const [x, y] = [box.x + box.width / 2 + dx, box.y + box.height / 2 + dy].map(Math.floor)
    return [...data.subarray(4 * (y * width + x)).subarray(0, 3)]
  })
}
