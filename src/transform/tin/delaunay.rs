//! The constrained Delaunay triangulation of one side, by spade.

use spade::handles::FixedVertexHandle;
use spade::{
    ConstrainedDelaunayTriangulation, Intersection, LineIntersectionIterator, Point2, Triangulation,
};

use super::mesh::{Edge, Mesh, Side};
use crate::control::{Network, Pair, Segment};
use crate::error::{Error, ErrorCode, Result};

pub(super) struct Delaunay {
    side: Side,
    /// An edge that is a control segment carries the feature that it belongs to.
    graph: ConstrainedDelaunayTriangulation<Point2<f64>, (), usize>,
}

impl Delaunay {
    pub fn new(vertices: &[Pair], side: Side) -> Result<Self> {
        let positions = vertices.iter().map(|pair| side.of(pair));
        let points = positions.map(|p| spade::mitigate_underflow(Point2::new(p.x, p.y))).collect();
        match ConstrainedDelaunayTriangulation::bulk_load_cdt(points, Vec::new()) {
            // Vertices keep their indices unless some were merged.
            Ok(graph) if graph.num_vertices() == vertices.len() => Ok(Self { side, graph }),
            _ => Err(Error::new(
                ErrorCode::LimitExceeded,
                "The control's coordinates are too small or too far apart in size to triangulate.",
            )),
        }
    }

    /// A feature that keeps `segment` from being one edge, by crossing it or lying on it.
    pub fn obstacle(&self, segment: &Segment, network: &Network) -> Option<usize> {
        let [from, to] = segment.ends.map(FixedVertexHandle::from_index);
        LineIntersectionIterator::new_from_handles(&self.graph, from, to).find_map(
            |met| match met {
                Intersection::EdgeIntersection(edge) if edge.is_constraint_edge() => {
                    Some(*edge.as_undirected().data().data())
                }
                Intersection::VertexIntersection(vertex)
                    if !segment.ends.contains(&vertex.index()) =>
                {
                    network.owners.get(vertex.index()).copied()
                }
                _ => None,
            },
        )
    }

    /// Makes an edge of a segment that has no obstacle.
    pub fn constrain(&mut self, segment: &Segment) {
        let [from, to] = segment.ends.map(FixedVertexHandle::from_index);
        for edge in self.graph.try_add_constraint(from, to) {
            *self.graph.undirected_edge_data_mut(edge.as_undirected()).data_mut() = segment.feature;
        }
    }

    pub fn mesh(&self, vertices: &[Pair]) -> Mesh {
        let triangles = self.graph.inner_faces().map(|face| {
            face.adjacent_edges().map(|edge| Edge {
                from: edge.from().index(),
                // The outer face is the first.
                neighbour: edge.rev().face().index().checked_sub(1),
                is_control: edge.is_constraint_edge(),
            })
        });
        Mesh { vertices: vertices.to_vec(), triangles: triangles.collect(), base: self.side }
    }
}
