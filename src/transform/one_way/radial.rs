//! A trend plus one radial kernel at each control point, with weights that hold no trend.
//!
//! ```text
//! f(p) = trend(p) + Σ wᵢ·φ(|p − pᵢ|)
//!
//! ⎡K + λ·I  P⎤ ⎡w⎤   ⎡q⎤    Kᵢⱼ = φ(|pᵢ − pⱼ|),  λ the smoothing,  q the targets,
//! ⎣Pᵀ       0⎦ ⎣a⎦ = ⎣0⎦    row i of P = (1, xᵢ, yᵢ),  a the trend's coefficients
//! ```
//!
//! This system is indefinite, but K is positive definite on weights with Pᵀ·w = 0. So the columns
//! of P are deflated from it, w comes from a Cholesky factor, and a is fitted to what is left.
//!
//! The thin plate spline and Hardy's multiquadric have an affine trend. The rubber sheet of van
//! Gastel and Uitermark, "Updating a Geographic Database", comes to cones on a similarity: in
//! complex numbers f(z) = a + b·z + Σ wᵢ·|z − zᵢ|, with Σ wᵢ = 0 and Σ wᵢ·conj(zᵢ) = 0.

use super::Function;
use super::basis::{Basis, if_dispensable};
use super::cholesky::{Cholesky, Symmetric};
use super::kernel::{Kernel, KernelSum, Vec2x2};
use super::polynomial::{self, Polynomial};
use super::samples::{Samples, nearest};
use super::treecode::Treecode;
use crate::control::Network;
use crate::error::{Error, ErrorCode, Result, invalid_option, quote_list};
use crate::geometry::{Bounds, Mat2, Vec2};
use crate::limits;
use crate::statistics::ranked_value;
use crate::task::{self, Boxed, stage};
use crate::transform::FitOptions;

/// The default Δ, as a share of the median distance from a point to its nearest neighbour.
const DELTA_SHARE: f64 = 0.25;
/// Beyond this, a smoothed spline is its trend to working precision.
const MAX_SMOOTHING: f64 = 1e15;
/// The weights are refined until the equations hold this well, in standard units.
const TARGET_RESIDUAL: f64 = 1e-9;
/// A fit is refused if they cannot be made to hold this well.
const MAX_RESIDUAL: f64 = 2e-7;
const MAX_SOLVES: usize = 3;
/// Up to this many kernels are summed directly.
const MAX_DIRECT: usize = 400;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::transform) enum Spline {
    ThinPlate,
    Multiquadric,
    /// The rubber sheet.
    Cone,
}

#[derive(Clone, Copy)]
struct Rbf {
    kernel: Kernel,
    smoothing: f64,
    /// Of the trend; `None` for a similarity.
    degree: Option<usize>,
}

pub(super) struct Radial {
    rbf: Rbf,
    trend: Polynomial,
    kernels: Treecode,
    fitted_values: Vec<Vec2>,
    noise: f64,
}

impl Radial {
    pub async fn fit(
        spline: Spline,
        network: &Network,
        samples: &Samples,
        options: &FitOptions,
    ) -> Result<Self> {
        let plain = Rbf { kernel: Kernel::ThinPlate, smoothing: 0.0, degree: Some(1) };
        let rbf = match spline {
            Spline::ThinPlate => {
                let smoothing =
                    limits::not_negative(options.smoothing, "smoothing")?.unwrap_or(0.0);
                Rbf { smoothing: smoothing.min(MAX_SMOOTHING), ..plain }
            }
            Spline::Multiquadric => {
                let delta = match limits::not_negative(options.delta, "delta")? {
                    Some(delta) => delta / samples.from.radius,
                    None => DELTA_SHARE * median_spacing(&samples.sources),
                };
                Rbf { kernel: Kernel::Multiquadric { delta }, ..plain }
            }
            Spline::Cone => {
                Rbf { kernel: Kernel::Multiquadric { delta: 0.0 }, degree: None, ..plain }
            }
        };
        Self::solve(samples, rbf).await.ok_or_else(|| unsolvable(spline, network, samples, options))
    }

