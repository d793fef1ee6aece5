// Icons are Lucide's. Import each by name from 'lucide', so that only those in use are bundled.

import { createElement, type IconNode } from 'lucide'
import { h } from './dom.ts'

/** A decoration: the text or label beside it says what it means. */
export function icon(shape: IconNode): SVGElement {
  return createElement(shape, { class: 'icon', 'aria-hidden': 'true' })
}

/** Puts an icon before the text of a button or link. */
export function withIcon<T extends HTMLElement>(shape: IconNode, element: T): T {
  element.prepend(icon(shape))
  element.classList.add('with-icon')
  return element
}

/** A button with no text, whose `purpose` is its name and its tooltip. */
export function iconButton(
  shape: IconNode,
  purpose: string,
  onclick: () => void,
  className = 'quiet',
): HTMLButtonElement {
  const properties = { className, onclick, ariaLabel: purpose, title: purpose }
  return withIcon(shape, h('button', { type: 'button', ...properties }))
}
