//! Follows a streamline from one side to the other.

use nalgebra::SVector;

use crate::transform::Direction;

#[derive(Debug, Clone, Copy)]
pub(super) enum Stepping {
    /// This many classical Runge-Kutta steps, as in the paper.
    Fixed(u32),
    /// Dormand-Prince 5(4), with this error allowed in each step.
    Controlled(f64),
}

/// Where each stage after the first lies within a step.
const NODES: [f64; 6] = [1.0 / 5.0, 3.0 / 10.0, 4.0 / 5.0, 8.0 / 9.0, 1.0, 1.0];
/// What each stage takes from the slopes before it. The last row gives the step's result.
const STAGES: [&[f64]; 6] = [
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
/// The fifth-order result less the fourth-order one.
const ERROR: [f64; 7] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];
/// A trace that needs more tries than this is held up by rounding, and has its tolerance eased.
const PATIENCE: u32 = 500;

impl Stepping {
    /// Where `state` ends up when it changes by `slope(z, state)`. Its first two numbers are the
    /// position, and only they are held to the tolerance.
    #[inline(always)]
    pub fn trace<const N: usize>(
        self,
        direction: Direction,
        state: SVector<f64, N>,
        slope: impl FnMut(f64, SVector<f64, N>) -> SVector<f64, N>,
    ) -> SVector<f64, N> {
        let (from, sign) = match direction {
            Direction::ToMap => (0.0, 1.0),
            Direction::ToScan => (1.0, -1.0),
        };
        match self {
            Self::Fixed(steps) => fixed(from, sign / f64::from(steps), steps, state, slope),
            Self::Controlled(tolerance) => controlled(from, sign, tolerance, state, slope),
        }
    }
}

fn fixed<const N: usize>(
    from: f64,
    h: f64,
    steps: u32,
    mut state: SVector<f64, N>,
    mut slope: impl FnMut(f64, SVector<f64, N>) -> SVector<f64, N>,
) -> SVector<f64, N> {
    for step in 0..steps {
        let z = from + h * f64::from(step);
        let (mut last, mut sum) = (SVector::zeros(), SVector::zeros());
        for (node, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            last = slope(z + node * h, state + last * (node * h));
            sum += last * weight;
        }
        state += sum * (h / 6.0);
    }
    state
}

fn controlled<const N: usize>(
    from: f64,
    sign: f64,
    mut tolerance: f64,
    mut state: SVector<f64, N>,
    mut slope: impl FnMut(f64, SVector<f64, N>) -> SVector<f64, N>,
) -> SVector<f64, N> {
    let mix = |weights: &[f64], slopes: &[SVector<f64, N>]| {
        weights.iter().zip(slopes).fold(SVector::zeros(), |sum, (&w, k)| sum + k * w)
    };
    let mut slopes = [slope(from, state); 7];
    let (mut left, mut size, mut tries) = (1.0_f64, 1.0_f64, 0);
    while left > 0.0 {
        // Two even steps serve better than a full one and a sliver.
        size = if size >= left { left } else { size.min(left / 2.0) };
        let (z, h) = (from + sign * (1.0 - left), sign * size);
        let mut next = state;
        for (stage, (node, weights)) in NODES.into_iter().zip(STAGES).enumerate() {
            next = state + mix(weights, &slopes) * h;
            slopes[stage + 1] = slope(z + node * h, next);
        }
        let error: SVector<f64, N> = mix(&ERROR, &slopes) * (h / tolerance);
        let excess = error[0] * error[0] + error[1] * error[1];
        if !excess.is_finite() {
            return SVector::repeat(f64::NAN);
        }
        if excess <= 1.0 {
            (state, slopes[0]) = (next, slopes[6]);
            left -= size;
        }
        if left > 0.0 {
            // The error's fourth root is cheaper than its fifth, and steers as well.
            size *= (0.85 / excess.sqrt().sqrt().sqrt()).clamp(0.2, 3.0);
        }
        tries += 1;
        if tries % PATIENCE == 0 {
            tolerance *= 10.0;
        }
    }
    state
}
