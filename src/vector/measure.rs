//! The true length and area of what is traced on the scan.

use serde::Deserialize;

use super::densify::{Precision, TRACING_SHARE, densify};
use super::ground::Ground;
use super::pipeline::Pipeline;
use super::self_intersection::rings_cross;
use super::shape::{self, Shape, closed, winding_sign};
use crate::crs::Ellipsoid;
use crate::error::{Result, WarningCode};
use crate::geometry::{Vec2, path_length, signed_area, vectors};
use crate::task;
use crate::transform::{Direction, Fit};

/// The default tolerance as a share of a polygon's width, and of a line's length. Every sample
/// is kept, so the outline is in fact several times closer than this.
const SHARE_OF_WIDTH: f64 = 5e-4;
const SHARE_OF_LENGTH: f64 = 3e-5;
/// A polygon counts as at least this share of its perimeter wide.
const MIN_WIDTH: f64 = 1e-4;

/// How to measure. Every field may be left out.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[non_exhaustive]
pub struct MeasureOptions {
    /// How closely edges are followed, in scan pixels. Default: for each shape, what keeps its
    /// area within 0.01%.
    pub tolerance: Option<f64>,
}

/// The size of one shape on the ground: in metres if [`Fit::is_geodesic`], otherwise in map units.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// Of a line.
    pub length: f64,
    /// Of a polygon, with its holes.
    pub perimeter: f64,
    /// Of a polygon, without its holes.
    pub area: f64,
    /// From [`Relief::measure`](crate::Relief::measure): the area in each height band that has any,
    /// lowest first. Band `n` reaches from level `n - 1` up to level `n`.
    pub bands: Vec<(usize, f64)>,
    /// The part of the area that is in no band, because no spot heights surround it.
    pub outside: f64,
    /// The first that applies of `NoImage`, with which the sizes are NaN, `SelfIntersection` and
    /// `ToleranceMissed`.
    pub warning: Option<WarningCode>,
}

impl Fit {
    /// Whether lengths and areas are taken on an ellipsoid, which needs a known reference system.
    pub fn is_geodesic(&self) -> bool {
        self.plane().map().and_then(Ellipsoid::of).is_some()
    }

    /// The sizes on the ground of shapes that are given on the scan.
    ///
    /// ```
    /// # use mapmend::{Control, ControlPoint, Fit, FitOptions};
    /// # let point = |[x, y]: [f64; 2]| ControlPoint::new([x, y], [2.0 * x, -2.0 * y]);
    /// # let corners = [[0.0, 0.0], [90.0, 0.0], [90.0, 90.0], [0.0, 90.0]].map(point);
    /// # let fit = Fit::new(&Control::new(corners.to_vec(), vec![]), &FitOptions::default())?;
    /// use mapmend::{MeasureOptions, Shape};
    ///
    /// // In this fit a scan pixel is 2 units of the map.
    /// let field = Shape::Polygon(vec![vec![[10.0, 10.0], [40.0, 10.0], [10.0, 50.0]]]);
    /// let sizes = fit.measure(&[field], &MeasureOptions::default())?;
    /// assert!((sizes[0].area - 2400.0).abs() < 0.1);
    /// # Ok::<(), mapmend::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// When a shape is malformed or an option is unusable.
    pub fn measure(&self, shapes: &[Shape], options: &MeasureOptions) -> Result<Vec<Measurement>> {
        task::finish(self.measure_sliced(shapes, options))
    }

    pub(crate) async fn measure_sliced(
        &self,
        shapes: &[Shape],
        options: &MeasureOptions,
    ) -> Result<Vec<Measurement>> {
        let measurer = &Measurer::new(self, options)?;
        let measure = |shape| async move { Ok(measurer.measure(shape).await?.measurement) };
        self.prepared(Direction::ToMap, shape::for_each(shapes, measure)).await
    }
}

pub(super) struct Measurer<'a> {
    pipeline: Pipeline<'a>,
    tolerance: Option<f64>,
    pub ground: Ground<'a>,
}

#[derive(Default)]
pub(super) struct MeasuredShape {
    pub measurement: Measurement,
    /// A polygon's rings in the plane: the outline with a positive area, holes with a negative one.
    pub rings: Vec<Vec<Vec2>>,
    /// What `Ground::measure` needs for them.
    pub step: f64,
}

impl<'a> Measurer<'a> {
    pub fn new(fit: &'a Fit, options: &MeasureOptions) -> Result<Self> {
        Precision::within(options.tolerance)?;
        let pipeline = Pipeline::across(fit, Direction::ToMap, Default::default());
        let ground = Ground::new(fit, 1e-3 * pipeline.radius() * pipeline.pixel());
        Ok(Self { pipeline, tolerance: options.tolerance, ground })
    }

    pub async fn measure(&self, shape: &Shape) -> Result<MeasuredShape> {
        let (paths, is_polygon): (Vec<_>, _) = match shape {
            Shape::Point(_) => return Ok(MeasuredShape::default()),
            Shape::Line(line) => (vec![vectors(line)], false),
            Shape::Polygon(rings) => (rings.iter().map(|ring| closed(ring)).collect(), true),
        };
        let on_scan: f64 = paths.iter().map(|path| path_length(path)).sum();
        let (needed, step) = if is_polygon {
            let areas = paths.iter().enumerate().map(|(i, r)| winding_sign(i, r) * signed_area(r));
            let width = (areas.sum::<f64>() / on_scan).max(MIN_WIDTH * on_scan);
            (SHARE_OF_WIDTH * width, self.ground.step(width * self.pipeline.pixel()))
        } else {
            (SHARE_OF_LENGTH * on_scan, self.ground.step(f64::INFINITY))
        };
        let precision = self.precision(self.tolerance.unwrap_or(needed));

        let mut measured = MeasuredShape { step, ..MeasuredShape::default() };
        let total = &mut measured.measurement;
        for (index, path) in paths.iter().enumerate() {
            let mut densified = densify(&self.pipeline, path, precision).await?;
            total.warning = densified.warning.or(total.warning);
            let mut path = densified.runs.pop().unwrap_or_default().positions;
            if winding_sign(index, &path) < 0.0 {
                path.reverse();
            }
            let (length, area) = self.ground.measure(&path, step);
            if total.warning == Some(WarningCode::NoImage) || !length.is_finite() {
                return Ok(MeasuredShape::lost());
            }
            if is_polygon {
                total.perimeter += length;
                total.area += area;
                measured.rings.push(path);
            } else {
                total.length += length;
            }
        }
        if is_polygon && rings_cross(&paths) {
            total.warning = Some(WarningCode::SelfIntersection);
        }
        total.area = total.area.max(0.0);
        total.outside = total.area;
        Ok(measured)
    }

    fn precision(&self, tolerance: f64) -> Precision {
        // Few settings for all shapes let a method keep what it has prepared for quick tracing.
        let tracing = 4_f64.powf((TRACING_SHARE * tolerance).log(4.0).floor());
        Precision { tolerance, tracing, simplify: false }
    }
}

impl MeasuredShape {
    fn lost() -> Self {
        let [length, perimeter, area, outside] = [f64::NAN; 4];
        let warning = Some(WarningCode::NoImage);
        let measurement = Measurement { length, perimeter, area, bands: vec![], outside, warning };
        Self { measurement, ..Self::default() }
    }
}
