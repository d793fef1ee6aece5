//! A mapping by quadratic triangles, which is one to one.
//!
//! A position with the barycentric coordinates λ in a triangle of the plane goes to the position
//! that has, in the partner triangle on the sheet, the coordinates
//!
//! ```text
//! μ = λ + 4·(λ₁λ₂·β₀ + λ₂λ₀·β₁ + λ₀λ₁·β₂)
//! ```
//!
//! where βₖ is the bulge at the middle of the edge opposite corner k. In the 1-norm the derivative
//! of the second term is at most 4·max |βₖ|. Bulges are cut to keep that below 1, so a partner that
//! is upright stays so throughout. A mapping that is upright everywhere and fixes the rim of a
//! convex polygon is one to one.

use std::sync::OnceLock;

use super::triangulation::{OUTSIDE, Triangulation};
use super::walk::Walker;
use crate::geometry::{Mat2, Vec2, inverted};
use crate::transform::Direction;

/// The largest 1-norm of a bulge, in barycentric coordinates.
const MAX_BULGE: f64 = 0.18;
const MAX_NEWTON_STEPS: usize = 12;
/// How many triangles may lie between the straight one that holds a position and the curved one.
const MAX_CROSSINGS: usize = 32;

pub(super) struct Mesh {
    triangles: Vec<[u32; 3]>,
    neighbours: Vec<[u32; 3]>,
    plane: Walker,
    /// Built when first needed, since drawing goes the other way.
    sheet: OnceLock<Walker>,
    on_sheet: Vec<Vec2>,
    /// On the sheet, for the edge opposite each corner.
    bulges: Vec<[Vec2; 3]>,
}

impl Mesh {
    /// `bulge` gives, for the edge between two vertices, how far its middle should lie from the
    /// middle of its chord on the sheet. All triangles must be upright `on_sheet`.
    pub fn new(
        Triangulation { positions, triangles, neighbours, .. }: &Triangulation,
        on_sheet: Vec<Vec2>,
        bulge: &(dyn Fn([usize; 2]) -> Vec2 + Sync),
    ) -> Self {
        let norm = |triangle: usize, bulge: Vec2| {
            let [a, b, c] = triangles[triangle].map(|vertex| on_sheet[vertex as usize]);
            let areas = [c - b, a - c, b - a].map(|edge| edge.perp(&bulge).abs());
            areas.iter().sum::<f64>() / (b - a).perp(&(c - a))
        };
        let mut bulges = vec![[Vec2::zeros(); 3]; triangles.len()];
        crate::parallel::for_chunks(&mut bulges, 256, |chunk, bulges| {
            for (triangle, bulges) in (256 * chunk..).zip(bulges) {
                for (k, &other) in neighbours[triangle].iter().enumerate() {
                    if other != OUTSIDE && other as usize > triangle {
                        let wanted =
                            bulge([1, 2].map(|i| triangles[triangle][(k + i) % 3] as usize));
                        let norms = [triangle, other as usize].map(|side| norm(side, wanted));
                        if norms.iter().all(|&norm| norm > 0.0) {
                            bulges[k] = wanted * (MAX_BULGE / norms[0].max(norms[1])).min(1.0);
                        }
                    }
                }
            }
        });
        for (triangle, k) in (0..triangles.len()).flat_map(|t| [(t, 0), (t, 1), (t, 2)]) {
            let other = neighbours[triangle][k] as usize;
            if other < triangle {
                let back = neighbours[other].iter().position(|&t| t as usize == triangle);
                bulges[triangle][k] = bulges[other][back.unwrap_or(0)];
            }
        }
        let plane = Walker::new(positions.clone(), triangles);
        let (triangles, neighbours) = (triangles.clone(), neighbours.clone());
        Self { triangles, neighbours, plane, sheet: OnceLock::new(), on_sheet, bulges }
    }

    /// Beyond the rim nothing moves.
    pub fn apply(&self, direction: Direction, p: Vec2) -> Vec2 {
        self.locate(direction, p).map_or(p, |(triangle, at)| self.end(direction, triangle, at))
    }

    /// `apply` towards the sheet, in place. It is quick if each position is near the one before.
    pub fn all_to_sheet(&self, positions: &mut [Vec2]) {
        let Self { plane, triangles, neighbours, .. } = self;
        let mut last = OUTSIDE as usize;
        for p in positions.iter_mut().filter(|p| p.norm_squared().is_finite()) {
            let near = plane.find_near(triangles, neighbours, *p, last);
            if let Some(triangle) = near.or_else(|| plane.find(triangles, neighbours, *p)) {
                *p = self.on_sheet(triangle, barycentric(plane.areas(triangles[triangle], *p)));
                last = triangle;
            }
        }
    }

