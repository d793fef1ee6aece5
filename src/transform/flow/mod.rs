//! The flow of Miura and Tajima, "Geometric Correction of Historical Maps Based on Vector Field
//! Analysis".
//!
//! Every control feature moves in a straight line from its place on the sheet, at z = 0, to its
//! place in the plane, at z = 1. Everything else drifts with the distance-weighted mean of their
//! motion. Streamlines cannot cross, so nothing folds.
//!
//! In standard coordinates (`frame`), feature i lies at cᵢ(z) = sᵢ + z·vᵢ, and a position p follows
//!
//! ```text
//! dp/dz = v(p, z) = Σ wᵢ·vᵢ / Σ wᵢ,    wᵢ = |p − cᵢ(z)|^−power / √(1 + |vᵢ|²)
//! ```
//!
//! For a segment with ends a and b, cᵢ and vᵢ are those of its point at the fraction
//! |p − a| / (|p − a| + |p − b|). The inverse is the same integral from z = 1 to 0.

mod conflicts;
mod dual;
mod far_field;
mod field;
mod frame;
mod kernel;
mod node;
mod quick;
mod stepper;
mod tree;

use std::sync::{Arc, Mutex, OnceLock};

use nalgebra::Vector6;
use wide::f64x2;

use self::dual::Dual;
use self::field::{Field, Window};
use self::kernel::Pack;
use self::stepper::Stepping;
use self::tree::Tree;
use super::{Direction, FitOptions, Transform};
use crate::box_index::BoxIndex;
use crate::control::{Network, Pair, Segment};
use crate::error::{Result, Warning, invalid_option};
use crate::geometry::{Bounds, Mat2, Vec2, is_finite};
use crate::limits;
use crate::task::pause;

pub(super) use self::conflicts::{Conflicts, avoid_collisions, has_collision};
pub(super) use self::frame::Frame;

pub(super) const DEFAULT_POWER: f64 = 3.0;
/// The error allowed in one exact step, in scan pixels.
const EXACT_STEP: f64 = 2e-7;
/// The same as a share of the control's size, for scans that are not measured in pixels.
const EXACT_STEP_RANGE: (f64, f64) = (1e-13, 1e-9);
/// The same for `Flow::within`, which knows no pixels, and serves where the map is stretched most.
const PATCH_STEP: f64 = 1e-11;
/// Within this standard distance of a feature, no other has any weight.
const ON_FEATURE: f64 = 1e-11;
const MAX_CHEAP_FEATURES: usize = 500;

pub(super) struct Flow {
    frame: Frame,
    field: Arc<Field>,
    exact: Pack<f64x2>,
    with_gradient: OnceLock<Pack<Dual>>,
    steps: Option<u32>,
    /// The error allowed in one exact step, in standard units.
    exact_step: f64,
    landmarks: Vec<[Pair; 2]>,
    /// Where the ends of the features lie on the sheet, and in the plane.
    ends: [OnceLock<BoxIndex>; 2],
    /// Most recently used last.
    trees: Mutex<Vec<Arc<Tree>>>,
}

impl Flow {
    pub async fn fit(
        network: &Network,
        options: &FitOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let power = options.power.unwrap_or(DEFAULT_POWER);
        if !(power > 1.0 && power.is_finite()) {
            let message = format!("power must be a number above 1, but is {power}.");
            return Err(invalid_option(message));
        }
        if options.steps == Some(0) {
            return Err(invalid_option("steps must be at least 1."));
        }
        limits::check(options.steps.unwrap_or(1), limits::STEPS, "steps")?;

        let on_conflict = options.on_conflict.unwrap_or_default();
        let aligned = Frame::align(network);
        pause(0.3).await;
        let frame = avoid_collisions(network, aligned, on_conflict, warnings)?;
        pause(0.6).await;
        let conflicts = Conflicts::find(network, &frame);
        conflicts.report(network, on_conflict, warnings)?;
        Ok(Self::new(&conflicts.released(network), frame, power, options.steps))
    }

    /// A flow between two sides with the same coordinates, which leaves the edge of `area` where
    /// it is. `release` hears of each of its [`Conflicts::pairs`].
    pub fn within(network: &Network, area: &Bounds, release: &mut dyn FnMut(usize, usize)) -> Self {
        let frame = Frame::common(area);
        let conflicts = Conflicts::find(network, &frame);
        conflicts.pairs(network).into_iter().for_each(|(segment, other)| release(segment, other));
        let mut network = conflicts.released(network);
        let first = network.vertices.len();
        network.vertices.extend(area.corners().map(|corner| Pair { sheet: corner, plane: corner }));
        let side = |k: usize| Segment { ends: [first + k, first + (k + 1) % 4], feature: 0 };
        network.segments.extend((0..4).map(side));
        Self { exact_step: PATCH_STEP, ..Self::new(&network, frame, DEFAULT_POWER, None) }
    }

