//! The methods that fit a function in one direction. The other direction is its true inverse.
//!
//! Each is a [`Function`] between standard coordinates, in which the control of either side has
//! its centroid at the origin and a root mean square radius of 1.

mod basis;
mod cholesky;
mod enclosure;
mod inverse;
mod kernel;
mod layout;
mod mls;
mod polynomial;
mod projective;
mod radial;
mod samples;
mod seeds;
#[cfg(test)]
mod tests;
mod treecode;

use std::sync::OnceLock;

use self::inverse::Inverter;
use self::mls::Mls;
use self::polynomial::Polynomial;
use self::projective::Projective;
use self::radial::Radial;
use self::samples::Samples;
use self::seeds::Seeds;
use super::{Direction, FitOptions, Transform};
use crate::control::{Network, Pair};
use crate::error::Result;
use crate::geometry::{Mat2, Vec2, inverted};
use crate::task::Boxed;

pub(super) use self::cholesky::{Cholesky, Symmetric};
pub(super) use self::kernel::Vec2x2;
pub(super) use self::layout::{Degeneracy, check as check_layout, check_graticule};
pub(super) use self::radial::Spline;

/// The last step of an exact inversion, in standard units. It leaves an error of about its square.
const EXACT: f64 = 1e-10;
/// With no more samples than this, seeds are quick enough to be made without a pause.
const MAX_UNPREPARED: usize = 800;

/// The family of functions that is fitted.
#[derive(Clone, Copy)]
pub(super) enum Model {
    Similarity,
    Affine,
    Projective,
    /// Of this degree, 2 or 3.
    Polynomial(usize),
    Radial(Spline),
    Mls,
}

trait Function: Send + Sync {
    /// The value at `p` and the Jacobian there.
    fn linearise(&self, p: Vec2) -> (Vec2, Mat2);

    fn value(&self, p: Vec2) -> Vec2 {
        self.linearise(p).0
    }

    /// The preimage of `q`, if there is a formula for it.
    fn closed_inverse(&self, _q: Vec2) -> Option<Vec2> {
        None
    }

    /// How far rounding may move a value near the control.
    fn noise(&self) -> f64 {
        1e-12
    }

    /// The values at the samples for a local function, and nothing for a global one.
    fn fitted_values(&self) -> &[Vec2] {
        &[]
    }

    /// The value at each sample of the function that is fitted to all the others.
    fn leave_one_out<'a>(&'a self, samples: &'a Samples) -> Boxed<'a, Option<Vec<Vec2>>>;
}

pub(super) struct OneWay {
    function: Box<dyn Function>,
    samples: Samples,
    /// The linear map that does best at undoing the function.
    linear_inverse: Mat2,
    /// Made when the inverse first meets a fold, or else by `preparation`.
    seeds: OnceLock<Seeds>,
    landmarks: Vec<[Pair; 2]>,
    may_have_spurious_branches: bool,
}

