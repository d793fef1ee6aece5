import { defineConfig } from 'vite'

// Isolation lets the engine share one copy of the scan between threads. The page works without it.
const loopback = {
  host: '127.0.0.1',
  headers: {
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Cross-Origin-Embedder-Policy': 'require-corp',
  },
}

export default defineConfig({
  root: import.meta.dirname,
  base: './',
  // OpenLayers alone is near the default limit, and the first screen needs it.
  build: { outDir: 'dist', target: 'es2022', chunkSizeWarningLimit: 1000 },
  worker: { format: 'es' },
  server: loopback,
  preview: loopback,
})
