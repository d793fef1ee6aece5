export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`
}

/** A number to three significant digits, or a dash if there is none. */
export function figure(value: number | undefined): string {
  if (value === undefined || !Number.isFinite(value)) return '–'
  return Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 6 })
}

/** A file's name without its ending. */
export function stem(name: string): string {
  return name.replace(/\.[a-z0-9]{2,8}$/i, '')
}