    fn new(network: &Network, frame: Frame, power: f64, steps: Option<u32>) -> Self {
        let field = Field::new(network, &frame, power);
        Self {
            exact: Pack::new(&field, 0..field.len(), &Window::WHOLE),
            with_gradient: OnceLock::new(),
            field: Arc::new(field),
            frame,
            steps,
            exact_step: frame
                .standard_length(EXACT_STEP)
                .clamp(EXACT_STEP_RANGE.0, EXACT_STEP_RANGE.1),
            landmarks: network.landmarks(),
            ends: Default::default(),
            trees: Mutex::default(),
        }
    }

    /// Fixed steps if the user chose them, and otherwise `controlled`.
    fn stepping(&self, controlled: Stepping) -> Stepping {
        self.steps.map_or(controlled, Stepping::Fixed)
    }

    fn exact_stepping(&self) -> Stepping {
        self.stepping(Stepping::Controlled(self.exact_step))
    }

    fn trace_in_f64(&self, direction: Direction, start: Vec2, stepping: Stepping) -> Vec2 {
        stepping.trace(direction, start, |z, p| self.exact.velocity(p, z))
    }

    /// Integrates the Jacobian J along the streamline: dJ/dz = ∇v · J.
    fn trace_jacobian(
        &self,
        direction: Direction,
        p: Vec2,
        stepping: Stepping,
        field: &mut dyn FnMut(f64, Vec2) -> (Vec2, Mat2),
    ) -> (Vec2, Mat2) {
        let join = |p: Vec2, m: Mat2| Vector6::new(p.x, p.y, m.m11, m.m12, m.m21, m.m22);
        let split = |s: Vector6<f64>| (Vec2::new(s[0], s[1]), Mat2::new(s[2], s[3], s[4], s[5]));
        let start = join(self.frame.standardise(direction, p), Mat2::identity());
        let (end, jacobian) = split(stepping.trace(direction, start, |z, state| {
            let (p, jacobian) = split(state);
            let (velocity, gradient) = field(z, p);
            join(velocity, gradient * jacobian)
        }));
        (self.frame.restore(direction, end), self.frame.original_jacobian(direction, jacobian))
    }

    /// The exact answer at a vertex of the control, from only the features that end there. The
    /// field has a cone at a junction of lines, which differences would make something else of.
    fn linearise_on_vertex(&self, direction: Direction, p: Vec2) -> Option<(Vec2, Mat2)> {
        let side = u8::from(direction == Direction::ToScan);
        let ends = self.ends[usize::from(side)].get_or_init(|| {
            BoxIndex::of_points(self.field.features.iter().flatten().map(|end| end.at(side.into())))
        });
        let start = Some(self.frame.standardise(direction, p)).filter(|&start| is_finite(start))?;
        let here = Bounds::of([start]).grown(ON_FEATURE);
        let mut features: Vec<_> = ends.meeting(&here).map(|end| end / 2).collect();
        features.sort_unstable();
        features.dedup();
        (!features.is_empty()).then(|| {
            let pack = Pack::<Dual>::new(&self.field, features, &Window::WHOLE);
            self.trace_jacobian(direction, p, self.exact_stepping(), &mut |z, p| {
                pack.velocity_and_gradient(p, z)
            })
        })
    }

    fn exact_field(&self) -> impl FnMut(f64, Vec2) -> (Vec2, Mat2) {
        let pack = self
            .with_gradient
            .get_or_init(|| Pack::new(&self.field, 0..self.field.len(), &Window::WHOLE));
        |z, p| pack.velocity_and_gradient(p, z)
    }
}

impl Transform for Flow {
    fn apply(&self, direction: Direction, p: Vec2) -> Vec2 {
        let start = self.frame.standardise(direction, p);
        self.frame.restore(direction, self.trace_in_f64(direction, start, self.exact_stepping()))
    }

    fn linearise(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2) {
        self.trace_jacobian(direction, p, self.exact_stepping(), &mut self.exact_field())
    }

    fn is_costly(&self) -> bool {
        self.steps.is_none() && self.field.len() > MAX_CHEAP_FEATURES
    }

    fn estimate(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2) {
        self.linearise_on_vertex(direction, p)
            .unwrap_or_else(|| self.linearise_roughly(direction, p))
    }

    fn estimate_position(&self, direction: Direction, p: Vec2) -> Vec2 {
        self.trace_roughly(direction, p)
    }

    fn approximate(&self, direction: Direction, tolerance: f64, positions: &mut [Vec2]) {
        self.trace_checked(direction, tolerance, positions);
    }

    fn approximate_coarsely(&self, direction: Direction, tolerance: f64, positions: &mut [Vec2]) {
        self.trace_unchecked(direction, tolerance, positions);
    }

    fn landmarks(&self) -> &[[Pair; 2]] {
        &self.landmarks
    }
}
