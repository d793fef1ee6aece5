// The two coordinate systems that the page itself works in.

import type { Mapmend } from 'mapmend'

export const MERCATOR = 'EPSG:3857'
export const DEGREES = 'EPSG:4326'
/** The width of the world in Web Mercator. */
export const EQUATOR = 2 * Math.PI * 6378137

export async function areDegrees(mm: Mapmend, positions: number[][]): Promise<boolean> {
  const guesses = await mm.guessCrs(positions.flatMap((position) => position.slice(0, 2)))
  return guesses.some(({ crs }) => crs === DEGREES)
}

/** Longitude and latitude on WGS 84, from a meridian that lies so far east of Greenwich. */
export function degreesFrom(meridian: number): string {
  return meridian ? `+proj=longlat +datum=WGS84 +pm=${meridian}` : DEGREES
}

/** Where longitude 0 of a geographic system lies, east of Greenwich. A projected one has no answer. */
export async function primeMeridian(mm: Mapmend, crs: string): Promise<number | undefined> {
  const greenwich = await mm.parsePosition('0° Greenwich', '0°', crs).catch(() => undefined)
  return greenwich && -greenwich[0]
}

/** Longitude and latitude on the datum of a projected system, if its text shows how. */
export function geographicOf(crs: string): string | undefined {
  const [, authority, code] =
    /^(EPSG|ESRI):(\d+)$/i.exec(crs) ?? /\["(EPSG|ESRI)",\s*"?(\d+)"?\]\s*\]\s*$/.exec(crs) ?? []
  if (code) return `+init=${authority.toLowerCase()}:${code} +proj=longlat +axis=enu`
  if (crs.startsWith('+')) return `${crs.replace(/\+(proj|axis)=\S+/g, '')} +proj=longlat +axis=enu`
  return /GEOGCS\[.*?\](?=\s*,\s*PROJECTION\[)/s.exec(crs)?.[0]
}

export function formatDistance(metres: number): string {
  const [value, unit] = metres < 1000 ? [metres, 'm'] : [metres / 1000, 'km']
  return `${value.toLocaleString('en', { maximumSignificantDigits: 2 })} ${unit}`
}
