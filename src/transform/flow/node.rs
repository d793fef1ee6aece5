//! One window of the [tree](super::tree), and how it is built from its parent.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use wide::f32x4;

use super::far_field::{ACROSS, ALONG, FarField};
use super::field::{Field, Track, Window, raised};
use super::kernel::{Lanes, Pack};
use crate::geometry::{Bounds, Vec2};

/// A window with no more near features than this is not worth cutting.
const FEW: usize = 24;
/// Nor is one whose volume, in squared grains, times its near features is below this: too few
/// traces would pass through to repay the work.
const WORTH_CUTTING: f64 = 5e7;
const THINNEST_SLAB: f64 = 1.0 / 64.0;
/// How much wider than its share of the parent a window may be, in order to follow the flow.
const MAX_SLACK: f64 = 0.25;
/// The error that one distant feature may have, in tolerances. The estimate is a worst case: on
/// real maps, errors begin to show at a few times this.
const FEATURE_SHARE: f64 = 1.0;

pub(super) struct Node {
    pub window: Window,
    core: Core,
    far: Option<Box<FarField>>,
    /// A lower bound on the weight of the distant features, in local units.
    far_weight: f64,
    pub content: Content,
}

/// A window that follows its own drift overhangs its part of the parent. This is what lies
/// surely inside: `reach` from the centre at mid-depth, and `lean` less at the ends.
#[derive(Clone, Copy)]
struct Core {
    reach: f64,
    lean: f64,
}

pub(super) enum Content {
    Leaf(Pack<f32x4>),
    Cut { along_z: bool, near: Vec<u32>, parts: [OnceLock<Box<Node>>; 4] },
}

impl Node {
    #[inline(always)]
    pub fn velocity(&self, near: &Pack<f32x4>, local: Vec2, z: f64) -> Vec2 {
        let at = [f32x4::filled(local.x), f32x4::filled(local.y), f32x4::filled(z)];
        let far = self.far.as_ref().map_or(f32x4::ZERO, |far| far.totals(at));
        let [u, v, weight, _] = (near.totals(at) + far).to_array();
        self.window.drift + Vec2::new(u.into(), v.into()) * (self.window.gain() / f64::from(weight))
    }

    #[inline(always)]
    pub fn surely_holds(&self, local: Vec2, z: f64) -> bool {
        let reach = self.core.reach - self.core.lean * z.abs();
        local.x.abs() <= reach && local.y.abs() <= reach && z.abs() <= 1.0 + 1e-9
    }
}

pub(super) struct Builder {
    field: Arc<Field>,
    pub tolerance: f64,
    pub grain: f64,
    /// The error of interpolating a weight at unit distance, across the window and along it.
    roughness: [f64; 2],
    bytes: AtomicUsize,
}

/// How a feature looks from a window, in local units.
struct FeatureView {
    /// Its least distance from the window's centre, or somewhat less.
    distance: f64,
    speed: f64,
    /// A lower bound on its weight anywhere in the window.
    min_weight: f64,
}

