// The files beside the package's code: its wasm, and the table of EPSG codes.

import { MapmendError } from '../api/errors.js'
import { checkOption, describe } from '../support/guards.js'
import { fetchAsset, node } from '../support/node.js'

// Bundlers find a file only where its address is spelled out like this.
const ADDRESSES = {
  'mapmend.wasm': () => new URL('./mapmend.wasm', import.meta.url),
  'mapmend-threads.wasm': () => new URL('./mapmend-threads.wasm', import.meta.url),
  'mapmend-threads-tools.wasm': () => new URL('./mapmend-threads-tools.wasm', import.meta.url),
  'mapmend-tools.wasm': () => new URL('./mapmend-tools.wasm', import.meta.url),
  'mapmend-published.wasm': () => new URL('./mapmend-published.wasm', import.meta.url),
  'mapmend-pdf.wasm': () => new URL('./mapmend-pdf.wasm', import.meta.url),
  'epsg.bin': () => new URL('./epsg.bin', import.meta.url),
}

export type Locate = (name: keyof typeof ADDRESSES) => URL

/** Finds files in the user's `folder`, or else beside the code. */
export function locator(folder: string | URL | undefined): Locate {
  if (folder == null) return (name) => pastViteCache(ADDRESSES[name]())
  checkOption(
    typeof folder === 'string' || folder instanceof URL,
    'assets must be the address of a folder.',
  )
  const here = node
    ? node.getBuiltinModule('node:url').pathToFileURL('./')
    : (globalThis.document?.baseURI ?? location.href)
  try {
    const base = new URL(String(folder).replace(/\/?$/, '/'), here)
    return (name) => new URL(name, base)
  } catch (cause) {
    const message = `assets must be the address of a folder, but is "${folder}".`
    throw new MapmendError('invalid-option', message, { cause })
  }
}

/** Before version 8, Vite's development server moves a package's code and leaves its files behind. */
function pastViteCache({ href }: URL): URL {
  return new URL(href.replace('/node_modules/.vite/deps/', '/node_modules/mapmend/pkg/dist/'))
}

export async function compile(address: URL): Promise<WebAssembly.Module> {
  const response = await fetchAsset(address)
  const type = response.headers.get('content-type')
  try {
    // Streaming insists on the right media type, which many plain hosts do not send.
    return await (type === 'application/wasm'
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer()))
  } catch (cause) {
    // Servers of single-page apps answer for any missing file with their page.
    const reason = type?.startsWith('text/html')
      ? "It is a web page. Copy the package's .wasm files and epsg.bin to your site, and name their folder in `assets`."
      : reasonFor(cause)
    throw new Error(`Cannot compile ${address}. ${reason}`, { cause })
  }
}

/** Browsers name 'unsafe-eval' here, which would allow far more than is needed. */
function reasonFor(cause: unknown): string {
  return /unsafe-eval|CSP|Content.Security.Policy/i.test(describe(cause))
    ? "The content security policy must have 'wasm-unsafe-eval' in `script-src`."
    : describe(cause)
}