    async fn solve(Samples { sources, targets, .. }: &Samples, rbf: Rbf) -> Option<Self> {
        let system = stage(0.0..0.95, System::new(sources, rbf)).await?;
        let reach = sources.iter().map(|p| p.amax()).fold(0.0, f64::max);
        let area = Bounds::of([Vec2::zeros()]).grown(4.0 * reach);
        let (mut weights, mut residuals) = (vec![Vec2::zeros(); sources.len()], targets.clone());
        for solves in 1..=MAX_SOLVES {
            weights.iter_mut().zip(system.weights(residuals)).for_each(|(sum, more)| *sum += more);
            let direct = KernelSum::new(rbf.kernel, sources, &weights);
            let mut fitted_values = sources.clone();
            let sums = task::for_chunks(&mut fitted_values, 64, |_, chunk| {
                chunk.iter_mut().for_each(|p| *p = direct.value(*p));
            });
            stage(0.95..1.0, sums).await;
            residuals =
                targets.iter().zip(&fitted_values).map(|(target, sum)| target - sum).collect();
            let trend = Polynomial::between(sources, &residuals, rbf.degree);
            for (index, &p) in sources.iter().enumerate() {
                fitted_values[index] += trend.value(p);
                residuals[index] =
                    targets[index] - fitted_values[index] - weights[index] * rbf.smoothing;
            }
            let allowed = if solves == MAX_SOLVES { MAX_RESIDUAL } else { TARGET_RESIDUAL };
            if residuals.iter().all(|residual| residual.norm() <= allowed) {
                let noise = 1e-12 + 4e-15 * weights.iter().map(Vec2::norm).sum::<f64>();
                let kernels = Treecode::new(direct, area, sources.len() > MAX_DIRECT);
                return Some(Self { rbf, trend, kernels, fitted_values, noise });
            }
        }
        None
    }
}

impl Function for Radial {
    fn value(&self, p: Vec2) -> Vec2 {
        self.kernels.value(p) + self.trend.value(p)
    }

    fn linearise(&self, p: Vec2) -> (Vec2, Mat2) {
        let (sum, jacobian) = self.kernels.linearise(p);
        (sum + self.trend.value(p), jacobian + self.trend.jacobian())
    }

    fn noise(&self) -> f64 {
        self.noise
    }

    fn fitted_values(&self) -> &[Vec2] {
        &self.fitted_values
    }

    /// Rippa's formula. The system is factored anew, because it is too large to keep.
    fn leave_one_out<'a>(
        &'a self,
        Samples { sources, targets, .. }: &'a Samples,
    ) -> Boxed<'a, Option<Vec<Vec2>>> {
        Box::pin(async move {
            let system = stage(0.0..0.5, System::new(sources, self.rbf)).await?;
            let diagonal = stage(0.5..1.0, system.diagonal()).await;
            let weights = system.weights(targets.clone());
            let predict = |(i, leverage): (usize, f64)| {
                if_dispensable(leverage, targets[i] - weights[i] / diagonal[i])
            };
            Some(self.trend.leverages(sources).into_iter().enumerate().map(predict).collect())
        })
    }
}

/// The linear map from values at the control to weights.
struct System {
    /// Of the kernel's matrix, with `trend` deflated, which makes it positive definite.
    factor: Cholesky,
    trend: Basis,
    trend_eigenvalue: f64,
    /// For a similarity, `trend` has only the constant, and the matrix stays real. The term b·z
    /// is then taken out with these: the weights h for the values z, over √(Σ conj(zᵢ)·hᵢ).
    rotation_weights: Vec<Vec2>,
}

