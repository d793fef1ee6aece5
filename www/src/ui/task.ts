import type { JobOptions } from 'mapmend'
import { button } from './controls.ts'
import { h } from './dom.ts'
import type { Messages } from './messages.ts'

/** A button for long work, which shows its progress and can be cancelled. */
export function task(
  messages: Messages,
  label: string,
  work: (job: JobOptions & { signal: AbortSignal }) => Promise<void>,
  className = '',
): { element: HTMLElement; cancel(): void } {
  let running: AbortController | undefined
  const cancel = (): void => running?.abort()
  const progress = h('progress', { ariaLabel: label })
  const stop = button('Cancel', cancel)
  const bar = h('div', { className: 'item', hidden: true }, progress, stop)
  const start = button(label, run, className)

  function showRunning(on: boolean): void {
    const hadFocus = element.contains(document.activeElement)
    bar.hidden = !on
    start.hidden = on
    if (hadFocus) (on ? stop : start).focus()
  }

  async function run(): Promise<void> {
    running = new AbortController()
    messages.clear(label)
    progress.removeAttribute('value')
    showRunning(true)
    const onProgress = (fraction: number): void => {
      progress.value = fraction
    }
    try {
      await work({ signal: running.signal, onProgress })
    } catch (error) {
      messages.fail(label, error, 'That did not work.')
    }
    showRunning(false)
  }

  const element = h('div', { className: 'stack' }, start, bar)
  return { element, cancel }
}
