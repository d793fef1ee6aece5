import { ChevronsLeftRight } from 'lucide'
import { h } from '../ui/dom.ts'
import { icon } from '../ui/icons.ts'
import { overlaySelector, pageRules } from './overlay.ts'
import type { Pane } from './pane.ts'

/** Shows one old map only to the left of a handle. Returns the way to stop. */
export function swipe(pane: Pane, sheetId: string): () => void {
  const { rules, remove } = pageRules()
  const handle = h('div', {
    className: 'swipe',
    tabIndex: 0,
    role: 'slider',
    ariaLabel: 'Swipe position',
  })
  handle.append(icon(ChevronsLeftRight))
  let percent = 0
  const set = (wanted: number): void => {
    percent = Math.min(100, Math.max(0, wanted))
    handle.style.left = `${percent}%`
    handle.ariaValueNow = percent.toFixed(0)
    rules.replaceSync(`${overlaySelector(sheetId)} { clip-path: inset(0 ${100 - percent}% 0 0) }`)
  }
  const { target } = pane
  handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId)
  handle.onpointermove = ({ pointerId, clientX }) => {
    const { left, width } = target.getBoundingClientRect()
    if (handle.hasPointerCapture(pointerId)) set((100 * (clientX - left)) / width)
  }
  handle.onkeydown = (event) => {
    const sense = { ArrowLeft: -1, ArrowRight: 1 }[event.key]
    if (!sense) return
    event.stopPropagation()
    set(percent + 5 * sense)
  }
  set(50)
  target.append(handle)
  return () => {
    handle.remove()
    remove()
  }
}
