//! All the steps that transform a position: into the plane, across the fit, and out again.

use crate::box_index::BoxIndex;
use crate::control::Pair;
use crate::geometry::{Bounds, NOWHERE, Vec2, is_finite, nearest_fraction};
use crate::task;
use crate::transform::{Direction, Fit, OutputTransform};

/// Beyond this many radii of the scan, tolerances grow with the distance.
const NEAR_RADII: f64 = 4.0;
/// Quick tracing is not trusted below this share of the scan's radius.
const FINEST_TRACING: f64 = 5e-8;
const TRACES_A_TASK: usize = 8;

/// A position on its way.
///
/// `before` and `after` are its places on the two sides, on the sheet or in the plane, scaled so
/// that lengths are in px.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub before: Vec2,
    pub after: Vec2,
    /// In the coordinates that were asked for. NaN where there is none.
    pub mapped: Vec2,
}

pub(crate) struct Pipeline<'a> {
    fit: &'a Fit,
    /// `None` leads from the plane to the output without crossing the fit.
    direction: Option<Direction>,
    output_transform: OutputTransform,
    /// The mean size of a scan pixel in the plane.
    pixel: f64,
    /// Half the diagonal of the scan, in px.
    radius: f64,
    /// The middle of the control, before and after.
    centres: [Vec2; 2],
    landmarks: Vec<[Vec2; 2]>,
    landmark_index: BoxIndex,
}

impl<'a> Pipeline<'a> {
    /// Between the scan and the system of `output_transform`.
    pub fn across(fit: &'a Fit, direction: Direction, output_transform: OutputTransform) -> Self {
        Self::new(fit, Some(direction), output_transform)
    }

    /// From the plane of the fit to the system of `output_transform`.
    pub fn out_of_plane(fit: &'a Fit, output_transform: OutputTransform) -> Self {
        Self::new(fit, None, output_transform)
    }

    fn new(fit: &'a Fit, direction: Option<Direction>, output_transform: OutputTransform) -> Self {
        let vertices = &fit.network().vertices;
        let Pair { sheet: on_sheet, plane: in_plane } = Pair::centroid(vertices);
        let spreads = vertices.iter().map(|v| {
            Vec2::new((v.sheet - on_sheet).norm_squared(), (v.plane - in_plane).norm_squared())
        });
        let spread: Vec2 = spreads.sum();
        let pixel = Some((spread.y / spread.x).sqrt()).filter(|p| p.is_normal()).unwrap_or(1.0);
        let size = Bounds::of(vertices.iter().map(|v| v.sheet)).size().norm();
        let radius = size.max(fit.scan_size().map_or(0.0, |[w, h]| w.hypot(h))) / 2.0;

        let in_plane = in_plane / pixel;
        let ends = fit.transform().landmarks().iter();
        let (centres, landmarks): (_, Vec<_>) = match direction {
            Some(Direction::ToMap) => {
                ([on_sheet, in_plane], ends.map(|ends| ends.map(|end| end.sheet)).collect())
            }
            Some(Direction::ToScan) => {
                ([in_plane, on_sheet], ends.map(|ends| ends.map(|end| end.plane / pixel)).collect())
            }
            None => ([in_plane; 2], Vec::new()),
        };
        let boxes: Vec<_> = landmarks.iter().map(|&ends| Bounds::of(ends)).collect();
        let landmark_index = BoxIndex::new(&boxes);
        Self { fit, direction, output_transform, pixel, radius, centres, landmarks, landmark_index }
    }

    pub(super) fn pixel(&self) -> f64 {
        self.pixel
    }

    pub(super) fn interpolation_share(&self) -> f64 {
        self.fit.transform().interpolation_share()
    }

    pub(super) fn radius(&self) -> f64 {
        self.radius
    }

    /// Takes `sources` across, with an error of about `tracing` px at most.
    pub(super) fn trace(&self, sources: &[Vec2], tracing: f64) -> Vec<Sample> {
        let entered: Vec<_> = sources.iter().map(|&p| self.enter(p)).collect();
        let mut crossed: Vec<_> = entered.iter().copied().filter(|&p| is_finite(p)).collect();
        match self.direction {
            Some(direction) if tracing >= FINEST_TRACING * self.radius => {
                self.fit.transform().approximate(direction, tracing, &mut crossed);
            }
            Some(direction) => {
                crossed.iter_mut().for_each(|p| *p = self.fit.transform().apply(direction, *p));
            }
            None => {}
        }
        let mut crossed = crossed.into_iter();
        let sample = |p: Vec2| {
            let mapped = match is_finite(p).then(|| crossed.next()).flatten() {
                Some(q) if self.ends_on_scan() => self.fit.scan_axis().upright(q),
                Some(q) => self.output_transform.from_plane.apply(q),
                None => NOWHERE,
            };
            let mapped = if is_finite(mapped) { mapped } else { NOWHERE };
            Sample { before: self.in_pixels(p), after: self.after(mapped), mapped }
        };
        entered.into_iter().map(sample).collect()
    }

