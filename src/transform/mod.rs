//! The correction methods, behind one trait, and the fit that wraps one for users.

mod fit;
mod flow;
mod options;
mod plane;

use crate::control::Pair;
use crate::geometry::{Mat2, Vec2};

pub use fit::Fit;
pub use options::{FitOptions, Method, OnConflict};
pub(crate) use plane::Outlet;

/// One of the two ways across a fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Direction {
    /// From the present-day map to the scan.
    ToScan,
    /// From the scan to the present-day map.
    ToMap,
}

/// A mapping between the sheet, which is the scan with y up, and the plane of the fit.
pub(crate) trait Transform: Send + Sync {
    /// The image of `p` to full precision, or NaN where there is none.
    fn apply(&self, direction: Direction, p: Vec2) -> Vec2;

    /// The image of `p`, and the exact derivative of the image by `p`.
    fn linearise(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2);

    /// Replaces positions by their images, which may be off by about `tolerance` sheet units if
    /// that saves time. Each answer depends on its own position alone.
    fn approximate(&self, direction: Direction, _tolerance: f64, positions: &mut [Vec2]) {
        for p in positions {
            *p = self.apply(direction, *p);
        }
    }

    /// Segments that map linearly onto their partners, and points as segments of no length.
    /// A warp checks itself against them, because fine detail gathers there.
    fn landmarks(&self) -> &[[Pair; 2]];
}