    pub fn linearise(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2) {
        let Some((triangle, at)) = self.locate(direction, p) else { return (p, Mat2::identity()) };
        let sides = [self.tangents(triangle, at), self.frame(&self.plane.positions, triangle).1];
        let [to, from] = if direction == Direction::ToScan { sides } else { [sides[1], sides[0]] };
        (self.end(direction, triangle, at), to * inverted(from))
    }

    fn locate(&self, direction: Direction, p: Vec2) -> Option<(usize, Vec2)> {
        match direction {
            // Such a position would overflow the tests of a walk.
            _ if !p.norm_squared().is_finite() => None,
            Direction::ToScan => self.locate_on_plane(p),
            Direction::ToMap => self.locate_on_sheet(p),
        }
    }

    fn end(&self, direction: Direction, triangle: usize, at: Vec2) -> Vec2 {
        match direction {
            Direction::ToScan => self.on_sheet(triangle, at),
            Direction::ToMap => {
                let (origin, edges) = self.frame(&self.plane.positions, triangle);
                origin + edges * at
            }
        }
    }

    /// A triangle's first corner, and the edges from there. `at` is (λ₁, λ₂) throughout.
    #[inline(always)]
    fn frame(&self, positions: &[Vec2], triangle: usize) -> (Vec2, Mat2) {
        let corner = |k: usize| positions[self.triangles[triangle][k] as usize];
        let (u, v) = (corner(1) - corner(0), corner(2) - corner(0));
        (corner(0), Mat2::new(u.x, v.x, u.y, v.y))
    }

    fn locate_on_plane(&self, p: Vec2) -> Option<(usize, Vec2)> {
        let triangle = self.plane.find(&self.triangles, &self.neighbours, p)?;
        Some((triangle, barycentric(self.plane.areas(self.triangles[triangle], p))))
    }

    fn on_sheet(&self, triangle: usize, at: Vec2) -> Vec2 {
        let ((origin, edges), [u, v, w]) =
            (self.frame(&self.on_sheet, triangle), self.bulges[triangle]);
        origin + edges * at + 4.0 * (u * (at.x * at.y) + (v * at.y + w * at.x) * (1.0 - at.sum()))
    }

    /// The derivative of `on_sheet` by `at`.
    fn tangents(&self, triangle: usize, at: Vec2) -> Mat2 {
        let ([u, v, w], first) = (self.bulges[triangle], 1.0 - at.sum());
        let shared = v * at.y + w * at.x;
        let bend = [u * at.y + w * first - shared, u * at.x + v * first - shared];
        self.frame(&self.on_sheet, triangle).1 + 4.0 * Mat2::from_columns(&bend)
    }

    /// Starts in the straight triangle that holds `p`, and crosses any edge that bulges past it.
    fn locate_on_sheet(&self, p: Vec2) -> Option<(usize, Vec2)> {
        let walker = self.sheet.get_or_init(|| Walker::new(self.on_sheet.clone(), &self.triangles));
        let mut triangle = walker.find(&self.triangles, &self.neighbours, p)?;
        let mut best = (f64::NEG_INFINITY, triangle, Vec2::zeros());
        for _ in 0..MAX_CROSSINGS {
            let mut at = barycentric(walker.areas(self.triangles[triangle], p));
            for _ in 0..MAX_NEWTON_STEPS {
                // Beyond the triangle its tangents go on straight, where the quadratic might fold.
                let inside = at.map(|share| share.max(0.0));
                let inside = inside / inside.sum().max(1.0);
                let step = inverted(self.tangents(triangle, inside))
                    * (p - self.on_sheet(triangle, inside));
                let before = std::mem::replace(&mut at, inside + step);
                if (at - before).amax() < 1e-9 {
                    break;
                }
            }
            let (edge, share) = nalgebra::Vector3::new(1.0 - at.sum(), at.x, at.y).argmin();
            if share > best.0 {
                best = (share, triangle, at);
            }
            match self.neighbours[triangle][edge] {
                next if share < -1e-11 && next != OUTSIDE => triangle = next as usize,
                _ => break,
            }
        }
        Some((best.1, best.2))
    }
}

#[inline(always)]
fn barycentric([a, b, c]: [f64; 3]) -> Vec2 {
    // Rounding can leave a sliver no area.
    Vec2::new(b, c) / (a + b + c + f64::MIN_POSITIVE)
}
