// A control that is replaced between a press and its release never gets the click.

const RELEASES = ['keyup', 'pointerup', 'pointercancel', 'blur']

/** Makes a function that calls `redraw`, but not while something in `element` is held down. */
export function betweenPresses(element: HTMLElement, redraw: () => void): () => void {
  let press: AbortController | undefined
  let isDue = false
  const release = (): void => {
    press?.abort()
    press = undefined
    // The click follows the release in the same task.
    if (isDue) setTimeout(redraw)
    isDue = false
  }
  const hold = (): void => {
    if (press) return
    press = new AbortController()
    for (const type of RELEASES) window.addEventListener(type, release, { signal: press.signal })
  }
  element.addEventListener('pointerdown', hold)
  element.addEventListener('keydown', ({ key }) => key === ' ' && hold())
  return () => {
    if (press) isDue = true
    else redraw()
  }
}
