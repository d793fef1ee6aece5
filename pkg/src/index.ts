import type { LoadOptions, Mapmend } from './api.js'
import { start } from './mapmend.js'

export type * from './api.js'
export type * from './distortion/api.js'
export { type ErrorCode, MapmendError } from './errors.js'
export type {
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
  Grid,
  GridOptions,
  Legend,
  Measure,
  Method,
  MethodScore,
  Place,
  PointCheck,
  Resampling,
  Residual,
  Summary,
  Suspect,
  Warning,
  WarningCode,
} from './generated/types.js'
export type * from './vector/api.js'
export type * from './vector/geojson.js'

/** Starts mapmend's workers. One instance serves any number of maps. */
export function load(options?: LoadOptions): Promise<Mapmend> {
  return start(options ?? {})
}
