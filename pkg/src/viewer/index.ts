// `mapmend/viewer`: importing it defines the element `<mapmend-viewer>`.

import { MapmendViewer } from './element.js'

export { MapmendViewer }

declare global {
  interface HTMLElementTagNameMap {
    'mapmend-viewer': MapmendViewer
  }
}

// A server that renders pages has no elements, and a page may load two copies of this script.
if (globalThis.customElements && !customElements.get('mapmend-viewer')) {
  customElements.define('mapmend-viewer', MapmendViewer)
}
