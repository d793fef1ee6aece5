//! Where thin dark lines run, and in which direction.

use wide::f32x4;

use crate::geometry::Vec2;
use crate::task;
use crate::vision::Channel;

/// A second derivative of this many grey levels is half believed.
const FAINT: f32 = 0.8;

/// The cosine and sine of twice the angle of each line's normal, times how clear it is. Doubling
/// the angle makes the two ways along a line alike, and makes texture cancel out.
pub(super) struct Ridges {
    width: usize,
    height: usize,
    values: Vec<[f32; 2]>,
}

impl Ridges {
    pub async fn new(brightness: &Channel) -> Self {
        let (width, height, smooth) =
            (brightness.width, brightness.height, brightness.blurred(0.9));
        task::pause(0.25).await;
        let mut values = vec![[0.0; 2]; width * height];
        let hessians = task::for_chunks(&mut values, width, |y, row| {
            if y == 0 || y + 1 == height {
                return;
            }
            let [above, here, below] = [y - 1, y, y + 1].map(|y| smooth.row(y).array_windows());
            for (out, ((a, [left, middle, right]), b)) in
                row[1..].iter_mut().zip(above.zip(here).zip(below))
            {
                let (xx, yy) = (left + right - 2.0 * middle, a[1] + b[1] - 2.0 * middle);
                let (cosine, sine) = (xx - yy, (a[0] - a[2] - b[0] + b[2]) / 2.0);
                // The trace equals the anisotropy on a dark line, and is negative on a light one.
                let darkness = ((xx + yy) / (length([cosine, sine]) + 1e-3)).clamp(0.0, 1.0);
                *out = [cosine * darkness, sine * darkness];
            }
        });
        task::stage(0.25..0.5, hessians).await;
        // A faint line counts as much as a bold one, yet each keeps a peak in its middle.
        let mut strength = smooth;
        strength.values.iter_mut().zip(&values).for_each(|(out, &value)| *out = length(value));
        task::pause(0.6).await;
        let near = strength.blurred(1.5);
        let scaling = task::for_chunks(&mut values, width, |y, row| {
            for ((value, own), near) in row.iter_mut().zip(strength.row(y)).zip(near.row(y)) {
                let factor = 1.0 / (0.6 * (own + near) + FAINT);
                *value = [value[0] * factor, value[1] * factor];
            }
        });
        task::stage(0.85..1.0, scaling).await;
        Self { width, height, values }
    }

    /// As [`Self::add_across`], from the nearest pixels. It is quicker, and good to half a pixel.
    pub fn add_roughly(&self, start: Vec2, step: Vec2, weight: f32, sums: &mut [f32]) {
        let [cosine, sine] = doubled(step).map(|part| part * weight);
        // In fixed point, with 16 bits of fraction.
        let [mut x, mut y, dx, dy] = [start.x, start.y, step.x, step.y]
            .map(|value| (value.clamp(-1e9, 1e9) * 65_536.0) as i64);
        for sum in sums {
            let (column, row) = ((x >> 16) as usize, (y >> 16) as usize);
            if column < self.width && row < self.height {
                let [a, b] = self.values[row * self.width + column];
                *sum += a * cosine + b * sine;
            }
            (x, y) = (x + dx, y + dy);
        }
    }

    /// Adds to `sums` the evidence at `start` and at each `step` from there. It is near `weight` on
    /// a line that crosses the steps squarely, and near `-weight` on one that runs along them.
    pub fn add_across(&self, start: Vec2, step: Vec2, weight: f32, sums: &mut [f32]) {
        let [cosine, sine] = doubled(step);
        let direction = f32x4::from([cosine, sine, cosine, sine]) * weight;
        let (start, step) = (start.add_scalar(-0.5).cast::<f32>(), step.cast::<f32>());
        let (right, bottom) = ((self.width - 1) as f32, (self.height - 1) as f32);
        let values = self.values.as_flattened();
        for (i, sum) in sums.iter_mut().enumerate() {
            let (x, y) = (start.x + step.x * i as f32, start.y + step.y * i as f32);
            if x >= 0.0 && y >= 0.0 && x < right && y < bottom {
                let (column, row) = (x as u32, y as u32);
                let (u, v) = (x - column as f32, y - row as f32);
                let index = 2 * (row as usize * self.width + column as usize);
                let [above, below] =
                    [index, index + 2 * self.width].map(|at| f32x4::from(&values[at..at + 4]));
                let shares = f32x4::from([1.0 - u, 1.0 - u, u, u]);
                *sum += ((above + (below - above) * v) * shares * direction).reduce_add();
            }
        }
    }
}

fn length([a, b]: [f32; 2]) -> f32 {
    (a * a + b * b).sqrt()
}

/// The cosine and sine of twice the angle of `direction`.
fn doubled(direction: Vec2) -> [f32; 2] {
    let unit = direction.normalize().cast::<f32>();
    [unit.x * unit.x - unit.y * unit.y, 2.0 * unit.x * unit.y]
}
