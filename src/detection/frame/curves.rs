//! The long, smooth edges that run down a strip.
//!
//! Dynamic programming finds the best chain of straight pieces, one for each section, whose slope
//! changes slowly. A chain may start and end anywhere. Its evidence is then struck out, and the
//! search is repeated, so that a faint line is found beside a bold one.

use std::ops::Range;

use wide::f32x4;

use super::strip::{COLUMN, SECTIONS, Strip};
use crate::task;
use crate::vision::Channel;

/// A piece adds to a chain if its mean evidence is above this.
const THRESHOLD: f32 = 0.3;
/// What a change of slope by one and by two columns to a section costs.
const BENDING: [f32; 2] = [0.12, 0.5];
/// The least worth of a chain. A perfect piece is worth 0.7.
const MIN_WORTH: f32 = 1.2;
/// The mean evidence of a section that a curve reaches in mere texture, and on a drawn line.
pub(super) const CHANCE: f64 = 0.5;
pub(super) const CERTAIN: f64 = 0.9;
/// How many columns to either side a curve keeps to itself.
const CLAIM: usize = 3;

pub(super) struct Curve {
    /// Its column at the ends of the sections. Beyond its own ends it runs straight on.
    pub columns: [f64; SECTIONS + 1],
    /// For each row, how clearly it is drawn, from 0 to 1.
    pub support: Profile,
}

impl Curve {
    pub fn new(edges: &Channel, columns: [f64; SECTIONS + 1]) -> Self {
        let mut curve = Self { columns, support: Profile::default() };
        let evidence = Profile::new(edges.height, |row| {
            let near = curve.beside(edges, row, -1..2);
            if near.get(1).is_some_and(|&edge| edge < 0.0) { near[1] } else { greatest(near) }
        });
        curve.support = Profile::new(edges.height, |row| {
            let (share, reach) = ((row as f64 + 0.5) / edges.height as f64, 0.5 / SECTIONS as f64);
            let mean = evidence.mean((share - reach).max(0.0), (share + reach).min(1.0));
            ((mean - CHANCE) / (CERTAIN - CHANCE)).clamp(0.0, 1.0) as f32
        });
        curve
    }

    /// Its column in this row of `channel`.
    pub fn column(&self, channel: &Channel, row: usize) -> f64 {
        let along = (row as f64 + 0.5) / channel.height as f64 * SECTIONS as f64;
        let [start, end] = [0, 1].map(|i| self.columns[along as usize + i]);
        start + (end - start) * along.fract()
    }

    /// The values in this row at these `offsets` from it, as far as the channel reaches.
    pub fn beside<'a>(&self, channel: &'a Channel, row: usize, offsets: Range<i32>) -> &'a [f32] {
        let column = self.column(channel, row).round();
        let [start, end] = [offsets.start, offsets.end]
            .map(|offset| ((column + f64::from(offset)) as usize).min(channel.width));
        &channel.row(row)[start..end]
    }
}

/// A value for each row, with quick means.
#[derive(Default)]
pub(super) struct Profile(Vec<f32>);

impl Profile {
    pub fn new(rows: usize, value: impl Fn(usize) -> f32) -> Self {
        let mut sums = vec![0.0];
        (0..rows).for_each(|row| sums.push(sums[row] + value(row)));
        Self(sums)
    }

    /// Between two shares of the strip's length. What lies beyond the strip counts as 0.
    pub fn mean(&self, from: f64, to: f64) -> f64 {
        let rows = self.0.len() - 1;
        let sum = |share: f64| f64::from(self.0[((share * rows as f64) as usize).min(rows)]);
        (sum(to) - sum(from)) / ((to - from) * rows as f64)
    }
}

pub(super) fn greatest(values: &[f32]) -> f32 {
    values.iter().fold(0.0, |most, &value| most.max(value))
}

/// Up to `count` curves, the best first. `max_slope` is against the strip's own direction.
pub(super) async fn curves(strip: &Strip, max_slope: f64, count: usize) -> Vec<Curve> {
    let edges = &strip.edges;
    let length = (strip.position(1.0, 0.0) - strip.position(0.0, 0.0)).norm();
    let mut pieces =
        Pieces::new(edges, (max_slope * length / SECTIONS as f64 / COLUMN) as usize + 2);
    let mut curves = Vec::new();
    while curves.len() < count {
        task::pause(curves.len() as f64 / count as f64).await;
        let Some(columns) = pieces.take_best_chain() else { break };
        curves.push(Curve::new(edges, columns));
    }
    curves
}

/// A value for each section, slope and starting column. Columns are padded on both sides.
struct Pieces {
    /// In columns to a section. Slope number `s` is `s - max_slope`.
    max_slope: usize,
    slopes: usize,
    columns: usize,
    stride: usize,
    gains: Vec<f32>,
    /// The worth of the best chain that ends with each piece.
    worths: Vec<f32>,
}

