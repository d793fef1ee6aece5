// Reads a pair of coordinates from one line of text, in every way that it could be meant.

import type { Mapmend, XY } from 'mapmend'
import { DEGREES } from '../geo/systems.ts'
import type { Place } from './place.ts'

const MAX_LENGTH = 100

export function formatDegrees([longitude, latitude]: XY): string {
  const east = longitude - 360 * Math.round(longitude / 360)
  const angle = (value: number, letters: string): string =>
    `${Number(Math.abs(value).toFixed(5))}° ${letters[Number(value < 0)]}`
  return `${angle(latitude, 'NS')}, ${angle(east, 'EW')}`
}

/** `crs` is the map's system, which is tried before WGS 84. */
export async function readCoordinates(mm: Mapmend, text: string, crs: string): Promise<Place[]> {
  const places = new Map<string, Place>()
  const halves = halvesOf(text)
  if (halves.length === 0) return []
  const isNamed = /greenwich/i.test(text)
  for (const system of new Set(isNamed ? [DEGREES, crs] : [crs, DEGREES])) {
    const takesAngles = await mm.parsePosition('0°', '0°', system).then(Boolean, () => false)
    for (const [first, second] of halves) {
      const parse = (x: string, y: string): Promise<XY | undefined> =>
        mm.parsePosition(x, y, system).catch(() => undefined)
      const readings = [await parse(first, second), await parse(second, first)]
      // Latitude is commonly written first, and so is easting.
      for (const own of takesAngles ? readings.reverse() : readings) {
        // Such numbers are degrees, although most grids also have them, somewhere out at sea.
        if (!own || (!takesAngles && own.every((value) => Math.abs(value) <= 360))) continue
        const at = [...(await mm.convert(own, system, DEGREES).catch(() => [NaN]))] as XY
        if (!at.every(Number.isFinite) || places.has(formatDegrees(at))) continue
        const numbers = takesAngles ? formatDegrees(own) : `x ${own[0]}, y ${own[1]}`
        places.set(formatDegrees(at), {
          name: numbers,
          detail:
            system === DEGREES
              ? 'From Greenwich, in WGS 84'
              : `In the map’s system. In WGS 84 it is ${formatDegrees(at)}`,
          at,
          own: system === crs ? own : undefined,
          isExact: false,
        })
      }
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
