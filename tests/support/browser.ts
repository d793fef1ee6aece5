import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { dataFolder } from './data.js'
import { findProgram } from './machine.js'
import { testPattern } from './pattern.js'
import { root, startServer } from './server.js'

export function launchChromium() {
  const executablePath = findProgram('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome'])
  // Names that end in .test stand for other sites on loopback. No other name resolves, so neither
  // the page nor the browser itself can reach beyond it.
  const rules = 'MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'
  const args = ['--disable-quic', '--no-proxy-server', `--host-resolver-rules=${rules}`]
  return chromium.launch({ executablePath, args })
}

/** The content security policy that the manual says is enough. */
export const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:"
export const TRUSTED_TYPES = "require-trusted-types-for 'script'; trusted-types mapmend"

/**
 * A new page. `problems` collects its console errors, uncaught errors, and requests to addresses
 * that start with no `origin`, of which there may be a list.
 */
export async function watchedPage(browser, origin, options = {}) {
  const page = await (await browser.newContext(options)).newPage()
  const problems = []
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()))
  page.on('pageerror', (error) => problems.push(String(error)))
  page.on('request', (request) => {
    const address = request.url()
    if (/^(http|ws)/.test(address) && ![origin].flat().some((start) => address.startsWith(start)))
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

const BLANK = {
  '/': '<!doctype html><link rel="icon" href="/blank.js"><script type="module" src="/blank.js"></script>',
  '/blank.js': `globalThis.mapmend = await import('/pkg/index.js')
    globalThis.testPattern = ${testPattern}`,
}

/**
 * An empty page with the globals `mapmend` and `testPattern`, and the real data under /data/.
 * `pages` are served too, and may be changed later. `policy` is a content security policy.
 */
export async function packagePage(browser, { isolated = false, policy = '', pages = {} } = {}) {
  const folders = { '/pkg/': join(root, 'pkg/dist'), ...(dataFolder && { '/data/': dataFolder }) }
  const headers = policy ? { 'Content-Security-Policy': policy } : {}
  const server = await startServer({
    folders,
    pages: Object.assign(pages, BLANK),
    isolated,
    headers,
  })
  const { page, problems } = await watchedPage(browser, server.origin)
  await page.goto(server.origin)
  await page.waitForFunction(() => globalThis.testPattern)
  async function close() {
    await page.context().close()
    server.close()
  }
  return { page, problems, requests: server.requests, close }
}
