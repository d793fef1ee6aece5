// What the layers of all map libraries have in common.

import type { Resampling, Warning } from '../generated/types.js'
import type { Scan, ScanSource, XY } from './common.js'
import type { Fit } from './mapmend.js'

/** A control file as `JSON.parse` or `mm.readControl` gives it, or as a `Blob`. */
export type MapFile =
  | ((Record<string, unknown> | object) & { control: object })
  | ((Record<string, unknown> | object) & { fit?: never; scan?: never; [Symbol.iterator]?: never })

/**
 * A Georeference Annotation or a project file, by its address or as an object, or a fit with its
 * scan. The control must state its `crs`. A fit or an open scan that you give stays yours to
 * dispose of.
 */
export type MapSource = string | URL | { fit: Fit; scan: Scan | ScanSource } | MapFile

/** One source, or several. */
export type MapSources = MapSource | readonly MapSource[]

/** West, south, east and north, in degrees. East runs past 180 for a map across that meridian. */
export type Bounds = [number, number, number, number]

/** How the maps of a layer look. Colours are written as in CSS. */
export interface DisplayOptions {
  /** Clears this colour and all that is lighter. `true` finds each map's own. Default: `false`. */
  transparentPaper?: boolean | string
  /** How much darker than the paper is still cleared, from 0 to 1. Default: 0.1. */
  paperTolerance?: number
  /** From 0, which is grey, to 4. Default: 1. */
  saturation?: number
  /** Draws the maps in shades of this colour. Default: `false`. */
  tint?: string | false
  /** `false` also draws what lies outside the masks. Default: `true`. */
  mask?: boolean
}

/** What `correctedLayer` takes for every map library. */
export interface OpenOptions extends DisplayOptions {
  /** Which map of a file that holds several, counted from 0. Default: the first. */
  index?: number
  /** Default: `bilinear`. A layer then reduces the scan with `lanczos`, which keeps lettering sharp. */
  resampling?: Resampling
  /** Drops the opening of the map. */
  signal?: AbortSignal
}

/** The same options, with an `index` that may also be `all`. */
export type ForManyMaps<Options> = Omit<Options, 'index'> & { index?: number | 'all' }

/** What it also takes for Leaflet and MapLibre. */
export interface TileOptions extends OpenOptions {
  /** Pixels drawn for each CSS pixel, from 0.25 to 4. Default: the screen's, up to 3. */
  pixelRatio?: number
}

/** One of the maps in a layer. */
export interface LayerMap {
  /** As it was given. */
  readonly source: MapSource
  /** Which map of its source it is, counted from 0. */
  readonly index: number
  readonly title: string | undefined
  /** Where it lies. Until it has been in view, this may be an estimate from its control. */
  readonly bounds: Bounds
  /** Those of its file, and once it has been drawn, those of its fit and its scan. */
  readonly warnings: readonly Warning[]
  /** Set it to hide or show the map. */
  visible: boolean
  /** From 0 to 1. Set it to fade the map. */
  opacity: number
}

/** A map that lies under a position. */
export interface MapHit {
  map: LayerMap
  /** The position on its scan. */
  scan: XY
}

/** The events of a layer in every map library, and what each carries. */
export interface LayerEvents {
  /** Something of a map is on the screen. It comes once. */
  firstpicture: object
  /** All that is in view has been drawn in full. It comes again after each move or change. */
  sharp: object
  /** A map cannot be opened, or a part of it cannot be drawn. */
  error: { error: Error; map?: LayerMap }
}

/** Adds or removes a listener for one of those. */
export type Listen<Result> = <Type extends keyof LayerEvents>(
  type: Type,
  listener: (event: LayerEvents[Type] & { type: string }) => void,
) => Result

/** What a layer has in every map library, however many maps it shows. */
export interface MapCollection {
  /** From the bottom to the top. */
  readonly maps: readonly LayerMap[]
  /** Where its maps lie. With none, it is the world. */
  readonly bounds: Bounds
  /** Puts further maps on top, and resolves to them. */
  addMaps(
    sources: MapSources,
    options?: { index?: number | 'all'; signal?: AbortSignal },
  ): Promise<LayerMap[]>
  removeMap(map: LayerMap): void
  /** Gives a map this place in `maps`. Default: the top. */
  moveMap(map: LayerMap, position?: number): void
  /** The maps that show at a longitude and latitude, from the top down. */
  mapsAt(position: XY): Promise<MapHit[]>
  /** Changes the options that it is given, and keeps the others. */
  setDisplay(options: DisplayOptions): void
  /** Stops drawing, and frees what the layer has opened itself. */
  dispose(): void
}

/** What a layer that was made for one map has besides. */
export interface Corrected extends MapCollection {
  /** The fit that is drawn. */
  readonly fit: Fit
  /**
   * Draws the same scan by another fit. The old one is in use until this has resolved, and stays
   * in use if it fails.
   */
  setFit(fit: Fit): Promise<void>
}
