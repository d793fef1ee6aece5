import { join } from 'node:path'

const PAGES = ['.', 'viewer', 'openlayers', 'leaflet', 'maplibre', 'react', 'plugin']

export default {
  base: './',
  server: { host: '127.0.0.1' },
  build: {
    rollupOptions: { input: PAGES.map((page) => join(import.meta.dirname, page, 'index.html')) },
  },
}
