// The workbench's gazetteer and base map, read from the built page.

import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { root } from './server.js'

/** `sizes` collects the bytes of each file that is read. */
export function atlasReader(sizes = new Map<string, number>()) {
  const folder = join(root, 'www/dist/atlas')
  const [version] = readdirSync(folder)
  return async (name: string) => {
    const bytes = readFileSync(join(folder, version, `${name}.bin`))
    sizes.set(name, bytes.length)
    return JSON.parse(gunzipSync(bytes).toString())
  }
}
