//! Follows the lines outwards from the rough points, under one guess at their shape.

use super::guess::Guess;
use super::interval::Interval;
use super::model::{Model, Observation};
use super::probe::{Hit, Probe, deviation};
use super::rough::Seed;
use super::sheet::Sheet;
use crate::geometry::{Bounds, Vec2};
use crate::task;

/// Lines that are closer than this many pixels cannot be told from hatching.
const MIN_SPACING: f64 = 14.0;
/// A line whose place is less sure than this share of the diagonal is not sought yet.
const MAX_DEVIATION: f64 = 0.009;

/// How carefully a sheet is taken to be drawn and clicked.
#[derive(Clone, Copy)]
pub(super) struct Care {
    /// The standard deviation of a rough point, as a share of the diagonal.
    click: f64,
    /// That of a drawn line from a smooth one.
    noise: f64,
    /// How far the projection may be from the guess, up to 1.
    freedom: f64,
}

/// Each guess is tried with each of these.
pub(super) const CARE: [Care; 3] = [
    Care { click: 0.001, noise: 0.0004, freedom: 1.0 },
    Care { click: 0.004, noise: 0.0004, freedom: 0.4 },
    Care { click: 0.003, noise: 0.0012, freedom: 1.0 },
];

#[derive(Clone)]
pub(super) struct Search<'a> {
    pub sheet: &'a Sheet,
    pub model: Model,
    /// The coordinates that the picture may show.
    pub extent: Bounds,
    /// The rough points, with their coordinates rounded to those of the lines.
    pub seeds: Vec<Seed>,
    /// The standard deviation of a rough point, in pixels.
    click: f64,
    /// That of a drawn line from the model.
    pub noise: f64,
    pub intervals: [Option<Interval>; 2],
    pub stretches: Vec<Stretch>,
}

#[derive(Clone)]
pub(super) struct Stretch {
    pub probe: Probe,
    pub hit: Option<Hit>,
    /// How unsure its place was when it was last sought.
    sought_at: f64,
}

impl<'a> Search<'a> {
    /// It knows only the rough points.
    pub fn new(sheet: &'a Sheet, guess: Guess, care: Care) -> Self {
        let (click, noise) = (care.click * sheet.diagonal(), 0.4 + care.noise * sheet.diagonal());
        let (extent, seeds) = (guess.extent(sheet.picture), guess.seeds.clone());
        let model = Model::new(guess, sheet.picture, care.freedom);
        let (intervals, stretches) = ([None; 2], Vec::new());
        let mut search = Self { sheet, model, extent, seeds, click, noise, intervals, stretches };
        search.refit(1);
        for axis in 0..2 {
            // A coordinate that was rounded, or read off a screen, must not make two lines of one.
            if let Some(interval) = search.possible_intervals(axis).last() {
                search
                    .seeds
                    .iter_mut()
                    .for_each(|seed| seed.map[axis] = interval.nearest(seed.map[axis]));
            }
        }
        search
    }

    /// The same finds, fitted under another guess.
    pub fn under(&self, guess: Guess) -> Self {
        let mut search = Self { model: self.model.under(guess), ..self.clone() };
        search.refit(3);
        search
    }

    /// Cuts its lines into stretches to suit the model's guess. None of them has been sought.
    pub fn cut_lines_anew(&mut self) {
        let lines = [0, 1].map(|axis| self.lines(axis));
        self.extent = self.model.guess.extent(self.sheet.picture);
        self.stretches.clear();
        (0..).zip(lines).for_each(|(axis, values)| self.add_lines(axis, values));
    }

    /// Forgets all finds, and seeks every stretch where the model puts it.
    pub async fn seek_again(&mut self) {
        let all = self.due(|_, _| true).await;
        self.stretches.iter_mut().for_each(|stretch| stretch.hit = None);
        self.seek(&all).await;
    }

