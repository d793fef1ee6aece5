//! Takes the control that the mesh left short the rest of its way.
//!
//! Each group of such vertices gets a flow of its own, in a rectangle whose sides are control
//! segments that stay where they are. So does all other control in it. Outside, nothing moves.

use std::collections::HashMap;

use crate::box_index::BoxIndex;
use crate::control::{Network, Pair, Segment};
use crate::geometry::{Bounds, Vec2};
use crate::transform::Direction;
use crate::transform::flow::{Flow, has_collision};

/// The room round a group, in lengths of its longest move.
const MARGIN: f64 = 2.0;
/// How far vertices that would meet head-on keep to their right, as a share of their way.
const DETOUR: f64 = 0.2;

pub(super) struct Patches {
    /// In the order that leads to the sheet. Their rectangles may overlap.
    flows: Vec<Flow>,
    index: BoxIndex,
}

impl Patches {
    /// The vertices of `control` go from their `plane` to their `sheet`. Where
    /// a segment must bend for that, `release` gets its `feature` and the owner of what is in its way.
    pub fn new(mut control: Network, release: &mut dyn FnMut(usize, usize)) -> Self {
        let points = control.points.iter().map(|&vertex| [vertex; 2]);
        let features: Vec<_> = control.segments.iter().map(|s| s.ends).chain(points).collect();
        let ends = |feature: usize| features[feature].map(|vertex| control.vertices[vertex]);
        let is_moving = |feature: usize| ends(feature).iter().any(|end| end.plane != end.sheet);
        let mut is_waiting: Vec<_> = (0..features.len()).map(is_moving).collect();
        if !is_waiting.contains(&true) {
            return Self { flows: Vec::new(), index: BoxIndex::new(&[]) };
        }
        let swept =
            |f: usize| Bounds::of(ends(f).into_iter().flat_map(|end| [end.plane, end.sheet]));
        let swept: Vec<_> = (0..features.len()).map(swept).collect();
        let index = BoxIndex::new(&swept);

        let (mut flows, mut areas) = (Vec::new(), Vec::new());
        for first in 0..features.len() {
            // Features that might meet move together, as they would in one flow.
            let (mut group, mut found) = (Vec::new(), vec![first]);
            while let Some(feature) = found.pop() {
                if std::mem::take(&mut is_waiting[feature]) {
                    group.push(feature);
                    found.extend(index.meeting(&swept[feature]).filter(|&f| is_waiting[f]));
                }
            }
            if group.is_empty() {
                continue;
            }
            let moves: HashMap<_, _> =
                group.iter().flat_map(|&f| features[f]).map(|v| (v, control.vertices[v])).collect();
            let longest =
                moves.values().map(|end| (end.sheet - end.plane).norm()).fold(0.0, f64::max);
            let area = Bounds::of(group.iter().flat_map(|&f| [swept[f].min, swept[f].max]));
            let area = area.grown((MARGIN * longest).max(area.size().max() / 8.0));
            let mut inside: Vec<_> = index.meeting(&area).collect();
            inside.sort_unstable();

            let patch = excerpt(&control, &features, &inside, &moves);
            let legs =
                if has_collision(&patch, &area) { detour(&patch).into() } else { vec![patch] };
            for leg in legs {
                flows.push(Flow::within(&leg, &area, release));
                areas.push(area);
            }
            moves.into_iter().for_each(|(vertex, end)| control.vertices[vertex].plane = end.sheet);
        }
        Self { flows, index: BoxIndex::new(&areas) }
    }

    /// Whether any of `positions` may be moved.
    pub fn may_hold(&self, positions: &[Vec2]) -> bool {
        let area = Bounds::of(positions.iter().copied());
        !area.is_empty() && self.index.meeting(&area).next().is_some()
    }

    /// Takes `p` through each flow whose rectangle holds it, by `step`.
    pub fn follow(
        &self,
        direction: Direction,
        mut p: Vec2,
        step: &dyn Fn(&Flow, Vec2) -> Vec2,
    ) -> Vec2 {
        let mut left = 0..self.flows.len();
        while !left.is_empty() {
            let here = self.index.meeting(&Bounds { min: p, max: p }).filter(|i| left.contains(i));
            let next = if direction == Direction::ToScan { here.min() } else { here.max() };
            let Some(next) = next else { break };
            p = step(&self.flows[next], p);
            left = if direction == Direction::ToScan { next + 1..left.end } else { 0..next };
        }
        p
    }
}

/// The `chosen` features, in which only the vertices of `moves` move. Segments are listed first.
fn excerpt(
    control: &Network,
    features: &[[usize; 2]],
    chosen: &[usize],
    moves: &HashMap<usize, Pair>,
) -> Network {
    let (mut patch, mut places) = (Network::default(), HashMap::new());
    for &feature in chosen {
        let ends = features[feature].map(|vertex| {
            *places.entry(vertex).or_insert_with(|| {
                let at = control.vertices[vertex].plane;
                patch.vertices.push(*moves.get(&vertex).unwrap_or(&Pair { plane: at, sheet: at }));
                patch.owners.push(control.owners[vertex]);
                patch.vertices.len() - 1
            })
        });
        match control.segments.get(feature) {
            Some(segment) => patch.segments.push(Segment { ends, ..*segment }),
            None => patch.points.push(ends[0]),
        }
    }
    patch
}

/// The same moves in two legs, by a waypoint to one side.
fn detour(patch: &Network) -> [Network; 2] {
    let [mut first, mut second] = [patch.clone(), patch.clone()];
    for (before, after) in first.vertices.iter_mut().zip(&mut second.vertices) {
        let way = before.sheet - before.plane;
        before.sheet = before.plane + way / 2.0 + Vec2::new(way.y, -way.x) * DETOUR;
        after.plane = before.sheet;
    }
    [first, second]
}
