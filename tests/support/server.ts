// A static server on loopback, with or without the headers that isolate a page.

import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { extname, join, normalize } from 'node:path'
import { text } from 'node:stream/consumers'

export const root = join(import.meta.dirname, '../..')

export const TYPES = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.jpg': 'image/jpeg',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.mjs': 'text/javascript',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
}

/**
 * `folders` maps address prefixes such as '/pkg/' to folders, and `pages` maps addresses to their
 * content. `onPost` hears what a page posts.
 */
export async function startServer({ folders, pages = {}, isolated, headers = {}, onPost }) {
  const requests = []
  const server = createServer(async (request, response) => {
    const path = normalize(decodeURIComponent(new URL(request.url, 'http://loopback').pathname))
    requests.push(path)
    if (request.method === 'POST') onPost?.(await text(request))
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value)
    if (isolated) {
      response.setHeader('Cross-Origin-Opener-Policy', 'same-origin')
      response.setHeader('Cross-Origin-Embedder-Policy', 'require-corp')
    }
    const file = path.endsWith('/') ? `${path}index.html` : path
    const prefix = Object.keys(folders).find((prefix) => file.startsWith(prefix))
    const read = () =>
      readFile(join(folders[prefix], file.slice(prefix.length))).catch(() => undefined)
    const body = pages[path] ?? (prefix && (await read()))
    const isPage = typeof body === 'string' && body.startsWith('<!doctype')
    response.writeHead(body ? 200 : 404, {
      'Content-Type': TYPES[isPage ? '.html' : extname(file)] ?? 'application/octet-stream',
    })
    response.end(body)
  })
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    requests,
    close() {
      server.closeAllConnections()
      server.close()
    },
  }
}
