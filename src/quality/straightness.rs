//! Miura and Tajima's straightness error area.

use super::sampler::Sampler;
use crate::geometry::{Vec2, is_finite};
use crate::task;
use crate::transform::{Direction, Transform};

/// Samples along a segment.
const STEPS: u8 = 24;
/// Offsets below this many scan pixels are rounding.
const ROUNDING: f64 = 1e-5;

/// The area between each control segment in the plane and its transformed partner. Parts on
/// either side of the segment add up, and do not cancel.
pub(super) async fn error_area(sampler: &Sampler<'_>) -> f64 {
    let network = sampler.fit.network();
    let areas = task::map(&network.segments, |segment| {
        let [a, b] = network.ends(segment);
        let along = (b.plane - a.plane).normalize();
        let at = |step: u8, across: fn(&dyn Transform, Direction, Vec2) -> Vec2| {
            let on_sheet = a.sheet.lerp(&b.sheet, f64::from(step) / f64::from(STEPS));
            let offset = across(sampler.transform, Direction::ToMap, on_sheet) - a.plane;
            let aside = along.perp(&offset);
            [along.dot(&offset), if aside.abs() < ROUNDING * sampler.scale { 0.0 } else { aside }]
        };
        // Tracing is slow, and a method that keeps this much straight keeps all of it so.
        let tested: &[u8] = if sampler.fit.is_costly() { &[7, 19] } else { &[0, 7, 13, 19, STEPS] };
        if tested.iter().all(|&step| at(step, |t, direction, p| t.apply(direction, p))[1] == 0.0) {
            return 0.0;
        }
        let curve =
            (0..=STEPS).map(|step| at(step, |t, direction, p| t.affordable_position(direction, p)));
        let curve: Vec<_> = curve.filter(|&p| is_finite(p.into())).collect();
        let strip = |&[[x0, y0], [x1, y1]]: &[[f64; 2]; 2]| {
            let mean_height = if y0 * y1 >= 0.0 {
                (y0 + y1).abs()
            } else {
                (y0 * y0 + y1 * y1) / (y0 - y1).abs()
            };
            (x1 - x0).abs() * mean_height / 2.0
        };
        curve.array_windows().map(strip).sum()
    })
    .await;
    areas.iter().fold(0.0, |sum, area| sum + area)
}
