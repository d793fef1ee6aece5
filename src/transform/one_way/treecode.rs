//! A sum of radial kernels, at a cost that hardly grows with their number.
//!
//! Each cell of a quadtree holds the kernels that are far from it as one Chebyshev interpolant, and
//! hands the near ones on to its quarters. A kernel at d half-widths is interpolated to about
//! (d + √(d² − 1))^−TERMS of its size, which here is 6e-13. Cells
//! are built when first entered, and depend on nothing but the kernels.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::{LazyLock, OnceLock};

use wide::f64x2;

use super::kernel::{KernelSum, Vec2x2};
use crate::geometry::{Bounds, Mat2, Vec2};

const TERMS: usize = 16;
/// A kernel is far from a cell beyond this many half-widths from its centre.
const FAR: f64 = 3.0;
/// A cell with no more near kernels than this is not worth cutting.
const FEW: usize = 72;
const MAX_DEPTH: u8 = 20;

/// Values or coefficients along y and x, with both coordinates of the sum in the lanes.
type Square = [[f64x2; TERMS]; TERMS];
type Matrix = [[f64; TERMS]; TERMS];

static NODES: LazyLock<[f64; TERMS]> =
    LazyLock::new(|| from_fn(|i| (PI * (i as f64 + 0.5) / TERMS as f64).cos()));
/// The discrete cosine transform, from values at the nodes to coefficients.
static ANALYSIS: LazyLock<Matrix> = LazyLock::new(|| {
    let scale = |term: usize| if term == 0 { 1.0 } else { 2.0 } / TERMS as f64;
    from_fn(|term| NODES.map(|node| chebyshev(node)[term] * scale(term)))
});

pub(super) struct Treecode(Cell);

struct Cell {
    area: Bounds,
    depth: u8,
    far: Square,
    near: KernelSum,
    /// `None` in a leaf.
    quarters: Option<[OnceLock<Box<Self>>; 4]>,
}

impl Treecode {
    /// Positions beyond `area` get the direct sum.
    pub fn new(all: KernelSum, area: Bounds, is_worth_it: bool) -> Self {
        let (far, quarters) = ([[f64x2::ZERO; TERMS]; TERMS], is_worth_it.then(Default::default));
        Self(Cell { area, depth: 0, far, near: all, quarters })
    }

    pub fn value(&self, p: Vec2) -> Vec2 {
        let cell = self.leaf(p);
        let near = cell.near.value(p);
        if cell.depth == 0 {
            return near;
        }
        let [x, y] = cell.local(p);
        near + vector(dot(&mix_rows(&cell.far, &chebyshev(y)), &chebyshev(x)))
    }

    pub fn linearise(&self, p: Vec2) -> (Vec2, Mat2) {
        let cell = self.leaf(p);
        let (value, jacobian) = cell.near.linearise(p);
        if cell.depth == 0 {
            return (value, jacobian);
        }
        let [x, y] = cell.local(p);
        let (across, down) = (chebyshev(x), chebyshev(y));
        let row = mix_rows(&cell.far, &down);
        let by_y = dot(&mix_rows(&cell.far, &derivatives(&down)), &across);
        let far = Mat2::from_columns(&[dot(&row, &derivatives(&across)), by_y].map(vector));
        (value + vector(dot(&row, &across)), jacobian + far * (2.0 / cell.area.size().x))
    }

    fn leaf(&self, p: Vec2) -> &Cell {
        let mut cell = &self.0;
        while let Some(quarters) = cell.quarters.as_ref().filter(|_| self.0.area.contains(p)) {
            let index = cell.area.quarter_of(p);
            cell = quarters[index].get_or_init(|| Box::new(cell.quarter(index)));
        }
        cell
    }
}

impl Cell {
    /// From -1 to 1 within the cell.
    fn local(&self, p: Vec2) -> [f64; 2] {
        ((p - self.area.centre()) * (2.0 / self.area.size().x)).into()
    }

    fn quarter(&self, index: usize) -> Self {
        let area = self.area.quarter(index);
        let (centre, half_width) = (area.centre(), area.size().x / 2.0);
        let [near, far] = self.near.partition(|p| (p - centre).amax() < FAR * half_width);
        let node = |i: usize, j: usize| centre + Vec2::new(NODES[i], NODES[j]) * half_width;
        let inherited = [0, 1].map(|axis| from_fn(|i| chebyshev(self.local(node(i, i))[axis])));
        let mut values = separably(&self.far, &inherited[0], &inherited[1]);
        for (j, row) in values.iter_mut().enumerate() {
            for (i, value) in row.iter_mut().enumerate() {
                *value += f64x2::from_array(far.value(node(i, j)).into());
            }
        }
        let depth = self.depth + 1;
        let quarters = (near.len() > FEW && depth < MAX_DEPTH).then(Default::default);
        Self { area, depth, far: separably(&values, &ANALYSIS, &ANALYSIS), near, quarters }
    }
}

