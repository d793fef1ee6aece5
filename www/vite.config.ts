import { readFileSync } from 'node:fs'
import { defineConfig, type Plugin } from 'vite'
import { atlas } from './atlas/plugin.ts'
import { rebuildPackage } from './rebuild-package.js'

// Isolation lets the engine share one copy of the scan between threads. The page works without it.
const loopback = {
  host: '127.0.0.1',
  headers: {
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Cross-Origin-Embedder-Policy': 'require-corp',
  },
}

/** The licences of what is inside the package go with it, beside those of the page's libraries. */
const packageNotices: Plugin = {
  name: 'package-notices',
  generateBundle() {
    const source = readFileSync(new URL('../pkg/dist/THIRD-PARTY.md', import.meta.url))
    this.emitFile({ type: 'asset', fileName: 'licences/package.md', source })
  },
}

export default defineConfig({
  root: import.meta.dirname,
  base: './',
  plugins: [packageNotices, atlas(), rebuildPackage],
  build: {
    outDir: 'dist',
    target: 'es2022',
    // OpenLayers alone is near the default limit, and the first screen needs it.
    chunkSizeWarningLimit: 1000,
    license: { fileName: 'licences/page.md' },
  },
  worker: { format: 'es' },
  server: loopback,
  preview: loopback,
})
