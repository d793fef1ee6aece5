// Finds coordinate systems by their names and by where they are used.

import type { NamedCrs, XY } from 'mapmend'
import { MERIDIANS } from '../geo/angles.ts'
import type { ReadFile } from './atlas.ts'
import { type SystemsFile, searchKey } from './format.ts'

export interface System extends NamedCrs {
  detail: string
  /** West, south, east and north of its area of use. East may pass 180°. */
  bounds?: number[]
}

/** In degrees. Sheets reach beyond their country, and grids are used beyond their zones. */
const MARGIN = 3

/** What old maps use, and EPSG has no code for. */
const UNLISTED: System[] = [
  ...Object.entries(MERIDIANS)
    .filter(([, meridian]) => meridian !== 0)
    .map(([name, meridian]) => ({
      crs: `+proj=longlat +datum=WGS84 +pm=${searchKey(name)}`,
      name: `Longitudes from ${name}`,
      detail: `For a map of unknown datum. The meridian is ${Math.abs(meridian).toFixed(2)}° ${meridian < 0 ? 'west' : 'east'} of Greenwich`,
    })),
  {
    crs: '+proj=longlat +ellps=bessel +pm=ferro +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7',
    name: 'DHDN (Ferro)',
    detail: 'Germany: the Prussian survey, Messtischblatt sheets that count from Ferro',
    bounds: [5.8, 47.2, 23, 56],
  },
]

export async function readSystems(read: ReadFile): Promise<System[]> {
  const { systems, areas } = await read<SystemsFile>('systems')
  const listed = systems.map(([code, name, area, unit]) => {
    const [where, bounds] = areas[area]
    return { crs: `EPSG:${code}`, name, detail: `${where} · EPSG:${code}, ${unit}`, bounds }
  })
  return [...UNLISTED, ...listed]
}

export function isUsedAt({ bounds }: System, [longitude, latitude]: XY, margin = MARGIN): boolean {
  if (!bounds) return true
  const [west, south, east, north] = bounds
  const x = longitude - 360 * Math.round((longitude - (west + east) / 2) / 360)
  return Math.max(west - x, x - east, south - latitude, latitude - north) < margin
}

function wordsOf(text: string): string[] {
  return text
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .map(searchKey)
    .filter(Boolean)
}

const words = new WeakMap<System, string[][]>()

/** The best first. `common` are preferred, and so are those that are used `at` a place. */
export function findSystems(query: string, all: System[], common: NamedCrs[], at?: XY): System[] {
  const wanted = wordsOf(query)
  const commonNames = new Map(common.map(({ crs, name }) => [crs, name]))
  const scored = all.flatMap((system) => {
    const { crs, name, detail, bounds } = system
    if (!words.has(system)) {
      // “LV 03” and “Lambert93” are typed with and without their gaps.
      const title = `${name} ${commonNames.get(crs) ?? ''}`
      const parts = title.replace(/(?<=\d)(?=\p{L})|(?<=\p{L})(?=\d)/gu, ' ')
      const joined = wordsOf(title).map((word, i, list) => word + (list[i + 1] ?? ''))
      words.set(system, [wordsOf(`${title} ${parts}`), joined, wordsOf(detail)])
    }
    const [inName, joined, inDetail] = words.get(system) ?? []
    let score = (searchKey(name) === wanted.join('') ? 3 : 0) - name.length / 50
    for (const word of wanted) {
      const begins = (it: string): boolean => it.startsWith(word)
      if (inName.includes(word) || joined.includes(word)) score += 3
      else if (inName.some(begins)) score += 2
      else if (inDetail.some(begins)) score += 1
      else return []
    }
    if (commonNames.has(crs) || !crs.startsWith('EPSG')) score += 1
    if (at && (!bounds || isUsedAt(system, at, 0))) score += 2
    return { system, score }
  })
  return wanted.length > 0 ? scored.sort((a, b) => b.score - a.score).map((it) => it.system) : []
}
