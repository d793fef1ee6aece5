//! The correction methods, behind one trait, and the fit that wraps one for users.

mod affine;
mod chart;
mod cylinder;
mod dense;
#[cfg(test)]
mod estimate_tests;
mod fit;
mod flow;
mod footprint;
mod method;
mod one_way;
mod operation;
mod options;
mod parameters;
mod plane;
mod poles;
mod similarity;
mod smooth;
mod tin;
mod unwrap;
mod viewer_plane;

use crate::control::Pair;
use crate::geometry::{Mat2, Vec2};
use crate::task::Boxed;

pub(crate) use affine::Affine;
pub use dense::{DenseOptions, DensePoints};
pub use fit::Fit;
pub(crate) use footprint::Footprint;
pub use method::Method;
pub(crate) use method::solve;
pub(crate) use operation::OutputTransform;
pub use options::{FitOptions, FitPlane, OnConflict};
pub use parameters::FitParameters;
pub(crate) use similarity::Similarity;
pub(crate) use viewer_plane::{plane_of, suits_web_mercator};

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

impl Pair {
    /// The pair of `start` and `mapped`, which is `start` transformed in `direction`.
    pub(crate) fn across(direction: Direction, start: Vec2, mapped: Vec2) -> Self {
        match direction {
            Direction::ToScan => Self { plane: start, sheet: mapped },
            Direction::ToMap => Self { sheet: start, plane: mapped },
        }
    }
}

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        match self {
            Self::ToScan => Self::ToMap,
            Self::ToMap => Self::ToScan,
        }
    }

    /// The side of `pair` that this direction leads from, and the side that it leads to.
    pub(crate) fn ends(self, pair: &Pair) -> (Vec2, Vec2) {
        match self {
            Self::ToScan => (pair.plane, pair.sheet),
            Self::ToMap => (pair.sheet, pair.plane),
        }
    }
}

/// A mapping between the sheet, which is the scan with y up, and the plane of the fit.
pub(crate) trait Transform: Send + Sync {
    /// Transforms `p` to full precision. NaN where that is not possible.
    fn apply(&self, direction: Direction, p: Vec2) -> Vec2;

    /// The same, with the exact Jacobian at `p`.
    fn linearise(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2);

    /// Whether an exact answer takes milliseconds, so that thousands of them must be estimates.
    fn is_costly(&self) -> bool {
        false
    }

    /// Like `linearise`, for sampling a whole map. Where it saves much time, the position may be
    /// off by a small part of a pixel, and the Jacobian by about a thousandth.
    fn estimate(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2) {
        self.linearise(direction, p)
    }

    /// The position of `estimate` alone.
    fn estimate_position(&self, direction: Direction, p: Vec2) -> Vec2 {
        self.apply(direction, p)
    }

    /// For figures that take thousands of positions: exact, unless that is costly.
    fn affordable_position(&self, direction: Direction, p: Vec2) -> Vec2 {
        match self.is_costly() {
            true => self.estimate_position(direction, p),
            false => self.apply(direction, p),
        }
    }

    /// Transforms positions in place. They may be off by about `tolerance` sheet units if
    /// that saves time. Each answer depends on its own position alone.
    fn approximate(&self, direction: Direction, _tolerance: f64, positions: &mut [Vec2]) {
        for p in positions {
            *p = self.apply(direction, *p);
        }
    }

    /// Like `approximate`, for drawing: where the fit stretches, the error may grow with it. It
    /// then stays as small beside what one pixel shows.
    fn approximate_coarsely(&self, direction: Direction, tolerance: f64, positions: &mut [Vec2]) {
        self.approximate(direction, tolerance, positions);
    }

    /// Work that some query in `direction` may otherwise have to do without a pause.
    fn preparation(&self, _direction: Direction) -> Option<Boxed<'_, ()>> {
        None
    }

    /// Segments that map linearly onto their partners, and points as segments of no length.
    /// A warp checks itself against them, because fine detail gathers there.
    fn landmarks(&self) -> &[[Pair; 2]];

    /// The share of a tolerance to which interpolation is tested. Halving the spacing of samples
    /// cuts the error of a smooth mapping sixteenfold, but that at a kink only by half.
    fn interpolation_share(&self) -> f64 {
        1.0
    }

    /// A place in each fold that the method itself knows of, which sampling might step over. For
    /// flat triangles it is the centre of each folded one.
    fn folded_places(&self) -> Vec<Pair> {
        Vec::new()
    }

    /// The direction in which every position has at most one result, even where the fit folds.
    fn fitted(&self) -> Direction {
        Direction::ToScan
    }

    /// For each vertex of the network, where the fit without it puts it in the fitted direction,
    /// or NaN if the rest settle no fit. Options that depend on the control's size or spacing keep
    /// their present values. `None` if the method has no shorter way than fitting again.
    fn leave_one_out(&self) -> Boxed<'_, Option<Vec<Vec2>>> {
        Box::pin(async { None })
    }

    /// Whether `place` lies where the fit has folded back on itself
    /// outside the control. Drawing it would give a second or a stray copy of the scan.
    fn is_spurious_branch(&self, _place: &Pair) -> bool {
        false
    }
}
