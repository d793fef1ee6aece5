// Zip archives of any size. Import this on first use, since the library is large.

import {
  BlobReader,
  BlobWriter,
  configure,
  ZipReader,
  ZipWriter,
} from '@zip.js/zip.js/lib/zip-core-native.js'
import type { Destination } from '../ui/download.ts'

configure({ useWebWorkers: false })

export type Member = [path: string, content: Blob | string]

/** Pictures are compressed already. */
const COMPRESSIBLE = /\.(html|css|js|json|wasm|md|txt|bmp)$/

/** Writes to `to`, and closes it, or else returns the archive. */
export async function zip(
  members: AsyncIterable<Member> | Iterable<Member>,
  signal: AbortSignal,
  to?: Destination,
): Promise<Blob | undefined> {
  const writer = new ZipWriter<unknown>(to ?? new BlobWriter(), { signal })
  for await (const [path, content] of members) {
    const level = COMPRESSIBLE.test(path) ? 6 : 0
    await writer.add(path, new BlobReader(new Blob([content])), { level })
  }
  const written = await writer.close()
  return written instanceof Blob ? written : undefined
}

/** For each path in the archive, the way to unpack it. That fails if its checksum is wrong. */
export async function unzip(archive: Blob): Promise<Map<string, () => Promise<Blob>>> {
  const reader = new ZipReader(new BlobReader(archive), { checkSignature: true })
  const files = (await reader.getEntries()).filter((entry) => !entry.directory)
  return new Map(
    files.map((entry) => [
      entry.filename.replaceAll('\\', '/').normalize(),
      () => entry.getData<Blob>(new BlobWriter()),
    ]),
  )
}
