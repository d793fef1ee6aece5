//! Halving a scan, level by level, so that fine engraving does not shimmer when drawn small.

use wide::f32x4;

use super::Rect;
use super::image::{Patch, Rgba};
use super::sample::{premultiplied, straight, unpack};
use crate::parallel;

/// The Catmull-Rom cubic, stretched to twice its width. It stops what half the size cannot hold,
/// and unlike a box or a tent it leaves the rest sharp.
const TAPS: [f32; 4] = [111.0 / 256.0, 29.0 / 256.0, -9.0 / 256.0, -3.0 / 256.0];
const REACH: usize = 3;
const SPAN: usize = 8;
const ROWS_A_TASK: usize = 64;

pub(super) fn level_size(size: [u32; 2], level: u8) -> [u32; 2] {
    size.map(|side| side.div_ceil(1 << level))
}

/// The level that is a single pixel.
pub(super) fn top_level([width, height]: [u32; 2]) -> u8 {
    width.max(height).next_power_of_two().ilog2() as u8
}

/// The pixels of `target`, a rectangle of the level above `source`. The source must reach three
/// pixels beyond it all round, or to the edge of its level.
pub(crate) fn reduce(source: &Patch<'_>, target: Rect) -> Vec<Rgba> {
    let width = target.width as usize;
    let mut pixels = vec![[0; 4]; target.area()];
    parallel::for_chunks(&mut pixels, (width * ROWS_A_TASK).max(1), |task, rows| {
        let left = 2 * i64::from(target.x) - REACH as i64;
        let top = 2 * (i64::from(target.y) + (task * ROWS_A_TASK) as i64) - REACH as i64;
        let mut bytes = vec![[0; 4]; 2 * (width + REACH)];
        let mut colours = vec![f32x4::ZERO; bytes.len()];
        // The last eight source rows, each already halved in width.
        let mut ring = vec![[f32x4::ZERO; SPAN]; width];
        let mut next = 0;
        for (y, row) in rows.chunks_mut(width).enumerate() {
            while next < 2 * y + SPAN {
                source.read_row(left, top + next as i64, &mut bytes);
                for (colour, &pixel) in colours.iter_mut().zip(&bytes) {
                    *colour =
                        if pixel[3] == u8::MAX { unpack(pixel) } else { premultiplied(pixel) };
                }
                for (column, window) in ring.iter_mut().zip(colours.windows(SPAN).step_by(2)) {
                    column[next % SPAN] = filter(|i| window[i]);
                }
                next += 1;
            }
            for (pixel, column) in row.iter_mut().zip(&ring) {
                *pixel = straight(filter(|i| column[(2 * y + i) % SPAN]), 1.0);
            }
        }
    });
    pixels
}

#[inline(always)]
fn filter(sample: impl Fn(usize) -> f32x4) -> f32x4 {
    let pair = |i: usize| (sample(REACH - i) + sample(REACH + 1 + i)) * TAPS[i];
    (pair(0) + pair(1)) + (pair(2) + pair(3))
}