    /// In a legend or an inset some stretches are found by chance, but most round them are not.
    pub fn forget_lone_hits(&mut self) {
        let sought = self.stretches.iter().enumerate().filter(|(_, s)| s.sought_at.is_finite());
        let places: Vec<_> =
            sought.map(|(i, s)| (i, self.model.pixel(s.probe.at(0.5)), s.hit.is_some())).collect();
        let rate = |near: &dyn Fn(Vec2) -> bool| {
            let (found, all) = places
                .iter()
                .filter(|place| near(place.1))
                .fold((0.0, 0.0), |(found, all), place| (found + f64::from(place.2), all + 1.0));
            found / all
        };
        let (usual, reach) = (rate(&|_| true), 1.2 * self.sheet.stretch());
        for &(index, here, _) in places.iter().filter(|place| place.2) {
            if rate(&|there| (there - here).norm_squared() < reach * reach) < 0.4 * usual {
                self.stretches[index].hit = None;
            }
        }
        self.refit(3);
    }

    /// How much of the picture it explains, how closely, and with how little bending.
    pub fn support(&self) -> f64 {
        let tolerance = 0.4 + 0.0012 * self.sheet.diagonal();
        let worth = |(probe, hit): (&Probe, &Hit)| {
            let error =
                hit.observations.iter().map(|seen| self.model.residual(seen).powi(2)).sum::<f64>();
            probe.chord(&self.model).norm() * hit.clarity.min(0.5)
                / (1.0 + error / tolerance.powi(2))
        };
        self.hits().map(worth).sum::<f64>() - 0.04 * self.sheet.stretch() * self.model.strain()
    }

    /// The finds that agree with the model.
    pub fn hits(&self) -> impl Iterator<Item = (&Probe, &Hit)> {
        let agrees = |seen: &Observation| self.model.residual(seen).abs() < 3.0 * seen.noise;
        let hits = self.stretches.iter().filter_map(|s| Some((&s.probe, s.hit.as_ref()?)));
        hits.filter(move |(_, hit)| hit.observations.iter().all(agrees))
    }

    /// The values of the lines that have been sought, rising.
    pub fn lines(&self, axis: usize) -> Vec<f64> {
        distinct(self.stretches.iter().filter(|s| s.probe.axis == axis).map(|s| s.probe.value))
    }

    pub fn seed_values(&self, axis: usize) -> Vec<f64> {
        distinct(self.seeds.iter().map(|seed| seed.map[axis]))
    }

    /// Pixels to one unit of a coordinate, near the rough points.
    pub fn scale(&self, axis: usize) -> f64 {
        let step = Vec2::ith(axis, 1e-4 * self.extent.size()[axis]);
        let scale =
            |map: Vec2| (self.model.pixel(map + step) - self.model.pixel(map - step)).norm();
        let sum: f64 = self.seeds.iter().map(|seed| scale(seed.map)).sum();
        sum / (2.0 * step[axis] * self.seeds.len() as f64)
    }

    /// The finest first.
    pub fn possible_intervals(&self, axis: usize) -> Vec<Interval> {
        let (values, pixel) = (self.seed_values(axis), 1.0 / self.scale(axis));
        Interval::candidates(&values, MIN_SPACING * pixel, pixel, self.sheet.is_degrees)
    }

    /// The share of the stretches that is found, among those whose place is known to `limit` pixels.
    /// It tries about `sample` of them.
    pub async fn hit_rate(&self, mut probes: Vec<Probe>, limit: f64, sample: usize) -> f64 {
        probes.retain(|probe| self.can_seek(probe, limit));
        let count = probes.len().min(sample);
        let probes: Vec<_> = (0..count).map(|i| probes[i * probes.len() / count]).collect();
        let hits = task::map(&probes, |probe| self.search(probe).is_some()).await;
        hits.iter().filter(|&&hit| hit).count() as f64 / (count as f64 + 2.0)
    }

    pub fn search(&self, probe: &Probe) -> Option<Hit> {
        probe.search(&self.model, &self.sheet.ridges, self.noise)
    }

    pub fn deviation(&self, probe: &Probe) -> f64 {
        deviation(&probe.covariance(&self.model, self.noise))
    }

    pub fn can_seek(&self, probe: &Probe, limit: f64) -> bool {
        self.is_visible(probe)
            && self.deviation(probe) < limit.min(MAX_DEVIATION * self.sheet.diagonal())
    }

