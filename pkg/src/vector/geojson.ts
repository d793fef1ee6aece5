// GeoJSON, as far as mapmend reads it. Objects typed with `@types/geojson` fit these types.

/** x and y, then any further values such as a height. */
export type Position = number[]

interface Boxed {
  bbox?: [number, number, number, number] | [number, number, number, number, number, number]
}

export interface LineString extends Boxed {
  type: 'LineString'
  coordinates: Position[]
}

export type Geometry =
  | LineString
  | (Boxed &
      (
        | { type: 'Point'; coordinates: Position }
        | { type: 'MultiPoint'; coordinates: Position[] }
        | { type: 'MultiLineString'; coordinates: Position[][] }
        | { type: 'Polygon'; coordinates: Position[][] }
        | { type: 'MultiPolygon'; coordinates: Position[][][] }
        | { type: 'GeometryCollection'; geometries: Geometry[] }
      ))

// biome-ignore lint/suspicious/noExplicitAny: `unknown` would refuse properties typed by an interface.
type Properties = { [name: string]: any } | null

export interface Feature<G extends Geometry | null = Geometry | null, P = Properties>
  extends Boxed {
  type: 'Feature'
  id?: string | number
  geometry: G
  properties: P
}

export interface FeatureCollection<G extends Geometry | null = Geometry | null, P = Properties>
  extends Boxed {
  type: 'FeatureCollection'
  features: Feature<G, P>[]
}

export type GeoJson = Geometry | Feature | FeatureCollection
