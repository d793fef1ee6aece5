//! Sliding a patch of the reference over the scan, and the places where it fits.

use wide::{i16x8, i32x4};

use super::edges::{Edgel, Edges, local_mean, squared};
use crate::geometry::{Mat2, Vec2};
use crate::vision::Channel;

/// The farthest that a patch slides, in pixels.
const MAX_REACH: usize = 56;
/// How many offsets along a row are summed at once.
const LANES: usize = 16;
const PADDING: usize = MAX_REACH + LANES + 1;
/// What 1 becomes in integers. Sums over a patch stay far below 2³¹.
const UNIT: f64 = 255.0;
const MAX_PEAKS: usize = 12;
/// An offset that scores one standard deviation more is e to this power times as likely.
const SHARPNESS: f64 = 2.5;

/// The edges of the scan, ready for correlation.
pub(super) struct Target {
    /// The two parts of each pixel in turn, with a border of zeros.
    values: Vec<i16>,
    width: usize,
    height: usize,
    pub scale: f64,
}

/// One offset at which a patch may lie.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub offset: Vec2,
    /// How uncertain the offset is. A straight line is uncertain along itself.
    pub covariance: Mat2,
    /// The likelihood of this peak over that of a random offset, integrated over the peak.
    pub mass: f64,
    /// By how many standard deviations it stands above the other offsets.
    pub height: f64,
}

impl Target {
    pub async fn new(edges: &Edges) -> Self {
        let Channel { width, height, .. } = edges.parts[0];
        let stride = width + 2 * PADDING;
        let mut values = vec![0; 2 * stride * (height + 2 * PADDING)];
        for (i, part) in edges.parts.iter().enumerate() {
            // Hatching has one direction all over, which says nothing of where a line is.
            let detail = part.zip(&local_mean(part), |own, usual| own - usual);
            for y in 0..height {
                let row = values[2 * ((y + PADDING) * stride + PADDING)..].as_chunks_mut::<2>().0;
                row.iter_mut()
                    .zip(detail.row(y))
                    .for_each(|(out, v)| out[i] = (v * UNIT as f32) as i16);
            }
            crate::task::pause((i + 1) as f64 / 2.0).await;
        }
        Self { values, width, height, scale: edges.scale }
    }

    /// The likeliest offsets of `edgels` within `reach` pixels, best first, and the probability of all
    /// other offsets.
    pub fn peaks(&self, edgels: &[Edgel], reach: usize) -> (Vec<Peak>, f64) {
        let reach = reach.min(MAX_REACH);
        let side = 2 * reach + 1;
        let mut scores = self.scores(edgels, reach);
        let count = scores.len() as f64;
        let mean = scores.iter().sum::<f64>() / count;
        let deviation = (scores.iter().map(|s| (s - mean).powi(2)).sum::<f64>() / count).sqrt();
        // On blank paper the best of the offsets is still nothing.
        let weight: f64 = edgels.iter().map(|edgel| edgel.weight).sum();
        let deviation = deviation.max(0.01 * weight * UNIT * UNIT);
        scores.iter_mut().for_each(|score| *score = (*score - mean) / deviation);

        let looseness = looseness(edgels);
        let inner = (1..side - 1).flat_map(|y| (1..side - 1).map(move |x| (x, y)));
        let mut peaks = Vec::new();
        for (x, y) in inner.filter(|&(x, y)| scores[y * side + x] > 1.0) {
            let around: [f64; 9] =
                std::array::from_fn(|i| scores[(y + i / 3 - 1) * side + x + i % 3 - 1]);
            if (0..9).all(|i| if i < 4 { around[i] < around[4] } else { around[i] <= around[4] }) {
                let (shift, spread) = summit(&around);
                let offset = Vec2::new(x as f64, y as f64).add_scalar(-(reach as f64)) + shift;
                peaks.push(Peak {
                    offset: offset / self.scale,
                    covariance: (spread / SHARPNESS + looseness) / self.scale.powi(2),
                    mass: (SHARPNESS * around[4]).exp() * spread.determinant().sqrt(),
                    height: around[4],
                });
            }
        }
        peaks.sort_by(|a, b| b.mass.total_cmp(&a.mass));
        // Scaled so that the mean likelihood is 1. Then chance gathers no evidence on average.
        let total = peaks.iter().map(|peak| peak.mass).sum::<f64>() + count;
        peaks.truncate(MAX_PEAKS);
        peaks.iter_mut().for_each(|peak| peak.mass *= count / self.scale.powi(2) / total);
        let rest =
            1.0 - peaks.iter().map(|peak| peak.mass).sum::<f64>() * self.scale.powi(2) / count;
        (peaks, rest)
    }

