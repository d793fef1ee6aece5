// What stands round the text of every page.

import type { HeadingData } from 'marked-gfm-heading-id'

const withoutTags = (html: string): string => html.replaceAll(/<[^>]*>/g, '')

function sections(headings: HeadingData[]): string {
  const items = headings
    .filter(({ level }) => level === 2)
    .map(({ id, text }) => `<li><a href="#${id}">${withoutTags(text)}</a></li>`)
  if (items.length < 4) return ''
  return `<nav class="sections" aria-label="On this page"><ul>${items.join('')}</ul></nav>`
}

export function layout(body: string, headings: HeadingData[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${withoutTags(headings[0].text)} · mapmend</title>
<link rel="icon" href="icon.svg">
<link rel="stylesheet" href="manual.css">
<header>
  <a class="name" href="index.html">mapmend manual</a>
  <nav aria-label="Manual">
    <a href="tutorial.html">Tutorial</a>
    <a href="reference/index.html">API reference</a>
    <a href="../index.html">Workbench</a>
  </nav>
</header>
<main>
${body.replace('</h1>', (end) => end + sections(headings))}
</main>
</html>
`
}