    /// The same for many, on all threads.
    pub(super) async fn trace_all(&self, sources: &[Vec2], tracing: f64) -> Vec<Sample> {
        let size = if self.fit.is_costly() { 1 } else { TRACES_A_TASK };
        if sources.len() <= size {
            return self.trace(sources, tracing);
        }
        let parts: Vec<_> = sources.chunks(size).collect();
        let mut samples = vec![Vec::new(); parts.len()];
        task::for_chunks(&mut samples, 1, |part, slot| slot[0] = self.trace(parts[part], tracing))
            .await;
        samples.concat()
    }

    /// The sample at `source`, whose result is known to be about `mapped`.
    pub(super) fn assume(&self, source: Vec2, mapped: Vec2) -> Sample {
        Sample { before: self.before(source), after: self.after(mapped), mapped }
    }

    /// A source position as `Sample::before`.
    pub(super) fn before(&self, source: Vec2) -> Vec2 {
        self.in_pixels(self.enter(source))
    }

    /// A transformed position as `Sample::after`.
    pub(super) fn after(&self, mapped: Vec2) -> Vec2 {
        if self.ends_on_scan() {
            self.fit.scan_axis().upright(mapped)
        } else {
            self.output_transform.to_plane.apply(mapped) / self.pixel
        }
    }

    /// How far `sample` is from the transformed position `mapped`. The unit is a px, or more far
    /// from the scan, where results may run off to infinity.
    pub(super) fn deviation(&self, sample: &Sample, mapped: Vec2) -> f64 {
        let [before, after] = self.centres;
        let remoteness = (sample.before - before).norm().max((sample.after - after).norm());
        let deviation = (self.after(mapped) - sample.after).norm();
        if deviation.is_nan() {
            f64::INFINITY
        } else {
            deviation / (remoteness / NEAR_RADII / self.radius).max(1.0)
        }
    }

    /// Where between `a` and `b`, as a fraction, control comes so near that its effect could slip
    /// between evenly spaced samples. Control within `margin` of an end is already seen from there.
    pub(super) fn detail_between(&self, a: Vec2, b: Vec2, margin: f64) -> Option<f64> {
        let length = (b - a).norm();
        if !length.is_finite() || length <= 2.0 * margin {
            return None;
        }
        let mut best: Option<f64> = None;
        let mut consider = |fraction: f64, distance: f64| {
            let from_ends = fraction.min(1.0 - fraction) * length;
            let is_unseen = distance < length / 4.0 && from_ends > distance.max(margin);
            if is_unseen && best.is_none_or(|best| (fraction - 0.5).abs() < (best - 0.5).abs()) {
                best = Some(fraction);
            }
        };
        for index in self.landmark_index.meeting(&Bounds::of([a, b]).grown(length / 4.0)) {
            let ends = self.landmarks[index];
            for end in ends {
                let fraction = nearest_fraction(end, a, b);
                consider(fraction, (end - a.lerp(&b, fraction)).norm());
            }
            let [start, end] = ends.map(|end| (b - a).perp(&(end - a)) / length);
            if start * end < 0.0 && (start - end).abs() > margin {
                let crossing = ends[0].lerp(&ends[1], start / (start - end));
                consider(nearest_fraction(crossing, a, b), 0.0);
            }
        }
        best
    }

    fn ends_on_scan(&self) -> bool {
        self.direction == Some(Direction::ToScan)
    }

    fn enter(&self, source: Vec2) -> Vec2 {
        match self.direction {
            Some(Direction::ToMap) => self.fit.scan_axis().upright(source),
            Some(Direction::ToScan) => self.output_transform.to_plane.apply(source),
            None => source,
        }
    }

    fn in_pixels(&self, entered: Vec2) -> Vec2 {
        if self.direction == Some(Direction::ToMap) { entered } else { entered / self.pixel }
    }
}
