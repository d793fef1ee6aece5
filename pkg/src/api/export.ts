// The public types for writing rasters.

import type { RasterFileOptions, Warning } from '../generated/types.js'
import type { JobOptions, WarpOptions } from './common.js'
import type { DisplayOptions, LayerMap } from './layers.js'

/** A picture's size and place. Every `Grid` and `Raster` is one. It may be rotated. */
export interface PlacedGrid {
  readonly width: number
  readonly height: number
  /** Six numbers, as in GDAL. */
  readonly geoTransform: ArrayLike<number>
  readonly crs?: string
}

/** How `mm.encode` writes a raster. */
export interface EncodeOptions extends Pick<RasterFileOptions, 'sparse'>, JobOptions {}

/** What `fit.export` draws, and into which kind of file. */
export interface ExportOptions extends RasterFileOptions, WarpOptions {}

/** The same, for a file that goes to a stream. */
export interface StreamExportOptions extends ExportOptions {
  /** Takes the file's bytes. It is closed at the end, or aborted if the export fails. */
  to: WritableStream<Uint8Array<ArrayBuffer>>
}

/** What `mm.exportMosaic` draws, and into which kind of file. */
export interface MosaicOptions extends ExportOptions, DisplayOptions {
  /** Which map of each file, counted from 0. Default: `all`. */
  index?: number | 'all'
  /** Hears the warnings of each map's file, fit and scan. Default: they go to the console. */
  onWarning?: (warning: Warning, map: LayerMap) => void
}

/** The same, for a file that goes to a stream. */
export interface StreamMosaicOptions extends MosaicOptions, StreamExportOptions {}
