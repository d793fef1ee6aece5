/**
 * Listens for keys such as `p`, `escape` or `mod+shift+z` (Ctrl or ⌘), except while the user is
 * typing. Returns the way to stop.
 */
export function onKeys(actions: Record<string, () => void>): () => void {
  const listener = (event: KeyboardEvent): void => {
    if (event.defaultPrevented || event.altKey || !event.key) return
    const mod = event.ctrlKey || event.metaKey
    const typing = `textarea, input:not([type=checkbox], [type=range])${mod ? '' : ', select'}`
    if (event.target instanceof Element && event.target.matches(typing)) return
    if (event.key === 'Enter' && (event.target as Element).matches('button, summary, a')) return
    const name = `${mod ? 'mod+' : ''}${event.shiftKey ? 'shift+' : ''}${event.key.toLowerCase()}`
    if (!Object.hasOwn(actions, name)) return
    event.preventDefault()
    actions[name]()
  }
  document.addEventListener('keydown', listener)
  return () => document.removeEventListener('keydown', listener)
}