impl OneWay {
    pub async fn fit(model: Model, network: &Network, options: &FitOptions) -> Result<Self> {
        let method = options.method.unwrap_or_default();
        let samples = Samples::new(&network.vertices, options.fitted.unwrap_or(Direction::ToScan));
        let trend = match model {
            Model::Similarity | Model::Radial(Spline::Cone) => Polynomial::similarity(&samples),
            Model::Affine
            | Model::Projective
            | Model::Polynomial(_)
            | Model::Radial(Spline::ThinPlate | Spline::Multiquadric)
            | Model::Mls => Polynomial::fit(&samples, 1),
        };
        let linear_inverse =
            trend.jacobian().try_inverse().filter(|linear_inverse| linear_inverse.norm() < 1e9);
        let function: Box<dyn Function> = match model {
            Model::Similarity | Model::Affine if linear_inverse.is_none() => {
                return Err(layout::refusal(network, method, "they would flatten the map"));
            }
            Model::Similarity | Model::Affine => Box::new(trend),
            Model::Polynomial(degree) => Box::new(Polynomial::fit(&samples, degree)),
            Model::Projective => Box::new(Projective::fit(&samples, &trend).ok_or_else(|| {
                let cause = "its horizon would run between them, as when two are swapped";
                layout::refusal(network, method, cause)
            })?),
            Model::Radial(spline) => {
                Box::new(Radial::fit(spline, network, &samples, options).await?)
            }
            Model::Mls => Box::new(Mls::new(&samples)),
        };
        let landmark = |(vertex, &mapped): (&Pair, &Vec2)| {
            let (source, mapped) = (samples.direction.ends(vertex).0, samples.to.restore(mapped));
            [Pair::across(samples.direction, source, mapped); 2]
        };
        Ok(Self {
            landmarks: network
                .vertices
                .iter()
                .zip(function.fitted_values())
                .map(landmark)
                .collect(),
            linear_inverse: linear_inverse.unwrap_or_else(Mat2::identity),
            may_have_spurious_branches: matches!(model, Model::Polynomial(_)),
            seeds: OnceLock::new(),
            function,
            samples,
        })
    }

    fn inverter(&self, tolerance: f64) -> Inverter<'_> {
        Inverter::new(&*self.function, &self.samples, &self.seeds, self.linear_inverse, tolerance)
    }

    /// `tolerance` is in standard units.
    fn transform(&self, direction: Direction, tolerance: f64, p: Vec2) -> Vec2 {
        let Samples { from, to, .. } = &self.samples;
        match direction == self.samples.direction {
            true => to.restore(self.function.value(from.standardise(p))),
            false => from.restore(self.inverter(tolerance).preimage(to.standardise(p))),
        }
    }
}

impl Transform for OneWay {
    fn apply(&self, direction: Direction, p: Vec2) -> Vec2 {
        self.transform(direction, EXACT, p)
    }

    fn linearise(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2) {
        let Samples { from, to, .. } = &self.samples;
        if direction == self.samples.direction {
            let (value, jacobian) = self.function.linearise(from.standardise(p));
            return (to.restore(value), jacobian * (to.radius / from.radius));
        }
        let source = self.inverter(EXACT).preimage(to.standardise(p));
        let jacobian = inverted(self.function.linearise(source).1);
        (from.restore(source), jacobian * (from.radius / to.radius))
    }

    fn approximate(&self, direction: Direction, tolerance: f64, positions: &mut [Vec2]) {
        let Samples { from, to, direction: fitted, .. } = &self.samples;
        let sheet = if *fitted == Direction::ToScan { to } else { from };
        let tolerance = (tolerance / sheet.radius).max(EXACT);
        positions.iter_mut().for_each(|p| *p = self.transform(direction, tolerance, *p));
    }

    fn preparation(&self, direction: Direction) -> Option<Boxed<'_, ()>> {
        let is_slow = self.function.fitted_values().len() > MAX_UNPREPARED;
        let is_due = is_slow && direction != self.samples.direction && self.seeds.get().is_none();
        is_due.then(|| -> Boxed<'_, ()> {
            Box::pin(async {
                let seeds = Seeds::new_sliced(&*self.function, &self.samples).await;
                self.seeds.get_or_init(|| seeds);
            })
        })
    }

    fn landmarks(&self) -> &[[Pair; 2]] {
        &self.landmarks
    }

    fn fitted(&self) -> Direction {
        self.samples.direction
    }

    fn leave_one_out(&self) -> Boxed<'_, Option<Vec<Vec2>>> {
        Box::pin(async {
            let values = self.function.leave_one_out(&self.samples).await?;
            Some(values.into_iter().map(|value| self.samples.to.restore(value)).collect())
        })
    }

    fn is_spurious_branch(&self, place: &Pair) -> bool {
        let source = self.samples.from.standardise(self.samples.direction.ends(place).0);
        self.may_have_spurious_branches && !self.inverter(EXACT).is_on_main_branch(source)
    }
}
