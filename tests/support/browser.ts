import { existsSync, mkdirSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'
import { dataFolder } from './data.js'
import { testPattern } from './pattern.js'
import { root, startServer } from './server.js'

export function launchChromium() {
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  )
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync)
  if (!executablePath) throw new Error('Chromium is not on PATH. Set CHROMIUM to its path.')
  // No name resolves, so neither the page nor the browser itself can reach beyond loopback.
  const args = ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1']
  return chromium.launch({ executablePath, args })
}

/** A new page. `problems` collects its console errors, uncaught errors and requests to other origins. */
export async function watchedPage(browser, origin, options = {}) {
  const page = await (await browser.newContext(options)).newPage()
  const problems = []
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()))
  page.on('pageerror', (error) => problems.push(String(error)))
  page.on('request', (request) => {
    const address = request.url()
    if (/^(http|ws)/.test(address) && !address.startsWith(origin))
      problems.push(`requested ${address}`)
  })
  // The test runner's compiler wraps named functions in this, also those that are sent to the page.
  await page.addInitScript('globalThis.__name = (value) => value')
  return { page, problems }
}

/** Where a test may leave a picture for people to look at. */
export function resultPath(name) {
  mkdirSync(join(root, 'test-results'), { recursive: true })
  return join(root, 'test-results', name)
}

const BLANK = `<!doctype html><link rel="icon" href="data:,"><script type="module">
  globalThis.mapmend = await import('/pkg/index.js')
  globalThis.testPattern = ${testPattern}
</script>`

/** An empty page with the globals `mapmend` and `testPattern`, and the real data under /data/. */
export async function packagePage(browser, { isolated }) {
  const folders = { '/pkg/': join(root, 'pkg/dist'), ...(dataFolder && { '/data/': dataFolder }) }
  const server = await startServer({ folders, pages: { '/': BLANK }, isolated })
  const { page, problems } = await watchedPage(browser, server.origin)
  await page.goto(server.origin)
  await page.waitForFunction('globalThis.testPattern')
  async function close() {
    await page.context().close()
    server.close()
  }
  return { page, problems, requests: server.requests, close }
}
