//! A costly function of the pixels, found exactly only where blending would not do.

use crate::task::{self, stage};

const SAMPLES_A_TASK: usize = 8;

/// The error of blending that is put up with. Values are taken to run from about 0 to 1.
const TOLERANCE: f64 = 0.01;
/// Neighbours that differ by more lie on two sides of a leap, as where a direction wraps round.
const JUMP: f64 = 0.5;

/// Values at every `step`th pixel, row by row.
pub(super) struct Lattice {
    step: usize,
    columns: usize,
    values: Vec<f64>,
}

impl Lattice {
    /// Asks `exact` every `coarsest` pixels, and down to every `finest` where the values bend.
    /// Both are powers of two.
    pub async fn sample(
        size: [usize; 2],
        [coarsest, finest]: [usize; 2],
        exact: &(dyn Fn(usize, usize) -> f64 + Sync),
    ) -> Self {
        // A bend shows only in three nodes.
        let [columns, rows] = size.map(|side| side.div_ceil(coarsest).max(2) + 1);
        let mut lattice = stage(0.0..0.3, Self::filled(coarsest, columns, rows, exact)).await;
        let done = |step: usize| 1.0 - 0.7 * (step - finest) as f64 / (coarsest - finest) as f64;
        while lattice.step > finest {
            lattice =
                stage(done(lattice.step)..done(lattice.step / 2), lattice.halved(exact)).await;
        }
        lattice
    }

    async fn filled(
        step: usize,
        columns: usize,
        rows: usize,
        value: &(dyn Fn(usize, usize) -> f64 + Sync),
    ) -> Self {
        let mut values = vec![0.0; columns * rows];
        task::for_chunks(&mut values, SAMPLES_A_TASK, |chunk, slots| {
            for (index, slot) in (SAMPLES_A_TASK * chunk..).zip(slots) {
                *slot = value(index % columns * step, index / columns * step);
            }
        })
        .await;
        Self { step, columns, values }
    }

    fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    async fn halved(&self, exact: &(dyn Fn(usize, usize) -> f64 + Sync)) -> Self {
        let step = self.step;
        Self::filled(step / 2, 2 * self.columns - 1, 2 * self.rows() - 1, &|x, y| {
            let ends = |at: usize| [at / step, at.div_ceil(step)];
            let around = ends(y).map(|row| ends(x).map(|column| (column, row)));
            let around = around.as_flattened();
            if around[0] != around[3] && around.iter().any(|&(i, j)| self.bends_at(i, j)) {
                exact(x, y)
            } else {
                around.iter().map(|(i, j)| self.values[j * self.columns + i]).sum::<f64>() / 4.0
            }
        })
        .await
    }

    /// Whether blending beside this node would err, or the values end there.
    fn bends_at(&self, column: usize, row: usize) -> bool {
        let across = row * self.columns + column.clamp(1, self.columns - 2);
        let down = row.clamp(1, self.rows() - 2) * self.columns + column;
        [(across, 1), (down, self.columns)].into_iter().any(|(middle, stride)| {
            let three = [middle - stride, middle, middle + stride].map(|i| self.values[i]);
            let error = (three[0] - 2.0 * three[1] + three[2]).abs() / 8.0;
            error > TOLERANCE || (error.is_nan() && three.iter().any(|value| !value.is_nan()))
        })
    }

    /// The value at a pixel.
    pub fn at(&self, x: usize, y: usize) -> f64 {
        let Self { step, columns, values } = self;
        let first = y / step * columns + x / step;
        let corners = [0, 1, *columns, columns + 1].map(|offset| values[first + offset]);
        let [s, t] = [x, y].map(|i| (i % step) as f64 / *step as f64);
        // Across a leap, a blend would show values that are not there.
        if corners.iter().any(|corner| (corner - corners[0]).abs() > JUMP) {
            return corners[usize::from(s >= 0.5) + 2 * usize::from(t >= 0.5)];
        }
        let [a, b, c, d] = corners;
        (a + (b - a) * s) * (1.0 - t) + (c + (d - c) * s) * t
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    fn pixels() -> impl Iterator<Item = (usize, usize)> {
        (0..250 * 130).map(|i| (i % 250, i / 250))
    }

    #[test]
    fn a_narrow_peak_on_a_steep_slope_costs_few_values() {
        let value = |x: usize, y: usize| {
            let (x, y) = (x as f64, y as f64);
            x / 40.0 + 0.5 * (-((x - 101.0).powi(2) + (y - 61.0).powi(2)) / 90.0).exp()
        };
        let asked = AtomicUsize::new(0);
        let lattice = task::finish(Lattice::sample([250, 130], [8, 2], &|x, y| {
            asked.fetch_add(1, Ordering::Relaxed);
            value(x, y)
        }));
        assert!(pixels().all(|(x, y)| (lattice.at(x, y) - value(x, y)).abs() < 2.0 * TOLERANCE));
        assert!(asked.into_inner() < 33 * 18 + 400);
    }

    #[test]
    fn leaps_and_ends_stay_sharp() {
        let value = |x: usize, y: usize| if y > 99 { f64::NAN } else { f64::from(x + y > 150) };
        let lattice = task::finish(Lattice::sample([250, 130], [8, 2], &value));
        for (x, y) in pixels().filter(|&(x, y)| (x + y).abs_diff(150) > 3 && y.abs_diff(99) > 2) {
            assert_eq!(lattice.at(x, y).to_string(), value(x, y).to_string(), "{x}, {y}");
        }
    }
}