    /// How well the edges within a pixel of `edgel` agree with it, up to about 1.
    pub fn agreement(&self, edgel: &Edgel) -> f64 {
        let at = |side: f64| {
            let pixel = edgel.at * self.scale + edgel.normal * side;
            let [x, y] = [(pixel.x, self.width), (pixel.y, self.height)]
                .map(|(place, size)| ((place + PADDING as f64) as usize).min(size + PADDING));
            let parts = &self.values[2 * (y * (self.width + 2 * PADDING) + x)..];
            squared(edgel.normal).dot(&Vec2::new(parts[0].into(), parts[1].into())) / UNIT
        };
        at(-1.0).max(at(0.0)).max(at(1.0))
    }

    /// The agreement of `edgels` with the edges at each offset, row by row.
    fn scores(&self, edgels: &[Edgel], reach: usize) -> Vec<f64> {
        let (side, stride) = (2 * reach + 1, self.width + 2 * PADDING);
        let taps: Vec<_> = edgels
            .iter()
            .map(|edgel| {
                let pixel = edgel.at * self.scale;
                let x = (pixel.x as usize).min(self.width) + PADDING - reach;
                let y = (pixel.y as usize).min(self.height) + PADDING - reach;
                let parts = squared(edgel.normal) * (edgel.weight * UNIT);
                (
                    2 * (y * stride + x),
                    i16x8::from_array(std::array::from_fn(|i| parts[i % 2] as i16)),
                )
            })
            .collect();
        let mut scores = Vec::with_capacity(side * side);
        for (y, x) in (0..side).flat_map(|y| (0..side).step_by(LANES).map(move |x| (y, x))) {
            let values = &self.values[2 * (y * stride + x)..];
            let mut sums = [i32x4::splat(0); LANES / 4];
            for &(start, weights) in &taps {
                let pixels = values[start..start + 2 * LANES].as_chunks::<8>().0;
                sums.iter_mut()
                    .zip(pixels)
                    .for_each(|(sum, &four)| *sum += i16x8::from_array(four).dot(weights));
            }
            scores.extend(sums.iter().flat_map(|sum| sum.to_array()).take(side - x).map(f64::from));
        }
        scores
    }
}

/// The top of the paraboloid through three by three values, and the inverse of its curvature.
fn summit(v: &[f64; 9]) -> (Vec2, Mat2) {
    const MIN_CURVATURE: f64 = 0.02;
    let slope = Vec2::new(v[5] - v[3], v[7] - v[1]) / 2.0;
    let (xx, yy) = (2.0 * v[4] - v[3] - v[5], 2.0 * v[4] - v[1] - v[7]);
    let limit = (xx * yy).max(0.0).sqrt();
    let xy = ((v[2] + v[6] - v[0] - v[8]) / 4.0).clamp(-limit, limit);
    let spread =
        crate::geometry::inverted(Mat2::new(xx + MIN_CURVATURE, xy, xy, yy + MIN_CURVATURE));
    ((spread * slope).map(|shift| shift.clamp(-0.6, 0.6)), spread)
}

/// How far two drawings of these edges may seem shifted by their differences, in square pixels.
fn looseness(edgels: &[Edgel]) -> Mat2 {
    let sum: Mat2 = edgels.iter().map(|e| e.normal * e.normal.transpose() * e.weight).sum();
    crate::geometry::inverted(sum / sum.trace() + Mat2::identity() * 0.002) * 0.15
}