impl System {
    async fn new(sources: &[Vec2], Rbf { kernel, smoothing, degree }: Rbf) -> Option<Self> {
        let mut rows = Vec2x2::pack(sources);
        rows.push(Vec2x2::default());
        let entries = |row: usize, column: usize| {
            let centre = Vec2x2::splat(sources[column]);
            bytemuck::cast([0, 1].map(|half| kernel.at(rows[row / 2 + half].minus(centre)).0))
        };
        let mut matrix = stage(0.0..0.1, Symmetric::new(sources.len(), smoothing, &entries)).await;
        let trend = polynomial::basis(sources, degree.unwrap_or(0));
        let trend_eigenvalue = 1.0 + smoothing;
        for axis in &trend.columns {
            matrix.deflate(axis, trend_eigenvalue);
            task::pause(0.1).await;
        }
        let factor = stage(0.1..1.0, matrix.factor()).await?;
        let mut system = Self { factor, trend, trend_eigenvalue, rotation_weights: vec![] };
        if degree.is_none() {
            let weights = system.weights(sources.to_vec());
            let energy: f64 = weights.iter().zip(sources).map(|(h, z)| h.dot(z)).sum();
            system.rotation_weights = weights.into_iter().map(|h| h / energy.sqrt()).collect();
        }
        Some(system)
    }

    fn weights(&self, mut values: Vec<Vec2>) -> Vec<Vec2> {
        self.trend.remove_from(&mut values);
        let solved = self.factor.solve(values.iter().map(|v| [v.x, v.y, 0.0, 0.0]).collect());
        let mut weights: Vec<_> = solved.iter().map(|&[x, y, ..]| Vec2::new(x, y)).collect();
        self.trend.remove_from(&mut weights);
        let products =
            self.rotation_weights.iter().zip(&values).map(|(h, v)| Vec2::new(h.dot(v), h.perp(v)));
        let b = products.fold(Vec2::zeros(), |sum, product| sum + product);
        let times_b = Mat2::new(b.x, -b.y, b.y, b.x);
        weights
            .iter_mut()
            .zip(&self.rotation_weights)
            .for_each(|(weight, h)| *weight -= times_b * h);
        weights
    }

    /// How much each value counts in its own weight.
    async fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.factor.inverse_diagonal().await;
        diagonal.truncate(self.trend.columns[0].len());
        for (row, entry) in diagonal.iter_mut().enumerate() {
            *entry -= self.trend.leverage(row) / self.trend_eigenvalue
                + self.rotation_weights.get(row).map_or(0.0, Vec2::norm_squared);
        }
        diagonal
    }
}

/// The nearest other position to each, and its distance.
fn neighbours(positions: &[Vec2]) -> impl Iterator<Item = (usize, f64)> {
    (0..positions.len()).map(|i| nearest(positions, positions[i], &[i]).unwrap_or((i, 0.0)))
}

fn median_spacing(positions: &[Vec2]) -> f64 {
    ranked_value(neighbours(positions).map(|(_, distance)| distance).collect(), 0.5)
}

fn unsolvable(spline: Spline, network: &Network, samples: &Samples, options: &FitOptions) -> Error {
    let default = DELTA_SHARE * median_spacing(&samples.sources) * samples.from.radius;
    if spline == Spline::Multiquadric && options.delta.is_some_and(|delta| delta > default) {
        let message = format!(
            "delta is too large for points this close together: the equations cannot be solved. \
             Try a smaller one; the default here is {default}."
        );
        return invalid_option(message);
    }
    let closest = neighbours(&samples.sources).enumerate().min_by(|a, b| a.1.1.total_cmp(&b.1.1));
    let vertices = closest.into_iter().flat_map(|(a, (b, _))| [a, b]);
    let names = network.names_of(vertices.map(|vertex| network.owners[vertex]));
    let message = format!(
        "The method '{}' cannot be solved, because positions in {} nearly coincide. Disable one, \
         or use 'flow', or 'tps' with more smoothing.",
        options.method.unwrap_or_default().name(),
        quote_list(&names),
    );
    Error::new(ErrorCode::Degenerate, message).about(names)
}
