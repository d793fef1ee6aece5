//! Flips diagonals until the network is the same on both sides.
//!
//! Every flip keeps the base side a true triangulation, and all triangulations that hold the
//! control segments can be reached so. A single flip often only moves a fold, or must first make
//! another, so the patch round each fold is annealed, and put back unless that did some good.

use super::mesh::{Edge, Mesh, Side, Triangle};
use crate::task::pause;

/// The triangles in a patch, round by round. Small patches go first, to change little.
const PATCH_SIZES: [usize; 12] = [4, 4, 8, 16, 16, 32, 32, 64, 64, 128, 128, 256];
/// Flips tried in a patch, for each pair of its triangles.
const TRIES_A_PAIR: usize = 3;
/// Flips tried in a round, over all patches. Control that is mostly folds must not take long.
const TRIES_A_ROUND: usize = 250_000;
/// As a share of the cost of the fold in hand.
const TEMPERATURES: [f64; 3] = [0.15, 0.25, 0.4];
/// Room for rounding in a sum of costs.
const NO_GAIN: f64 = 1e-6;

/// Unfolds what it can, and returns the cost of the folds that are left: zero for none.
pub(super) async fn untangle(mesh: &mut Mesh) -> f64 {
    let mut search = Search::new(mesh);
    for (round, size) in PATCH_SIZES.into_iter().enumerate() {
        let folded = search.mesh.folded();
        let share = (TRIES_A_ROUND / folded.len().max(1)).max(24);
        if share < 4 * size {
            break;
        }
        for triangle in folded {
            search.mend(triangle, size, share.min(TRIES_A_PAIR * size * size));
            pause(round as f64 / PATCH_SIZES.len() as f64).await;
        }
    }
    search.mesh.folded().into_iter().map(|t| search.cost(search.mesh.corners(t))).sum()
}

/// The two triangles on an edge, before and after it is flipped.
struct Flip {
    triangles: [usize; 2],
    /// The edges round them, anticlockwise from the end of the diagonal.
    rim: [Edge; 4],
    before: [[usize; 3]; 2],
    after: [[usize; 3]; 2],
}

struct Search<'a> {
    mesh: &'a mut Mesh,
    /// The area of a typical triangle, on each side.
    typical_area: [f64; 2],
    in_patch: Vec<bool>,
    /// What was overwritten since the best state so far.
    journal: Vec<(usize, Triangle)>,
    /// A fixed sequence, so that the same control always gives the same network.
    random: u64,
}

impl<'a> Search<'a> {
    fn new(mesh: &'a mut Mesh) -> Self {
        let typical_area = Side::BOTH.map(|side| {
            let shapes = mesh.shapes(side);
            let sizes: f64 = shapes.iter().map(|shape| shape.area().abs().sqrt()).sum();
            (sizes / shapes.len() as f64).powi(2)
        });
        let in_patch = vec![false; mesh.triangles.len()];
        Self { mesh, typical_area, in_patch, journal: Vec::new(), random: 1 }
    }

    /// Every fold counts, and a large one counts more, or many small ones would be traded for it.
    fn cost(&self, corners: [usize; 3]) -> f64 {
        if !self.mesh.is_folded(corners) {
            return 0.0;
        }
        let size = |side| self.mesh.shape(corners, side).area().abs();
        let relative =
            size(Side::Sheet) / self.typical_area[0] + size(Side::Plane) / self.typical_area[1];
        1.0 + relative.sqrt()
    }

    fn added_cost(&self, flip: &Flip) -> f64 {
        let total = |[first, second]: [[usize; 3]; 2]| self.cost(first) + self.cost(second);
        total(flip.after) - total(flip.before)
    }

    fn mend(&mut self, triangle: usize, size: usize, tries: usize) {
        let fold = self.cost(self.mesh.corners(triangle));
        if fold == 0.0 {
            return;
        }
        let patch = self.open_patch(triangle, size);
        let temperature = fold * TEMPERATURES[self.below(TEMPERATURES.len())];
        if self.anneal(&patch, temperature, tries) {
            self.tidy(&patch);
        }
        self.journal.clear();
        patch.iter().for_each(|&triangle| self.in_patch[triangle] = false);
    }

