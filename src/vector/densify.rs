//! Follows a path across a fit, with as many vertices as its bends need.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::edge::{Edge, Span, Vertex};
use super::pipeline::Pipeline;
use crate::error::{Result, WarningCode};
use crate::geometry::Vec2;
use crate::task::stage;
use crate::{limits, task};

const DEFAULT_TOLERANCE: f64 = 0.125;
/// The share of the tolerance for tracing.
pub(super) const TRACING_SHARE: f64 = 0.125;
/// Fits are not computed more exactly than about this share of the scan's radius.
const FINEST_TOLERANCE: f64 = 1e-8;
const MAX_EDGES_A_TASK: usize = 64;

/// How closely to follow, in px.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// How far the result may be from the exact curve. Infinity transforms the vertices alone.
    pub tolerance: f64,
    /// How far each vertex may be from its exact position.
    pub tracing: f64,
    /// Whether to drop the samples that turn out not to be needed.
    pub simplify: bool,
}

impl Precision {
    pub const VERTICES_ONLY: Self =
        Self { tolerance: f64::INFINITY, tracing: 0.0, simplify: false };

    /// Few vertices, within a user's `tolerance`.
    pub fn within(tolerance: Option<f64>) -> Result<Self> {
        let tolerance = limits::positive(tolerance, "tolerance")?.unwrap_or(DEFAULT_TOLERANCE);
        Ok(Self { tolerance, tracing: TRACING_SHARE * tolerance, simplify: true })
    }
}

/// An unbroken part of a transformed path.
#[derive(Default)]
pub(crate) struct Run {
    pub positions: Vec<Vec2>,
    /// Where each position comes from: 2.5 is half way between vertices 2 and 3 of the path.
    pub stations: Vec<f64>,
}

pub(crate) struct Densified {
    /// Each has at least two positions.
    pub runs: Vec<Run>,
    pub warning: Option<WarningCode>,
}

/// Transforms `path`, whose edges are straight in its own coordinates.
pub(crate) async fn densify(
    pipeline: &Pipeline<'_>,
    path: &[Vec2],
    precision: Precision,
) -> Result<Densified> {
    check_count(path.len())?;
    let vertices = &stage(0.0..0.1, pipeline.trace_all(path, precision.tracing)).await;
    let tolerance = precision.tolerance.max(FINEST_TOLERANCE * pipeline.radius());
    let precision = Precision { tolerance, ..precision };
    let (count, edge_count) = (&AtomicUsize::new(0), path.len().saturating_sub(1));
    let size = (edge_count / 256 + 1).min(MAX_EDGES_A_TASK);
    let following = task::join(edge_count.div_ceil(size), |task| async move {
        let mut edges = Vec::new();
        for index in task * size..edge_count.min((task + 1) * size) {
            if count.load(Ordering::Relaxed) <= limits::VECTOR_POSITIONS {
                let ends = [index, index + 1].map(|i| (path[i], vertices[i]));
                let edge = Edge::follow(pipeline, ends, precision).await;
                count.fetch_add(edge.len() - 1, Ordering::Relaxed);
                edges.push(edge);
            }
        }
        edges
    });
    let edges: Vec<_> = stage(0.1..1.0, following).await.into_iter().flatten().collect();
    check_count(count.load(Ordering::Relaxed))?;
    Ok(join(&edges))
}

pub(super) fn check_count(count: usize) -> Result<()> {
    limits::check(count, limits::VECTOR_POSITIONS, "or more positions in the result")
}

fn join(edges: &[Vec<Vertex>]) -> Densified {
    let mut densified = Densified { runs: Vec::new(), warning: None };
    let mut is_joined = false;
    for (index, edge_vertices) in edges.iter().enumerate() {
        for [a, b] in edge_vertices.array_windows() {
            if a.onward == Span::Broken {
                densified.warning = Some(WarningCode::NoImage);
                is_joined = false;
                continue;
            }
            if a.onward == Span::OutOfTolerance {
                densified.warning.get_or_insert(WarningCode::ToleranceMissed);
            }
            if !is_joined {
                let stations = vec![index as f64 + a.fraction];
                densified.runs.push(Run { positions: vec![a.mapped], stations });
                is_joined = true;
            }
            if let Some(run) = densified.runs.last_mut() {
                run.positions.push(b.mapped);
                run.stations.push(index as f64 + b.fraction);
            }
        }
    }
    densified
}
