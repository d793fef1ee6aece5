//! Finds the triangle at a position, by walking to it from a triangle nearby.

use super::triangulation::OUTSIDE;
use crate::geometry::{Bounds, Vec2};
use crate::sorting::select_keyed;

/// A cell with no more triangles than this is not split.
const FEW: usize = 4;
const NEAR_STEPS: usize = 5;

/// One side of a mesh, whose triangles fill a convex polygon without overlap.
pub(super) struct Walker {
    pub positions: Vec<Vec2>,
    /// A balanced k-d tree of the triangles' centres, as a heap: the axis and place of each cut.
    cuts: Vec<(usize, f64)>,
    /// A triangle for each of its leaves.
    starts: Vec<u32>,
}

impl Walker {
    pub fn new(positions: Vec<Vec2>, triangles: &[[u32; 3]]) -> Self {
        let centre =
            |corners: &[u32; 3]| corners.iter().map(|&v| positions[v as usize]).sum::<Vec2>() / 3.0;
        let centres: Vec<_> = triangles.iter().map(centre).collect();
        let mut order: Vec<_> = (0..triangles.len()).map(|triangle| (0.0, triangle)).collect();
        let leaves = (triangles.len() / FEW).next_power_of_two();
        let (mut cuts, mut cells) =
            (Vec::new(), std::collections::VecDeque::from([&mut order[..]]));
        while cells.len() < leaves
            && let Some(cell) = cells.pop_front()
        {
            let sample = cell.iter().step_by(cell.len() / 16 + 1);
            let axis = Bounds::of(sample.map(|&(_, triangle)| centres[triangle])).size().imax();
            cell.iter_mut().for_each(|(key, triangle)| *key = centres[*triangle][axis]);
            let middle = cell.len() / 2;
            cuts.push((axis, select_keyed(cell, middle)));
            cells.extend(<[_; 2]>::from(cell.split_at_mut(middle)));
        }
        let starts = cells.iter().map(|cell| cell[0].1 as u32).collect();
        Self { positions, cuts, starts }
    }

    /// Twice the area that `p` makes with the edge opposite each corner. Two triangles agree
    /// exactly about the edge that they share.
    #[inline(always)]
    pub fn areas(&self, corners: [u32; 3], p: Vec2) -> [f64; 3] {
        let corner = |k: usize| self.positions[corners[k] as usize] - p;
        let (a, b, c) = (corner(0), corner(1), corner(2));
        [b.x * c.y - b.y * c.x, c.x * a.y - c.y * a.x, a.x * b.y - a.y * b.x]
    }

    /// The triangle that has `p` inside it, if that is `start` or lies a few steps from there.
    #[inline(always)]
    pub fn find_near(
        &self,
        triangles: &[[u32; 3]],
        neighbours: &[[u32; 3]],
        p: Vec2,
        start: usize,
    ) -> Option<usize> {
        let mut triangle = start;
        for _ in 0..NEAR_STEPS {
            let [a, b, c] = self.areas(*triangles.get(triangle)?, p);
            // On an edge, the answer would depend on where the walk began.
            if a > 0.0 && b > 0.0 && c > 0.0 {
                return Some(triangle);
            }
            let edge = if a < b && a < c { 0 } else { 1 + usize::from(c < b) };
            triangle = neighbours[triangle][edge] as usize;
        }
        None
    }

    /// `None` beyond the rim.
    pub fn find(&self, triangles: &[[u32; 3]], neighbours: &[[u32; 3]], p: Vec2) -> Option<usize> {
        let mut cell = 0;
        while let Some(&(axis, cut)) = self.cuts.get(cell) {
            cell = 2 * cell + 1 + usize::from(p[axis] >= cut);
        }
        let mut triangle = self.starts[cell - self.cuts.len()] as usize;
        // A walk that tries the edges in a fixed order can go round in a circle.
        let mut random = 1_u32;
        for _ in 0..4 * triangles.len() {
            let areas = self.areas(triangles[triangle], p);
            random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let mut edges = (0..3).map(|k| (k + (random >> 16) as usize) % 3);
            match edges.find(|&k| areas[k] < 0.0).map(|k| neighbours[triangle][k]) {
                None => break,
                Some(OUTSIDE) => return None,
                Some(next) => triangle = next as usize,
            }
        }
        Some(triangle)
    }
}
