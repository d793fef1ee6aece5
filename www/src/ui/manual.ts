import { h } from './dom.ts'

/** A link into the manual. It opens beside the work, and not in its place. */
export function manualLink(label: string, href: `manual/${string}`): HTMLAnchorElement {
  return h('a', { href, target: '_blank' }, label)
}
