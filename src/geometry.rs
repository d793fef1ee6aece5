//! Plane geometry that every part shares.

/// A position: x then y, longitude then latitude.
pub type XY = [f64; 2];

pub(crate) type Vec2 = nalgebra::Vector2<f64>;
pub(crate) type Mat2 = nalgebra::Matrix2<f64>;

/// The answer where a position cannot be transformed.
pub(crate) const NOWHERE: Vec2 = Vec2::new(f64::NAN, f64::NAN);

/// The Jacobian there.
pub(crate) const NAN_JACOBIAN: Mat2 = Mat2::new(f64::NAN, f64::NAN, f64::NAN, f64::NAN);

/// The inverse of `matrix`, or NaN if it has none.
pub(crate) fn inverted(matrix: Mat2) -> Mat2 {
    matrix.try_inverse().unwrap_or(NAN_JACOBIAN)
}

pub(crate) fn vectors(path: &[XY]) -> Vec<Vec2> {
    path.iter().map(|&p| p.into()).collect()
}

pub(crate) fn is_finite(p: Vec2) -> bool {
    p.x.is_finite() && p.y.is_finite()
}

/// The mean of some positions; NaN for none.
pub(crate) fn centroid(points: impl IntoIterator<Item = Vec2>) -> Vec2 {
    let (sum, count) = points.into_iter().fold((Vec2::zeros(), 0.0), |(s, n), p| (s + p, n + 1.0));
    sum / count
}

/// How far along the segment from `a` to `b` its nearest position to `p` lies, from 0 to 1.
pub(crate) fn nearest_fraction(p: Vec2, a: Vec2, b: Vec2) -> f64 {
    let length_squared = (b - a).norm_squared();
    if length_squared > 0.0 {
        ((p - a).dot(&(b - a)) / length_squared).clamp(0.0, 1.0)
    } else {
        0.0
    }
}

pub(crate) fn distance_to_segment(p: Vec2, a: Vec2, b: Vec2) -> f64 {
    (p - a.lerp(&b, nearest_fraction(p, a, b))).norm()
}

/// Where two segments cross, away from their ends.
pub(crate) fn crossing([a, b]: [Vec2; 2], [c, d]: [Vec2; 2]) -> Option<Vec2> {
    const INSIDE: std::ops::Range<f64> = 1e-10..1.0 - 1e-10;
    let (first, second) = (b - a, d - c);
    let cross = first.perp(&second);
    let parallel = cross.abs() <= 1e-9 * first.norm() * second.norm();
    let (t, u) = ((c - a).perp(&second) / cross, (c - a).perp(&first) / cross);
    (!parallel && INSIDE.contains(&t) && INSIDE.contains(&u)).then(|| a + first * t)
}

/// The mean distance of some positions from their centroid.
pub(crate) fn mean_radius(points: &[Vec2]) -> f64 {
    let centre = centroid(points.iter().copied());
    points.iter().map(|p| (p - centre).norm()).sum::<f64>() / points.len() as f64
}

/// The root mean square of those distances.
pub(crate) fn rms_radius(points: &[Vec2]) -> f64 {
    let centre = centroid(points.iter().copied());
    let squares: f64 = points.iter().map(|p| (p - centre).norm_squared()).sum();
    (squares / points.len() as f64).sqrt()
}

pub(crate) fn path_length(path: &[Vec2]) -> f64 {
    path.array_windows().map(|[a, b]| (b - a).norm()).sum()
}

/// The area inside a ring, closed or not. It is positive if the ring turns from x towards y.
pub(crate) fn signed_area(ring: &[Vec2]) -> f64 {
    ring.array_windows().map(|[a, b]| (a - ring[0]).perp(&(b - ring[0]))).sum::<f64>() / 2.0
}

