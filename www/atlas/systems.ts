// The names of coordinate systems. Their definitions are the package's own.

import type { SystemsFile } from '../src/places/format.ts'
import { readJson } from './sources.ts'

type Entry = Record<'code' | 'kind' | 'name', string> &
  Record<'area' | 'unit', string | null> & { bbox: number[] | null }

/** Larger codes are not EPSG's own. */
const MAX_CODE = 32_767
/** The start of an area's description is enough to know it by. */
const MAX_LETTERS = 90

export function systems(): SystemsFile {
  const file: SystemsFile = { systems: [], areas: [] }
  const indices = new Map<string, number>()
  for (const entry of Object.values(readJson<Record<string, Entry>>('epsg-index', 'all.json'))) {
    const { code, kind, name, area, unit, bbox } = entry
    if (!/PROJCRS|GEOGCRS/.test(kind) || Number(code) > MAX_CODE || !area || !bbox) continue
    const key = area + bbox
    if (!indices.has(key)) {
      const [north, west, south, east] = bbox
      const text = area.replace(/(?: -)? onshore(?: and offshore)?|\.$/g, '')
      const short =
        text.length > MAX_LETTERS ? `${text.slice(0, text.lastIndexOf(' ', MAX_LETTERS))}…` : text
      indices.set(key, file.areas.length)
      file.areas.push([short, [west, south, east < west ? east + 360 : east, north]])
    }
    file.systems.push([Number(code), name, indices.get(key) ?? 0, unit?.split(' (')[0] ?? ''])
  }
  return file
}
