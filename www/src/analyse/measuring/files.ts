// Files of the present day: features to show, or spot heights.

import type { Fit, GeoJson } from 'mapmend'
import type { Heights, ReferenceContent } from '../../state/project.ts'
import { featuresOf, heightsFromCsv, heightsFromGeoJson, positionsOf } from './heights.ts'

export type Meaning = 'features' | 'heights'
export type Read = { reference: ReferenceContent } | { heights: Heights }

const MOST_BYTES = 64 * 2 ** 20

export const isReadable = ({ name }: File): boolean =>
  /\.(geojson|json|csv|tsv|txt|xyz)$/i.test(name)

/** The one that the file names; else degrees, if its numbers can be; else that of the map. */
function systemOf(positions: number[][], mapCrs?: string, geojson?: GeoJson): string | undefined {
  if (!mapCrs) return undefined
  const named = String(Object(geojson).crs?.properties?.name).match(/EPSG:.*?(\d+)$/i)
  if (named) return `EPSG:${named[1]}`
  const areDegrees = positions.every(([x, y]) => Math.abs(x) <= 360 && Math.abs(y) <= 90)
  return areDegrees ? 'EPSG:4326' : mapCrs
}

function parse(text: string): { geojson: GeoJson; positions: number[][] } {
  try {
    const geojson: GeoJson = JSON.parse(text)
    return { geojson, positions: featuresOf(geojson).flatMap(positionsOf) }
  } catch {
    throw new Error('It is not GeoJSON.')
  }
}

function areSpotHeights(geojson: GeoJson): boolean {
  if (!featuresOf(geojson).every(({ geometry }) => geometry?.type.endsWith('Point'))) return false
  try {
    return heightsFromGeoJson(geojson).length >= 3
  } catch {
    return false
  }
}

/**
 * With no `meaning`, tables and points that all have heights are spot heights. The file is tried
 * on the fit, so that a bad one is refused before it becomes part of the work.
 */
export async function readPresent(
  file: File,
  fit: Fit,
  mapCrs?: string,
  meaning?: Meaning,
): Promise<Read> {
  if (file.size > MOST_BYTES) throw new Error('It is larger than 64 MB.')
  const [{ name }, text] = [file, await file.text()]
  const asHeights = async (rows: number[][], geojson?: GeoJson): Promise<Read> => {
    const crs = systemOf(rows, mapCrs, geojson)
    await fit.contours(rows, { crs })
    return { heights: { name, rows, crs } }
  }
  const isJson = /json$/i.test(name) || /^\s*\{/.test(text)
  if (!isJson && meaning !== 'features') return asHeights(heightsFromCsv(text))
  const { geojson, positions } = parse(text)
  if (positions.length === 0) throw new Error('It has no features.')
  if (meaning ? meaning === 'heights' : areSpotHeights(geojson))
    return asHeights(heightsFromGeoJson(geojson), geojson)
  const crs = systemOf(positions, mapCrs, geojson)
  await fit.geojsonToScan(geojson, { crs, verticesOnly: true })
  return { reference: { kind: 'geojson', name, geojson, crs } }
}
