//! One network of triangles, whose vertices have a position on each side.

use crate::control::{Network, Pair};
use crate::error::{Warning, WarningCode, quote_list};
use crate::geometry::{Mat2, Vec2};
use crate::transform::Direction;

/// A triangle that is rounder than this has an area beyond doubt.
const FLAT: f64 = 1e-11;
/// A triangle whose map stretches this many times more one way than the other is crushed. Vertices
/// that are in a row on one side, but for rounding, give such triangles.
const MAX_STRETCH: f64 = 1e4;
/// What rounding may do to a position, as a share of the size of its coordinates.
pub(super) const ROUNDING: f64 = 64.0 * f64::EPSILON;

pub(super) fn is_same(a: Vec2, b: Vec2) -> bool {
    (a - b).amax() <= ROUNDING * a.amax()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Sheet,
    Plane,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Sheet, Self::Plane];

    pub fn start_of(direction: Direction) -> Self {
        match direction {
            Direction::ToMap => Self::Sheet,
            Direction::ToScan => Self::Plane,
        }
    }

    pub fn direction_from(self) -> Direction {
        match self {
            Self::Sheet => Direction::ToMap,
            Self::Plane => Direction::ToScan,
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Sheet => Self::Plane,
            Self::Plane => Self::Sheet,
        }
    }

    pub fn of(self, pair: &Pair) -> Vec2 {
        match self {
            Self::Sheet => pair.sheet,
            Self::Plane => pair.plane,
        }
    }
}

/// The edge that leaves one corner of a triangle for the next.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub from: usize,
    /// The triangle on its other side. There is none beyond the ring.
    pub neighbour: Option<usize>,
    pub is_control: bool,
}

pub(super) type Triangle = [Edge; 3];

pub(super) struct Mesh {
    pub vertices: Vec<Pair>,
    pub triangles: Vec<Triangle>,
    /// The side that was triangulated. There, triangles run anticlockwise and never overlap.
    pub base: Side,
}

impl Mesh {
    pub fn corners(&self, triangle: usize) -> [usize; 3] {
        let [a, b, c] = &self.triangles[triangle];
        [a.from, b.from, c.from]
    }

    #[inline(always)]
    pub fn shape(&self, [a, b, c]: [usize; 3], side: Side) -> Shape {
        Shape([side.of(&self.vertices[a]), side.of(&self.vertices[b]), side.of(&self.vertices[c])])
    }

    pub fn shapes(&self, side: Side) -> Vec<Shape> {
        (0..self.triangles.len()).map(|triangle| self.shape(self.corners(triangle), side)).collect()
    }

    /// Whether a triangle is reversed or crushed on either side.
    pub fn is_folded(&self, corners: [usize; 3]) -> bool {
        let (sheet, plane) = (self.shape(corners, Side::Sheet), self.shape(corners, Side::Plane));
        let (first, second) = (sheet.roundness(), plane.roundness());
        if !(first > FLAT && second > FLAT) {
            return true;
        }
        // Each is a stretch of an equilateral triangle by less than 0.29 over its roundness.
        if first * second * MAX_STRETCH > 0.1 {
            return false;
        }
        let jacobian = sheet.jacobian_onto(&plane);
        jacobian.norm_squared() * sheet.area() > MAX_STRETCH * plane.area()
    }

    pub fn folded(&self) -> Vec<usize> {
        (0..self.triangles.len()).filter(|&t| self.is_folded(self.corners(t))).collect()
    }

    /// Names the features at the corners of the `folded` triangles, if there are any.
    pub fn fold_warning(
        &self,
        folded: &[usize],
        network: &Network,
        cause: &str,
    ) -> Option<Warning> {
        let subject = match folded.len() {
            0 => return None,
            1 => "One triangle stays".to_owned(),
            count => format!("{count} triangles stay"),
        };
        let corners = folded.iter().flat_map(|&triangle| self.corners(triangle));
        // The vertices of the ring have no owner.
        let names =
            network.names_of(corners.filter_map(|vertex| network.owners.get(vertex).copied()));
        let message = format!(
            "{subject} folded, at {}: {cause}. Check them, or use the method 'smooth', which does \
             not fold.",
            quote_list(&names)
        );
        Some(Warning::new(WarningCode::Folded, message, names))
    }

    /// The ends of every edge, once.
    pub fn edges(&self) -> impl Iterator<Item = [usize; 2]> {
        self.triangles.iter().enumerate().flat_map(|(index, edges)| {
            let first_seen = (0..3).filter(move |&k| edges[k].neighbour.is_none_or(|n| n > index));
            first_seen.map(|k| [edges[k].from, edges[(k + 1) % 3].from])
        })
    }
}

/// The corners of a triangle on one side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shape(pub [Vec2; 3]);

impl Shape {
    /// Negative if the corners run clockwise.
    #[inline(always)]
    pub fn area(&self) -> f64 {
        let [a, b, c] = self.0;
        (b - a).perp(&(c - a)) / 2.0
    }

    /// Signed like the area, but whatever the size: greatest for an equilateral triangle.
    #[inline(always)]
    pub fn roundness(&self) -> f64 {
        let [a, b, c] = self.0;
        self.area() / ((b - a).norm_squared() + (c - b).norm_squared() + (a - c).norm_squared())
    }

    pub fn is_anticlockwise(&self) -> bool {
        self.roundness() > FLAT
    }

    /// The barycentric coordinates of `p`.
    pub fn weights(&self, p: Vec2) -> [f64; 3] {
        let [a, b, c] = self.0;
        let (u, v, p) = (b - a, c - a, p - a);
        let (second, third) = (p.perp(&v) / u.perp(&v), u.perp(&p) / u.perp(&v));
        [1.0 - second - third, second, third]
    }

    /// The gradient of each barycentric coordinate.
    pub fn weight_gradients(&self) -> [Vec2; 3] {
        let ([a, b, c], twice_area) = (self.0, 2.0 * self.area());
        [c - b, a - c, b - a].map(|edge| Vec2::new(-edge.y, edge.x) / twice_area)
    }

    /// The Jacobian of the affine map that takes these corners to those of `mapped`.
    pub fn jacobian_onto(&self, mapped: &Self) -> Mat2 {
        let ([a, b, c], [_, second, third]) = (mapped.0, self.weight_gradients());
        (b - a) * second.transpose() + (c - a) * third.transpose()
    }

    pub fn at(&self, [_, second, third]: [f64; 3]) -> Vec2 {
        let [a, b, c] = self.0;
        a + ((b - a) * second + (c - a) * third)
    }
}
