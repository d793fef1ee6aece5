/** Each is dark enough to be read as text on white. Orange is kept for suspects. */
const PAIR_COLOURS = [
  '#4a4f57',
  '#c2255c',
  '#1864ab',
  '#2b7a2b',
  '#6741d9',
  '#8a4b12',
  '#0b7285',
  '#b0219f',
]

/**
 * The colour of both ends of a pair. It follows from the name alone, so it stays as others come and
 * go, and numbers that follow each other never share one.
 */
export function pairColour(id: string): string {
  const [number] = /\d{1,9}$/.exec(id) ?? []
  const hash = (): number => [...id].reduce((sum, it) => (31 * sum + it.charCodeAt(0)) % 9973, 0)
  return PAIR_COLOURS[(number ? Number(number) : hash()) % PAIR_COLOURS.length]
}
