//! Well-shaped triangles on the plane, which have the control among their vertices and edges.

use std::collections::HashMap;
use std::f64::consts::TAU;

use spade::handles::FixedVertexHandle;
use spade::{AngleLimit, Point2, RefinementParameters, Triangulation as _};

use crate::control::{Network, Pair, Segment};
use crate::error::Result;
use crate::geometry::Vec2;
use crate::transform::tin::{Graph, delaunay_graph};

const RIM_VERTICES: u8 = 16;
const MIN_ANGLE_DEGREES: f64 = 22.0;
/// The largest area of a triangle among the control, and the least that is worth refining, in
/// squared radii of the control.
const MAX_AREA: f64 = 0.015;
const MIN_AREA: f64 = 1e-11;
const MAX_ROUNDS: usize = 8;

/// No triangle lies on the other side of the rim.
pub(super) const OUTSIDE: u32 = u32::MAX;

pub(super) struct Triangulation {
    /// The network's vertices come first.
    pub positions: Vec<Vec2>,
    /// Anticlockwise.
    pub triangles: Vec<[u32; 3]>,
    /// For each corner, the triangle across the opposite edge.
    pub neighbours: Vec<[u32; 3]>,
    /// Where on the sheet each vertex must land, if it is on the control.
    pub targets: Vec<Option<Vec2>>,
    /// The edges that make up the control's segments, each with the index of its segment.
    pub pieces: Vec<([usize; 2], usize)>,
}

impl Triangulation {
    /// Fills the polygon whose corners are at `rim` from the origin.
    pub fn new(network: &Network, rim: f64) -> Result<Self> {
        let control = network.vertices.iter().map(|pair| pair.plane);
        let radius = control.clone().map(|p| p.norm()).fold(0.0, f64::max);
        let corners = (0..RIM_VERTICES).map(|i| {
            let (sin, cos) = (TAU * (f64::from(i) + 0.37) / f64::from(RIM_VERTICES)).sin_cos();
            rim * Vec2::new(cos, sin)
        });
        let mut graph = delaunay_graph(control.chain(corners).collect())?;
        for segment in &network.segments {
            let [from, to] = segment.ends.map(FixedVertexHandle::from_index);
            graph.try_add_constraint(from, to);
        }
        refine(&mut graph, radius);

        let positions: Vec<_> = graph.vertices().map(|v| vector(v.position())).collect();
        let mut targets = vec![None; positions.len()];
        targets.iter_mut().zip(&network.vertices).for_each(|(at, pair)| *at = Some(pair.sheet));
        let mut pieces = Vec::new();
        for (segment, chain) in chains(&graph, network) {
            let [a, b]: [Pair; 2] = network.ends(&network.segments[segment]);
            for &vertex in &chain[1..chain.len() - 1] {
                let share = (positions[vertex] - a.plane).norm() / (b.plane - a.plane).norm();
                targets[vertex] = Some(a.sheet.lerp(&b.sheet, share));
            }
            pieces.extend(chain.array_windows().map(|&ends| (ends, segment)));
        }
        let opposite_edges = || graph.inner_faces().map(|face| face.adjacent_edges());
        Ok(Self {
            triangles: opposite_edges()
                .map(|edges| edges.map(|edge| edge.prev().from().index() as u32))
                .collect(),
            // The outer face is the first.
            neighbours: opposite_edges()
                .map(|edges| edges.map(|edge| (edge.rev().face().index() as u32).wrapping_sub(1)))
                .collect(),
            positions,
            targets,
            pieces,
        })
    }
}

fn vector(point: Point2<f64>) -> Vec2 {
    Vec2::new(point.x, point.y)
}

/// Ruppert's refinement, with triangles that may grow with their distance from the control.
fn refine(graph: &mut Graph, radius: f64) {
    let max_vertices = 12 * graph.num_vertices() + 4000;
    let refine_above = |graph: &mut Graph, min_area: f64| {
        graph.refine(
            RefinementParameters::new()
                .with_angle_limit(AngleLimit::from_deg(MIN_ANGLE_DEGREES))
                .with_min_required_area(min_area * radius * radius)
                .with_max_additional_vertices(max_vertices.saturating_sub(graph.num_vertices())),
        );
    };
    // Each round looks at every triangle, so the many small ones are made last.
    for _ in 0..MAX_ROUNDS {
        refine_above(graph, MAX_AREA / 16.0);
        let too_large = graph.inner_faces().filter(|face| {
            let distance = vector(face.center()).norm() / radius;
            face.area() > MAX_AREA * radius * radius * (distance / 1.2).max(1.0).powi(4)
        });
        let centres: Vec<_> =
            too_large.map(|face| (face.center(), face.vertices()[0].fix())).collect();
        if centres.is_empty() {
            break;
        }
        // A centre that is too small a number to be held is merely left out.
        centres.into_iter().for_each(|(centre, near)| _ = graph.insert_with_hint(centre, near));
    }
    refine_above(graph, MIN_AREA);
}

/// Each segment's index, with the vertices that refinement has left along it, from start to end.
fn chains(graph: &Graph, network: &Network) -> Vec<(usize, Vec<usize>)> {
    let by_ends: HashMap<_, _> =
        network.segments.iter().enumerate().map(|(i, Segment { ends, .. })| (*ends, i)).collect();
    let mut chains = Vec::new();
    for start in graph.vertices().take(network.vertices.len()) {
        for first in start.out_edges().filter(|edge| edge.is_constraint_edge()) {
            let edges = std::iter::successors(Some(first), |edge| {
                let mut onward = edge.to().out_edges();
                (edge.to().index() >= network.vertices.len())
                    .then(|| onward.find(|next| next.is_constraint_edge() && *next != edge.rev()))?
            });
            let mut chain = vec![start.index()];
            chain.extend(edges.map(|edge| edge.to().index()));
            let segment = by_ends.get(&[chain[0], chain[chain.len() - 1]]);
            chains.extend(segment.map(|&segment| (segment, chain)));
        }
    }
    chains
}
