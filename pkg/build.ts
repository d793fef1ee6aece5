// Bundles the package into pkg/dist, from pkg/src and the wasm in pkg/wasm.

import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { deflateSync } from 'node:zlib'
import { type BuildOptions, build, type Plugin } from 'esbuild'
import { buildCommand } from './build-command.js'
import { buildViewer } from './build-viewer.js'
import { imageLibraries, libraryLicences, PDFIUM_WASM } from './libraries.js'
import { crateNotices, packageNotices } from './notices.js'

const root = import.meta.dirname
const dist = join(root, 'dist')
const common: BuildOptions = { bundle: true, target: 'es2022', logLevel: 'warning' }

// wasm-bindgen-rayon would start its threads from a script address that bundlers lose track of.
const ownThreadStarter: Plugin = {
  name: 'own-thread-starter',
  setup(bundler) {
    bundler.onResolve({ filter: /workerHelpers\.js$/ }, () => ({
      path: join(root, 'src/worker/thread-pool.ts'),
    }))
  },
}

// `worker:name` is the text of src/worker/name.ts, bundled. Text runs from a blob address on any
// origin, and no user's bundler needs to know about it.
const workersAsText: Plugin = {
  name: 'workers-as-text',
  setup(bundler) {
    bundler.onResolve({ filter: /^worker:/ }, ({ path }) => ({
      path: `${path.slice('worker:'.length)}-worker`,
      namespace: 'worker',
    }))
    bundler.onLoad({ filter: /./, namespace: 'worker' }, async ({ path }) => {
      const { outputFiles } = await build({
        ...common,
        entryPoints: [join(root, 'src/worker', `${path}.ts`)],
        format: 'iife',
        minify: true,
        write: false,
        plugins: [ownThreadStarter, imageLibraries],
      })
      return { contents: outputFiles.map((file) => file.text).join(''), loader: 'text' }
    })
  },
}

/** Copies a declaration file and those it imports, so that internal types stay out of the package. */
function copyDeclarations(from: string, file: string, copied = new Set<string>()): void {
  if (copied.has(file)) return
  copied.add(file)
  cpSync(join(from, file), join(dist, file))
  for (const [, path] of readFileSync(join(from, file), 'utf8').matchAll(
    /['"](\.[^'"]*)\.js['"]/g,
  )) {
    copyDeclarations(from, join(dirname(file), `${path}.d.ts`), copied)
  }
}

rmSync(dist, { recursive: true, force: true })
mkdirSync(dist)
const { outputFiles } = await build({
  ...common,
  entryPoints: {
    index: join(root, 'src/index.ts'),
    leaflet: join(root, 'src/layers/leaflet.ts'),
    maplibre: join(root, 'src/layers/maplibre.ts'),
    openlayers: join(root, 'src/layers/openlayers/index.ts'),
  },
  external: ['leaflet', 'maplibre-gl', 'ol'],
  format: 'esm',
  splitting: true,
  // Names are kept, for stack traces, and lines are short, since Node prints the one that throws.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 400,
  outdir: dist,
  write: false,
  plugins: [workersAsText, imageLibraries],
})
// Strings are joined again, or a bundler would miss the address of a wasm that was cut in two.
for (const { path, text } of outputFiles) writeFileSync(path, text.replaceAll('\\\n', ''))
cpSync(join(root, 'wasm/plain/mapmend_bg.wasm'), join(dist, 'mapmend.wasm'))
cpSync(join(root, 'wasm/threads/mapmend_bg.wasm'), join(dist, 'mapmend-threads.wasm'))
cpSync(join(root, 'wasm/plain-tools/mapmend_bg.wasm'), join(dist, 'mapmend-tools.wasm'))
cpSync(join(root, 'wasm/threads-tools/mapmend_bg.wasm'), join(dist, 'mapmend-threads-tools.wasm'))
cpSync(join(root, 'wasm/published/mapmend_bg.wasm'), join(dist, 'mapmend-published.wasm'))
cpSync(PDFIUM_WASM, join(dist, 'mapmend-pdf.wasm'))
writeFileSync(
  join(dist, 'epsg.bin'),
  deflateSync(readFileSync(join(root, 'wasm/plain/epsg.txt')), { level: 9 }),
)

const inViewer = await buildViewer(common, dist)
const inCommand = await buildCommand(common, dist)
const notices = libraryLicences() + packageNotices([...inViewer, ...inCommand]) + crateNotices()
writeFileSync(join(dist, 'THIRD-PARTY.md'), notices)

const declarations = mkdtempSync(join(tmpdir(), 'mapmend-types-'))
try {
  const emit = [
    '--noEmit',
    'false',
    '--declaration',
    '--emitDeclarationOnly',
    '--noCheck',
    '--stripInternal',
  ]
  execFileSync('npx', ['tsc', '-p', root, ...emit, '--rootDir', root, '--outDir', declarations], {
    stdio: 'inherit',
  })
  const entries = [
    'index',
    'layers/leaflet',
    'layers/maplibre',
    'layers/openlayers/index',
    'viewer/index',
  ]
  for (const entry of entries) copyDeclarations(join(declarations, 'src'), `${entry}.d.ts`)
} finally {
  rmSync(declarations, { recursive: true })
}
