// What differs for a finger. Text of the class `keyboard` is hidden from it by the stylesheet.

import { h } from './dom.ts'

const coarse = matchMedia('(pointer: coarse)')

export function isTouch(): boolean {
  return coarse.matches
}

/** An instruction, with “tap” for “click” on a touch screen. */
export function forPointer(text: string): string {
  return isTouch() ? text.replace(/\bClick/g, 'Tap').replace(/\bclick/g, 'tap') : text
}

/** Words about keys, which are shown only where there is likely to be a keyboard. */
export function keyHint(text: string): HTMLElement {
  return h('span', { className: 'keyboard' }, ` ${text}`)
}
