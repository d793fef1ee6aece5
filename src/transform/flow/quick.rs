//! Traces through a [`Tree`], to a tolerance, for whatever needs thousands of positions.

use std::cell::LazyCell;
use std::sync::{Arc, PoisonError};

use super::stepper::Stepping;
use super::tree::Tree;
use super::{EXACT_STEP_RANGE, Flow};
use crate::geometry::{Mat2, Vec2, is_finite};
use crate::transform::{Direction, Transform};

/// The share of the tolerance allowed in one quick step.
const STEP_SHARE: f64 = 0.1;
/// The shares of the tolerance for the tree and for one step, in traces that check each other. The
/// first ones share their tree, so its errors must be small beside theirs.
const CHECKING_SHARES: [[f64; 2]; 5] = [
    [1.0 / 8.0, STEP_SHARE],
    [1.0 / 8.0, STEP_SHARE / 16.0],
    [1.0 / 8.0, STEP_SHARE / 256.0],
    [1.0 / 256.0, STEP_SHARE / 1024.0],
    [1.0 / 1024.0, STEP_SHARE / 4096.0],
];
/// Beyond this power, weights leave the range of `f32` too often to be worth trying.
const MAX_POWER_FOR_F32: f64 = 8.0;
/// Beyond this, the trees that were used longest ago are dropped, and grown again where needed.
const MAX_TREE_BYTES: usize = 96 << 20;
/// The tolerance of an estimate, in standard units.
const ESTIMATE_TOLERANCE: f64 = 6.2e-5;
/// Lines have few samples beside a picture, however closely they are followed.
const MIN_GRAIN_OF_LINES: f64 = 1.6e-5;
/// With no more features than this, an estimate sums them all.
const MAX_WITHOUT_TREE: usize = 40;

impl Flow {
    pub(super) fn linearise_roughly(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2) {
        let stepping = self.stepping(Stepping::Coarse(STEP_SHARE * ESTIMATE_TOLERANCE));
        let estimate = self.tree_for_estimates().map(|tree| {
            let mut cursor = tree.cursor();
            self.trace_jacobian(direction, p, stepping, &mut |z, p| {
                cursor.velocity_and_gradient(z, p)
            })
        });
        let estimate = estimate.filter(|&(end, _)| is_finite(end)).unwrap_or_else(|| {
            self.trace_jacobian(direction, p, stepping, &mut self.exact_field())
        });
        // Where the map is squeezed to a thread, the error can pass for a fold.
        if estimate.1.determinant() > 0.0 { estimate } else { self.linearise(direction, p) }
    }

    pub(super) fn trace_roughly(&self, direction: Direction, p: Vec2) -> Vec2 {
        let (tree, start) = (self.tree_for_estimates(), self.frame.standardise(direction, p));
        let step = STEP_SHARE * ESTIMATE_TOLERANCE;
        self.frame.restore(direction, self.trace_quickly(tree.as_deref(), direction, start, step))
    }

    /// An error early on the way grows with the flow's stretch, a thousandfold in front of a
    /// feature that moves far. So each trace is made again with finer steps, until two agree.
    pub(super) fn trace_checked(
        &self,
        direction: Direction,
        tolerance: f64,
        positions: &mut [Vec2],
    ) {
        let tolerance = self.standard_tolerance(tolerance);
        let grain = tolerance.max(MIN_GRAIN_OF_LINES);
        let trees = CHECKING_SHARES
            .map(|[share, _]| LazyCell::new(move || self.tree(share * tolerance, grain)));
        for p in positions.iter_mut().filter(|p| is_finite(**p)) {
            let start = self.frame.standardise(direction, *p);
            let trace = |i: usize| {
                self.trace_quickly(
                    trees[i].as_deref(),
                    direction,
                    start,
                    CHECKING_SHARES[i][1] * tolerance,
                )
            };
            let (mut end, mut gap) = (trace(0), f64::INFINITY);
            for finer in (1..trees.len()).map(trace) {
                (end, gap) = (finer, (finer - end).norm());
                // With no gap at all the steps were the same, and may have missed the same thing.
                if gap > 0.0 && gap < tolerance / 2.0 {
                    break;
                }
            }
            *p = if gap < tolerance / 2.0 {
                self.frame.restore(direction, end)
            } else {
                self.apply(direction, *p)
            };
        }
    }

    pub(super) fn trace_unchecked(
        &self,
        direction: Direction,
        tolerance: f64,
        positions: &mut [Vec2],
    ) {
        let tolerance = self.standard_tolerance(tolerance);
        let tree = self.tree(tolerance, tolerance);
        for p in positions.iter_mut().filter(|p| is_finite(**p)) {
            let start = self.frame.standardise(direction, *p);
            let end = self.trace_quickly(tree.as_deref(), direction, start, STEP_SHARE * tolerance);
            *p = self.frame.restore(direction, end);
        }
    }

    /// With an error of `step` allowed in each step.
    fn trace_quickly(
        &self,
        tree: Option<&Tree>,
        direction: Direction,
        start: Vec2,
        step: f64,
    ) -> Vec2 {
        let stepping = self.stepping(Stepping::Coarse(step));
        let end = tree.map(|tree| {
            let mut cursor = tree.cursor();
            stepping.trace(direction, start, |z, p| cursor.velocity(z, p))
        });
        end.filter(|&end| is_finite(end))
            .unwrap_or_else(|| self.trace_in_f64(direction, start, stepping))
    }

    fn tree_for_estimates(&self) -> Option<Arc<Tree>> {
        (self.field.len() > MAX_WITHOUT_TREE)
            .then(|| self.tree(ESTIMATE_TOLERANCE, ESTIMATE_TOLERANCE))?
    }

    fn standard_tolerance(&self, on_sheet: f64) -> f64 {
        self.frame.standard_length(on_sheet).clamp(EXACT_STEP_RANGE.0, 0.01)
    }

    fn tree(&self, tolerance: f64, grain: f64) -> Option<Arc<Tree>> {
        if self.field.power > MAX_POWER_FOR_F32 {
            return None;
        }
        // Rounding lets tiles whose tolerances differ a little share a tree.
        let settings = [tolerance, grain].map(|length| length.log2().floor().exp2());
        let mut trees = self.trees.lock().unwrap_or_else(PoisonError::into_inner);
        while trees.iter().map(|tree| tree.bytes()).sum::<usize>() > MAX_TREE_BYTES {
            trees.remove(0);
        }
        let tree = match trees.iter().position(|tree| tree.settings() == settings) {
            Some(index) => trees.remove(index),
            None => Arc::new(Tree::new(Arc::clone(&self.field), settings)),
        };
        trees.push(Arc::clone(&tree));
        Some(tree)
    }
}
