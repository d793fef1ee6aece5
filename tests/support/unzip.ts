// Unpacks with another library than the page's, so that the archive is known to be sound.

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { TestContext } from 'node:test'
import { unzipSync } from 'fflate'

/** The folder is removed after the test. */
export function unpack(t: TestContext, archive: Uint8Array): { folder: string; paths: string[] } {
  const folder = mkdtempSync(join(tmpdir(), 'mapmend-unpacked-'))
  t.after(() => rmSync(folder, { recursive: true }))
  const files = unzipSync(archive)
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), content)
  }
  return { folder, paths: Object.keys(files) }
}
