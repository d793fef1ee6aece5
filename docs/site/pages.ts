// Turns the README, and all that its links lead to, into pages that need no script.

import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import highlighter from 'highlight.js'
import { Marked, Renderer, type Tokens } from 'marked'
import { getHeadingList, gfmHeadingId } from 'marked-gfm-heading-id'
import { layout } from './layout.js'

/** Where a file of the repository lies in the manual. All pages are in one folder. */
function addressOf(file: string): string {
  if (file === 'README.md') return 'about.html'
  if (file.endsWith('/README.md')) return `${posix.basename(posix.dirname(file))}.html`
  if (file.endsWith('.md')) return `${posix.basename(file, '.md').toLowerCase()}.html`
  // A browser shows text, where it would download a kind of file that it does not know.
  const suffix = /\.(webp|jpg|png|svg|json)$/.test(file) ? '' : '.txt'
  return `files/${file}${suffix}`
}

const renderer = {
  code({ text, lang = '' }: Tokens.Code): string {
    const language = highlighter.getLanguage(lang) ? lang : 'plaintext'
    return `<pre tabindex="0"><code>${highlighter.highlight(text, { language }).value}</code></pre>`
  },
  // A wide table scrolls by itself, and leaves the page as narrow as the screen.
  table(this: Renderer, table: Tokens.Table): string {
    const html = Renderer.prototype.table.call(this, table).replaceAll('<th></th>', '<td></td>')
    return `<div class="table" tabindex="0">${html}</div>`
  },
  paragraph(this: Renderer, paragraph: Tokens.Paragraph): string {
    const html = Renderer.prototype.paragraph.call(this, paragraph)
    const isCaption = paragraph.tokens.every(({ type }) => type === 'em')
    return isCaption ? html.replace('<p>', '<p class="caption">') : html
  },
  link(this: Renderer, link: Tokens.Link): string {
    const html = Renderer.prototype.link.call(this, link)
    const isSample = link.href.startsWith('files/examples/public/')
    return isSample ? html.replace('<a ', '<a download ') : html
  },
  // On a phone, a picture of the workbench has to be opened to be read.
  image(this: Renderer, image: Tokens.Image): string {
    return `<a href="${image.href}">${Renderer.prototype.image.call(this, image)}</a>`
  },
}

/** `follow` gets each link within the repository, and gives its address in the manual. */
function render(markdown: string, follow: (path: string) => string): string {
  const body = new Marked(gfmHeadingId(), {
    renderer,
    walkTokens(token) {
      if (token.type !== 'link' && token.type !== 'image') return
      if (/^(\w+:|#)/.test(token.href)) return
      token.href = token.href.replace(/^[^#]+/, follow)
    },
  }).parse(markdown, { async: false })
  return layout(body, getHeadingList())
}

/** The README's list of pages, as the manual's front page. */
function contents(readme: string): string {
  const [, section] = /^## Manual\n(.*?)^## /ms.exec(readme) ?? []
  if (!section) throw new Error('README.md has no section "Manual".')
  return `# The mapmend manual\n\n[About mapmend](README.md) says what it does and how to install it.
${section.replaceAll('\n### ', '\n## ')}`
}

export function buildPages(root: string, out: string): void {
  const read = (file: string): string => readFileSync(join(root, file), 'utf8')
  // A set visits what is added to it while it is being read.
  const files = new Set(['README.md'])
  const followFrom = (file: string) => (path: string) => {
    const target = posix.join(posix.dirname(file), path)
    if (!existsSync(join(root, target)))
      throw new Error(`${file} links to ${path}, which is missing.`)
    files.add(target)
    return addressOf(target)
  }
  mkdirSync(out, { recursive: true })
  writeFileSync(
    join(out, 'index.html'),
    render(contents(read('README.md')), followFrom('README.md')),
  )
  for (const file of files) {
    const to = join(out, addressOf(file))
    if (file.endsWith('.md'))
      writeFileSync(to, render(read(file), followFrom(file)), { flag: 'wx' })
    else cpSync(join(root, file), to)
  }
  cpSync(join(import.meta.dirname, 'manual.css'), join(out, 'manual.css'))
  cpSync(join(root, 'www/src/icon.svg'), join(out, 'icon.svg'))
}
