//! The crossings of the lines that were found, each placed by the ink nearest to it.

use super::lattice::Lattice;
use super::model::Observation;
use super::probe::Probe;
use super::search::Search;
use crate::geometry::{Mat2, Vec2};
use crate::statistics::median;
use crate::task;

/// How far from a crossing its line may be hidden on either side, in stretches.
const MAX_GAP: f64 = 2.0;
/// The least clarity of a line that ends at a crossing, against the sheet's usual clarity.
const MIN_ARM: f64 = 0.6;
/// The same for the last few pixels before the crossing, and the least number of those.
const TOUCH: f64 = 0.5;
const MIN_STUB: f64 = 10.0;

/// Lines that cross at a lesser angle do not fix a point.
const MIN_SINE: f64 = 0.5;
/// Where lines draw closer than this many pixels, as they do towards a pole, they are not told apart.
const MIN_SPACING: f64 = 12.0;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub map: Vec2,
    pub pixel: Vec2,
    pub score: f64,
}

/// How a line passes a crossing.
struct Passage {
    normal: Vec2,
    /// From the model, along `normal`.
    offset: f64,
    is_drawn: bool,
    /// Whether there is ink right at the crossing.
    is_touched: bool,
    score: f64,
}

/// The crossings that can be trusted, from the top row of coordinates down.
pub(super) async fn crossings(search: &Search<'_>) -> Vec<Node> {
    let lines = [0, 1].map(|axis| search.lines(axis));
    let maps = lines[1].iter().rev().flat_map(|&y| lines[0].iter().map(move |&x| Vec2::new(x, y)));
    let hits: Vec<_> = search.hits().collect();
    let usual = median(hits.iter().map(|(_, hit)| hit.clarity).collect());
    let lattice = task::map(&Vec::from_iter(maps), |&map| {
        let here = Some(search.model.pixel(map)).filter(|&pixel| search.sheet.shows(pixel))?;
        let [first, second] = [0, 1].map(|axis| {
            let on_line =
                hits.iter().filter(|(probe, _)| probe.axis == axis && probe.value == map[axis]);
            let seen: Vec<_> = on_line.flat_map(|(_, hit)| hit.observations).collect();
            passage(search, map, axis, &seen, usual)
        });
        let (first, second) = (first?, second?);
        let normals = Mat2::from_columns(&[first.normal, second.normal]).transpose();
        let inverse = normals.try_inverse().filter(|_| normals.determinant().abs() > MIN_SINE)?;
        let pixel = here + inverse * Vec2::new(first.offset, second.offset);
        let node = Node { map, pixel, score: (first.score * second.score).sqrt() };
        let is_seed = search.seeds.iter().any(|seed| seed.map == map);
        let is_touched = is_seed || first.is_touched && second.is_touched;
        let drawn = [first, second].iter().filter(|line| line.is_drawn || is_seed).count();
        search.sheet.shows(pixel).then_some((node, drawn, is_touched))
    })
    .await;
    let drawn = lattice.iter().map(|place| place.map(|(_, drawn, _)| drawn)).collect();
    let is_touched = lattice.iter().map(|place| place.is_some_and(|place| place.2)).collect();
    let trusted = Lattice { drawn, is_touched, columns: lines[0].len() }.trusted();
    let mut nodes: Vec<_> = trusted.into_iter().filter_map(|i| Some(lattice[i]?.0)).collect();
    if search.sheet.is_degrees {
        // Round a pole, the last meridian is the first again.
        let first = nodes.iter().filter(|node| node.map.x <= lines[0][lines[0].len() - 1] - 360.0);
        let first: Vec<_> = first.copied().collect();
        let repeats = |a: &Node, b: &Node| a.map.x > b.map.x && (a.pixel - b.pixel).norm() < 5.0;
        nodes.retain(|node| !first.iter().any(|other| repeats(node, other)));
    }
    nodes
}

