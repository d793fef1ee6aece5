//! Shapes from the scan to the map, and back.

use std::sync::atomic::{AtomicUsize, Ordering};

use serde::Deserialize;

use super::densify::{Precision, Run, check_count, densify};
use super::pipeline::Pipeline;
use super::shape::{self, Shape, closed, winding_sign};
use crate::box_index::BoxIndex;
use crate::error::{Result, WarningCode};
use crate::geometry::{Bounds, Vec2, XY, is_finite, vectors};
use crate::task;
use crate::transform::{Direction, Fit};

/// A fit that comes within this share of the scan's radius of a control position passes through it.
const ON_CONTROL: f64 = 1e-7;

/// How to transform shapes. Every field may be left out.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
#[non_exhaustive]
pub struct CarryOptions {
    /// The system of the shapes on the map side. Default: the control's.
    pub crs: Option<String>,
    /// How far a line may be from the exactly transformed one, in scan pixels. On the map these
    /// have their mean size. Default: 0.125.
    pub tolerance: Option<f64>,
    /// Transforms each vertex at full precision, and adds none. Default: false.
    pub vertices_only: Option<bool>,
}

/// One transformed shape.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Carried {
    /// One shape as a rule. Where some of it cannot be transformed, a line gives its remaining
    /// parts, and a point or polygon gives none. Rings are closed; outlines turn from x towards y,
    /// holes the other way.
    pub shapes: Vec<Shape>,
    /// For each line or ring of `shapes` in turn, where each of its positions comes from: 2.5 is
    /// half way between vertices 2 and 3 of the original. It serves to interpolate heights.
    pub stations: Vec<Vec<f64>>,
    /// `NoImage` or `ToleranceMissed`, if either applies.
    pub warning: Option<WarningCode>,
}

impl Fit {
    /// Transforms `shapes`, with vertices added where their edges bend.
    ///
    /// Shapes that share an edge get the same vertices on it. A vertex that is a control position
    /// gets its partner's very coordinates, if the method passes through the control.
    ///
    /// ```
    /// use mapmend::{CarryOptions, Control, ControlPoint, Direction, Fit, FitOptions, Shape};
    ///
    /// let points = [([0.0, 0.0], [0.1, 90.0]), ([80.0, 0.0], [83.0, 91.7]), ([40.0, 9.0], [40.0, 70.0])];
    /// let control = Control::new(points.map(|(s, m)| ControlPoint::new(s, m)).to_vec(), vec![]);
    /// let fit = Fit::new(&control, &FitOptions::default())?;
    ///
    /// let road = Shape::Line(vec![[0.0, 0.0], [80.0, 0.0]]);
    /// let carried = fit.carry_shapes(Direction::ToMap, &[road], &CarryOptions::default())?;
    /// let Shape::Line(bent) = &carried[0].shapes[0] else { unreachable!() };
    /// assert!(bent.len() > 2 && bent[0] == [0.1, 90.0]);
    /// # Ok::<(), mapmend::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// When a shape is malformed, an option is unusable, or the result would be too large.
    pub fn carry_shapes(
        &self,
        direction: Direction,
        shapes: &[Shape],
        options: &CarryOptions,
    ) -> Result<Vec<Carried>> {
        task::finish(self.carry_shapes_sliced(direction, shapes, options))
    }

    pub(crate) async fn carry_shapes_sliced(
        &self,
        direction: Direction,
        shapes: &[Shape],
        options: &CarryOptions,
    ) -> Result<Vec<Carried>> {
        let precision = match options.vertices_only {
            Some(true) => Precision::VERTICES_ONLY,
            _ => Precision::within(options.tolerance)?,
        };
        let crs = options.crs.as_deref();
        let pipeline = Pipeline::across(self, direction, self.plane().output_transform(crs)?);
        let known = if self.plane().is_map(crs) { self.known_pairs() } else { &[] };
        let transformer = ShapeTransformer::new(&pipeline, direction, known, precision);
        self.prepared(direction, shape::for_each(shapes, |shape| transformer.transform(shape)))
            .await
    }
}

