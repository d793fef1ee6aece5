// The files beside the package's code: its wasm, and the table of EPSG codes.

import { node, openFile } from './node.js'

// Bundlers find a file only where its address is spelled out like this.
const ADDRESSES = {
  'mapmend.wasm': () => new URL('./mapmend.wasm', import.meta.url),
  'mapmend-threads.wasm': () => new URL('./mapmend-threads.wasm', import.meta.url),
  'mapmend-tools.wasm': () => new URL('./mapmend-tools.wasm', import.meta.url),
  'epsg.bin': () => new URL('./epsg.bin', import.meta.url),
}

export type Locate = (name: keyof typeof ADDRESSES) => URL

/** Finds files in the user's `folder`, or else beside the code. */
export function locator(folder: string | URL | undefined): Locate {
  if (folder == null) return (name) => ADDRESSES[name]()
  const here = node
    ? node.getBuiltinModule('node:url').pathToFileURL('./')
    : (globalThis.document?.baseURI ?? location.href)
  const base = new URL(String(folder).replace(/\/?$/, '/'), here)
  return (name) => new URL(name, base)
}

export async function compile(address: URL): Promise<WebAssembly.Module> {
  const response = await openFile(address)
  // Streaming insists on the right media type, which many plain hosts do not send.
  return response.headers.get('content-type') === 'application/wasm'
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer())
}
