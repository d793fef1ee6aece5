export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`
}

/** A file's name without its extension. */
export function stem(name: string): string {
  return name.replace(/\.[a-z0-9]{2,8}$/i, '')
}

/** A title as the stem of a file's name, which is also safe in an address. */
export function fileSafe(title: string): string {
  const words = title.normalize().match(/[\p{L}\p{M}\p{N}_]+(?:[-.][\p{L}\p{M}\p{N}_]+)*/gu) ?? []
  return [...words.join('-')].slice(0, 60).join('') || 'map'
}
