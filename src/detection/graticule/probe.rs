//! The search for one stretch of one line, near where the model expects it.

use std::array::from_fn;

use super::model::{Model, Observation};
use super::ridges::Ridges;
use crate::geometry::{Mat2, Vec2};
use crate::statistics::median;

/// A stretch is scored in this many parts, so that one bold stroke cannot stand in for a line.
const PARTS: usize = 12;
/// The most places at which a part is looked at.
const MAX_SAMPLES: f64 = 9.0;
/// A search of at least this many steps to either side need not be exact.
const WIDE: usize = 24;
/// Mean evidence varies with the root of a stretch's length in pixels. Against that root, these are
/// the logarithmic odds that it gives, and what texture reaches by chance.
const EVIDENCE_WEIGHT: f64 = 3.0;
const CHANCE: f64 = 1.1;
/// The greatest odds that another line is the one that is sought.
const MAX_RIVALRY: f64 = 0.25;
/// A candidate whose logarithmic odds are lower by this much is no rival.
const NEGLIGIBLE: f64 = 8.0;
/// How many standard deviations are searched.
pub(super) const REACH: f64 = 3.0;

/// A stretch of the line on which coordinate number `axis` is `value`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub axis: usize,
    pub value: f64,
    /// The other coordinate at its two ends.
    pub span: [f64; 2],
}

/// A stretch that was found.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub observations: [Observation; 2],
    /// The mean evidence along it, up to 1.
    pub clarity: f64,
}

impl Probe {
    /// The coordinates at this `share` of its length.
    pub fn at(&self, share: f64) -> Vec2 {
        let mut map = Vec2::repeat(self.span[0] + share * (self.span[1] - self.span[0]));
        map[self.axis] = self.value;
        map
    }

    pub fn chord(&self, model: &Model) -> Vec2 {
        model.pixel(self.at(1.0)) - model.pixel(self.at(0.0))
    }

    pub fn normal(&self, model: &Model) -> Vec2 {
        let chord = self.chord(model).normalize();
        Vec2::new(-chord.y, chord.x)
    }

    /// The covariance of its two ends across the line, which a draughtsman has put off by `noise`.
    pub fn covariance(&self, model: &Model, noise: f64) -> Mat2 {
        let own = Mat2::new(1.0, 0.8, 0.8, 1.0) * noise * noise;
        model.covariance([self.at(0.0), self.at(1.0)], self.normal(model)) + own
    }

    /// The line, if one stands out from the picture and from every other line within reach.
    pub fn search(&self, model: &Model, ridges: &Ridges, noise: f64) -> Option<Hit> {
        let covariance = self.covariance(model, noise);
        let precision = covariance.try_inverse().filter(|p| p.m11.is_finite())?;
        let step = if deviation(&covariance) > 2.5 { 1.0 } else { 0.5 };
        let reach = (REACH * deviation(&covariance) / step).ceil() as usize;
        let (length, normal) = (self.chord(model).norm(), self.normal(model));
        let table = self.evidence(model, ridges, reach, step);
        let columns = 2 * reach + 1;
        let offset = |column: f64| (column - reach as f64) * step;
        // Each candidate's logarithmic odds, from the picture and from the model.
        let weight = EVIDENCE_WEIGHT * length.sqrt();
        let tilt = (covariance.trace() - 2.0 * covariance.m12).sqrt();
        let max_tilt = ((REACH * tilt / step) as isize).min(columns as isize - 1);
        let (mut candidates, mut most) = (Vec::new(), f64::NEG_INFINITY);
        for tilt in -max_tilt..=max_tilt {
            let first = (-tilt).max(0) as usize;
            let mut sums = vec![0.0; columns - tilt.unsigned_abs()];
            for (part, row) in table.chunks(columns).enumerate() {
                let share = (part as f32 + 0.5) / PARTS as f32;
                let row = &row[(first as f32 + share * tilt as f32 + 0.5) as usize..];
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
            }
            for (start, sum) in (first..).zip(sums) {
                let clarity = f64::from(sum) / PARTS as f64;
                let (a, b) = (offset(start as f64), offset(start as f64 + tilt as f64));
                let distance =
                    a * (a * precision.m11 + 2.0 * b * precision.m12) + b * b * precision.m22;
                let odds = weight * clarity - distance / 2.0;
                if distance < REACH * REACH && odds > most - NEGLIGIBLE {
                    most = most.max(odds);
                    candidates.push((odds, clarity, Vec2::new(a, b)));
                }
            }
        }
        let &(odds, clarity, best) = candidates.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (mut sum, mut near, mut far) = (Vec2::zeros(), 0.0, 0.0);
        for &(other, _, ends) in candidates.iter().filter(|other| other.0 > odds - NEGLIGIBLE) {
            let chance = (other - odds).exp();
            match (ends - best).amax() <= 2.0 {
                true => (sum, near) = (sum + ends * chance, near + chance),
                false => far += chance,
            }
        }
        let is_clear = clarity > 0.05 + CHANCE / length.sqrt();
        (is_clear && far < MAX_RIVALRY * near).then(|| {
            let ends = sum / near;
            let observe = |share: f64| {
                let map = self.at(share);
                let pixel = model.pixel(map) + normal * (ends.x + share * (ends.y - ends.x));
                Observation { map, pixel, normal, noise }
            };
            Hit { observations: [observe(0.2), observe(0.8)], clarity }
        })
    }

    /// The evidence along most of it, within half a pixel of this `offset` from the model.
    pub fn clarity_at(&self, model: &Model, ridges: &Ridges, offset: f64) -> f64 {
        let reach = (2.0 * offset.abs()).ceil() as usize + 1;
        let table = self.evidence(model, ridges, reach, 0.5);
        let middle = (reach as f64 + 2.0 * offset).round() as usize;
        let usual = |column: usize| {
            median(table.chunks(2 * reach + 1).map(|row| row[column].into()).collect())
        };
        (middle - 1..=middle + 1).map(usual).fold(0.0, f64::max)
    }

    /// For each part, the mean evidence at each step across the line.
    fn evidence(&self, model: &Model, ridges: &Ridges, reach: usize, step: f64) -> Vec<f32> {
        let (normal, columns) = (self.normal(model), 2 * reach + 1);
        let add = if reach < WIDE || step < 1.0 { Ridges::add_across } else { Ridges::add_roughly };
        let mut table = vec![0.0; PARTS * columns];
        let ends: [_; PARTS + 1] = from_fn(|i| model.pixel(self.at(i as f64 / PARTS as f64)));
        for (row, &[from, to]) in table.chunks_mut(columns).zip(ends.array_windows()) {
            let samples = ((to - from).norm() / 2.0).clamp(1.0, MAX_SAMPLES).ceil();
            for sample in 0..samples as usize {
                let p = from.lerp(&to, (sample as f64 + 0.5) / samples);
                let across = normal * step;
                add(ridges, p - across * reach as f64, across, 1.0 / samples as f32, row);
            }
        }
        // Lettering and rivers that cross a line are no evidence against it, and a word along it
        // is little more than a faint line.
        table.iter_mut().for_each(|mean| *mean = mean.max(-0.1).min(0.3 + 0.3 * (*mean - 0.3)));
        table
    }
}

/// The greater of two standard deviations.
pub(super) fn deviation(covariance: &Mat2) -> f64 {
    covariance.diagonal().max().sqrt()
}
