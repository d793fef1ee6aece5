// The package's own folder, which is what the manual tells a site to copy. The lists are made when
// the page is built. Tiles are never PDF, so the largest decoder stays out.

import type { Member } from '../files/zip.ts'

const texts = import.meta.glob<string>(
  ['../../../pkg/dist/**/*.{js,md}', '../../../LICENSE-*', '!**/cli.js', '!**/*pdf*'],
  { query: '?raw', import: 'default' },
)
// The page has most of these already, and the bundler keeps one copy.
const addresses = import.meta.glob<string>(
  ['../../../pkg/dist/**/*', '!**/*.{js,md,ts}', '!**/*pdf*'],
  { query: '?url&no-inline', import: 'default', eager: true },
)

async function fetched(address: string, signal: AbortSignal): Promise<Blob> {
  const response = await fetch(address, { signal })
  // Some hosts answer for a missing file with their front page.
  if (!response.ok || response.headers.get('content-type')?.startsWith('text/html'))
    throw new Error(`${address} is missing.`)
  return response.blob()
}

export async function viewerFiles(folder: string, signal: AbortSignal): Promise<Member[]> {
  const member = async (path: string, content: Promise<Member[1]>): Promise<Member> => [
    path.replace(/^(\.\.\/)+(pkg\/dist\/)?/, `${folder}/`),
    await content,
  ]
  try {
    return await Promise.all([
      ...Object.entries(texts).map(([path, load]) => member(path, load())),
      ...Object.entries(addresses).map(([path, address]) => member(path, fetched(address, signal))),
    ])
  } catch (cause) {
    signal.throwIfAborted()
    const message = 'The viewer could not be fetched. Check the connection, and reload this page.'
    throw new Error(message, { cause })
  }
}
