//! Starts for Newton's method on every branch of a folded function.
//!
//! A quadtree cuts the fitted side into cells that are small where the control is dense. Each knows
//! the box round its values, so the cells that may hold a preimage can be looked up.

use super::Function;
use super::samples::Samples;
use crate::box_index::BoxIndex;
use crate::geometry::{Bounds, Vec2};
use crate::sorting::sort_by_number;
use crate::task;

/// The tree's half-width, in standard units.
const REACH: f64 = 32.0;
/// A cell is at most this wide, and so much wider for each unit of its distance from the origin.
const MAX_WIDTH: f64 = 0.1;
const MIN_WIDTH: f64 = 1e-5;
/// A box is grown by this share of its size, for the bulge of the cell's edges.
const MARGIN: f64 = 0.4;
const MAX_STARTS: usize = 16;

pub(super) struct Seeds {
    /// The centre of each cell, and its value.
    centres: Vec<(Vec2, Vec2)>,
    boxes: BoxIndex,
}

impl Seeds {
    pub fn new(function: &dyn Function, samples: &Samples) -> Self {
        Self::of(cells(samples).iter().map(|cell| seed(function, cell)).collect())
    }

    pub async fn new_sliced(function: &dyn Function, samples: &Samples) -> Self {
        Self::of(task::map(&cells(samples), |cell| seed(function, cell)).await)
    }

    fn of(seeds: Vec<((Vec2, Vec2), Bounds)>) -> Self {
        let (centres, boxes): (_, Vec<_>) = seeds.into_iter().unzip();
        Self { centres, boxes: BoxIndex::new(&boxes) }
    }

    /// Those whose values are nearest to `target` come first.
    pub fn starts(&self, target: Vec2) -> impl Iterator<Item = Vec2> {
        let mut cells: Vec<_> = self.boxes.meeting(&Bounds::of([target])).collect();
        sort_by_number(&mut cells, |&cell| (self.centres[cell].1 - target).norm_squared());
        cells.into_iter().take(MAX_STARTS).map(|cell| self.centres[cell].0)
    }
}

fn cells(samples: &Samples) -> Vec<Bounds> {
    let mut leaves = Vec::new();
    let mut cells = vec![(Bounds::of([Vec2::zeros()]).grown(REACH), samples.sources.clone())];
    while let Some((cell, sources)) = cells.pop() {
        let (centre, width) = (cell.centre(), cell.size().x);
        if width > MAX_WIDTH * (1.0 + centre.norm()) || sources.len() > 1 && width > MIN_WIDTH {
            for quarter in 0..4 {
                let inside = sources.iter().filter(|&&p| cell.quarter_of(p) == quarter);
                cells.push((cell.quarter(quarter), inside.copied().collect()));
            }
        } else {
            leaves.push(cell);
        }
    }
    leaves
}

/// The centre of `cell` with its value, and the box round its values.
fn seed(function: &dyn Function, cell: &Bounds) -> ((Vec2, Vec2), Bounds) {
    let values = Bounds::of(cell.corners().map(|corner| function.value(corner)));
    ((cell.centre(), function.value(cell.centre())), values.grown(MARGIN * values.size().max()))
}
