//! Halving a scan, level by level, so that fine engraving does not shimmer when drawn small.

use wide::f32x4;

use super::Rect;
use super::image::{Patch, Rgba, is_opaque};
use super::sample::{colours, each, straight};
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
        let padded = width.next_multiple_of(4);
        let mut bytes = vec![[0; 4]; 2 * (padded + REACH)];
        // The last eight source rows, each already halved in width.
        let mut ring = vec![[f32x4::ZERO; SPAN]; padded];
        let mut next = 0;
        for (y, row) in rows.chunks_mut(width).enumerate() {
            while next < 2 * y + SPAN {
                source.read_row(left, top + next as i64, &mut bytes);
                halve_row(&bytes, &mut ring, next % SPAN);
                next += 1;
            }
            halve_columns(&ring, 2 * y, row);
        }
    });
    pixels
}

// The rows have functions of their own, since a browser optimises none while it is running.

#[inline(never)]
fn halve_row(row: &[Rgba], ring: &mut [[f32x4; SPAN]], slot: usize) {
    let is_opaque = is_opaque(row);
    let ([first, second, third, rest @ ..], _) = row.as_chunks() else { return };
    let [[mut a, mut b], [mut c, mut d], [mut e, mut f]] =
        [first, second, third].map(|&pair| colours(pair, is_opaque));
    for (column, &pair) in ring.iter_mut().zip(rest) {
        let [g, h] = colours(pair, is_opaque);
        column[slot % SPAN] = filter(|i| [a, b, c, d, e, f, g, h][i]);
        (a, b, c, d, e, f) = (c, d, e, f, g, h);
    }
}

#[inline(never)]
fn halve_columns(ring: &[[f32x4; SPAN]], first: usize, row: &mut [Rgba]) {
    for (pixels, [a, b, c, d]) in row.chunks_mut(4).zip(ring.as_chunks().0) {
        let colours = each([a, b, c, d], |column| filter(|i| column[(first + i) % SPAN]));
        let bytes = straight(colours, f32x4::ONE);
        pixels.iter_mut().zip(bytes).for_each(|(pixel, bytes)| *pixel = bytes);
    }
}

#[inline(always)]
fn filter(sample: impl Fn(usize) -> f32x4) -> f32x4 {
    let pair = |i: usize| (sample(REACH - i) + sample(REACH + 1 + i)) * TAPS[i];
    (pair(0) + pair(1)) + (pair(2) + pair(3))
}