    pub fn is_visible(&self, probe: &Probe) -> bool {
        // The neatline itself may be a line of the graticule, and the model may put it outside.
        let margin = 0.006 * self.sheet.diagonal();
        [0.15, 0.85].iter().all(|&at| self.sheet.reaches(self.model.pixel(probe.at(at)), margin))
            && (0.2..5.0).contains(&(probe.chord(&self.model).norm() / self.sheet.stretch()))
    }

    /// A line, cut into stretches.
    pub fn probes(&self, axis: usize, value: f64) -> Vec<Probe> {
        if !(self.extent.min[axis]..=self.extent.max[axis]).contains(&value) {
            return Vec::new();
        }
        let (start, range) = (self.extent.min[1 - axis], self.extent.size()[1 - axis]);
        let count = (range * self.scale(1 - axis) / self.sheet.stretch()).clamp(1.0, 100.0).ceil();
        let span = |i: usize| [i, i + 1].map(|i| start + range * i as f64 / count);
        (0..count as usize).map(|i| Probe { axis, value, span: span(i) }).collect()
    }

    pub fn add_lines(&mut self, axis: usize, values: Vec<f64>) {
        let (mut known, pixel) = (self.lines(axis), 1.0 / self.scale(axis));
        for value in values {
            if known.iter().all(|known| (known - value).abs() > 3.0 * pixel) {
                known.push(value);
                let stretch = |probe| Stretch { probe, hit: None, sought_at: f64::INFINITY };
                self.stretches.extend(self.probes(axis, value).into_iter().map(stretch));
            }
        }
    }

    /// Seeks the surest stretches first, and more at a time as the model settles.
    pub async fn grow(&mut self) {
        loop {
            let is_due = |s: &Stretch, deviation| s.hit.is_none() && deviation < 0.7 * s.sought_at;
            let mut due = self.due(is_due).await;
            if due.is_empty() {
                return;
            }
            let sought = self.stretches.iter().filter(|s| s.sought_at.is_finite()).count();
            let settled = due.iter().filter(|(_, deviation)| *deviation < 1.5 * self.noise).count();
            due.truncate(settled.max(2 + sought / 8));
            self.seek(&due).await;
        }
    }

    /// The stretches that can be sought and are wanted, with their deviations, the surest first.
    async fn due(&self, wants: impl Fn(&Stretch, f64) -> bool + Sync) -> Vec<(usize, f64)> {
        // The next line must stay out of reach.
        let limits = [0, 1].map(|axis| {
            let spacing = self.intervals[axis].map_or(f64::INFINITY, |i| i.step * self.scale(axis));
            (0.15 * spacing).max(1.5 * self.noise).min(MAX_DEVIATION * self.sheet.diagonal())
        });
        let deviations = task::map(&self.stretches, |stretch| {
            let may_be_due = wants(stretch, self.noise) && self.is_visible(&stretch.probe);
            let deviation = may_be_due.then(|| self.deviation(&stretch.probe))?;
            (deviation < limits[stretch.probe.axis] && wants(stretch, deviation))
                .then_some(deviation)
        });
        let mut due: Vec<_> =
            (0..).zip(deviations.await).filter_map(|(i, d)| Some((i, d?))).collect();
        due.sort_by(|a, b| a.1.total_cmp(&b.1));
        due
    }

    async fn seek(&mut self, due: &[(usize, f64)]) {
        let hits = task::map(due, |&(index, _)| self.search(&self.stretches[index].probe)).await;
        for (&(index, sought_at), &hit) in due.iter().zip(&hits) {
            self.stretches[index] = Stretch { hit, sought_at, ..self.stretches[index] };
        }
        if hits.iter().any(Option::is_some) {
            self.refit(3);
        }
    }

    /// The rough points, and all that has been found.
    pub fn observations(&self) -> Vec<Observation> {
        let clicks = self.seeds.iter().flat_map(|&Seed { map, pixel }| {
            [Vec2::x(), Vec2::y()].map(|normal| Observation {
                map,
                pixel,
                normal,
                noise: self.click,
            })
        });
        clicks
            .chain(self.stretches.iter().filter_map(|s| s.hit).flat_map(|hit| hit.observations))
            .collect()
    }

    fn refit(&mut self, passes: usize) {
        self.model.fit(&self.observations(), passes);
    }
}

pub(super) fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}
