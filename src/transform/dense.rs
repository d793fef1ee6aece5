//! Points through which a thin plate spline follows a fit, for programs that have only that.

use serde::{Deserialize, Serialize};

use super::viewer_plane::MERCATOR_REACH;
use super::{Direction, Fit, FitOptions, Method};
use crate::box_index::BoxIndex;
use crate::control::{Control, ControlPoint, Pair, ScanAxis};
use crate::error::{Result, invalid_option};
use crate::geometry::{Bounds, Vec2, XY, is_finite, rms_radius};
use crate::task::stage;
use crate::{limits, task};

/// The spline is compared with the fit on a lattice of this many places a side.
const PROBES_ACROSS: usize = 80;
const MAX_ROUNDS: usize = 12;
/// The share of the tolerance by which an added point may be off a costly fit.
const TRACING_SHARE: f64 = 1.0 / 16.0;

/// How closely dense points are to follow a fit. Every field may be left out.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
#[non_exhaustive]
pub struct DenseOptions {
    /// Points are added until half the sheet is within this many scan pixels, and 95% within six
    /// times as many. Default: 0.8.
    pub tolerance: Option<f64>,
    /// Allmaps takes 1 s to open 500 points, and 21 s for 1,500. Default: 1,500, or twice the
    /// control's vertices up to 3,000.
    pub max_points: Option<u32>,
}

/// Points that lie on a fit, and how well a thin plate spline through them follows it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct DensePoints {
    /// The control's vertices, then the added points.
    pub points: Vec<ControlPoint>,
    /// The median distance between spline and fit over the sheet, in scan pixels.
    pub median_error: f64,
    /// The greatest such distance that was found.
    pub max_error: f64,
}

#[derive(Clone, Copy)]
struct Place {
    pair: Pair,
    /// Its position in the plane that viewers fit in.
    target: Vec2,
}

impl Fit {
    /// Points through which a thin plate spline from scan to map comes close to this fit.
    ///
    /// # Errors
    ///
    /// When an option is out of range, or the fit has an image for too little of the sheet.
    pub fn dense_points(&self, options: &DenseOptions) -> Result<DensePoints> {
        task::finish(self.dense_points_sliced(options))
    }

    pub(crate) async fn dense_points_sliced(&self, options: &DenseOptions) -> Result<DensePoints> {
        let vertices = &self.network().vertices;
        let tolerance = options.tolerance.unwrap_or(0.8);
        let default = (2 * vertices.len()).clamp(1500, 3000);
        let max_points = options.max_points.map_or(default, |count| count as usize);
        if !(tolerance > 0.0 && max_points >= 16) {
            let message = "tolerance must be above 0, and maxPoints at least 16.";
            return Err(invalid_option(message));
        }
        limits::check(max_points, limits::DENSE_VERTICES, "dense points")?;
        let region = self.dense_region();
        let cell = region.size() / PROBES_ACROSS as f64;
        let stride = vertices.len().div_ceil(max_points * 3 / 4).max(1);
        let seeds: Vec<Vec2> = vertices.iter().step_by(stride).map(|pair| pair.sheet).collect();
        let seed_index = BoxIndex::of_points(seeds.iter().copied());
        let is_free = |&p: &Vec2| {
            let reach = cell.min() / 4.0;
            seed_index.meeting(&Bounds::of([p]).grown(reach)).all(|i| (seeds[i] - p).norm() > reach)
        };
        // Points are added beside the probes, never on them, so that the probes stay a fair test.
        let lattice = |offset: f64| {
            (0..PROBES_ACROSS.pow(2)).map(move |index| {
                let at = Vec2::new((index % PROBES_ACROSS) as f64, (index / PROBES_ACROSS) as f64);
                region.min + at.add_scalar(offset).component_mul(&cell)
            })
        };
        let corners = region.corners().into_iter().filter(is_free);
        let chosen: Vec<_> = seeds.iter().copied().chain(corners).collect();
        let (probes, spares) = (lattice(0.7).collect(), lattice(0.3).filter(is_free).collect());
        let (transform, tracing) = (self.transform(), TRACING_SHARE * tolerance);
        let exactly = |p: &mut [Vec2]| p[0] = transform.apply(Direction::ToMap, p[0]);
        let roughly =
            |p: &mut [Vec2]| transform.approximate_coarsely(Direction::ToMap, 2.0 * tracing, p);
        let closely = |p: &mut [Vec2]| match self.is_costly() {
            true => transform.approximate(Direction::ToMap, tracing, p),
            false => exactly(p),
        };
        let mut chosen = stage(0.0..0.05, self.places(chosen, &exactly)).await;
        let mut probes = stage(0.05..0.2, self.places(probes, &roughly)).await;
        let mut spares = stage(0.2..0.35, self.places(spares, &roughly)).await;
        self.to_viewers_plane([&mut chosen, &mut probes, &mut spares]);
        let (on_sheet, targets): (Vec<_>, Vec<_>) =
            probes.iter().map(|place| (place.pair.sheet, place.target)).unzip();
        let pixel = rms_radius(&targets) / rms_radius(&on_sheet);
        let (mut errors, mut done, seed_count) = (Vec::new(), 0.35, chosen.len());
        for round in 1..=MAX_ROUNDS {
            let end = 0.35 + 0.6 * (chosen.len() as f64 / max_points as f64).min(1.0).powi(2);
            let spline =
                stage(std::mem::replace(&mut done, end)..end, spline_through(&chosen)).await?;
            errors = stage(done..done, residuals(&spline, &probes, pixel)).await;
            errors.sort_by(f64::total_cmp);
            let at = |percent: usize| errors.get(errors.len() * percent / 100).map_or(0.0, |&e| e);
            let is_close = at(50) <= tolerance && at(95) <= 6.0 * tolerance;
            if is_close || chosen.len() >= max_points || round == MAX_ROUNDS {
                break;
            }
            let (usual, left) = ((chosen.len() / 2).max(16), max_points - chosen.len());
            // A last round for a few points would cost as much as all the others.
            let count = if left < usual * 3 / 2 { left } else { usual };
            let spacing = (cell.product() * spares.len() as f64 / count as f64).sqrt() / 1.5;
            let residuals = stage(done..done, residuals(&spline, &spares, pixel)).await;
            chosen.extend(take_worst(&mut spares, &residuals, count, spacing));
        }
        let added = chosen.split_off(seed_count).iter().map(|place| place.pair.sheet).collect();
        chosen.extend(stage(0.95..1.0, self.places(added, &closely)).await);
        let point = |Place { pair, .. }: &Place| {
            let scan = self.scan_axis().upright(pair.sheet).into();
            ControlPoint::new(scan, self.plane().to_map.apply(pair.plane).into())
        };
        Ok(DensePoints {
            points: chosen.iter().map(point).filter(|p| is_finite(p.map.into())).collect(),
            median_error: errors.get(errors.len() / 2).copied().unwrap_or(0.0),
            max_error: errors.last().copied().unwrap_or(0.0),
        })
    }

