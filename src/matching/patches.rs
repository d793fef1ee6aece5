//! Cutting the reference into patches, and looking for each on the scan.

use std::f64::consts::TAU;

use super::correlation::{Peak, Target};
use super::deformation::{Deformation, Observation};
use super::edges::Edgel;
use super::picture::Picture;
use crate::geometry::{Mat2, Vec2, inverted};
use crate::task;

/// Of the largest patches, in units of the diagonal.
pub(super) const PATCH_RADIUS: f64 = 0.04;
/// The share of patches that are expected to be drawn on the scan, and to be recognisable there.
const DRAWN: f64 = 0.5;
const MAX_EDGELS: usize = 900;
/// A patch needs lines of this many pixels in all.
const MIN_WEIGHT: f64 = 6.0;
/// A search reaches at least this many pixels, to learn how well a patch fits by chance.
const MIN_REACH: f64 = 11.0;

/// A piece of the reference, and where it may be on the scan.
pub(super) struct Patch {
    /// The centroid of its edgels.
    pub centre: Vec2,
    /// Their offsets are displacements of the centre.
    pub peaks: Vec<Peak>,
    /// The likelihood that it is at none of them, over that of chance.
    pub absent: f64,
    /// The size of the pixels that it was matched on.
    pub pixel: f64,
}

impl Patch {
    /// `noise` multiplies the variance of the peak. It is small for a copy, and large for a sketch.
    pub fn observation(&self, peak: &Peak, noise: f64) -> Observation {
        // Where along a ridge its summit lies is mere chance.
        let ridge = peak.covariance * peak.covariance / (3.0 * self.pixel).powi(2);
        let covariance = (peak.covariance + ridge) * noise;
        Observation { at: self.centre, displacement: peak.offset, covariance }
    }

    /// The likelihood of each peak, given a belief about the displacement, over that of chance.
    pub fn likelihoods(
        &self,
        expected: Vec2,
        covariance: Mat2,
        noise: f64,
    ) -> impl Iterator<Item = f64> {
        self.peaks.iter().map(move |peak| {
            let (miss, covariance) =
                (peak.offset - expected, covariance + peak.covariance * noise.max(1.0));
            let density = (-0.5 * miss.dot(&(inverted(covariance) * miss))).exp();
            DRAWN * peak.mass * density / (TAU * covariance.determinant().sqrt())
        })
    }
}

/// The sizes of patches, in units of the diagonal.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub radius: f64,
    pub spacing: f64,
}

/// Searches for patches of `edgels` as far from their places as `belief` allows.
pub(super) async fn search(
    edgels: &[Edgel],
    layout: Layout,
    belief: &Deformation,
    scan: &Picture,
    target: &Target,
) -> Vec<Patch> {
    let lattice = belief.lattice();
    let mut cells = Cells::new(layout.radius);
    for edgel in edgels {
        let moved = lattice.moved(edgel);
        if scan.covers(moved.at) {
            cells.push(moved.at, (edgel.at, moved));
        }
    }
    task::pause(0.1).await;
    let mut seeds = Cells::new(layout.spacing);
    for (at, _) in cells.items.iter().flat_map(|cell| cell.iter().step_by(cell.len() / 32 + 1)) {
        if seeds.within(*at, layout.spacing).next().is_none() {
            seeds.push(*at, ());
        }
    }
    let find = |&(seed, ()): &(Vec2, ())| {
        let members: Vec<_> = cells.within(seed, layout.radius).collect();
        let members: Vec<_> =
            members.iter().step_by(members.len() / MAX_EDGELS + 1).map(|m| **m).collect();
        let moved: Vec<_> = members.iter().map(|member| member.1).collect();
        let weight: f64 = moved.iter().map(|edgel| edgel.weight).sum();
        if weight < MIN_WEIGHT {
            return None;
        }
        let centre = members.iter().map(|(at, edgel)| at * edgel.weight).sum::<Vec2>() / weight;
        let prediction = belief.predict(centre);
        let deviation = prediction.covariance.diagonal().max().sqrt();
        let (mut peaks, rest) =
            target.peaks(&moved, (MIN_REACH + 2.5 * deviation * target.scale) as usize);
        // Edgels are correlated at the centres of their pixels.
        let rounding =
            |edgel: &Edgel| (edgel.at * target.scale).map(|x| 0.5 - x.fract()) * edgel.weight;
        let rounding = moved.iter().map(rounding).sum::<Vec2>() / (weight * target.scale);
        peaks.iter_mut().for_each(|peak| peak.offset += prediction.displacement + rounding);
        Some(Patch { centre, peaks, absent: 1.0 - DRAWN * (1.0 - rest), pixel: 1.0 / target.scale })
    };
    let seeds = seeds.items.concat();
    task::stage(0.1..1.0, task::map(&seeds, find)).await.into_iter().flatten().collect()
}

/// Items by their places on the unit square.
pub(super) struct Cells<T> {
    size: f64,
    side: usize,
    items: Vec<Vec<(Vec2, T)>>,
}

impl<T: Clone> Cells<T> {
    pub fn new(size: f64) -> Self {
        let side = (1.0 / size) as usize + 1;
        Self { size, side, items: vec![Vec::new(); side * side] }
    }

    fn cell(&self, p: Vec2) -> [usize; 2] {
        [p.x, p.y].map(|x| ((x / self.size) as usize).min(self.side - 1))
    }

    pub fn push(&mut self, p: Vec2, item: T) {
        let [x, y] = self.cell(p);
        self.items[y * self.side + x].push((p, item));
    }

    pub fn within(&self, p: Vec2, radius: f64) -> impl Iterator<Item = &T> {
        let ([left, top], [right, bottom]) =
            (self.cell(p.add_scalar(-radius)), self.cell(p.add_scalar(radius)));
        let rows = (top..=bottom).map(move |y| &self.items[y * self.side..][left..=right]);
        let near = rows
            .flatten()
            .flatten()
            .filter(move |(at, _)| (at - p).norm_squared() < radius * radius);
        near.map(|(_, item)| item)
    }
}
