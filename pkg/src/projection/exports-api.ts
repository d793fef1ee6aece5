// What is made from a projection that has been placed on a scan.

import type {
  GraticuleOptions,
  MarcOptions,
  Placement,
  ProjectionSpec,
} from '../generated/types.js'

/** A candidate from `estimateProjection` is one. Other members are ignored. */
export interface PlacedProjection extends ProjectionSpec {
  placement: Placement
}

/** GeoJSON in scan pixels. */
export interface Graticule {
  type: 'FeatureCollection'
  features: GraticuleLine[]
}

export interface GraticuleLine {
  type: 'Feature'
  properties: {
    kind: 'meridian' | 'parallel'
    /** Its longitude or latitude. */
    degrees: number
    /** Such as `20°30′W`. */
    label: string
    /** A place on the line for the label: at the edge of the sheet, if it gets there. */
    labelAt: [number, number]
  }
  geometry: { type: 'MultiLineString'; coordinates: [number, number][][] }
}

export interface ProjectionExports {
  /** The meridians and parallels on the scan: a GeoJSON object, or the text of a file. */
  graticule(
    candidate: PlacedProjection,
    options: GraticuleOptions & { format: 'svg' | 'dxf' },
  ): Promise<string>
  graticule(
    candidate: PlacedProjection,
    options: GraticuleOptions & { format?: 'geojson' },
  ): Promise<Graticule>
  graticule(candidate: PlacedProjection, options: GraticuleOptions): Promise<Graticule | string>
  /** MARC 21 fields 034, 255 and 342, as text or MARCXML. */
  marc(candidate: PlacedProjection, options: MarcOptions): Promise<string>
}
