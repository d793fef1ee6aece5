//! Where a coordinate lies in the picture, and how sure that is.
//!
//! A shape is laid on the rough points, and a polynomial bends it. The polynomial's coefficients
//! have a Gaussian prior, so each line that is found narrows the search for the next.

use nalgebra::{DMatrix, DVector};

use super::guess::Guess;
use crate::geometry::{Bounds, Mat2, Vec2};
use crate::numbers::dot;

const DEGREE: usize = 5;
const TERMS: usize = (DEGREE + 1) * (DEGREE + 2) / 2;
const UNKNOWNS: usize = 2 * TERMS;

/// The knowledge that the place `map` lies on the line through `pixel` with this unit `normal`.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    pub map: Vec2,
    pub pixel: Vec2,
    pub normal: Vec2,
    /// Its standard deviation in pixels.
    pub noise: f64,
}

#[derive(Clone)]
pub(super) struct Model {
    pub guess: Guess,
    picture: Bounds,
    /// The prior's standard deviation for each term, in pixels.
    prior: [f64; TERMS],
    /// Of the terms for x and then those for y, in units of the prior.
    coefficients: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl Model {
    /// The more of the globe a sheet shows, the more its projection may differ from the guess.
    /// `freedom` is the share of that difference which is allowed for.
    pub fn new(guess: Guess, picture: Bounds, freedom: f64) -> Self {
        let radius = freedom * guess.radius.min(1.0);
        let cubic = 0.003 + 0.04 * radius * radius;
        let by_degree = [0.2, 0.2, 0.008 + 0.03 * radius, cubic, 0.5 * cubic, 0.3 * cubic];
        let mut degrees = (0..=DEGREE).flat_map(|degree| std::iter::repeat_n(degree, degree + 1));
        let prior = [(); TERMS]
            .map(|()| by_degree[degrees.next().unwrap_or(0)] * picture.size().norm() / 2.0);
        let (coefficients, covariance) =
            (DVector::zeros(UNKNOWNS), DMatrix::identity(UNKNOWNS, UNKNOWNS));
        Self { guess, picture, prior, coefficients, covariance }
    }

    /// With the same freedom, and not fitted yet.
    pub fn under(&self, guess: Guess) -> Self {
        Self { guess, coefficients: DVector::zeros(UNKNOWNS), ..self.clone() }
    }

    /// The guess at a position, and the polynomial's terms there.
    fn terms(&self, map: Vec2) -> (Vec2, [f64; TERMS]) {
        let guess = self.guess.pixel(map);
        // Far beyond the picture, powers could bring a position back into it.
        let p = ((guess - self.picture.centre()) * (2.0 / self.picture.size().norm()))
            .cap_magnitude(1.5);
        let mut terms = [1.0; TERMS];
        for degree in 1..=DEGREE {
            let start = degree * (degree + 1) / 2;
            for i in 0..degree {
                terms[start + i] = terms[start - degree + i] * p.x;
            }
            terms[start + degree] = terms[start - 1] * p.y;
        }
        terms.iter_mut().zip(self.prior).for_each(|(term, prior)| *term *= prior);
        (guess, terms)
    }

    pub fn pixel(&self, map: Vec2) -> Vec2 {
        let (guess, terms) = self.terms(map);
        let sum = |part: &[f64]| part.iter().zip(terms).map(|(c, term)| c * term).sum::<f64>();
        let (x, y) = self.coefficients.as_slice().split_at(TERMS);
        guess + Vec2::new(sum(x), sum(y))
    }

    /// The covariance of the pixels of two positions, along `normal`.
    pub fn covariance(&self, maps: [Vec2; 2], normal: Vec2) -> Mat2 {
        let gradients = maps.map(|map| gradient(&self.terms(map).1, normal));
        let mut products = [[0.0; UNKNOWNS]; 2];
        for (i, column) in self.covariance.as_slice().as_chunks().0.iter().enumerate() {
            (0..2).for_each(|end| add_scaled(&mut products[end], column, gradients[end][i]));
        }
        Mat2::from_fn(|i, j| dot(&gradients[i], &products[j]))
    }

    /// How unlikely its bends were beforehand, as a negative logarithm.
    pub fn strain(&self) -> f64 {
        self.coefficients.norm_squared() / 2.0
    }

    pub fn residual(&self, seen: &Observation) -> f64 {
        seen.normal.dot(&(seen.pixel - self.pixel(seen.map)))
    }

    /// Fits it anew. After the first pass, an observation counts less the further it is from the rest.
    pub fn fit(&mut self, observations: &[Observation], passes: usize) {
        let rows = observations.iter().map(|seen| {
            let (guess, terms) = self.terms(seen.map);
            (gradient(&terms, seen.normal), seen.normal.dot(&(seen.pixel - guess)), seen.noise)
        });
        let rows: Vec<_> = rows.filter(|(_, offset, _)| offset.is_finite()).collect();
        for pass in 0..passes {
            let mut normal = DMatrix::identity(UNKNOWNS, UNKNOWNS);
            let mut right = [0.0; UNKNOWNS];
            for (gradient, offset, noise) in &rows {
                let residual = offset - dot(gradient, self.coefficients.as_slice());
                let error = if pass == 0 { 0.0 } else { residual / noise };
                let weight = 1.0 / (noise.powi(2) * (1.0 + (error / 2.0).powi(2)));
                // Cholesky's method reads only the lower triangle.
                for (i, column) in normal.as_mut_slice().chunks_mut(UNKNOWNS).enumerate() {
                    let factor = weight * gradient[i];
                    column[i..].iter_mut().zip(&gradient[i..]).for_each(|(n, g)| *n += factor * g);
                }
                add_scaled(&mut right, gradient, weight * offset);
            }
            let Some(factor) = normal.cholesky() else { return };
            self.coefficients = factor.solve(&DVector::from_row_slice(&right));
            if pass + 1 == passes {
                self.covariance = factor.inverse();
            }
        }
    }
}

/// How a pixel with these `terms` moves along `normal` with each coefficient.
fn gradient(terms: &[f64; TERMS], normal: Vec2) -> [f64; UNKNOWNS] {
    std::array::from_fn(|i| terms[i % TERMS] * normal[i / TERMS])
}

fn add_scaled(sums: &mut [f64; UNKNOWNS], values: &[f64; UNKNOWNS], factor: f64) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
