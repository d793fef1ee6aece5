//! The weighted sums of the field, over several features at once in SIMD lanes.

use std::array::from_fn;
use std::convert::identity;
use std::ops::{Add, Div, Mul, Sub};

use wide::{f32x4, f64x2};

use super::dual::Dual;
use super::field::{Field, Track, Window};
use crate::geometry::{Mat2, Vec2};

/// A few numbers that are worked on together.
pub(super) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const COUNT: usize;
    /// Added to squared distances. On a feature its weight then swamps all others without being
    /// infinite, which is the limit that the field takes there.
    const TINY: f64;
    /// A squared step that leaves a lane no weight.
    const VAST: f64 = f64::INFINITY;
    fn gather(lane: impl Fn(usize) -> f64) -> Self;
    fn filled(value: f64) -> Self;
    fn root(self) -> Self;
    fn raised(self, exponent: Self) -> Self;
}

macro_rules! lanes {
    ($lanes:ty, $number:ty, $count:literal, $tiny:literal) => {
        impl Lanes for $lanes {
            const COUNT: usize = $count;
            const TINY: f64 = $tiny;
            #[inline(always)]
            fn gather(lane: impl Fn(usize) -> f64) -> Self {
                Self::from_array(from_fn(|i| lane(i) as $number))
            }
            #[inline(always)]
            fn filled(value: f64) -> Self {
                Self::splat(value as $number)
            }
            #[inline(always)]
            fn root(self) -> Self {
                self.sqrt()
            }
            fn raised(self, exponent: Self) -> Self {
                (self.ln() * exponent).exp()
            }
        }
    };
}
lanes!(f32x4, f32, 4, 1e-14);
lanes!(f64x2, f64, 2, 1e-60);

/// Positions at local z = 0, and their velocities.
#[derive(Clone, Copy)]
struct Motion<L> {
    x: L,
    y: L,
    u: L,
    v: L,
}

struct Points<L> {
    motion: Motion<L>,
    /// The squared length of each point's step through all three dimensions. The paper weights
    /// unit vectors, so weights are divided by its root. Vast in unused lanes.
    step_squared: L,
}

struct Segments<L> {
    start: Motion<L>,
    /// The end, relative to the start.
    span: Motion<L>,
    /// As for a point, in powers of the fraction of the way from start to end.
    step_squared: [L; 3],
}

impl<L: Lanes> Segments<L> {
    /// The fraction of the way along each segment to which distance is measured, and the squared
    /// distance. The paper takes where the bisector of the angle under which the segment is seen
    /// meets it, and not its nearest position.
    #[inline(always)]
    fn foot(&self, [x, y, z]: [L; 3]) -> (L, L) {
        let Self { start, span, .. } = self;
        let (ax, ay) = (start.x + start.u * z - x, start.y + start.v * z - y);
        let (sx, sy) = (span.x + span.u * z, span.y + span.v * z);
        let (bx, by) = (ax + sx, ay + sy);
        let to_start = (ax * ax + ay * ay).root();
        let t = to_start / (to_start + (bx * bx + by * by).root());
        let (dx, dy) = (ax + sx * t, ay + sy * t);
        (t, dx * dx + dy * dy)
    }
}

/// Some features of a field, in the coordinates of one window.
pub(super) struct Pack<L> {
    points: Vec<Points<L>>,
    segments: Vec<Segments<L>>,
    power: f64,
}

