// The ways in which the coordinates of a map may be typed, and what they mean in its system.

import type { Mapmend, XY } from 'mapmend'
import { inDegrees, inGrads, MERIDIANS } from './angles.ts'
import { DEGREES, degreesFrom, geographicOf, primeMeridian } from './systems.ts'

/** A number is one that `Notation.from` gave, and that was not retyped. */
export type Typed = [string | number, string | number]

export interface Notation {
  label: string
  unit: 'grid' | 'degree' | 'grad'
  /** To a position in the map's system. It fails with words for the user. */
  read(typed: Typed): Promise<XY>
  /** The way back. Angles are in degrees, whatever the unit. */
  from(position: XY): Promise<XY>
}

/** In degrees. */
const SAME_MERIDIAN = 1e-6

/** With an exponent, 1.234 is in no doubt. */
export function parse(
  mm: Mapmend,
  typed: Typed,
  crs?: string,
  rewrite = (text: string): string => text,
): Promise<XY> {
  const [x, y] = typed.map((it) => (typeof it === 'number' ? it.toExponential() : rewrite(it)))
  return mm.parsePosition(x, y, crs)
}

/** The system's own comes first. Printed angles are on the map's datum, as its surveyors had them. */
export async function notationsOf(mm: Mapmend, crs: string | undefined): Promise<Notation[]> {
  const grid: Notation = {
    label: 'x and y of the map’s system',
    unit: 'grid',
    read: (typed) => parse(mm, typed, crs),
    from: async (position) => position,
  }
  if (!crs) return [grid]
  const ownMeridian = crs === DEGREES ? 0 : await primeMeridian(mm, crs)
  const datum = ownMeridian === undefined ? geographicOf(crs) : crs
  const datumMeridian = ownMeridian ?? (datum ? await primeMeridian(mm, datum) : undefined)

  const convert = async (at: XY, from: string, to: string): Promise<XY> => {
    const [x, y] = from === to ? at : await mm.convert(at, from, to)
    if (Number.isFinite(x + y)) return [x, y]
    throw new Error('That place is outside the coordinate system.')
  }
  /** `shift` is how far east of the meridian of `system` the typed longitudes begin. */
  const angles = (
    label: string,
    system: string,
    meridian: number,
    shift: number,
    unit = 'degree' as Notation['unit'],
  ): Notation => ({
    label,
    unit,
    async read(typed) {
      const rewrite = unit === 'grad' ? inGrads : inDegrees
      const [x, y] = await parse(mm, typed, degreesFrom(meridian), rewrite)
      return convert([x + shift, y], system, crs)
    },
    async from(position) {
      const [x, y] = await convert(position, crs, system)
      return [x - shift, y]
    },
  })
  const today = angles('Degrees in WGS 84, as from a GPS', DEGREES, 0, 0)
  if (!datum || datumMeridian === undefined) return [grid, today]

  const onDatum = (label: string, meridian: number, unit?: 'grad'): Notation => {
    const shift = meridian - datumMeridian
    return angles(label, datum, meridian, Math.abs(shift) < SAME_MERIDIAN ? 0 : shift, unit)
  }
  const meridians = Object.entries(MERIDIANS)
  const all = meridians.map(([name, meridian]) => onDatum(`Degrees from ${name}`, meridian))
  const own = all[meridians.findIndex(([, it]) => Math.abs(it - datumMeridian) < SAME_MERIDIAN)]
  const grads = onDatum('Grads from Paris', MERIDIANS.Paris, 'grad')
  // EPSG's systems that count from Paris all do so in grads.
  const isInGrads = own?.label === 'Degrees from Paris' && /^EPSG:|grad/i.test(crs)
  const ordered = [
    ownMeridian === undefined && grid,
    isInGrads && grads,
    own ?? onDatum('Degrees from the system’s meridian', datumMeridian),
    crs !== DEGREES && today,
    ...all.slice(0, 3),
    grads,
    ...all,
  ]
  return [...new Set(ordered.filter((it) => it !== false))]
}
