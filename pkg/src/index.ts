import type { LoadOptions, Mapmend } from './api.js'
import { start } from './mapmend.js'

export type * from './api.js'
export type * from './control-files/api.js'
export type * from './distortion/api.js'
export { type ErrorCode, MapmendError } from './errors.js'
export type * from './export/api.js'
export type {
  Aspect,
  Check,
  Control,
  ControlLine,
  ControlPoint,
  Direction,
  Displacement,
  DistortionLayer,
  DistortionOptions,
  FitOptions,
  FitParameters,
  GraticuleFormat,
  GraticuleOptions,
  Grid,
  GridOptions,
  Legend,
  MarcFormat,
  MarcOptions,
  Measure,
  Method,
  MethodScore,
  Place,
  Placement,
  PointCheck,
  ProjectionParameters,
  ProjectionSpec,
  RasterFormat,
  Resampling,
  Residual,
  Summary,
  Suspect,
  Warning,
  WarningCode,
} from './generated/types.js'
export type { Graticule, GraticuleLine, PlacedProjection } from './projection/exports-api.js'
export type * from './vector/api.js'
export type * from './vector/geojson.js'

/** Starts mapmend's workers. One instance serves any number of maps. */
export function load(options?: LoadOptions): Promise<Mapmend> {
  return start(options ?? {})
}
