//! One size of a pyramid, and how it is made from the size before it.
//!
//! A level's *source* is the level before, placed so that both have the same origin.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use wide::f32x4;

use crate::parallel;
use crate::raster::{Rect, Rgba};

const ROWS_A_TASK: usize = 32;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Level {
    pub size: [u32; 2],
    /// The source pixels that it spans: at most twice its own.
    pub span: [u32; 2],
    /// Where the level before starts in the source.
    pub shift: [u32; 2],
    /// Whether it goes right round the world, so that what overshoots comes in from the left.
    pub wraps: bool,
    /// The zoom, column and row of its first tile, if it is written as web tiles.
    pub first_tile: Option<[u32; 3]>,
}

impl Level {
    /// A level that covers exactly the area of one of the size `finer`.
    pub fn covering(finer: [u32; 2], size: [u32; 2]) -> Self {
        Self { size, span: finer, shift: [0, 0], wraps: false, first_tile: None }
    }

    /// The part of the source that `rect` is made from.
    pub fn source_of(&self, rect: Rect) -> Rect {
        rescale(rect, self.size, self.span)
    }

    /// The pixels that depend on this part of the source.
    pub fn fed_by(&self, source: Rect) -> Rect {
        rescale(source, self.span, self.size)
    }

    /// The parts of `rect`, of the level before, each with the place that it has in the source.
    pub fn placings(&self, rect: Rect) -> Vec<(Rect, Rect)> {
        let placed = Rect { x: rect.x + self.shift[0], y: rect.y + self.shift[1], ..rect };
        if !self.wraps {
            return vec![(rect, placed)];
        }
        let width = self.span[0];
        let turn = |turn: u32| {
            let part = placed.intersection(Rect { x: turn * width, width, ..placed })?;
            let own = Rect { x: part.x - self.shift[0], y: rect.y, ..part };
            Some((own, Rect { x: part.x % width, ..part }))
        };
        (placed.x / width..(placed.x + placed.width).div_ceil(width)).filter_map(turn).collect()
    }

    /// The pixels of `rect` from those of its source. Each is the mean of the area that it
    /// covers, weighted by alpha, so an odd size shifts nothing and edges do not darken.
    pub fn reduce(&self, rect: Rect, source: Vec<Rgba>) -> Vec<Rgba> {
        if self.span == self.size {
            return source;
        }
        let from = self.source_of(rect);
        let columns = self.shares(0, rect.x..rect.x + rect.width, from.x);
        let rows = self.shares(1, rect.y..rect.y + rect.height, from.y);
        let (width, stride) = (rect.width as usize, from.width as usize);
        let mut pixels = vec![[0; 4]; rect.area()];
        parallel::for_chunks(&mut pixels, width * ROWS_A_TASK, |task, chunk| {
            // Two spare sums, for the weights of zero at the right edge.
            let mut sums = vec![f32x4::ZERO; stride + 2];
            for (out, &(top, weights)) in chunk.chunks_mut(width).zip(&rows[task * ROWS_A_TASK..]) {
                sums.fill(f32x4::ZERO);
                let lines = source[top * stride..].chunks(stride).zip(weights);
                for (line, weight) in lines.filter(|&(_, weight)| weight > 0.0) {
                    for (sum, &[r, g, b, a]) in sums.iter_mut().zip(line) {
                        *sum += f32x4::from([r, g, b, 1].map(f32::from)) * (f32::from(a) * weight);
                    }
                }
                for (pixel, &(left, [u, v, w])) in out.iter_mut().zip(&columns) {
                    let sum = sums[left] * u + sums[left + 1] * v + sums[left + 2] * w;
                    let alpha = sum.to_array()[3];
                    if alpha >= 0.5 {
                        let [r, g, b, _] = (sum / alpha).to_array();
                        *pixel = [r, g, b, alpha].map(|value| (value + 0.5) as u8);
                    }
                }
            }
        });
        pixels
    }

    /// For each pixel along an axis: its first source pixel from `origin`, and the shares of three.
    fn shares(&self, axis: usize, pixels: Range<u32>, origin: u32) -> Vec<(usize, [f32; 3])> {
        // In these units a pixel is `span` long and a source pixel `size`.
        let (span, size) = (u64::from(self.span[axis]), u64::from(self.size[axis]));
        let shares = |pixel: u32| {
            let (start, end) = (u64::from(pixel) * span, (u64::from(pixel) + 1) * span);
            let first = start / size;
            let overlap = |i: u64| end.min((i + 1) * size).saturating_sub(start.max(i * size));
            let weights = [0, 1, 2].map(|i| overlap(first + i) as f32 / span as f32);
            ((first - u64::from(origin)) as usize, weights)
        };
        pixels.map(shares).collect()
    }
}

/// The pixels of a picture of size `to` that `rect` touches, when both pictures cover one area.
fn rescale(rect: Rect, from: [u32; 2], to: [u32; 2]) -> Rect {
    let along = |axis: usize, start: u32, length: u32| {
        let (from, to) = (u64::from(from[axis]), u64::from(to[axis]));
        let first = u64::from(start) * to / from;
        (first as u32, ((u64::from(start + length) * to).div_ceil(from) - first) as u32)
    };
    let ((x, width), (y, height)) = (along(0, rect.x, rect.width), along(1, rect.y, rect.height));
    Rect { x, y, width, height }
}