impl Pieces {
    fn new(edges: &Channel, max_slope: usize) -> Self {
        let (slopes, columns) = (2 * max_slope + 1, edges.width.next_multiple_of(4));
        let (stride, rows) = (columns + 2 * max_slope, edges.height / SECTIONS);
        let mut gains = vec![-THRESHOLD; SECTIONS * slopes * stride];
        for (index, gains) in gains.chunks_mut(stride).enumerate() {
            let (section, slope) = (index / slopes, (index % slopes) as f32 - max_slope as f32);
            for row in 0..rows {
                let shift = (slope * (row as f32 + 0.5) / rows as f32).round();
                let gains = &mut gains[(max_slope as f32 - shift) as usize..];
                for (gain, edge) in gains.iter_mut().zip(edges.row(section * rows + row)) {
                    *gain += edge * (1.0 / rows as f32);
                }
            }
        }
        Self { max_slope, slopes, columns, stride, worths: vec![0.0; gains.len()], gains }
    }

    fn index(&self, section: usize, slope: usize, column: usize) -> usize {
        (section * self.slopes + slope) * self.stride + self.max_slope + column
    }

    /// The pieces that may come before this one, with the cost of the bend.
    fn before(&self, section: usize, slope: usize, column: usize) -> [(usize, f32); 5] {
        [(0, 0.0), (-1, BENDING[0]), (1, BENDING[0]), (-2, BENDING[1]), (2, BENDING[1])].map(
            |(change, cost)| {
                let slope = slope.saturating_add_signed(change).min(self.slopes - 1);
                (self.index(section - 1, slope, column) + self.max_slope - slope, cost)
            },
        )
    }

    /// Works out `worths`, and returns the index of the greatest.
    fn chain(&mut self) -> usize {
        let lanes = |values: &[f32], at: usize| f32x4::from(&values[at..at + 4]);
        let mut best = (f32::NEG_INFINITY, 0);
        for (section, slope) in
            (0..SECTIONS * self.slopes).map(|i| (i / self.slopes, i % self.slopes))
        {
            let start = self.index(section, slope, 0);
            let sources = (section > 0).then(|| self.before(section, slope, 0));
            let mut most = f32x4::ZERO;
            for column in (0..self.columns).step_by(4) {
                let mut worth = f32x4::ZERO;
                for &(source, cost) in sources.iter().flatten() {
                    worth = worth.fast_max(lanes(&self.worths, source + column) - cost);
                }
                worth += lanes(&self.gains, start + column);
                self.worths[start + column..][..4].copy_from_slice(worth.as_array());
                most = most.fast_max(worth);
            }
            let most = greatest(most.as_array());
            if most > best.0 {
                let row = &self.worths[start..][..self.columns];
                best = (most, start + row.iter().position(|&worth| worth == most).unwrap_or(0));
            }
        }
        best.1
    }

    fn take_best_chain(&mut self) -> Option<[f64; SECTIONS + 1]> {
        let mut piece = self.chain();
        if self.worths[piece] < MIN_WORTH {
            return None;
        }
        let mut columns = [0.0; SECTIONS + 1];
        let last = piece / self.stride / self.slopes + 1;
        let first = loop {
            let (row, column) = (piece / self.stride, piece % self.stride - self.max_slope);
            let (section, slope) = (row / self.slopes, row % self.slopes);
            columns[section] = column as f64;
            columns[section + 1] = (column + slope) as f64 - self.max_slope as f64;
            self.claim(section, f64::midpoint(columns[section], columns[section + 1]));
            let sources = (section > 0).then(|| self.before(section, slope, column));
            let worths = sources.iter().flatten().map(|&(at, cost)| (self.worths[at] - cost, at));
            match worths.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((worth, source)) if worth > 0.0 => piece = source,
                _ => break section,
            }
        };
        // The outermost pieces may have strayed beyond a corner, so they do not set the direction.
        let trim = usize::from(last - first > 6);
        let (start, end) = (first + trim, last - trim);
        let reach = (end - start).min(6);
        for i in (0..first).chain(last + 1..=SECTIONS) {
            let from = if i < first { start } else { end - reach };
            let slope = (columns[from + reach] - columns[from]) / reach as f64;
            columns[i] = columns[from] + slope * (i as f64 - from as f64);
        }
        Some(columns)
    }

    /// Strikes out the pieces of a section whose middle is near this column.
    fn claim(&mut self, section: usize, middle: f64) {
        for slope in 0..self.slopes {
            let column = (middle - (slope as f64 - self.max_slope as f64) / 2.0).round() as usize;
            for column in column.saturating_sub(CLAIM)..(column + CLAIM + 1).min(self.columns) {
                let index = self.index(section, slope, column);
                self.gains[index] = -2.0 * THRESHOLD;
            }
        }
    }
}
