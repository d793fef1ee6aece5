// OpenStreetMap's geocoder, Nominatim. It is asked once for each click, as its terms demand.

import type { XY } from 'mapmend'
import { circular } from 'ol/geom/Polygon.js'
import type { Place, Vicinity } from './place.ts'

const ADDRESS = 'https://nominatim.openstreetmap.org/search'
/** In metres. A wider view says nothing about the place that is meant. */
const MAX_RADIUS = 2_000_000

export async function geocode(
  query: string,
  near: Vicinity,
  signal: AbortSignal,
): Promise<Place[]> {
  const parameters = new URLSearchParams({ q: query, format: 'jsonv2', limit: '8' })
  if (near.radius < MAX_RADIUS) {
    const box = circular(near.centre, Math.max(near.radius, 5000)).getExtent()
    parameters.set('viewbox', box.map((value) => value.toFixed(2)).join())
  }
  const response = await fetch(`${ADDRESS}?${parameters}`, { signal })
  if (!response.ok) throw new Error(`The server answered with status ${response.status}.`)
  const results: unknown = await response.json().catch(() => undefined)
  if (!Array.isArray(results)) throw new Error('The answer is not a list of places.')
  return results.flatMap((result) => {
    const { display_name: address, lon, lat, type, boundingbox } = Object(result)
    const at: XY = [Number.parseFloat(lon), Number.parseFloat(lat)]
    if (typeof address !== 'string' || !(Math.abs(at[0]) <= 180 && Math.abs(at[1]) <= 90)) return []
    const [name, ...within] = address.split(', ')
    const kind = typeof type === 'string' && type !== 'yes' && type.replaceAll('_', ' ')
    const [south, north, west, east] = Array.isArray(boundingbox) ? boundingbox.map(Number) : []
    return {
      name,
      detail: [within.join(', '), kind].filter(Boolean).join(' · '),
      at,
      pointName: name,
      isExact: false,
      bounds: west < east && south < north ? [west, south, east, north] : undefined,
    }
  })
}
