//! A polynomial that stands in, throughout one window, for the sums over distant features.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::SMatrix;
use wide::f32x4;

use super::field::{Window, raised};
use super::kernel::{Lanes, Pack};
use crate::geometry::Vec2;

/// Terms along x and y.
pub(super) const ACROSS: usize = 5;
/// Terms along z.
pub(super) const ALONG: usize = 4;

type Plane = [[f32x4; ACROSS]; ACROSS];

/// Coefficients by power of z, y and x. The lanes are those of `Pack::totals`.
pub(super) struct FarField([Plane; ALONG]);

/// Chebyshev nodes, and the matrix that turns values at them into coefficients.
struct Basis<const N: usize> {
    nodes: [f64; N],
    solve: [[f32x4; N]; N],
}

static BASIS_ACROSS: LazyLock<Basis<ACROSS>> = LazyLock::new(Basis::new);
static BASIS_ALONG: LazyLock<Basis<ALONG>> = LazyLock::new(Basis::new);

impl<const N: usize> Basis<N> {
    fn new() -> Self {
        let nodes: [f64; N] = from_fn(|i| (PI * (i as f64 + 0.5) / N as f64).cos());
        let powers = SMatrix::<f64, N, N>::from_fn(|node, power| nodes[node].powi(power as i32));
        let inverse = powers.try_inverse().expect("the nodes are distinct");
        Self {
            nodes,
            solve: from_fn(|power| from_fn(|node| f32x4::filled(inverse[(power, node)]))),
        }
    }

    #[inline(always)]
    fn coefficient(&self, power: usize, value: impl Fn(usize) -> f32x4) -> f32x4 {
        (0..N).fold(f32x4::ZERO, |sum, node| sum + self.solve[power][node] * value(node))
    }
}

impl FarField {
    /// Interpolates, over `window`, what its parent already holds and the features in `added`.
    pub fn new(
        window: &Window,
        power: f64,
        parent: Option<(&Self, &Window)>,
        added: &Pack<f32x4>,
    ) -> Self {
        let (across, along) = (&*BASIS_ACROSS, &*BASIS_ALONG);
        let by_plane = along.nodes.map(|z| {
            let mut values = match parent {
                Some((far, outer)) => far.resampled(outer, window, z, power),
                None => [[f32x4::ZERO; ACROSS]; ACROSS],
            };
            for (row, y) in values.iter_mut().zip(across.nodes) {
                for (value, x) in row.iter_mut().zip(across.nodes) {
                    *value += added.totals([x, y, z].map(f32x4::filled));
                }
            }
            let rows: Plane = from_fn(|y| from_fn(|i| across.coefficient(i, |x| values[y][x])));
            let plane: Plane = from_fn(|j| from_fn(|i| across.coefficient(j, |y| rows[y][i])));
            plane
        });
        Self(from_fn(|k| from_fn(|j| from_fn(|i| along.coefficient(k, |z| by_plane[z][j][i])))))
    }

    /// The values at the nodes of `inner` at its local `z`, in its units.
    fn resampled(&self, outer: &Window, inner: &Window, z: f64, power: f64) -> Plane {
        let (centre, standard_z) = inner.standard(Vec2::zeros(), z);
        let (centre, outer_z) = outer.local(centre, standard_z);
        let zoom = outer.zoom / inner.zoom;
        let outer_z = f32x4::filled(outer_z);
        let plane: Plane = from_fn(|j| from_fn(|i| horner::<ALONG>(outer_z, |k| self.0[k][j][i])));

        // Weights scale with the unit of length; velocities change both unit and zero.
        let weight = raised(zoom, power);
        let (speed, shift) =
            (outer.gain() / inner.gain(), (outer.drift - inner.drift) / inner.gain());
        let scale = f32x4::gather(|lane| weight * if lane < 2 { speed } else { 1.0 });
        let offset = f32x4::gather(|lane| weight * shift.get(lane).unwrap_or(&0.0));
        let nodes = BASIS_ACROSS.nodes;
        nodes.map(|y| {
            let y = f32x4::filled(centre.y + zoom * y);
            let row: [f32x4; ACROSS] = from_fn(|i| horner::<ACROSS>(y, |j| plane[j][i]));
            nodes.map(|x| {
                let sums = horner::<ACROSS>(f32x4::filled(centre.x + zoom * x), |i| row[i]);
                sums * scale + f32x4::splat(sums.as_array()[2]) * offset
            })
        })
    }

    #[inline(always)]
    pub fn totals(&self, [x, y, z]: [f32x4; 3]) -> f32x4 {
        horner::<ALONG>(z, |k| horner::<ACROSS>(y, |j| horner::<ACROSS>(x, |i| self.0[k][j][i])))
    }
}

#[inline(always)]
fn horner<const N: usize>(x: f32x4, coefficient: impl Fn(usize) -> f32x4) -> f32x4 {
    let mut sum = coefficient(N - 1);
    for power in (0..N - 1).rev() {
        sum = sum * x + coefficient(power);
    }
    sum
}
