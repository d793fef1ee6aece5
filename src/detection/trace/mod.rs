//! Follows a drawn line, or the edge of a coloured area, between two positions.

mod ink;
mod route;
mod strangeness;

use serde::Serialize;

use self::ink::Ink;
use super::polyline::simplified;
use crate::error::{Warning, WarningCode};
use crate::geometry::{Vec2, XY, centroid};
use crate::task;
use crate::vision::Excerpt;

/// A pixel that is at least this like the ink counts as drawn.
const DRAWN: f32 = 0.3;
/// The least share of a line that is drawn. Dashes cover about half.
const MIN_DRAWN_SHARE: f64 = 0.45;
/// What a pixel of bare paper and one of another line cost on the second route.
const PAPER_TOLL: f32 = 2.0;
const STRANGE_TOLL: f32 = 0.4;

#[derive(Debug, Serialize)]
pub(crate) struct TracedLine {
    pub line: Vec<XY>,
    pub warnings: Vec<Warning>,
}

/// `snap` and `tolerance` are in scan units.
pub(crate) async fn trace_line(
    excerpt: &Excerpt,
    ends: [XY; 2],
    snap: f64,
    tolerance: f64,
) -> TracedLine {
    let [snap, tolerance] = [snap, tolerance].map(|length| length / excerpt.scale());
    match follow(excerpt, ends.map(|end| excerpt.to_pixels(end)), snap).await {
        Ok(path) => {
            let line = simplified(&path, tolerance).iter().map(|&p| excerpt.to_scan(p)).collect();
            TracedLine { line, warnings: Vec::new() }
        }
        Err(cause) => TracedLine {
            line: Vec::new(),
            warnings: vec![Warning::new(WarningCode::NothingFound, cause.into(), Vec::new())],
        },
    }
}

/// The middle of the ink, pixel by pixel, or the reason why there is none.
async fn follow(excerpt: &Excerpt, ends: [Vec2; 2], snap: f64) -> Result<Vec<Vec2>, &'static str> {
    if !ends.iter().all(|&end| excerpt.bounds().contains(end)) {
        return Err("An end of the line lies outside the scan.");
    }
    let ink = task::stage(0.0..0.4, Ink::at(excerpt, ends, snap)).await;
    let ink = ink.ok_or("No line of one colour was found at both ends. Click closer to it.")?;
    let tolls = ink.likeness.zip(&ink.likeness, |likeness, _| (1.0 - likeness).powi(2));
    let route = task::stage(0.4..0.6, route::cheapest_route(&tolls, ink.ends)).await;
    let is_drawn = |p: &Vec2| ink.likeness.sample(*p) > DRAWN;
    let drawn = route.iter().filter(|p| is_drawn(p)).count() as f64;
    let longest_gap = route.split(is_drawn).map(<[Vec2]>::len).max().unwrap_or(0) as f64;
    let length = route.len() as f64;
    if drawn < MIN_DRAWN_SHARE * length || longest_gap > 12.0 * ink.sigma + 0.08 * length {
        return Err("No drawn line joins the two ends. Try ends that are closer together.");
    }
    // Any line of about that colour has served so far. The first route shows more of this one.
    let strangeness = task::stage(0.6..0.8, strangeness::strangeness(&ink, &route)).await;
    let tolls = tolls.zip(&strangeness, |toll, strange| PAPER_TOLL * toll + STRANGE_TOLL * strange);
    let route = task::stage(0.8..1.0, route::cheapest_route(&tolls, ink.ends)).await;
    let centred = ink.centred(&smoothed(&route, 2));
    Ok(smoothed(&centred, 1 + ink.sigma as usize))
}

/// The mean of each vertex with up to `reach` others on either side.
fn smoothed(path: &[Vec2], reach: usize) -> Vec<Vec2> {
    let mean = |i: usize| {
        let reach = reach.min(i).min(path.len() - 1 - i);
        centroid(path[i - reach..=i + reach].iter().copied())
    };
    (0..path.len()).map(mean).collect()
}