impl Builder {
    pub fn new(field: Arc<Field>, tolerance: f64, grain: f64) -> Self {
        let roughness = [ACROSS, ALONG].map(|terms| {
            (0..terms).map(|i| (field.power + i as f64) / (2.0 * (i + 1) as f64)).product::<f64>()
                * 2.0
        });
        Self { field, tolerance, grain, roughness, bytes: AtomicUsize::new(0) }
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    /// The window that holds all the control, and all features as seen from it.
    pub fn root(&self) -> (Node, Pack<f32x4>) {
        let ends = self.field.features.iter().flatten();
        let bounds = Bounds::of(ends.flat_map(|track| [track.at(0.0), track.at(1.0)]));
        let window = Window {
            centre: bounds.centre(),
            drift: Vec2::zeros(),
            mid_z: 0.5,
            zoom: 0.25 / bounds.size().amax(),
            zoom_z: 2.0,
        };
        let content = self.content(&window, (0..self.field.len() as u32).collect(), false);
        let core = Core { reach: 1.0, lean: 0.0 };
        let all = Pack::new(&self.field, 0..self.field.len(), &window);
        (Node { window, core, far: None, far_weight: 0.0, content }, all)
    }

    pub fn part(&self, parent: &Node, candidates: &[u32], along_z: bool, part: usize) -> Node {
        let side = |bit: usize| if part & bit == 0 { -0.5 } else { 0.5 };
        let mut window = parent.window;
        let core = if along_z {
            (window.centre, window.mid_z) = parent.window.standard(Vec2::zeros(), side(1));
            window.zoom_z *= 2.0;
            Core { reach: parent.core.reach - parent.core.lean, lean: 0.0 }
        } else {
            window.centre = parent.window.standard(Vec2::new(side(1), side(2)), 0.0).0;
            window.zoom *= 2.0;
            let change =
                self.mean_motion(&window, candidates).map(|v| v.clamp(-MAX_SLACK, MAX_SLACK));
            window.drift += change * window.gain();
            let growth = 1.0 + change.amax();
            window.zoom /= growth;
            Core { reach: 1.0 / growth, lean: change.amax() / growth }
        };

        let views: Vec<_> =
            candidates.iter().map(|&feature| self.view_of(&window, feature)).collect();
        let mut far_weight = parent.far_weight / self.weight(parent.window.zoom / window.zoom);
        let near_weight: f64 = views.iter().map(|s| s.min_weight).sum();
        let mean_speed = views.iter().map(|s| s.min_weight * s.speed).sum::<f64>() / near_weight;
        let allowed = FEATURE_SHARE * self.tolerance / window.gain() * (near_weight + far_weight);

        let (mut near, mut far) =
            (Vec::with_capacity(views.len()), Vec::with_capacity(views.len()));
        let mut near_for_speed = 0;
        for (&feature, view) in candidates.iter().zip(&views) {
            let [across, along] = self.errors(view);
            if view.distance > 2.0 && (across + along) * (view.speed + mean_speed) <= allowed {
                far.push(feature as usize);
                far_weight += view.min_weight;
            } else {
                near.push(feature);
                near_for_speed += usize::from(view.speed > 1.0 && along > across);
            }
        }

        let inherited = parent.far.as_deref().map(|far| (far, &parent.window));
        let far = (inherited.is_some() || !far.is_empty()).then(|| {
            let added = Pack::new(&self.field, far, &window);
            Box::new(FarField::new(&window, self.field.power, inherited, &added))
        });
        let along_z = 3 * near_for_speed > near.len();
        Node { content: self.content(&window, near, along_z), window, core, far, far_weight }
    }

    fn content(&self, window: &Window, near: Vec<u32>, along_z: bool) -> Content {
        let volume = 8.0 / ((window.zoom * self.grain).powi(2) * window.zoom_z);
        let is_leaf = near.len() <= FEW || volume * (near.len() as f64) < WORTH_CUTTING;
        let count = |bytes: usize| {
            self.bytes
                .fetch_add(size_of::<Node>() + size_of::<FarField>() + bytes, Ordering::Relaxed)
        };
        if is_leaf {
            let pack = Pack::new(&self.field, near.iter().map(|&feature| feature as usize), window);
            count(pack.bytes());
            return Content::Leaf(pack);
        }
        count(size_of::<u32>() * near.capacity());
        let along_z = along_z && window.zoom_z * THINNEST_SLAB <= 1.0;
        Content::Cut { along_z, near, parts: Default::default() }
    }

    #[inline(always)]
    fn local_ends(&self, window: &Window, feature: u32) -> [Track; 2] {
        let [a, b] = &self.field.features[feature as usize];
        [window.local_track(a), window.local_track(b)]
    }

    /// Roughly the flow's velocity over the window, in local units.
    fn mean_motion(&self, window: &Window, features: &[u32]) -> Vec2 {
        let (mut sum, mut total) = (Vec2::zeros(), 0.0);
        for &feature in features {
            let [a, b] = self.local_ends(window, feature);
            let weight = ((a.start + b.start).norm_squared() / 4.0 + 1.0).powi(-2);
            sum += (a.velocity + b.velocity) * (weight / 2.0);
            total += weight;
        }
        sum / total
    }

    #[inline(always)]
    fn view_of(&self, window: &Window, feature: u32) -> FeatureView {
        let [a, b] = self.local_ends(window, feature);
        let speed = larger(a.velocity.norm_squared(), b.velocity.norm_squared()).sqrt();
        // Its distance at mid-depth, and two thirds of the way to either end.
        let z = f32x4::from_array([0.0, -2.0 / 3.0, 2.0 / 3.0, 0.0]);
        let at =
            |track: &Track, axis: usize| z * track.velocity[axis] as f32 + track.start[axis] as f32;
        let (x, y, span) = (at(&a, 0), at(&a, 1), b.minus(&a));
        let (dx, dy) = (at(&span, 0), at(&span, 1));
        let foot = -(x * dx + y * dy) / (dx * dx + dy * dy + f32::MIN_POSITIVE);
        let foot = foot.fast_max(f32x4::ZERO).fast_min(f32x4::ONE);
        let (x, y) = (x + dx * foot, y + dy * foot);
        let distances = (x * x + y * y).sqrt();
        let middle = f64::from(distances.as_array()[0]);
        let distance = match speed {
            ..0.25 => middle - speed,
            _ => f64::from(distances.fast_reduce_min()) - speed / 3.0,
        };
        FeatureView { distance, speed, min_weight: self.weight(middle + 1.0 + speed / 2.0) }
    }

    /// The error of interpolating a feature's weight, across the window and along it.
    #[inline(always)]
    fn errors(&self, view: &FeatureView) -> [f64; 2] {
        let closeness = larger(view.distance - 0.5, 0.5).recip();
        let weight = raised(closeness, self.field.power);
        [
            weight * self.roughness[0] * closeness.powi(ACROSS as i32),
            weight * self.roughness[1] * (view.speed * closeness).powi(ALONG as i32),
        ]
    }

    #[inline(always)]
    fn weight(&self, distance: f64) -> f64 {
        raised(distance, self.field.power).recip()
    }
}

/// In wasm, `f64::max` is a call.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
