//! The course of the search: many guesses are started, and fewer go on at each stage.

use super::fitting;
use super::guess::Guess;
use super::rough::Seed;
use super::search::{CARE, Search, distinct};
use super::shape::MIN_RADIUS;
use super::sheet::Sheet;
use super::spacing::{drop_undrawn_halves, with_intervals};
use crate::geometry::Vec2;
use crate::statistics::median;
use crate::task;

/// How many places on the lines that were found choose a better projection.
const ANCHORS: usize = 40;
/// A few lines suit many projections, and the searches must stay diverse until more are known.
const EARLY_GAIN: f64 = 1.05;

pub(super) async fn best_search<'a>(
    sheet: &'a Sheet,
    basic: &[Guess],
    fitted: &[Guess],
) -> Search<'a> {
    let starts = basic.iter().flat_map(|guess| CARE.map(|care| (guess, care)));
    let starts = &Vec::from_iter(starts.chain(fitted.iter().map(|guess| (guess, CARE[1]))));
    let started =
        task::join(starts.len(), |i| start(Search::new(sheet, starts[i].0.clone(), starts[i].1)));
    let mut started = task::stage(0.0..0.35, started).await;
    let fitted = leaders(started.split_off(basic.len() * CARE.len()), 4);
    let started = &[leaders(started, 8 - fitted.len() / 2), fitted].concat();
    let spaced = task::join(started.len(), |i| async move {
        with_intervals(reprojected(started[i].clone(), EARLY_GAIN).await).await
    });
    let spaced = &leaders(task::stage(0.35..0.7, spaced).await, 3);
    let finished = task::join(spaced.len(), |i| finish(spaced[i].clone()));
    leaders(task::stage(0.7..1.0, finished).await, 1).swap_remove(0)
}

fn leaders(searches: Vec<Search>, count: usize) -> Vec<Search> {
    let mut ranked: Vec<_> =
        searches.into_iter().map(|search| (search.support(), search)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().take(count).map(|(_, search)| search).collect()
}

/// Finds the lines through the rough points.
async fn start(mut search: Search<'_>) -> Search<'_> {
    for axis in 0..2 {
        search.add_lines(axis, search.seed_values(axis));
    }
    search.grow().await;
    search
}

/// Finds all other lines.
async fn finish(mut search: Search<'_>) -> Search<'_> {
    for _ in 0..2 {
        search = reprojected(search, 1.0).await;
        for axis in 0..2 {
            let (min, max) = (search.extent.min[axis], search.extent.max[axis]);
            let lines = search.intervals[axis].iter().flat_map(|step| step.within(min, max));
            search.add_lines(axis, lines.collect());
        }
        search.grow().await;
    }
    (0..2).for_each(|axis| drop_undrawn_halves(&mut search, axis));
    // Early finds were made with little to go by. So all are sought again, no further from the
    // model than this sheet's lines have proved to lie.
    for _ in 0..3 {
        search.forget_lone_hits();
        let seen = search.hits().flat_map(|(_, hit)| hit.observations);
        let spread = median(seen.map(|seen| search.model.residual(&seen).abs()).collect());
        search.noise = search.noise.min(0.3 + 2.0 * spread);
        search.seek_again().await;
    }
    search.forget_lone_hits();
    search
}

/// Goes on under the projection that best suits what was found, if that multiplies the support by
/// more than `gain`.
async fn reprojected(search: Search<'_>, gain: f64) -> Search<'_> {
    let maps = crossings_near_finds(&search);
    if search.model.guess.radius < MIN_RADIUS || maps.len() < 10 {
        return search;
    }
    let maps = maps.iter().step_by(maps.len().div_ceil(ANCHORS));
    let maps = maps.chain(search.seeds.iter().map(|seed| &seed.map));
    let anchors: Vec<_> = maps.map(|&map| Seed { map, pixel: search.model.pixel(map) }).collect();
    let Some(guess) = fitting::to_anchors(&search.model.guess, &anchors, search.noise).await else {
        return search;
    };
    let mut next = search.under(guess);
    if next.support() <= search.support() {
        return search;
    }
    next.cut_lines_anew();
    next.grow().await;
    if next.support() > gain * search.support() { next } else { search }
}

/// For each find, its line's nearest crossing with another that was found. Between crossings a find
/// does not say how far along its line a coordinate lies.
fn crossings_near_finds(search: &Search) -> Vec<Vec2> {
    let found = [0, 1].map(|axis| {
        distinct(
            search.hits().filter(|(probe, _)| probe.axis == axis).map(|(probe, _)| probe.value),
        )
    });
    let crossings = search.hits().filter_map(|(probe, _)| {
        let (mut map, other) = (probe.at(0.5), 1 - probe.axis);
        let gap = |value: &f64| (value - map[other]).abs();
        let nearest = found[other].iter().copied().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        let is_near = gap(&nearest) < probe.span[1] - probe.span[0];
        // Along a parallel, the meridians of nearly every projection are evenly spaced.
        map[other] = if is_near { nearest } else { map[other] };
        (is_near || probe.axis == 1).then_some(map)
    });
    crossings.collect()
}
