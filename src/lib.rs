//! Lay old maps over the modern world.

mod crs;
mod error;
mod geometry;

pub use error::{Error, ErrorCode, Result, Warning, WarningCode};
pub use geometry::XY;