impl KernelSum {
    fn len(&self) -> usize {
        2 * self.centres.len()
    }

    /// Those whose centres pass the test, and the rest.
    fn partition(&self, test: impl Fn(Vec2) -> bool) -> [Self; 2] {
        let terms = Vec2x2::unpack(&self.centres).zip(Vec2x2::unpack(&self.weights));
        let terms = terms.filter(|(_, weight)| *weight != Vec2::zeros());
        let parts: (Vec<_>, Vec<_>) = terms.partition(|&(centre, _)| test(centre));
        [parts.0, parts.1].map(|terms| {
            let (centres, weights): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
            Self::new(self.kernel, &centres, &weights)
        })
    }
}

/// The polynomials at `t`.
#[inline(always)]
fn chebyshev(t: f64) -> [f64; TERMS] {
    let mut values = [1.0; TERMS];
    values[1] = t;
    // Each from two of about half its degree, which keeps the chain of products short.
    for k in 2..TERMS {
        values[k] = 2.0 * values[k / 2] * values[k - k / 2] - values[k % 2];
    }
    values
}

/// The derivatives of the polynomials, from their values.
#[inline(always)]
fn derivatives(values: &[f64; TERMS]) -> [f64; TERMS] {
    let (mut second_kind, mut derivatives) = ([0.0, 1.0], [1.0; TERMS]);
    derivatives[0] = 0.0;
    for k in 2..TERMS {
        second_kind = [second_kind[1], 2.0 * values[k - 1] + second_kind[0]];
        derivatives[k] = k as f64 * second_kind[1];
    }
    derivatives
}

/// The sum of the rows of `square`, each times its factor.
#[inline(always)]
fn mix_rows(square: &Square, factors: &[f64; TERMS]) -> [f64x2; TERMS] {
    let mut mixed = [f64x2::ZERO; TERMS];
    for (part, mixed) in mixed.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let [mut a, mut b, mut c, mut d] = *mixed;
        for (row, &factor) in square.iter().zip(factors) {
            let [p, q, r, s] = row.as_chunks().0[part];
            (a, b, c, d) = (a + p * factor, b + q * factor, c + r * factor, d + s * factor);
        }
        *mixed = [a, b, c, d];
    }
    mixed
}

/// `square` with one matrix applied along x, and another along y.
fn separably(square: &Square, across: &Matrix, down: &Matrix) -> Square {
    let columns: Square = from_fn(|i| from_fn(|j| dot(&square[j], &across[i])));
    from_fn(|j| from_fn(|i| dot(&columns[i], &down[j])))
}

#[inline(never)]
fn dot(vectors: &[f64x2; TERMS], factors: &[f64; TERMS]) -> f64x2 {
    // Two sums, so that each addition need not wait for the one before.
    let mut sums = [f64x2::ZERO; 2];
    for (vectors, factors) in vectors.as_chunks::<2>().0.iter().zip(factors.as_chunks::<2>().0) {
        sums = [sums[0] + vectors[0] * factors[0], sums[1] + vectors[1] * factors[1]];
    }
    sums[0] + sums[1]
}

fn vector(lanes: f64x2) -> Vec2 {
    lanes.to_array().into()
}

#[cfg(test)]
mod tests {
    use super::super::kernel::Kernel;
    use super::*;

    #[test]
    fn it_agrees_with_the_direct_sum() {
        // Synthetic, and crowded towards the origin.
        let spread = |i: usize, steps: [f64; 2]| Vec2::from(steps.map(|s| (i as f64 * s).sin()));
        let place = |i: usize| spread(i, [0.754_877, 1.569_840]).map(|v| v.powi(3));
        let centres: Vec<_> = (1..=1501).map(place).collect();
        let weights: Vec<_> = (1..=1501).map(|i| spread(i * i, [0.3, 0.7])).collect();
        let kernels = [0.0, 0.02].map(|delta| Kernel::Multiquadric { delta });
        for kernel in kernels.into_iter().chain([Kernel::ThinPlate]) {
            let direct = KernelSum::new(kernel, &centres, &weights);
            let area = Bounds::of([Vec2::zeros()]).grown(2.0);
            let tree = Treecode::new(KernelSum::new(kernel, &centres, &weights), area, true);
            for p in (1400..2000).map(place).chain((0..200).map(|i| 2.2 * spread(i, [1.0, 2.3]))) {
                let ((value, jacobian), wanted) = (tree.linearise(p), direct.linearise(p));
                assert!((value - wanted.0).norm() < 1e-11, "{p} {}", value - wanted.0);
                assert!((tree.value(p) - value).norm() < 1e-11);
                assert!((jacobian - wanted.1).norm() < 1e-7, "{p} {}", jacobian - wanted.1);
            }
        }
    }
}
