//! The distortion grid: straight lines of one side, followed across the fit.

use super::Setting;
use super::analysis::Analysis;
use super::figures::{Figure, FigureProperties};
use super::layers::{Canvas, multiples};
use super::reference::RADIUS;
use crate::control::Pair;
use crate::error::Result;
use crate::geometry::{Bounds, Vec2};
use crate::limits;
use crate::numbers::round_up;
use crate::task;
use crate::transform::{Direction, OutputTransform};
use crate::vector::{Pipeline, Precision, densify};

const DEFAULT_CELLS: f64 = 900.0;
/// A line is cut into this many edges first, so that it may bend in the output's system too.
const EDGES: u8 = 48;
const DEGREE_STEPS: [f64; 9] = [0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0];

impl Analysis {
    pub(super) async fn grid(
        &self,
        canvas: &Canvas<'_>,
        tolerance: Option<f64>,
    ) -> Result<Vec<Figure>> {
        let precision = Precision::within(tolerance)?;
        let (output_transform, bounds, spacing) = self.ruling()?;
        limits::check(
            (bounds.size().sum() / spacing).floor(),
            limits::GRID_LINES as f64,
            "grid lines at this spacing",
        )?;
        let lines = [0, 1].map(|axis| multiples(bounds.min[axis], bounds.max[axis], spacing));

        // A pipeline has scan coordinates at one end, and those of its output transform at the
        // other.
        let upright = |p: Vec2| self.fit.scan_axis().upright(p);
        let pipeline = Pipeline::across(&self.fit, self.direction, output_transform.clone());
        let lines: Vec<_> = [0, 1]
            .into_iter()
            .flat_map(|axis| lines[axis].iter().map(move |&v| (axis, v)))
            .collect();
        let (lines, pipeline, output_transform) = (&lines, &pipeline, &output_transform);
        let figures = task::join(lines.len(), |index| async move {
            let (axis, value) = lines[index];
            let at = |station: f64| {
                let mut p = bounds.min.lerp(&bounds.max, station / f64::from(EDGES));
                p[axis] = value;
                if self.direction == Direction::ToMap { upright(p) } else { p }
            };
            let path: Vec<_> = (0..=EDGES).map(|station| at(station.into())).collect();
            let mut figures = Vec::new();
            for run in densify(pipeline, &path, precision).await?.runs {
                let pairs = run.stations.iter().zip(run.positions).map(|(&station, mapped)| {
                    let ends = Pair::across(self.direction, at(station), mapped);
                    Pair {
                        sheet: upright(ends.sheet),
                        plane: output_transform.to_plane.apply(ends.plane),
                    }
                });
                let properties = FigureProperties {
                    constant: Some(['x', 'y'][axis]),
                    ..FigureProperties::of(path[0][axis])
                };
                for part in self.footprint().clip(&pairs.collect::<Vec<_>>()) {
                    figures.push(Figure::line(
                        part.iter().map(|pair| canvas.place(pair)).collect(),
                        properties.clone(),
                    ));
                }
            }
            Ok(figures)
        });
        let figures = self.fit.prepared(self.direction, figures).await;
        Ok(figures.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    /// The system in which the lines are straight, their bounds, and their spacing.
    fn ruling(&self) -> Result<(OutputTransform, Bounds, f64)> {
        let plane = self.fit.plane();
        if self.reference.setting == Setting::Map || self.direction == Direction::ToMap {
            let bounds = self.footprint_in_domain();
            return Ok((
                self.reference.flat.clone(),
                bounds,
                self.spacing(&bounds, DEFAULT_CELLS)?,
            ));
        }
        let is_in_degrees = plane.map().is_some_and(|map| map.is_geographic());
        let output_transform = plane.output_transform((!is_in_degrees).then_some("EPSG:4326"))?;
        let seen = self.footprint().on_plane.transformed(|p| output_transform.from_plane.apply(p));
        let mut bounds = seen.grown(0.05 * seen.size().max());
        let centre = bounds.centre().x;
        bounds = bounds.intersection(&Bounds {
            min: Vec2::new(centre - 180.0, -90.0),
            max: Vec2::new(centre + 180.0, 90.0),
        });
        let even = (bounds.size().product() / DEFAULT_CELLS).sqrt();
        let round = DEGREE_STEPS.into_iter().find(|&step| step >= even).filter(|_| even > 0.05);
        let chosen = self.options.spacing.map(|metres| (metres / RADIUS).to_degrees());
        let spacing = chosen.or(round).unwrap_or_else(|| round_up(even));
        Ok((output_transform, bounds, spacing))
    }
}