/// `seen` is all that was found of the line, and `usual` the clarity of the sheet's lines.
fn passage(
    search: &Search,
    map: Vec2,
    axis: usize,
    seen: &[Observation],
    usual: f64,
) -> Option<Passage> {
    let (model, stretch) = (&search.model, search.sheet.stretch());
    let (middle, unit) = (map[1 - axis], stretch / search.scale(1 - axis));
    let part = |from: f64, to: f64| Probe {
        axis,
        value: map[axis],
        span: [from, to].map(|at| middle + at * unit),
    };
    let probe = part(-0.4, 0.4);
    if search.deviation(&probe) > 2.5 * search.noise {
        return None;
    }
    let (here, normal) = (model.pixel(map), probe.normal(model));
    let next =
        search.intervals[axis].map(|interval| model.pixel(map + Vec2::ith(axis, interval.step)));
    if next.is_some_and(|next| normal.dot(&(next - here)).abs() < MIN_SPACING) {
        return None;
    }
    let distance = |seen: &Observation| (seen.pixel - here).norm() / stretch;
    // The model counts too, so a faint or doubtful line moves the crossing little.
    let (mut sum, mut total) = (0.0, 0.5);
    let nearby = seen.iter().map(|seen| (*seen, 0.5 * (-distance(seen).powi(2)).exp()));
    let own = search.search(&probe).into_iter();
    let central =
        own.flat_map(|hit| hit.observations.map(|seen| (seen, 12.0 * hit.clarity.powi(2))));
    for (seen, weight) in nearby.chain(central) {
        sum += weight * model.residual(&seen) * seen.normal.dot(&normal);
        total += weight;
    }
    let offset = sum / total;
    let [(is_seen_before, before), (is_seen_after, after)] = [-1.0, 1.0].map(|side: f64| {
        let on_side = seen.iter().filter(|seen| (seen.map[1 - axis] - middle) * side > 0.0);
        let gap = on_side.map(distance).fold(f64::INFINITY, f64::min);
        let [short, middling, long] = [0.15, 0.4, 1.2].map(|length| {
            let arm = part(side.min(0.0) * length, side.max(0.0) * length);
            arm.clarity_at(model, &search.sheet.ridges, offset) / usual
        });
        // A line that is too faint to be sought still shows over a long way, once its place is known.
        let is_seen = gap < MAX_GAP || long > MIN_ARM / 2.0;
        (is_seen, if gap < 1.0 || long > MIN_ARM { short.min(middling).min(1.0) } else { 0.0 })
    });
    // A clear line nearby, and none here, means that the model is astray. At the rim of a map only
    // one arm can show that.
    let is_elsewhere = |&(from, to): &(f64, f64)| {
        let hit = part(from, to).search(model, &search.sheet.ridges, 4.0 * search.noise);
        hit.filter(|hit| hit.clarity > 0.9 * usual).is_some_and(|hit| {
            let [a, b] = hit.observations.map(|seen| model.residual(&seen));
            let share = (from / (from - to) - 0.2) / 0.6;
            (a + share * (b - a) - offset).abs() > 1.0 + search.noise
        })
    };
    if before.max(after) < MIN_ARM
        && [(-0.4, 0.4), (-0.4, 0.0), (0.0, 0.4)].iter().any(is_elsewhere)
    {
        return None;
    }
    let stub = MIN_STUB.max(0.06 * stretch) / stretch;
    let is_touched = [part(-stub, 0.0), part(0.0, stub)]
        .iter()
        .any(|arm| arm.clarity_at(model, &search.sheet.ridges, offset) > TOUCH * usual);
    // A line may end at its crossing, or be hidden there if it is seen again on both sides.
    let is_drawn = before.max(after) > MIN_ARM || is_seen_before && is_seen_after;
    // One find alone may be chance.
    let is_drawn = is_drawn && seen.len() >= 4;
    Some(Passage { normal, offset, is_drawn, is_touched, score: 0.2 + 0.4 * (before + after) })
}