struct ShapeTransformer<'a> {
    pipeline: &'a Pipeline<'a>,
    precision: Precision,
    /// Control positions as they were given: the source, then its partner.
    known: Vec<[Vec2; 2]>,
    known_index: BoxIndex,
    count: AtomicUsize,
}

impl<'a> ShapeTransformer<'a> {
    fn new(
        pipeline: &'a Pipeline<'a>,
        direction: Direction,
        known: &[[XY; 2]],
        precision: Precision,
    ) -> Self {
        let in_order = |&[scan, map]: &[XY; 2]| match direction {
            Direction::ToMap => [scan.into(), map.into()],
            Direction::ToScan => [map.into(), scan.into()],
        };
        let known: Vec<[Vec2; 2]> = known.iter().map(in_order).collect();
        let known_index = BoxIndex::of_points(known.iter().map(|&[source, _]| source));
        Self { pipeline, precision, known_index, known, count: 0.into() }
    }

    async fn transform(&self, shape: &Shape) -> Result<Carried> {
        let lost = Carried { warning: Some(WarningCode::NoImage), ..Carried::default() };
        let mut carried = Carried::default();
        let plain = |run: &Run| run.positions.iter().map(|&p| p.into()).collect();
        match shape {
            &Shape::Point(p) => {
                let exact = || self.pipeline.trace(&[p.into()], 0.0)[0].mapped;
                let mapped = self.partner(p.into()).unwrap_or_else(exact);
                if !is_finite(mapped) {
                    return Ok(lost);
                }
                carried.shapes.push(Shape::Point(mapped.into()));
            }
            Shape::Line(line) => {
                for run in self.follow(&vectors(line), &mut carried.warning).await? {
                    carried.shapes.push(Shape::Line(plain(&run)));
                    carried.stations.push(run.stations);
                }
            }
            Shape::Polygon(rings) => {
                let mut mapped_rings = Vec::new();
                for (index, ring) in rings.iter().enumerate() {
                    let run = self.follow(&closed(ring), &mut carried.warning).await?.pop();
                    // Closing a broken ring would make up a boundary.
                    let Some(mut run) = run.filter(|_| carried.warning != lost.warning) else {
                        return Ok(lost);
                    };
                    if winding_sign(index, &run.positions) < 0.0 {
                        run.positions.reverse();
                        run.stations.reverse();
                    }
                    mapped_rings.push(plain(&run));
                    carried.stations.push(run.stations);
                }
                carried.shapes.push(Shape::Polygon(mapped_rings));
            }
        }
        Ok(carried)
    }

    async fn follow(&self, path: &[Vec2], warning: &mut Option<WarningCode>) -> Result<Vec<Run>> {
        check_count(self.count.load(Ordering::Relaxed))?;
        let mut densified = densify(self.pipeline, path, self.precision).await?;
        *warning = densified.warning.or(*warning);
        for run in &mut densified.runs {
            self.count.fetch_add(run.positions.len(), Ordering::Relaxed);
            for (p, station) in run.positions.iter_mut().zip(&run.stations) {
                if station.fract() == 0.0 {
                    *p = self.partner(path[*station as usize]).unwrap_or(*p);
                }
            }
        }
        Ok(densified.runs)
    }

    /// The position that the control pairs with `source`, if the fit takes it there.
    fn partner(&self, source: Vec2) -> Option<Vec2> {
        let mut matches = self.known_index.meeting(&Bounds::of([source])).peekable();
        matches.peek()?;
        let landed = self.pipeline.trace(&[source], 0.0)[0].after;
        let is_hit = |&partner: &Vec2| {
            (self.pipeline.after(partner) - landed).norm() <= ON_CONTROL * self.pipeline.radius()
        };
        matches.map(|index| self.known[index][1]).find(is_hit)
    }
}
