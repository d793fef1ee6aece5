// The atlas: the data that the page fetches piece by piece from its own site. It is cut from npm
// packages when the page is built, and kept in the build cache.

import { createHash } from 'node:crypto'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFile,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { homedir } from 'node:os'
import { dirname, join } from 'node:path'
import { gzipSync } from 'node:zlib'
import type { Plugin } from 'vite'
import { gazetteer } from './gazetteer.ts'
import { readTowns } from './geonames.ts'
import { notices, packageFile, SOURCES } from './sources.ts'
import { systems } from './systems.ts'
import { tiles } from './tiles.ts'

const { MAPMEND_CACHE, XDG_CACHE_HOME } = process.env
const CACHE = MAPMEND_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'mapmend')
/** For how long the atlases of other versions stay in the cache: a week. */
const KEPT_MS = 7 * 24 * 3600 * 1000

function* files(): Generator<[path: string, content: unknown]> {
  const towns = readTowns()
  yield* gazetteer(towns)
  yield* tiles(towns)
  yield ['systems', systems()]
}

/** It changes with all that the files depend on, so browsers never mix those of two builds. */
function version(): string {
  const here = import.meta.dirname
  const inputs = [
    ...readdirSync(here).map((name) => join(here, name)),
    join(here, '../src/places/format.ts'),
    ...SOURCES.map(({ name }) => packageFile(name, 'package.json')),
  ]
  const hash = createHash('sha256')
  for (const path of inputs) hash.update(readFileSync(path))
  return hash.digest('hex').slice(0, 10)
}

function build(folder: string): void {
  mkdirSync(dirname(folder), { recursive: true })
  for (const name of readdirSync(dirname(folder))) {
    const old = join(dirname(folder), name)
    if (Date.now() - statSync(old).mtimeMs > KEPT_MS) rmSync(old, { recursive: true })
  }
  const unfinished = mkdtempSync(`${folder}-`)
  for (const [name, content] of files()) {
    const path = join(unfinished, `${name}.bin`)
    mkdirSync(dirname(path), { recursive: true })
    // Not every static host compresses what it sends.
    writeFileSync(path, gzipSync(JSON.stringify(content)))
  }
  // Another checkout may have been quicker.
  if (existsSync(folder)) rmSync(unfinished, { recursive: true })
  else renameSync(unfinished, folder)
}

export function atlas(): Plugin {
  const address = `atlas/${version()}`
  const folder = join(CACHE, address)
  return {
    name: 'atlas',
    config: () => ({ define: { 'import.meta.env.ATLAS': JSON.stringify(address) } }),
    buildStart() {
      if (!existsSync(folder)) build(folder)
    },
    configureServer({ middlewares }) {
      middlewares.use(`/${address}`, ({ url = '' }, response, next) => {
        if (!/^[\w/-]+\.bin$/.test(url)) return next()
        readFile(join(folder, url), (error, bytes) => (error ? next() : response.end(bytes)))
      })
    },
    generateBundle() {
      this.emitFile({ type: 'asset', fileName: 'licences/data.md', source: notices() })
    },
    writeBundle({ dir = '' }) {
      cpSync(folder, join(dir, address), { recursive: true })
    },
  }
}
