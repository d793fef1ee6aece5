// The countries of Natural Earth at 1:50 million, as polygons that a flat map can draw.

import atlas from 'text:world-atlas/countries-50m.json'
import { feature } from 'topojson-client'

type Ring = number[][]

const POLE = 89

export function countries(): Ring[][] {
  const topology = JSON.parse(atlas)
  const all = feature(topology, topology.objects.countries as never) as unknown as {
    features: { geometry: { type: string; coordinates: unknown } }[]
  }
  return all.features
    .flatMap(({ geometry: { type, coordinates } }) =>
      type === 'Polygon' ? [coordinates as Ring[]] : (coordinates as Ring[][]),
    )
    .flatMap((rings) => withCopy(rings.map(unwrapped)))
}

/** The atlas is spherical: its rings leap at 180°, and that of Antarctica runs round the pole. */
function unwrapped(ring: Ring): Ring {
  const first = ring[0]?.[0] ?? 0
  let last = first
  const flat = ring.map(([longitude = 0, latitude = 0]) => {
    last = longitude + 360 * Math.round((last - longitude) / 360)
    return [last, Math.max(-POLE, latitude)]
  })
  return Math.abs(last - first) < 180 ? flat : [...flat, [last, -POLE], [first, -POLE]]
}

/** What reaches past one edge of the world must also come in at the other. */
function withCopy(rings: Ring[]): Ring[][] {
  const beyond = rings[0]?.find(([longitude = 0]) => Math.abs(longitude) > 180.001)?.[0]
  if (beyond === undefined) return [rings]
  const shift = -360 * Math.sign(beyond)
  return [rings, rings.map((ring) => ring.map(([x = 0, y = 0]) => [x + shift, y]))]
}
