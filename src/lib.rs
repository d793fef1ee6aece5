//! Lay an old map over the modern world, so that every control point lands, straight streets stay
//! straight and nothing folds.
//!
//! ```
//! use mapmend::{Control, ControlPoint, Fit, FitOptions, Scan, WarpOptions};
//!
//! let points = vec![
//!     ControlPoint::new([10.0, 10.0], [1000.0, 2100.0]),
//!     ControlPoint::new([90.0, 15.0], [1170.0, 2095.0]),
//!     ControlPoint::new([50.0, 70.0], [1075.0, 1970.0]),
//! ];
//! let fit = Fit::new(&Control::new(points, vec![]), &FitOptions::default())?;
//! let [x, y] = fit.to_map([50.0, 70.0]);
//! assert!((x - 1075.0).hypot(y - 1970.0) < 1e-6);
//!
//! let scan = Scan::new(100, 80, vec![255; 100 * 80 * 4])?;
//! let corrected = fit.warp(&scan, &WarpOptions::default())?;
//! println!("{:?}", corrected.grid.geo_transform);
//! # Ok::<(), mapmend::Error>(())
//! ```
//!
//! # Words
//!
//! - The *scan* is the old map, in pixels from its top-left corner, with y down.
//! - The *map* is the present-day side, in the control's `crs`: x then y, longitude then latitude.
//! - The *plane* is where a fit is made and control lines are straight.
//!   It is in degrees only on request.
//!
//! # Where to start
//!
//! | To | Use |
//! | --- | --- |
//! | read and write control | [`read_control`], [`write_control`], [`Project`] |
//! | fit a correction | [`Fit::new`], with a [`Method`] |
//! | draw it | [`Fit::warp`], or [`Fit::export`] for a file |
//! | transform positions and shapes | [`Fit::to_map`], [`Fit::to_scan`], [`Fit::carry_shapes`] |
//! | measure | [`Fit::measure`], [`Relief`], [`read_heights`] |
//! | judge it | [`Fit::check`], [`compare_methods`] |
//! | see where the old map is wrong | [`Fit::analyse`] |
//! | name its projection | [`estimate_projection`] |
//!
//! The crate decodes no images: a [`Scan`] is RGBA bytes. Options may gain fields, so start from
//! their `default()` and set what you need. Messages name options as JSON does, so `scanSize` is
//! `scan_size`. A position that cannot be transformed is NaN; all other failures give an [`Error`].
//!
//! The feature `threads` spreads work over rayon's threads, with the same results.

// The smaller wasm builds leave out the bindings that use some helpers.
#![cfg_attr(all(feature = "wasm", not(feature = "wasm-tools")), allow(dead_code, unused_imports))]

#[cfg(test)]
extern crate self as mapmend;

mod box_index;
mod control;
mod crs;
// Only the package calls it.
#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code, unused_imports))]
mod detection;
mod distortion;
mod error;
mod exif;
mod export;
mod formats;
mod geometry;
mod limits;
// Only the package calls it.
#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code, unused_imports))]
mod matching;
mod numbers;
mod parallel;
mod polygon;
mod projection;
mod quality;
mod raster;
mod sorting;
mod sphere;
mod statistics;
mod task;
#[cfg(test)]
mod test_support;
mod transform;
#[cfg(test)]
mod typescript;
mod vector;
#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]
mod vision;
#[cfg(all(feature = "wasm", target_arch = "wasm32"))]
mod wasm;

pub use control::{Control, ControlLine, ControlPoint, ScanAxis, ScanOrientation};
pub use crs::{NamedCrs, common_crs, guess_crs};
pub use distortion::{
    Analysis, Displacement, Distortion, DistortionOptions, Figure, FigureProperties, FigureShape,
    Layer, LayerOptions, Legend, LegendStop, Measure, Samples, Setting, Side,
};
pub use error::{Error, ErrorCode, Result, Warning, WarningCode};
pub use export::{RasterFileOptions, RasterFormat};
pub use formats::{
    ControlEntry, ControlFile, ControlFormat, ControlLoss, LossKind, Project, ReadControlOptions,
    ScanUnit, ScanY, WriteControlOptions, WrittenControl, read_control, write_control,
};
pub use formats::{HeightsFile, ReadHeightsOptions, parse_position, read_heights};
pub use geometry::XY;
pub use projection::search::{
    Ambiguity, AmbiguityCode, Candidate, Estimate, EstimateMethod, EstimateOptions, Namesake,
    Objective, Optimiser, ProjectionResidual, StandardErrors, estimate_projection,
};
pub use projection::{
    Aspect, GraticuleFormat, GraticuleOptions, MarcFormat, MarcOptions, Placement,
    ProjectionParameters, ProjectionSpec,
};
pub use quality::{
    Check, HeldOutError, MethodScore, Place, PointCheck, Residual, RoundTrip, Suspect,
    compare_methods,
};
pub use raster::{Grid, Raster, Resampling, Resolution, Scan, WarpOptions};
pub use statistics::Summary;
pub use transform::{
    DenseOptions, DensePoints, Direction, Fit, FitOptions, FitParameters, FitPlane, Method,
    OnConflict,
};
pub use vector::{
    Carried, CarryOptions, Contour, MeasureOptions, Measurement, Relief, ReliefOptions, Shape,
};
