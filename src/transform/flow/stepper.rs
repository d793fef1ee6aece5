//! Follows a streamline from one side to the other.

use nalgebra::SVector;

use crate::transform::Direction;

#[derive(Debug, Clone, Copy)]
pub(super) enum Stepping {
    /// This many classical Runge-Kutta steps, as in the paper.
    Fixed(u32),
    /// Cash-Karp 5(4), with this error allowed in each step.
    Controlled(f64),
    /// The same, for tolerances so loose that a step spans much of the way. The usual estimate of
    /// the error then fails by chance now and then, so a cruder one is heeded as well.
    Coarse(f64),
}

/// Where each stage after the first lies within a step. Being evenly spread, they miss fewer close
/// encounters than those of Dormand-Prince, which need a quarter more evaluations here.
const NODES: [f64; 5] = [1.0 / 5.0, 3.0 / 10.0, 3.0 / 5.0, 1.0, 7.0 / 8.0];
/// What each stage takes from the derivatives before it.
const STAGES: [&[f64]; 5] = [
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[3.0 / 10.0, -9.0 / 10.0, 6.0 / 5.0],
    &[-11.0 / 54.0, 5.0 / 2.0, -70.0 / 27.0, 35.0 / 27.0],
    &[1631.0 / 55296.0, 175.0 / 512.0, 575.0 / 13824.0, 44275.0 / 110592.0, 253.0 / 4096.0],
];
const FIFTH_ORDER: [f64; 6] =
    [37.0 / 378.0, 0.0, 250.0 / 621.0, 125.0 / 594.0, 0.0, 512.0 / 1771.0];
const FOURTH_ORDER: [f64; 6] =
    [2825.0 / 27648.0, 0.0, 18575.0 / 48384.0, 13525.0 / 55296.0, 277.0 / 14336.0, 1.0 / 4.0];
const THIRD_ORDER: [f64; 4] = [19.0 / 54.0, 0.0, -10.0 / 27.0, 55.0 / 54.0];
/// How much the third-order estimate counts in coarse steps.
const THIRD_ORDER_WEIGHT: f64 = 0.03;
/// A trace that needs more tries than this is held up by rounding, and has its tolerance eased.
const MAX_TRIES: u32 = 500;

/// The error allowed in the derivatives in one step, as a share of their size. They need a test of
/// their own: on a control line the position runs straight, and would pass in a single step.
const DERIVATIVE_TOLERANCE: f64 = 1e-5;
const COARSE_DERIVATIVE_TOLERANCE: f64 = 1e-3;
/// The derivatives ask for no shorter step than this. At a line's vertex they never settle.
const MIN_FOR_DERIVATIVES: f64 = 1.0 / 32.0;

impl Stepping {
    /// Where `state` ends up when it changes by `derivative(z, state)`. Its first two numbers are
    /// the position, which is held to the tolerance. Any others are its derivatives.
    #[inline(always)]
    pub fn trace<const N: usize>(
        self,
        direction: Direction,
        state: SVector<f64, N>,
        derivative: impl FnMut(f64, SVector<f64, N>) -> SVector<f64, N>,
    ) -> SVector<f64, N> {
        let (from, sign) = match direction {
            Direction::ToMap => (0.0, 1.0),
            Direction::ToScan => (1.0, -1.0),
        };
        match self {
            Self::Fixed(steps) => fixed(from, sign / f64::from(steps), steps, state, derivative),
            Self::Controlled(tolerance) => {
                controlled(from, sign, [tolerance, DERIVATIVE_TOLERANCE], 0.0, state, derivative)
            }
            Self::Coarse(tolerance) => controlled(
                from,
                sign,
                [tolerance, COARSE_DERIVATIVE_TOLERANCE],
                THIRD_ORDER_WEIGHT,
                state,
                derivative,
            ),
        }
    }
}

fn fixed<const N: usize>(
    from: f64,
    h: f64,
    steps: u32,
    mut state: SVector<f64, N>,
    mut derivative: impl FnMut(f64, SVector<f64, N>) -> SVector<f64, N>,
) -> SVector<f64, N> {
    for step in 0..steps {
        let z = from + h * f64::from(step);
        let (mut last, mut sum) = (SVector::zeros(), SVector::zeros());
        for (node, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            last = derivative(z + node * h, state + last * (node * h));
            sum += last * weight;
        }
        state += sum * (h / 6.0);
    }
    state
}

fn controlled<const N: usize>(
    from: f64,
    sign: f64,
    [mut tolerance, derivative_tolerance]: [f64; 2],
    third_order_weight: f64,
    mut state: SVector<f64, N>,
    mut derivative: impl FnMut(f64, SVector<f64, N>) -> SVector<f64, N>,
) -> SVector<f64, N> {
    let mix = |weights: &[f64], derivatives: &[SVector<f64, N>]| {
        weights.iter().zip(derivatives).fold(SVector::zeros(), |sum, (&w, k)| sum + k * w)
    };
    let mut derivatives = [derivative(from, state); 6];
    let (mut left, mut size, mut tries) = (1.0_f64, 1.0_f64, 0);
    let mut was_rejected = false;
    loop {
        // Two even steps serve better than a full one and a sliver.
        size = if size >= left { left } else { size.min(left / 2.0) };
        let (z, h) = (from + sign * (1.0 - left), sign * size);
        for (stage, (node, weights)) in NODES.into_iter().zip(STAGES).enumerate() {
            derivatives[stage + 1] =
                derivative(z + node * h, state + mix(weights, &derivatives) * h);
        }
        let mean: SVector<f64, N> = mix(&FIFTH_ORDER, &derivatives);
        let gap = |weights: &[f64]| {
            let error = mean - mix(weights, &derivatives);
            error[0] * error[0] + error[1] * error[1]
        };
        let mut excess = (gap(&FOURTH_ORDER)
            + third_order_weight * third_order_weight * gap(&THIRD_ORDER))
            * (h / tolerance).powi(2);
        if !excess.is_finite() {
            return SVector::repeat(f64::NAN);
        }
        if N > 2 {
            let squares =
                |v: SVector<f64, N>| v.iter().skip(2).map(|part| part * part).sum::<f64>();
            let error = squares((mean - mix(&FOURTH_ORDER, &derivatives)) * h) / squares(state);
            let most = (size / MIN_FOR_DERIVATIVES).powi(8);
            excess = excess.max((error / derivative_tolerance.powi(2)).min(most));
        }
        if excess <= 1.0 {
            state += mean * h;
            left -= size;
            if left <= 0.0 {
                return state;
            }
            derivatives[0] = derivative(z + h, state);
        }
        // The error's fourth root is cheaper than its fifth, and steers as well.
        let most = if was_rejected { 1.0 } else { 3.0 };
        size *= (0.85 / excess.sqrt().sqrt().sqrt()).clamp(0.2, most);
        was_rejected = excess > 1.0;
        tries += 1;
        if tries % MAX_TRIES == 0 {
            tolerance *= 10.0;
        }
    }
}