impl<L: Lanes> Pack<L> {
    pub fn new(field: &Field, features: impl IntoIterator<Item = usize>, window: &Window) -> Self {
        let (points, segments): (Vec<_>, Vec<_>) =
            features.into_iter().partition(|&feature| feature < field.point_count);
        let ends = |group: &[usize], lane: usize| &field.features[group[lane.min(group.len() - 1)]];
        let used = |group: &[usize], lane: usize| if lane < group.len() { 1.0 } else { L::VAST };
        let motion = |tracks: &[Track; 4]| Motion {
            x: L::gather(|i| tracks[i].start.x),
            y: L::gather(|i| tracks[i].start.y),
            u: L::gather(|i| tracks[i].velocity.x),
            v: L::gather(|i| tracks[i].velocity.y),
        };
        let local = |group: &[usize], end: usize| -> [Track; 4] {
            from_fn(|lane| window.local_track(&ends(group, lane)[end]))
        };
        let step_squared = |group: &[usize]| {
            L::gather(|i| used(group, i) + ends(group, i)[0].velocity.norm_squared())
        };
        let points = points.chunks(L::COUNT).map(|group| Points {
            motion: motion(&local(group, 0)),
            step_squared: step_squared(group),
        });
        let segments = segments.chunks(L::COUNT).map(|group| {
            let (starts, finishes) = (local(group, 0), local(group, 1));
            let change = |i: usize| ends(group, i)[1].velocity - ends(group, i)[0].velocity;
            Segments {
                start: motion(&starts),
                span: motion(&from_fn(|i| finishes[i].minus(&starts[i]))),
                step_squared: [
                    step_squared(group),
                    L::gather(|i| 2.0 * ends(group, i)[0].velocity.dot(&change(i))),
                    L::gather(|i| change(i).norm_squared()),
                ],
            }
        });
        Self { points: points.collect(), segments: segments.collect(), power: field.power }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.points[..]) + size_of_val(&self.segments[..])
    }

    /// Calls `visit` with the squared distance, squared step and velocity of each group of
    /// features.
    #[inline(always)]
    fn each(&self, [x, y, z]: [L; 3], mut visit: impl FnMut(L, L, [L; 2])) {
        let tiny = L::filled(L::TINY);
        for Points { motion: m, step_squared } in &self.points {
            let (dx, dy) = (m.x + m.u * z - x, m.y + m.v * z - y);
            visit(dx * dx + dy * dy + tiny, *step_squared, [m.u, m.v]);
        }
        // Each foot is found one turn early, since its roots and quotient take long to arrive.
        let [first, rest @ ..] = &self.segments[..] else { return };
        let (mut group, mut foot, mut rest) = (first, first.foot([x, y, z]), rest.iter());
        loop {
            let (Segments { start, span, step_squared: [a, b, c] }, (t, squared)) = (group, foot);
            let next = rest.next();
            if let Some(next) = next {
                (group, foot) = (next, next.foot([x, y, z]));
            }
            let velocity = [start.u + span.u * t, start.v + span.v * t];
            visit(squared + tiny, *a + t * (*b + t * *c), velocity);
            if next.is_none() {
                return;
            }
        }
    }

    /// Lane by lane: the weighted sums of both components of the velocity, as `shift` gives them,
    /// and the sum of the weights. Powers without a shortcut measure squared distance in units of
    /// `unit()`.
    #[inline(always)]
    fn sums(
        &self,
        at: [L; 3],
        shift: impl Fn([L; 2]) -> [L; 2],
        unit: impl FnOnce() -> L,
    ) -> [L; 3] {
        let one = L::filled(1.0);
        match self.power {
            3.0 => {
                self.weighted(at, shift, |d2, step_squared| one / (d2 * (d2 * step_squared).root()))
            }
            2.0 => self.weighted(at, shift, |d2, step_squared| one / (d2 * step_squared.root())),
            4.0 => {
                self.weighted(at, shift, |d2, step_squared| one / (d2 * d2 * step_squared.root()))
            }
            power => {
                let (exponent, unit) = (L::filled(power / 2.0), unit());
                self.weighted(at, shift, |d2, step_squared| {
                    (unit / d2).raised(exponent) / step_squared.root()
                })
            }
        }
    }

    #[inline(always)]
    fn weighted(
        &self,
        at: [L; 3],
        shift: impl Fn([L; 2]) -> [L; 2],
        weight: impl Fn(L, L) -> L,
    ) -> [L; 3] {
        let mut sums = [L::filled(0.0); 3];
        self.each(at, |distance_squared, step_squared, velocity| {
            let (w, [u, v]) = (weight(distance_squared, step_squared), shift(velocity));
            sums = [sums[0] + w * u, sums[1] + w * v, sums[2] + w];
        });
        sums
    }

    /// Relative to the nearest feature no weight exceeds 1, however high the power.
    fn nearest(&self, at: [L; 3], value: impl Fn(L) -> f64x2) -> L {
        let mut least = f64x2::splat(f64::INFINITY);
        self.each(at, |distance_squared, _, _| least = least.fast_min(value(distance_squared)));
        L::filled(least.fast_reduce_min())
    }
}

impl Pack<f64x2> {
    pub fn velocity(&self, p: Vec2, z: f64) -> Vec2 {
        let at = [p.x, p.y, z].map(f64x2::splat);
        let [u, v, weight] =
            self.sums(at, identity, || self.nearest(at, |d2| d2)).map(f64x2::reduce_add);
        Vec2::new(u, v) / weight
    }
}

impl Pack<Dual> {
    pub fn velocity_and_gradient(&self, p: Vec2, z: f64) -> (Vec2, Mat2) {
        let at = [Dual::coordinate(p.x, 0), Dual::coordinate(p.y, 1), Dual::filled(z)];
        let unit = || self.nearest(at, |d2| d2.value);
        let [u, v, weight] = self.sums(at, identity, unit).map(Dual::total);
        let velocity = Vec2::new(u.0, v.0) / weight.0;
        // Close to a feature the quotient rule subtracts huge and nearly equal numbers, unless the
        // velocities are first taken relative to their mean.
        let relative =
            |[u, v]: [Dual; 2]| [u - Dual::filled(velocity.x), v - Dual::filled(velocity.y)];
        let [u, v, weight] = self.sums(at, relative, unit).map(Dual::total);
        let gradient =
            |(sum, gradient): (f64, Vec2)| (gradient - weight.1 * (sum / weight.0)) / weight.0;
        (velocity, Mat2::from_columns(&[gradient(u), gradient(v)]).transpose())
    }
}

impl Pack<f32x4> {
    /// The three sums over all features, in the first three lanes.
    #[inline(always)]
    pub fn totals(&self, at: [f32x4; 3]) -> f32x4 {
        let [u, v, weight] = self.sums(at, identity, || f32x4::ONE);
        let [a, b, c, d] = f32x4::transpose([u, v, weight, weight]);
        (a + b) + (c + d)
    }
}
