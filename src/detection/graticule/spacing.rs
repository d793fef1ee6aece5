//! Finds how far apart the lines are, by trying each round interval beside the rough points.

use super::interval::Interval;
use super::probe::Probe;
use super::search::{Search, distinct};

/// How many stretches are tried for one interval.
const SAMPLE: usize = 40;

/// The search with its intervals, and with the lines next to the rough points.
pub(super) async fn with_intervals(mut search: Search<'_>) -> Search<'_> {
    // The lines of one family may be what it takes to find those of the other.
    for axis in [0, 1, 0] {
        if search.intervals[axis].is_none()
            && let Some(interval) = find_interval(&search, axis).await
        {
            search.intervals[axis] = Some(interval);
            for steps in [1.0, 2.0] {
                search.add_lines(axis, neighbours(&search, axis, interval, steps));
            }
            search.grow().await;
        }
    }
    search
}

/// Drops every second line if, over the whole sheet, those are found far less often than the rest.
/// Near the rough points, borders and lettering may have passed for them.
pub(super) fn drop_undrawn_halves(search: &mut Search, axis: usize) {
    let (Some(interval), seeds) = (search.intervals[axis], search.seed_values(axis)) else {
        return;
    };
    let is_odd = |value: f64| ((value - seeds[0]) / interval.step).round() % 2.0 != 0.0;
    let [even, odd] = [false, true].map(|parity| {
        let counts = |probe: &Probe| probe.axis == axis && is_odd(probe.value) == parity;
        let all =
            search.stretches.iter().filter(|s| counts(&s.probe) && search.is_visible(&s.probe));
        search.hits().filter(|(probe, _)| counts(probe)).count() as f64 / all.count() as f64
    });
    if odd < 0.5 * even && even > 0.25 && !seeds.iter().any(|&seed| is_odd(seed)) {
        search.stretches.retain(|s| s.probe.axis != axis || !is_odd(s.probe.value));
    }
}

/// The lines at so many steps from a rough point, but not through one.
fn neighbours(search: &Search, axis: usize, interval: Interval, steps: f64) -> Vec<f64> {
    let seeds = search.seed_values(axis);
    let beside = |&seed: &f64| [-steps, steps].map(|n| interval.nearest(seed + n * interval.step));
    let is_new = |value: &f64| seeds.iter().all(|seed| (seed - value).abs() > interval.step / 2.0);
    distinct(seeds.iter().flat_map(beside).filter(is_new))
}

/// The finest interval whose lines are drawn about as often as any.
async fn find_interval(search: &Search<'_>, axis: usize) -> Option<Interval> {
    let probes =
        |lines: Vec<f64>| Vec::from_iter(lines.into_iter().flat_map(|v| search.probes(axis, v)));
    let seed_rate = search.hit_rate(probes(search.seed_values(axis)), f64::INFINITY, SAMPLE).await;
    let least = (0.45 * seed_rate).max(0.25);
    let mut rates = Vec::new();
    for interval in search.possible_intervals(axis) {
        let limit = (0.1 * interval.step * search.scale(axis)).max(1.5 * search.noise);
        let [first, second] =
            [1.0, 2.0].map(|steps| probes(neighbours(search, axis, interval, steps)));
        // Half the true interval has every second line, so the two are judged apart.
        let mut rate = search.hit_rate(first, limit, SAMPLE).await;
        if rate > least && second.iter().filter(|probe| search.can_seek(probe, limit)).count() > 5 {
            rate = rate.min(search.hit_rate(second, limit, SAMPLE).await);
        }
        rates.push((interval, rate));
    }
    let least = rates.iter().fold(least, |least, (_, rate)| least.max(0.65 * rate));
    rates.iter().find(|&&(_, rate)| rate > least).map(|&(interval, _)| interval)
}