    /// The triangles nearest to `centre` that no control segment parts from it. Flips inside the
    /// patch reuse its indices.
    fn open_patch(&mut self, centre: usize, size: usize) -> Vec<usize> {
        let mut patch = vec![centre];
        self.in_patch[centre] = true;
        let mut next = 0;
        while next < patch.len() && patch.len() < size {
            let open = self.mesh.triangles[patch[next]].into_iter().filter(|e| !e.is_control);
            for neighbour in open.filter_map(|edge| edge.neighbour) {
                if !std::mem::replace(&mut self.in_patch[neighbour], true) {
                    patch.push(neighbour);
                }
            }
            next += 1;
        }
        patch
    }

    /// Leaves the patch in the best state met, and tells whether that is a new one.
    fn anneal(&mut self, patch: &[usize], temperature: f64, tries: usize) -> bool {
        let start: f64 = patch.iter().map(|&t| self.cost(self.mesh.corners(t))).sum();
        let (mut cost, mut least) = (start, start);
        for _ in 0..tries.min(TRIES_A_PAIR * patch.len().pow(2)) {
            let choice = self.below(3 * patch.len());
            let Some(flip) = self.plan(patch[choice / 3], choice % 3) else { continue };
            let added = self.added_cost(&flip);
            if added > 0.0 && added > -temperature * self.fraction().ln() {
                continue;
            }
            self.make(&flip);
            cost += added;
            if cost < least - NO_GAIN {
                least = cost;
                self.journal.clear();
                if cost < NO_GAIN {
                    break;
                }
            }
        }
        while let Some((index, triangle)) = self.journal.pop() {
            self.mesh.triangles[index] = triangle;
        }
        least < start
    }

    /// Annealing leaves slivers. This makes unfolded triangles as round as both sides allow. It
    /// ends, because each flip makes the worse of two triangles better.
    fn tidy(&mut self, patch: &[usize]) {
        let worst = |mesh: &Mesh, pair: [[usize; 3]; 2]| {
            let sides = pair.map(|corners| Side::BOTH.map(|s| mesh.shape(corners, s).roundness()));
            sides.into_iter().flatten().fold(f64::INFINITY, f64::min)
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for choice in 0..3 * patch.len() {
                if let Some(flip) = self.plan(patch[choice / 3], choice % 3)
                    && !flip.after.iter().any(|&corners| self.mesh.is_folded(corners))
                    && worst(self.mesh, flip.after) > worst(self.mesh, flip.before) + NO_GAIN
                {
                    self.make(&flip);
                    changed = true;
                }
            }
        }
    }

    /// The flip of edge `k` of `first`, if it is allowed.
    #[inline(always)]
    fn plan(&self, first: usize, k: usize) -> Option<Flip> {
        let near = &self.mesh.triangles[first];
        let second = near[k].neighbour.filter(|&n| !near[k].is_control && self.in_patch[n])?;
        let far = &self.mesh.triangles[second];
        let j = far.iter().position(|edge| edge.neighbour == Some(first))?;
        let rim = [near[(k + 1) % 3], near[(k + 2) % 3], far[(j + 1) % 3], far[(j + 2) % 3]];
        let [a, b, c, d] = [rim[0].from, rim[1].from, rim[2].from, rim[3].from];
        let (before, after) = ([[a, b, c], [c, d, a]], [[b, c, d], [d, a, b]]);
        let is_convex =
            after.iter().all(|&t| self.mesh.shape(t, self.mesh.base).is_anticlockwise());
        is_convex.then_some(Flip { triangles: [first, second], rim, before, after })
    }

    fn make(&mut self, &Flip { triangles: [first, second], rim: [a, b, c, d], .. }: &Flip) {
        let diagonal = |from, across| Edge { from, neighbour: Some(across), is_control: false };
        self.write(first, [b, c, diagonal(d.from, second)]);
        self.write(second, [d, a, diagonal(b.from, first)]);
        // Two edges of the rim have changed hands. From outside, each starts at its end.
        for (edge, end, owner) in [(c, d.from, first), (a, b.from, second)] {
            let Some(outside) = edge.neighbour else { continue };
            let mut triangle = self.mesh.triangles[outside];
            for edge in triangle.iter_mut().filter(|edge| edge.from == end) {
                edge.neighbour = Some(owner);
            }
            self.write(outside, triangle);
        }
    }

    fn write(&mut self, index: usize, triangle: Triangle) {
        self.journal.push((index, std::mem::replace(&mut self.mesh.triangles[index], triangle)));
    }

    /// The next number in [0, 1), by Knuth's linear congruence.
    fn fraction(&mut self) -> f64 {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        f64::from((self.random >> 32) as u32) / 2_f64.powi(32)
    }

    fn below(&mut self, count: usize) -> usize {
        (self.fraction() * count as f64) as usize
    }
}
