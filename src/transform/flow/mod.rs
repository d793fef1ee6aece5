//! The flow of Miura and Tajima, "Geometric Correction of Historical Maps Based on Vector Field
//! Analysis".
//!
//! Every control feature moves in a straight line from its place on the sheet, at z = 0, to its
//! place in the plane, at z = 1. Everything else drifts with the distance-weighted mean of their
//! motion. Streamlines cannot cross, so nothing folds.

mod conflicts;
mod far_field;
mod field;
mod frame;
mod kernel;
mod stepper;
mod tree;

use std::sync::{Arc, Mutex, PoisonError};

use wide::f64x2;

use self::field::Field;
use self::frame::Frame;
use self::kernel::Pack;
use self::stepper::Stepping;
use self::tree::Tree;
use super::{Direction, FitOptions, Transform};
use crate::control::{Network, Pair};
use crate::error::{Error, ErrorCode, Result, Warning};
use crate::geometry::{Vec2, is_finite};
use crate::limits;

const DEFAULT_POWER: f64 = 3.0;
/// The error allowed in one exact step, in scan pixels.
const EXACT_STEP: f64 = 2e-7;
/// The same as a share of the control's size, for scans that are not measured in pixels.
const EXACT_STEP_RANGE: (f64, f64) = (1e-13, 1e-9);
/// Beyond this power, weights leave the range of `f32` too often to be worth trying.
const MOST_POWER_FOR_F32: f64 = 8.0;
/// Trees are kept for this many tolerances: a preview, a sharp picture and a neighbouring zoom.
const TREES_KEPT: usize = 3;

pub(super) struct Flow {
    frame: Frame,
    field: Arc<Field>,
    exact: Pack<f64x2>,
    steps: Option<u32>,
    landmarks: Vec<[Pair; 2]>,
    /// Most recently used last.
    trees: Mutex<Vec<Arc<Tree>>>,
}

impl Flow {
    pub fn fit(
        network: &Network,
        options: &FitOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let power = options.power.unwrap_or(DEFAULT_POWER);
        if !(power > 1.0 && power.is_finite()) {
            let message = format!("power must be a number above 1, but is {power}.");
            return Err(Error::new(ErrorCode::InvalidOption, message));
        }
        if options.steps == Some(0) {
            return Err(Error::new(ErrorCode::InvalidOption, "steps must be at least 1."));
        }
        limits::check(options.steps.unwrap_or(1), limits::STEPS, "steps")?;
        network.require(2, "flow")?;

        let on_conflict = options.on_conflict.unwrap_or_default();
        let frame =
            conflicts::avoid_collisions(network, Frame::align(network), on_conflict, warnings)?;
        let network = conflicts::release_segments(network, &frame, on_conflict, warnings)?;
        let points = network.points.iter().map(|&vertex| [network.vertices[vertex]; 2]);
        let landmarks = points.chain(network.segments.iter().map(|s| network.ends(s))).collect();
        let field = Field::new(&network, &frame, power);
        Ok(Self {
            exact: Pack::new(&field, 0..field.len(), &field::Window::WHOLE),
            field: Arc::new(field),
            frame,
            steps: options.steps,
            landmarks,
            trees: Mutex::default(),
        })
    }

    fn stepping(&self, tolerance: f64) -> Stepping {
        self.steps.map_or(Stepping::Controlled(tolerance), Stepping::Fixed)
    }

    fn trace_in_f64(&self, direction: Direction, p: Vec2, tolerance: f64) -> Vec2 {
        let velocity = |z: f64, p: Vec2| self.exact.velocity(p, z);
        self.stepping(tolerance).trace(direction, self.frame.enter(direction, p), velocity)
    }

    fn tree(&self, tolerance: f64) -> Arc<Tree> {
        // Rounding lets tiles whose tolerances differ a little share a tree.
        let tolerance = tolerance.log2().floor().exp2();
        let mut trees = self.trees.lock().unwrap_or_else(PoisonError::into_inner);
        trees.retain(|tree| !tree.is_overgrown());
        let tree = match trees.iter().position(|tree| tree.tolerance() == tolerance) {
            Some(index) => trees.remove(index),
            None => Arc::new(Tree::new(Arc::clone(&self.field), tolerance)),
        };
        if trees.len() == TREES_KEPT {
            trees.remove(0);
        }
        trees.push(Arc::clone(&tree));
        tree
    }
}

impl Transform for Flow {
    fn apply(&self, direction: Direction, p: Vec2) -> Vec2 {
        let tolerance =
            self.frame.standard_length(EXACT_STEP).clamp(EXACT_STEP_RANGE.0, EXACT_STEP_RANGE.1);
        self.frame.leave(direction, self.trace_in_f64(direction, p, tolerance))
    }

    fn approximate(&self, direction: Direction, tolerance: f64, positions: &mut [Vec2]) {
        let tolerance = self.frame.standard_length(tolerance).clamp(EXACT_STEP_RANGE.0, 0.01);
        let tree = (self.field.power <= MOST_POWER_FOR_F32).then(|| self.tree(tolerance));
        let stepping = self.stepping(tolerance);
        for p in positions.iter_mut().filter(|p| is_finite(**p)) {
            let start = self.frame.enter(direction, *p);
            let quick = tree.as_ref().map(|tree| stepping.trace(direction, start, tree.follower()));
            let end = quick.filter(|&end| is_finite(end));
            *p = self.frame.leave(
                direction,
                end.unwrap_or_else(|| self.trace_in_f64(direction, *p, tolerance)),
            );
        }
    }

    fn landmarks(&self) -> &[[Pair; 2]] {
        &self.landmarks
    }
}
