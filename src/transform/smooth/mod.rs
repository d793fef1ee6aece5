//! The method `smooth`: a spline that predicts well, made one to one.
//!
//! From the plane to the sheet it is a chain of mappings, none of which can fold. First comes the
//! [`trend`], an affine map. Then comes a [`layer`], or several on a very distorted map, each of:
//!
//! - a [`mesh`] of curved triangles, which has the control among its vertices and edges. Its other
//!   vertices follow the [`spline`] of the trend's residuals, except where that would turn a
//!   triangle over ([`unfold`]);
//! - small flows ([`patches`]) for any control that the mesh could not bring all the way.

mod kriging;
mod layer;
mod mesh;
mod neighbourhoods;
mod patches;
mod spline;
mod trend;
mod triangulation;
mod uncertainty;
mod unfold;
mod walk;

use self::layer::{Layer, part_way};
use self::trend::Trend;
use super::flow::{Conflicts, Flow, Frame, avoid_collisions, has_collision};
use super::{Direction, FitOptions, Transform};
use crate::control::{Network, Pair};
use crate::error::{Result, Warning};
use crate::geometry::{Bounds, Mat2, Vec2, is_finite};
use crate::task::stage;

pub(crate) use self::uncertainty::Uncertainty;

/// There are at most this many layers, and fewer if they would hold more than so many vertices of
/// the control together.
const MAX_LAYERS: usize = 24;
const MAX_LAYERED_VERTICES: usize = 300_000;

pub(super) struct Smooth {
    trend: Trend,
    layers: Vec<Layer>,
    landmarks: Vec<[Pair; 2]>,
}

impl Smooth {
    pub async fn fit(
        network: &Network,
        options: &FitOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let on_conflict = options.on_conflict.unwrap_or_default();
        let trend = Trend::fit(&network.vertices);
        let mut standard = network.clone();
        standard.vertices.iter_mut().for_each(|pair| *pair = trend.standardise(pair));
        let area = Bounds::of([Vec2::zeros()]).grown(1.0);
        let mut conflicts = Conflicts::find(&standard, &Frame::common(&area));
        // No layer may end where two points meet.
        let collides = has_collision(&standard, &area);
        if collides {
            avoid_collisions(&standard, Frame::common(&area), on_conflict, warnings)?;
        }

        let most = (MAX_LAYERED_VERTICES / network.vertices.len()).clamp(1, MAX_LAYERS);
        let (mut layers, mut done) = (Vec::new(), 0.0);
        for left in (1..=if collides { 1 } else { most }).rev() {
            let kept: Vec<_> =
                (0..network.segments.len()).filter(|&i| conflicts.0[i].is_none()).collect();
            let released = conflicts.released(&standard);
            let mut release = |i: usize, other: usize| conflicts.0[kept[i]] = Some(other);
            // How many layers there will be is not known.
            let progress = done..done + (1.0 - done) / left.min(4) as f64;
            done = progress.end;
            let (layer, share) =
                stage(progress, Layer::new(&released, 1.0 / left as f64, &mut release)).await?;
            layers.push(layer);
            if share == 1.0 {
                break;
            }
            standard.vertices.iter_mut().for_each(|v| v.plane = part_way(v.plane, v.sheet, share));
        }
        conflicts.report(network, on_conflict, warnings)?;
        Ok(Self { trend, layers, landmarks: conflicts.released(network).landmarks() })
    }

    /// Goes through each mesh by `mesh`, and each patch by `patch`.
    #[inline(always)]
    fn across(
        &self,
        direction: Direction,
        p: Vec2,
        mesh: &dyn Fn(&mesh::Mesh, Vec2) -> Vec2,
        patch: &dyn Fn(&Flow, Vec2) -> Vec2,
    ) -> Vec2 {
        let Self { trend, layers, .. } = self;
        let patches = |layer: &Layer, p| layer.patches.follow(direction, p, patch);
        match direction {
            Direction::ToScan => trend.leave_to_sheet(
                layers
                    .iter()
                    .fold(trend.enter_plane(p), |p, layer| patches(layer, mesh(&layer.mesh, p))),
            ),
            Direction::ToMap => trend.leave_to_plane(
                layers
                    .iter()
                    .rfold(trend.enter_sheet(p), |p, layer| mesh(&layer.mesh, patches(layer, p))),
            ),
        }
    }

    fn chain_rule(
        &self,
        direction: Direction,
        p: Vec2,
        patch: fn(&Flow, Direction, Vec2) -> (Vec2, Mat2),
    ) -> (Vec2, Mat2) {
        let product = std::cell::Cell::new(Mat2::identity());
        let chain = |(end, jacobian): (Vec2, Mat2)| {
            product.set(jacobian * product.get());
            end
        };
        let end = self.across(
            direction,
            p,
            &|mesh, p| chain(mesh.linearise(direction, p)),
            &|flow, p| chain(patch(flow, direction, p)),
        );
        let Trend { plane_to_standard, standard_to_plane, unit, .. } = self.trend;
        match direction {
            Direction::ToScan => (end, product.get() * plane_to_standard * unit),
            Direction::ToMap => (end, standard_to_plane * product.get() / unit),
        }
    }
}

impl Transform for Smooth {
    fn apply(&self, direction: Direction, p: Vec2) -> Vec2 {
        self.across(direction, p, &|mesh, p| mesh.apply(direction, p), &|flow, p| {
            flow.apply(direction, p)
        })
    }

    fn linearise(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2) {
        self.chain_rule(direction, p, Flow::linearise)
    }

    fn estimate(&self, direction: Direction, p: Vec2) -> (Vec2, Mat2) {
        self.chain_rule(direction, p, Flow::estimate)
    }

    fn estimate_position(&self, direction: Direction, p: Vec2) -> Vec2 {
        self.across(direction, p, &|mesh, p| mesh.apply(direction, p), &|flow, p| {
            flow.estimate_position(direction, p)
        })
    }

    fn approximate_coarsely(&self, direction: Direction, tolerance: f64, positions: &mut [Vec2]) {
        // Later layers may magnify the error of a patch.
        let tolerance = tolerance / self.trend.unit / self.layers.len() as f64;
        let patch = |flow: &Flow, p: Vec2| {
            let mut one = [p];
            flow.approximate_coarsely(direction, tolerance, &mut one);
            one[0]
        };
        if direction == Direction::ToMap {
            for p in positions.iter_mut().filter(|p| is_finite(**p)) {
                *p = self.across(direction, *p, &|mesh, p| mesh.apply(direction, p), &patch);
            }
            return;
        }
        // Pictures go this way, with runs of neighbours that keep to the same triangles.
        positions.iter_mut().for_each(|p| *p = self.trend.enter_plane(*p));
        for Layer { mesh, patches } in &self.layers {
            mesh.all_to_sheet(positions);
            if patches.may_hold(positions) {
                for p in positions.iter_mut().filter(|p| is_finite(**p)) {
                    *p = patches.follow(direction, *p, &patch);
                }
            }
        }
        positions.iter_mut().for_each(|p| *p = self.trend.leave_to_sheet(*p));
    }

    fn interpolation_share(&self) -> f64 {
        0.6
    }

    fn landmarks(&self) -> &[[Pair; 2]] {
        &self.landmarks
    }
}

/// How far control in standard coordinates reaches from the origin, on either side.
fn radius(vertices: &[Pair]) -> f64 {
    vertices.iter().map(|pair| pair.plane.norm().max(pair.sheet.norm())).fold(0.0, f64::max)
}
