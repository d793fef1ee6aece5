/** How far from the screen an element counts as near. */
const MARGIN = '600px'

/** Calls `react` once, when the element is shown near the screen. The result ends the wait. */
export function whenNear(element: Element, react: () => void): () => void {
  // `scrollMargin` is for an element in a box that scrolls, where browsers know it.
  const margins = { rootMargin: MARGIN, scrollMargin: MARGIN }
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return
    observer.disconnect()
    react()
  }, margins)
  observer.observe(element)
  return () => observer.disconnect()
}
