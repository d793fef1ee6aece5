//! Evaluates the field in `f32` at a cost that hardly grows with the number of features.
//!
//! Space is cut into windows, ever smaller where features crowd. Each holds its distant features
//! as one polynomial and hands the near ones on, so that a leaf sums only a few directly. Windows
//! are built when first entered, and depend only on the field and the tolerance: every thread and
//! every tile sees the same values.

use std::sync::Arc;

use wide::f32x4;

use super::field::Field;
use super::kernel::Pack;
use super::node::{Builder, Content, Node};
use crate::geometry::{Mat2, Vec2};

/// The step of a central difference, in half-widths of a window. Rounding and curvature then both
/// leave errors of about 1e-4.
const DIFFERENCE: f64 = 2e-3;
const TRAIL: usize = 24;

pub(super) struct Tree {
    builder: Builder,
    root: Node,
    /// All features, for positions outside the root.
    outside: Pack<f32x4>,
}

/// The way from the root to the leaf that a trace was last in, or the start of it.
struct Trail<'a> {
    nodes: [&'a Node; TRAIL],
    length: usize,
}

impl Tree {
    /// `grain` is the tolerance of a picture that would be traced as densely as this tree will be.
    pub fn new(field: Arc<Field>, [tolerance, grain]: [f64; 2]) -> Self {
        let builder = Builder::new(field, tolerance, grain);
        let (root, outside) = builder.root();
        Self { builder, root, outside }
    }

    pub fn settings(&self) -> [f64; 2] {
        [self.builder.tolerance, self.builder.grain]
    }

    pub fn bytes(&self) -> usize {
        self.builder.bytes()
    }

    /// For one trace.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { tree: self, last: None, trail: Trail { nodes: [&self.root; TRAIL], length: 0 } }
    }

    /// The next leaf is seldom far from the last, so the search goes back only as far as it must.
    fn leaf<'a>(&'a self, trail: &mut Trail<'a>, p: Vec2, z: f64) -> (&'a Node, &'a Pack<f32x4>) {
        let holds = |node: &&Node| {
            let (local, local_z) = node.window.local(p, z);
            node.surely_holds(local, local_z)
        };
        trail.length = trail.nodes[..trail.length].iter().rposition(holds).unwrap_or(0);
        let mut node = trail.nodes[trail.length];
        if trail.length == 0 && !node.surely_holds(node.window.local(p, z).0, 0.0) {
            return (node, &self.outside);
        }
        loop {
            let (along_z, near, parts) = match &node.content {
                Content::Leaf(near) => return (node, near),
                Content::Cut { along_z, near, parts } => (*along_z, near, parts),
            };
            if let Some(slot) = trail.nodes.get_mut(trail.length) {
                *slot = node;
                trail.length += 1;
            }
            let dz = z - node.window.mid_z;
            let offset = p - node.window.centre - node.window.drift * dz;
            let quarter = usize::from(offset.x > 0.0) + 2 * usize::from(offset.y > 0.0);
            let part = if along_z { usize::from(dz > 0.0) } else { quarter };
            node =
                parts[part].get_or_init(|| Box::new(self.builder.part(node, near, along_z, part)));
        }
    }
}

/// Evaluates the field along one trace: it looks first where it was last.
pub(super) struct Cursor<'a> {
    tree: &'a Tree,
    last: Option<(&'a Node, &'a Pack<f32x4>)>,
    trail: Trail<'a>,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn velocity(&mut self, z: f64, p: Vec2) -> Vec2 {
        let ((node, near), (local, local_z)) = self.locate(z, p);
        node.velocity(near, local, local_z)
    }

    /// All four samples come from one window, since the errors of two would not cancel.
    pub fn velocity_and_gradient(&mut self, z: f64, p: Vec2) -> (Vec2, Mat2) {
        let ((node, near), (local, local_z)) = self.locate(z, p);
        let mut samples = [Vec2::x(), -Vec2::x(), Vec2::y(), -Vec2::y()];
        for way in &mut samples {
            *way = node.velocity(near, local + *way * DIFFERENCE, local_z);
        }
        let [east, west, north, south] = samples;
        let gradient = Mat2::from_columns(&[east - west, north - south]);
        ((east + west + north + south) / 4.0, gradient * (node.window.zoom / (2.0 * DIFFERENCE)))
    }

    /// The leaf, and the position in its window.
    #[inline(always)]
    fn locate(&mut self, z: f64, p: Vec2) -> ((&'a Node, &'a Pack<f32x4>), (Vec2, f64)) {
        match self.last.map(|leaf| (leaf, leaf.0.window.local(p, z))) {
            Some(held @ ((node, _), (p, z))) if node.surely_holds(p, z) => held,
            _ => {
                let leaf = self.tree.leaf(&mut self.trail, p, z);
                self.last = Some(leaf).filter(|(_, near)| !std::ptr::eq(*near, &self.tree.outside));
                (leaf, leaf.0.window.local(p, z))
            }
        }
    }
}
