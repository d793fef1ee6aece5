// The published page. The user's words go in through the DOM, so they stay text.

import type { Member } from '../files/zip.ts'
import icon from '../icon.svg?raw'
import { find } from '../ui/dom.ts'
import template from './site/index.html?raw'
import style from './site/page.css?raw'
import script from './site/page.js?raw'
import readme from './site/README.txt?raw'

export interface PageOptions {
  title: string
  credit: string
  /** What the archive is likely to be unpacked as. */
  folder: string
  /** Default: the viewer's own outline. */
  base?: { url: string; attribution: string }
}

export function pageFiles({ title, credit, folder, base }: PageOptions): Member[] {
  const page = new DOMParser().parseFromString(template, 'text/html')
  const frame = Object.assign(page.createElement('iframe'), {
    src: `${encodeURIComponent(folder)}/index.html`,
    title,
    width: '100%',
    height: '600',
  })
  frame.setAttribute('loading', 'lazy')
  frame.setAttribute('style', 'border: 0')
  const texts = { title, h1: title, '#credit': credit, textarea: frame.outerHTML }
  for (const [selector, text] of Object.entries(texts))
    find(selector, HTMLElement, page).textContent = text
  const attributes = { label: title, basemap: base?.url, attribution: base?.attribution }
  for (const [name, value] of Object.entries(attributes))
    if (value) find('mapmend-viewer', HTMLElement, page).setAttribute(name, value)
  return [
    ['index.html', `<!doctype html>\n${page.documentElement.outerHTML}\n`],
    ['page.css', style],
    ['page.js', script],
    ['icon.svg', icon],
    ['snippet.html', `${frame.outerHTML}\n`],
    ['README.txt', readme],
  ]
}
