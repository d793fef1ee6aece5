// An instance, and the fits that it makes.

import type {
  Check,
  Control,
  DenseOptions,
  DensePoints,
  Estimate,
  EstimateOptions,
  FitOptions,
  FitParameters,
  Grid,
  GridOptions,
  Method,
  MethodScore,
  NamedCrs,
  Place,
  PointCheck,
  Warning,
} from '../generated/types.js'
import type {
  JobOptions,
  OpenScanOptions,
  Pixels,
  Raster,
  RasterTile,
  Scan,
  ScanSource,
  WarpOptions,
  WarpTilesOptions,
} from './common.js'
import type { ControlFileMethods, FileContent } from './control-files.js'
import type { DetectionMethods } from './detection.js'
import type { DistortionMethods } from './distortion.js'
import type {
  EncodeOptions,
  ExportOptions,
  MosaicOptions,
  PlacedGrid,
  StreamExportOptions,
  StreamMosaicOptions,
} from './export.js'
import type { MapSources } from './layers.js'
import type { Manifest } from './manifest.js'
import type { MatchingMethods } from './matching.js'
import type { ProjectionExports } from './projection.js'
import type { VectorMethods } from './vector.js'

/** Where the work is done. All modes give the same results. */
export type RuntimeMode = 'shared-memory' | 'workers' | 'inline'

/** How `load` sets up the workers. */
export interface LoadOptions {
  /** How many threads to work on. Default: one for each core, up to 8. */
  threads?: number
  /**
   * Default: `shared-memory` on a cross-origin isolated page, `workers` elsewhere, and `inline`,
   * on the caller's own thread, only where there are no workers.
   */
  mode?: RuntimeMode
  /**
   * The address of a folder with copies of the package's `.wasm` files and `epsg.bin`. Default:
   * beside its code, where bundlers put them too.
   */
  assets?: string | URL
}

/** A running instance, as made by `load`. */
export interface Mapmend
  extends ControlFileMethods,
    DetectionMethods,
    MatchingMethods,
    ProjectionExports {
  /** Where the work is done, and on how many threads. */
  readonly runtime: { readonly mode: RuntimeMode; readonly threads: number }
  /** Positions (x0, y0, x1, y1, …) from one system to another. NaN where there is no image. */
  convert(
    xy: ArrayLike<number>,
    from: string,
    to: string,
    options?: JobOptions,
  ): Promise<Float64Array<ArrayBuffer>>
  /** Some thirty systems that are in common use, with their names. */
  commonCrs(options?: JobOptions): Promise<NamedCrs[]>
  /** The common systems that map positions (x0, y0, x1, y1, …) may be in, judging by the numbers. */
  guessCrs(xy: ArrayLike<number>, options?: JobOptions): Promise<NamedCrs[]>
  /** Fits a correction to control points and lines. */
  fit(control: Control, options?: FitOptions & JobOptions): Promise<Fit>
  /** Finds the projections that a map may be in, best first. It needs at least four points. */
  estimateProjection(control: Control, options?: EstimateOptions & JobOptions): Promise<Estimate>
  /**
   * Takes a scan once, for any number of warps by any fit. Pixels are read where they lie and are
   * not copied, so leave them unchanged until the scan is disposed.
   */
  openScan(source: ScanSource, options?: OpenScanOptions): Promise<Scan>
  /**
   * Lists what an IIIF manifest or collection holds. Give its address or its content. Nothing that
   * it refers to is fetched.
   */
  readManifest(source: FileContent | URL, options?: OpenScanOptions): Promise<Manifest>
  /**
   * Cross-validates every method that the control allows with a point to spare, and counts its
   * folds. Best first.
   */
  compareMethods(control: Control, options?: JobOptions): Promise<MethodScore[]>
  /** The bytes of a file for a raster. Default: a cloud-optimised GeoTIFF. */
  encode(
    raster: Pixels & PlacedGrid,
    format?: 'geotiff' | 'png',
    options?: EncodeOptions,
  ): Promise<Uint8Array<ArrayBuffer>>
  /** Like the other form, but writes the file to a stream. */
  exportMosaic(sources: MapSources, options: StreamMosaicOptions): Promise<void>
  /** Draws many maps into one file, later ones on top. Only a few of them are open at a time. */
  exportMosaic(sources: MapSources, options?: MosaicOptions): Promise<Blob>
  /** The text of the world file for an image of this grid: `map.pgw` beside `map.png`. */
  worldFile(grid: PlacedGrid): Promise<string>
  /** The text of `map.png.aux.xml`, which gives GDAL and QGIS the CRS as well as the place. */
  auxXml(grid: PlacedGrid): Promise<string>
  /** Ends the workers and frees everything. A Node process also ends without it. */
  close(): Promise<void>
}

/** A correction between one scan and the map, as made by `mm.fit`. It never changes. */
export interface Fit extends VectorMethods, DistortionMethods {
  /** The method that was asked for, or the default. */
  readonly method: Method
  /** Scale and rotation, for `similarity` and `affine`. Other methods have no single ones. */
  readonly parameters: FitParameters | undefined
  /** What was mended or given up to make the fit. */
  readonly warnings: Warning[]
  /** Scan positions (x0, y0, x1, y1, …) to map positions. NaN where there is no image. */
  toMap(xy: ArrayLike<number>, options?: JobOptions): Promise<Float64Array<ArrayBuffer>>
  /** Map positions (x0, y0, x1, y1, …) to scan positions. NaN where there is no image. */
  toScan(xy: ArrayLike<number>, options?: JobOptions): Promise<Float64Array<ArrayBuffer>>
  /** Examines the fit: residuals, suspect points, folds, round trips and straightness. */
  check(options?: JobOptions): Promise<Check>
  /** The part of `check` that concerns the control points. It is quick. */
  checkPoints(options?: JobOptions): Promise<PointCheck>
  /** The `foldPlaces` of `check` alone, in a fraction of the time. */
  checkFolds(options?: JobOptions): Promise<Place[]>
  /**
   * For each scan position, a radius in scan pixels. Nine times in ten, what the fit shows there
   * truly lies within it. It is NaN with fewer than four points.
   */
  errorRadius(xy: ArrayLike<number>, options?: JobOptions): Promise<Float64Array<ArrayBuffer>>
  /** Where one more control point would help most, with the present error radius there. */
  nextPoint(options?: JobOptions): Promise<Place | undefined>
  /** Points through which a thin plate spline follows this fit, for `writeControl`'s `dense`. */
  densePoints(options?: DenseOptions & JobOptions): Promise<DensePoints>
  /** The size and place that `warp` would draw, without drawing. */
  grid(scan: { width: number; height: number }, options?: GridOptions): Promise<Grid>
  /** Draws the corrected map, or any window on it at any resolution. */
  warp(scan: Scan | ScanSource, options?: WarpOptions): Promise<Raster>
  /**
   * Draws the same pixels as `warp`, in tiles, row by row, and only a little ahead of the reader.
   * It is for outputs too large to hold.
   */
  warpTiles(scan: Scan | ScanSource, options?: WarpTilesOptions): AsyncGenerator<RasterTile, void>
  /** Like the other form, but writes the file to a stream. */
  export(scan: Scan | ScanSource, options: StreamExportOptions): Promise<void>
  /** Draws the corrected map straight into a file, without ever holding all its pixels. */
  export(scan: Scan | ScanSource, options?: ExportOptions): Promise<Blob>
  /** Frees it once the calls that use it have ended. Garbage collection does the same. */
  dispose(): void
}
