/** The element that `selector` finds, checked to be of the expected kind. */
export function find<T extends Element>(
  selector: string,
  kind: new () => T,
  root: ParentNode = document,
): T {
  const element = root.querySelector(selector)
  if (!(element instanceof kind)) throw new Error(`The page has no ${selector}.`)
  return element
}

/** Fills a region with one paragraph a message. They quote users' files, so they stay text. */
export function say(region: HTMLElement, messages: string[]): void {
  region.replaceChildren(
    ...messages.map((textContent) => Object.assign(document.createElement('p'), { textContent })),
  )
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`
}