    /// The box round the mask, or else the sheet, or else the control.
    fn dense_region(&self) -> Bounds {
        let upright = |&p: &XY| self.scan_axis().upright(p.into());
        match (self.mask(), self.scan_size()) {
            (Some(mask), _) => Bounds::of(mask.iter().map(upright)),
            (None, Some(size)) => Bounds::of([[0.0; 2], size].iter().map(upright)),
            (None, None) => {
                let bounds = Bounds::of(self.network().vertices.iter().map(|pair| pair.sheet));
                bounds.grown(bounds.size().max() / 10.0)
            }
        }
    }

    /// Those of the positions on the sheet that `to_plane` can transform.
    async fn places(
        &self,
        sheet: Vec<Vec2>,
        to_plane: &(dyn Fn(&mut [Vec2]) + Sync),
    ) -> Vec<Place> {
        let mut places = task::map(&sheet, |&sheet| {
            let mut plane = [sheet];
            to_plane(&mut plane);
            Place { pair: Pair { sheet, plane: plane[0] }, target: plane[0] }
        })
        .await;
        places.retain(|place| is_finite(place.target));
        places
    }

    /// IIIF viewers fit in Web Mercator. Where that cannot hold the map, our own plane stands in.
    fn to_viewers_plane(&self, lists: [&mut Vec<Place>; 3]) {
        let Ok(output_transform) = self.plane().output_transform(Some("EPSG:3857")) else { return };
        let project = |place: &Place| output_transform.from_plane.apply(place.pair.plane);
        if lists.iter().flat_map(|list| list.iter()).all(|p| project(p).y.abs() < MERCATOR_REACH) {
            lists.into_iter().flatten().for_each(|place| place.target = project(place));
        }
    }
}

async fn spline_through(places: &[Place]) -> Result<Fit> {
    let point = |place: &Place| ControlPoint::new(place.pair.sheet.into(), place.target.into());
    let points = places.iter().map(point).collect();
    let control = Control { scan_axis: ScanAxis::Up, ..Control::new(points, Vec::new()) };
    let (method, fitted) = (Some(Method::Tps), Some(Direction::ToMap));
    Fit::new_sliced(&control, &FitOptions { method, fitted, ..FitOptions::default() }).await
}

/// How far `spline` is from each place, in units of `pixel`.
async fn residuals(spline: &Fit, places: &[Place], pixel: f64) -> Vec<f64> {
    let residual =
        |place: &Place| place.target - Vec2::from(spline.to_map(place.pair.sheet.into()));
    task::map(places, |place| residual(place).norm() / pixel).await
}

/// Takes up to `count` places with the greatest residuals, `spacing` apart: one point mends its
/// neighbours.
fn take_worst(
    places: &mut Vec<Place>,
    residuals: &[f64],
    count: usize,
    spacing: f64,
) -> Vec<Place> {
    let mut order: Vec<usize> = (0..places.len()).collect();
    order.sort_by(|&a, &b| residuals[b].total_cmp(&residuals[a]));
    let (mut taken, mut is_taken) = (Vec::<Place>::new(), vec![false; places.len()]);
    for index in order {
        let offset = |other: &Place| other.pair.sheet - places[index].pair.sheet;
        if taken.len() < count && taken.iter().all(|p| offset(p).norm_squared() > spacing * spacing)
        {
            taken.push(places[index]);
            is_taken[index] = true;
        }
    }
    let mut is_taken = is_taken.into_iter();
    places.retain(|_| is_taken.next() == Some(false));
    taken
}
