// Real scans, each with the reference of another place.

import type { Control, Mapmend, ProposeOptions, Scan } from 'mapmend'
import { readJson } from './data.js'
import { COASTS, realSheet, roughened } from './proposals.js'

/** One scan of each place. */
export const PLACES = [
  ...COASTS.map((name) => `coast/${name}`),
  'copies/berlin-1650',
  'copies/bengal-a',
  'copies/goryokaku-a',
  'streets/west-village',
]
const LINES = { coast: 'coast/coastline', streets: 'streets/west-village' }

export interface Mismatch {
  kind: string
  name: string
  /** Whether the result was empty, with a warning. */
  isRefused: boolean
}

/** Tries every two of `places`, both ways round: against lines, a picture, and a supposed copy. */
export async function* mismatches(mm: Mapmend, places: string[]): AsyncGenerator<Mismatch> {
  const sheets: { name: string; control: Control; scan: Scan }[] = []
  for (const name of places) {
    const { scan, control } = realSheet(name)
    sheets.push({ name, control, scan: await mm.openScan(scan) })
  }
  for (const other of sheets) {
    const file = LINES[other.name.split('/')[0]]
    const lines = file && readJson(`matching/${file}.geojson`)
    const picture = { scan: other.scan, fit: await mm.fit(other.control, { method: 'affine' }) }
    for (const { name, scan } of sheets.filter((sheet) => sheet !== other)) {
      // The other sheet's points, as if they had been placed on this one.
      const { points, crs } = roughened(other.control, 4, 1)
      const zoom = Math.min(scan.width / other.scan.width, scan.height / other.scan.height)
      const rough = {
        crs,
        points: points.map((p) => ({ ...p, scan: p.scan.map((n) => n * zoom) })),
      }
      const outcome = async (
        kind: string,
        control: Control,
        reference: ProposeOptions['reference'],
      ) => {
        const { points, warnings } = await mm.proposeControl(scan, control, { reference })
        const isRefused = points.length === 0 && warnings[0]?.code === 'nothing-found'
        return { kind, name: `${name} as ${other.name}`, isRefused }
      }
      if (lines) yield outcome('lines', rough, lines)
      yield outcome('a picture', rough, picture)
      // These two do show the same islands.
      if (![name, other.name].every((name) => /L03[13]/.test(name)))
        yield outcome('a picture, with no rough points', { points: [] }, picture)
    }
    picture.fit.dispose()
  }
  for (const { scan } of sheets) scan.dispose()
}
