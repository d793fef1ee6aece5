import type { XY } from 'mapmend'

/** What a search finds. */
export interface Place {
  name: string
  /** What tells it from its namesakes. */
  detail: string
  /** Longitude and latitude in WGS 84. */
  at: XY
  /** What a control point on it is called. Coordinates have no such name. */
  pointName?: string
  /** Of coordinates that were typed in the map's system: the numbers as they are. */
  own?: XY
  /** A country or region is only shown, since its middle is no place to match. */
  isArea?: boolean
  /** Whether it is all that was typed, and not one guess at it. */
  isExact: boolean
  /** West, south, east and north, of something larger than a point. */
  bounds?: number[]
}

/** Where the user is looking: a longitude and latitude, and metres round it. */
export interface Vicinity {
  centre: XY
  radius: number
}
