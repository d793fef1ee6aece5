import { find } from './dom.ts'

/** Calls `receive` with files that are dropped anywhere on the page or chosen in the dialogue. */
export function onFiles(receive: (files: File[]) => void): void {
  const input = find('#files', HTMLInputElement)
  find('#choose', HTMLButtonElement).addEventListener('click', () => input.click())
  input.addEventListener('change', () => {
    const files = [...(input.files ?? [])]
    // Otherwise choosing a file again, after mending it, would not count as a change.
    input.value = ''
    if (files.length > 0) receive(files)
  })

  const hint = find('#drop-hint', HTMLElement)
  // Entering a child comes before leaving its parent, so only a count tells when the drag is gone.
  let depth = 0
  const listen = (type: `drag${'enter' | 'over' | 'leave'}` | 'drop', next: () => number): void =>
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return
      event.preventDefault()
      depth = Math.max(0, next())
      hint.hidden = depth === 0
      if (type === 'drop') receive([...event.dataTransfer.files])
    })
  listen('dragenter', () => depth + 1)
  listen('dragover', () => depth)
  listen('dragleave', () => depth - 1)
  listen('drop', () => 0)
}
