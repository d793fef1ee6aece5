import { find, h } from './dom.ts'

type Receiver = (files: File[]) => void

/** Opens the browser's dialogue for files. */
export function chooseFiles(receive: Receiver): void {
  const input = h('input', { type: 'file', multiple: true })
  input.onchange = () => input.files?.length && receive([...input.files])
  input.click()
}

/** Calls `receive` with files that are dropped anywhere on the page. */
export function onDrop(receive: Receiver): void {
  const hint = find('#drop-hint', HTMLElement)
  // Entering a child comes before leaving its parent, so only a count tells when the drag is gone.
  let depth = 0
  const listen = (type: `drag${'enter' | 'over' | 'leave'}` | 'drop', next: () => number): void =>
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return
      const taken = event.defaultPrevented
      event.preventDefault()
      depth = Math.max(0, next())
      hint.hidden = depth === 0
      if (type === 'drop' && !taken) receive([...event.dataTransfer.files])
    })
  listen('dragenter', () => depth + 1)
  listen('dragover', () => depth)
  listen('dragleave', () => depth - 1)
  listen('drop', () => 0)
}
