//! Laying a projection on the sheet: scale, turn, stretch along the sheet's axes, and shift.

use super::survey::Site;
use crate::geometry::{Mat2, Vec2, is_finite};

#[derive(Clone, Copy)]
pub(super) struct Laying {
    /// The scale times the cosine and the sine of the turn.
    pub similarity: Vec2,
    pub matrix: Mat2,
    pub shift: Vec2,
}

/// Projected positions with the sites that they belong to. Those that are not finite count for
/// nothing.
#[derive(Clone, Copy)]
pub(super) struct Matches<'a> {
    pub projected: &'a [Vec2],
    pub sites: &'a [Site],
    pub weights: &'a [f64],
}

impl Matches<'_> {
    fn each(&self) -> impl Iterator<Item = (Vec2, Vec2, f64)> {
        let all = self.projected.iter().zip(self.sites).zip(self.weights);
        all.map(|((&p, site), &weight)| (p, site.sheet, weight)).filter(|each| is_finite(each.0))
    }

    fn centroids(&self) -> (Vec2, Vec2) {
        let (mut projected, mut sheet, mut total) = (Vec2::zeros(), Vec2::zeros(), 0.0);
        for (p, s, weight) in self.each() {
            projected += p * weight;
            sheet += s * weight;
            total += weight;
        }
        (projected / total, sheet / total)
    }
}

impl Laying {
    /// `stretch` is the logarithm of the scale along x over that along y.
    pub fn new(similarity: Vec2, stretch: f64, shift: Vec2) -> Self {
        let (along, across) =
            (similarity * (stretch / 2.0).exp(), similarity / (stretch / 2.0).exp());
        Self { similarity, matrix: Mat2::new(along.x, -along.y, across.y, across.x), shift }
    }

    /// The one that joins the two centroids.
    pub fn centred(similarity: Vec2, stretch: f64, matches: Matches) -> Self {
        let (projected, sheet) = matches.centroids();
        let laying = Self::new(similarity, stretch, sheet);
        Self { shift: sheet - laying.matrix * projected, ..laying }
    }

    /// The best one for a given stretch, by weighted least squares in closed form.
    pub fn best(matches: Matches, stretch: f64, turns: bool) -> Self {
        let (projected, sheet) = matches.centroids();
        let along = (stretch / 2.0).exp();
        let (mut uu, mut uv, mut vv, mut us, mut vs) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for (p, s, weight) in matches.each() {
            let (p, s) = (p - projected, s - sheet);
            let (u, v) =
                (Vec2::new(p.x * along, p.y / along), Vec2::new(-p.y * along, p.x / along));
            uu += weight * u.dot(&u);
            uv += weight * u.dot(&v);
            vv += weight * v.dot(&v);
            us += weight * u.dot(&s);
            vs += weight * v.dot(&s);
        }
        let similarity = if turns {
            Vec2::new(us * vv - vs * uv, vs * uu - us * uv) / (uu * vv - uv * uv)
        } else {
            Vec2::new((us / uu).abs(), 0.0)
        };
        let laying = Self::new(similarity, stretch, sheet);
        Self { shift: sheet - laying.matrix * projected, ..laying }
    }

    pub fn apply(&self, projected: Vec2) -> Vec2 {
        self.matrix * projected + self.shift
    }

    /// Whether it lays `a` nearer to `sheet` than it lays `b`.
    pub fn prefers(&self, a: Vec2, b: Vec2, sheet: Vec2) -> bool {
        (self.apply(a) - sheet).norm_squared() < (self.apply(b) - sheet).norm_squared()
    }

    /// Anticlockwise, in radians.
    pub fn turn(&self) -> f64 {
        self.similarity.y.atan2(self.similarity.x)
    }
}