/// The last fraction of a way at which `is_inside` holds, given that it does at 0 and not at 1.
pub(crate) fn last_inside(is_inside: &dyn Fn(f64) -> bool) -> f64 {
    let (mut inside, mut outside) = (0.0, 1.0);
    for _ in 0..30 {
        let middle = f64::midpoint(inside, outside);
        *(if is_inside(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}

/// An axis-aligned rectangle, edges included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bounds {
    pub min: Vec2,
    pub max: Vec2,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        min: Vec2::new(f64::INFINITY, f64::INFINITY),
        max: Vec2::new(f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    /// The bounds of those positions that are finite.
    pub fn of(points: impl IntoIterator<Item = Vec2>) -> Self {
        let mut bounds = Self::EMPTY;
        points.into_iter().for_each(|p| bounds.include(p));
        bounds
    }

    fn include(&mut self, p: Vec2) {
        for axis in (0..2).filter(|_| is_finite(p)) {
            if p[axis] < self.min[axis] {
                self.min[axis] = p[axis];
            }
            if p[axis] > self.max[axis] {
                self.max[axis] = p[axis];
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        !(self.min.x <= self.max.x && self.min.y <= self.max.y)
    }

    pub fn size(&self) -> Vec2 {
        self.max - self.min
    }

    pub fn centre(&self) -> Vec2 {
        (self.min + self.max) / 2.0
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    pub fn contains(&self, p: Vec2) -> bool {
        p.x >= self.min.x && p.x <= self.max.x && p.y >= self.min.y && p.y <= self.max.y
    }

    /// The nearest position to `p` that it contains.
    pub fn clamp(&self, p: Vec2) -> Vec2 {
        p.sup(&self.min).inf(&self.max)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self { min: self.min.sup(&other.min), max: self.max.inf(&other.max) }
    }

    /// The position at these shares of the width and the height.
    pub fn at(&self, shares: Vec2) -> Vec2 {
        self.min + self.size().component_mul(&shares)
    }

    /// The columns and rows that cut it into about `count` squares.
    pub fn cuts(&self, count: f64) -> [usize; 2] {
        // From the ratio of the sides, because their product may underflow.
        let ratio = self.size().x / self.size().y;
        [count * ratio, count / ratio]
            .map(|square| (square.sqrt().round().clamp(1.0, count) as usize).max(1))
    }

    /// The centres of those squares.
    pub fn lattice(&self, count: f64) -> Vec<Vec2> {
        let [columns, rows] = self.cuts(count);
        let share = |i: usize, of: usize| (i as f64 + 0.5) / of as f64;
        let shares = |i: usize| Vec2::new(share(i % columns, columns), share(i / columns, rows));
        (0..columns * rows).map(|i| self.at(shares(i))).collect()
    }

    /// Its bounds after a smooth mapping, from samples.
    pub fn transformed(&self, mapping: impl Fn(Vec2) -> Vec2) -> Self {
        let shares = |i: u16| Vec2::new(f64::from(i % 17), f64::from(i / 17)) / 16.0;
        Self::of((0..17 * 17).map(|i| mapping(self.at(shares(i)))))
    }

    /// One of its quarters, by the index that `quarter_of` gives.
    pub fn quarter(&self, index: usize) -> Self {
        let (mut part, centre) = (*self, self.centre());
        for axis in 0..2 {
            let moved = if index >> axis & 1 == 1 { &mut part.min } else { &mut part.max };
            moved[axis] = centre[axis];
        }
        part
    }

    pub fn quarter_of(&self, p: Vec2) -> usize {
        let centre = self.centre();
        usize::from(p.x >= centre.x) + 2 * usize::from(p.y >= centre.y)
    }

    /// The place of `p` on the Z-order curve through the square on its longer side.
    pub fn z_order(&self, p: Vec2) -> u64 {
        let shares = (p - self.min) / self.size().max();
        let [x, y] = [shares.x, shares.y].map(|share| (share * f64::from(u32::MAX)) as u64);
        (0..32)
            .fold(0, |key, bit| key | (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1))
    }

    pub fn corners(&self) -> [Vec2; 4] {
        [self.min, Vec2::new(self.max.x, self.min.y), self.max, Vec2::new(self.min.x, self.max.y)]
    }

    /// The part of the segment from `a` to `b` that lies inside, as fractions of its length.
    pub fn clip(&self, a: Vec2, b: Vec2) -> Option<(f64, f64)> {
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for axis in 0..2 {
            let run = b[axis] - a[axis];
            let (low, high) = (self.min[axis] - a[axis], self.max[axis] - a[axis]);
            if run != 0.0 {
                enter = enter.max((low / run).min(high / run));
                leave = leave.min((low / run).max(high / run));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        (enter <= leave).then_some((enter, leave))
    }
}
