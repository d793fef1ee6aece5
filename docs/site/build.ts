// Builds the manual into www/public/manual, from where Vite serves it and copies it with the page.

import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { buildPages } from './pages.js'
import { buildReference } from './reference.js'

const root = join(import.meta.dirname, '../..')
const out = join(root, 'www/public/manual')

rmSync(out, { recursive: true, force: true })
buildPages(root, out)
await buildReference(root, join(out, 'reference'))
