// The public types. What is exported here is promised to users for good.

export type {
  Ambiguity,
  AmbiguityCode,
  Aspect,
  Candidate,
  Check,
  Control,
  ControlLine,
  ControlPoint,
  Direction,
  Displacement,
  DistortionLayer,
  DistortionOptions,
  Estimate,
  EstimateMethod,
  EstimateOptions,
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
  NamedCrs,
  Namesake,
  Objective,
  Optimiser,
  Place,
  Placement,
  PointCheck,
  ProjectionParameters,
  ProjectionResidual,
  ProjectionSpec,
  RasterFormat,
  Resampling,
  Residual,
  StandardErrors,
  Summary,
  Suspect,
  Warning,
  WarningCode,
} from '../generated/types.js'
export type * from './common.js'
export type * from './control-files.js'
export type * from './detection.js'
export type * from './distortion.js'
export type * from './export.js'
export type * from './geojson.js'
export type { DisplayOptions, LayerMap, MapSource, MapSources } from './layers.js'
export type * from './manifest.js'
export type * from './mapmend.js'
export type * from './matching.js'
export type { Graticule, GraticuleLine, PlacedProjection } from './projection.js'
export type * from './vector.js'
