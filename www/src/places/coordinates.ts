// Reads a pair of coordinates from one line of text, in every way that it could be meant.

import type { Mapmend, XY } from 'mapmend'
import { formatDegrees } from '../geo/angles.ts'
import { type Notation, notationsOf, type Typed } from '../geo/notations.ts'
import { DEGREES } from '../geo/systems.ts'
import type { Place } from './place.ts'

const MAX_LENGTH = 100

/** As in the French sheets' “54g30”. */
const GRAD_SIGN = /\d\s*(gr?|gon|grade?s|[ᴳᵍ])(?![a-zA-Z])|\dG/

/** It tries the notation that is `chosen` for the map, that of its system `crs`, and WGS 84. */
export async function readCoordinates(
  mm: Mapmend,
  text: string,
  crs: string,
  chosen?: string,
): Promise<Place[]> {
  const halves = halvesOf(text)
  if (halves.length === 0) return []
  const [notations, [today]] = await Promise.all([notationsOf(mm, crs), notationsOf(mm, DEGREES)])
  const likely = new Set([
    notations.find(({ unit }) => unit === 'grad' && GRAD_SIGN.test(text)),
    notations.find(({ label }) => label === chosen),
    notations[0],
  ])

  const places = new Map<string, Place>()
  async function add({ label, unit, read }: Notation, system: string, typed: Typed): Promise<void> {
    const own = await read(typed)
    // Such numbers are degrees, although most grids also have them, somewhere out at sea.
    if (unit === 'grid' && own.every((value) => Math.abs(value) <= 360)) return
    const at = [...(await mm.convert(own, system, DEGREES))] as XY
    const name = formatDegrees(at)
    if (!at.every(Number.isFinite) || places.has(name)) return
    const ofMap =
      unit === 'grid'
        ? `x ${own[0]} and y ${own[1]} in the map’s system`
        : `${label}, on the map’s datum`
    const detail = system !== DEGREES ? ofMap : label === today.label ? 'Degrees in WGS 84' : label
    places.set(name, { name, detail, at, own: system === crs ? own : undefined, isExact: false })
  }
  for (const notation of [...likely, today]) {
    if (!notation) continue
    // Easting is commonly written first, and so is latitude.
    for (const pair of halves)
      for (const isSwapped of notation.unit === 'grid' ? [false, true] : [true, false]) {
        const typed = (isSwapped ? pair.toReversed() : pair) as Typed
        // A reading that makes no sense is simply not offered.
        await add(notation, notation === today ? DEGREES : crs, typed).catch(() => {})
      }
  }
  return [...places.values()].map((place) => ({ ...place, isExact: places.size === 1 }))
}

/** The ways to cut the text in two with a number in each, at the plainest separator that it has. */
function halvesOf(typed: string): [string, string][] {
  const text = typed.trim().replace(/^[([](.*)[)\]]$/, '$1')
  if (text.length > MAX_LENGTH) return []
  for (const separator of [/[;/\t]|,\s/g, /\s+/g, /,|(?<=[NSEW])(?=\d)/g]) {
    const halves = [...text.matchAll(separator)]
      .map(({ index, 0: gap }): [string, string] => [
        text.slice(0, index),
        text.slice(index + gap.length),
      ])
      .filter((pair) => pair.every((half) => /\p{Nd}/u.test(half)))
    if (halves.length > 0) return halves
  }
  return []
}
