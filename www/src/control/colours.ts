import { featuresOf } from '../state/edits.ts'
import type { SheetControl } from '../state/project.ts'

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

function preferredFor(id: string): number {
  const [number] = /\d{1,9}$/.exec(id) ?? []
  return number
    ? Number(number)
    : [...id].reduce((sum, it) => (31 * sum + it.charCodeAt(0)) % 9973, 0)
}

const assigned = new WeakMap<SheetControl, Map<string, string>>()

/**
 * The colour of both ends of a pair. None comes twice before all have come once. Within that rule it
 * follows from the name, so that most pairs keep theirs as others come and go.
 */
export function pairColour(control: SheetControl | undefined, id: string): string {
  if (control && !assigned.has(control)) {
    const colours = new Map<string, string>()
    const taken = new Set<number>()
    for (const feature of featuresOf(control)) {
      if (taken.size === PAIR_COLOURS.length) taken.clear()
      let index = preferredFor(feature.id) % PAIR_COLOURS.length
      while (taken.has(index)) index = (index + 1) % PAIR_COLOURS.length
      taken.add(index)
      colours.set(feature.id, PAIR_COLOURS[index])
    }
    assigned.set(control, colours)
  }
  return (control && assigned.get(control)?.get(id)) ?? PAIR_COLOURS[0]
}
