//! A closed ring, with quick tests against it.

use crate::box_index::BoxIndex;
use crate::geometry::{Bounds, Vec2};

pub(crate) struct Polygon {
    pub edges: Vec<[Vec2; 2]>,
    index: BoxIndex,
    right: f64,
}

impl Polygon {
    pub fn new(vertices: &[Vec2]) -> Self {
        let edges = ring_edges(vertices);
        let index = BoxIndex::new(&edges.iter().map(|&edge| Bounds::of(edge)).collect::<Vec<_>>());
        Self { edges, index, right: Bounds::of(vertices.iter().copied()).max.x }
    }

    /// By the even-odd rule.
    pub fn contains(&self, p: Vec2) -> bool {
        let ray = Bounds { min: p, max: Vec2::new(self.right.max(p.x), p.y) };
        let crosses = |&edge: &usize| {
            let [a, b] = self.edges[edge];
            (a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.index.meeting(&ray).filter(crosses).count() % 2 == 1
    }

    /// Whether an edge runs through `area`.
    pub fn meets(&self, area: &Bounds) -> bool {
        self.index
            .meeting(area)
            .any(|edge| area.clip(self.edges[edge][0], self.edges[edge][1]).is_some())
    }
}

pub(crate) fn ring_edges(vertices: &[Vec2]) -> Vec<[Vec2; 2]> {
    vertices.iter().zip(vertices.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]).collect()
}
