//! The rough points, in the coordinates in which the lines are drawn.

use crate::control::{Control, Features};
use crate::crs::{Conversion, Crs, stated};
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Bounds, Vec2, XY};
use crate::vision::Excerpt;

/// More than this many would only slow the start.
const MAX_SEEDS: usize = 8;

/// A crossing's coordinates, and its pixel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Seed {
    pub map: Vec2,
    pub pixel: Vec2,
}

pub(super) struct Rough {
    pub seeds: Vec<Seed>,
    pub names: Vec<String>,
    pub mask: Option<Vec<Vec2>>,
    pub is_degrees: bool,
    pub is_mirrored: bool,
    /// Back to the control's system, if that is projected but its points are round in degrees.
    to_control: Option<Conversion>,
}

impl Rough {
    pub fn read(control: &Control, excerpt: &Excerpt) -> Result<Self> {
        let points = Features::read(control)?.0.into_iter().filter(|feature| !feature.is_line());
        let (names, mut seeds): (Vec<_>, Vec<_>) = points
            .map(|point| {
                let pixel = excerpt.to_pixels(control.sheet_axis().upright(point.sheet[0]).into());
                (point.name, Seed { map: point.plane[0], pixel })
            })
            .unzip();
        if seeds.len() < 3 {
            let message =
                format!("Finding a graticule needs 3 of its crossings, but has {}.", seeds.len());
            return Err(Error::new(ErrorCode::TooFewPoints, message));
        }
        let blame = |code, message: &str, is_wrong: &dyn Fn(&Seed) -> bool| {
            let wrong: Vec<_> =
                names.iter().zip(&seeds).filter(|(_, seed)| is_wrong(seed)).collect();
            let error =
                Error::new(code, message).about(wrong.iter().map(|(name, _)| name.as_str()));
            if wrong.is_empty() { Ok(()) } else { Err(error) }
        };
        let picture = excerpt.bounds().grown(0.02 * excerpt.bounds().size().norm());
        let message = "A rough crossing lies outside the scan.";
        blame(ErrorCode::InvalidControl, message, &|seed| !picture.contains(seed.pixel))?;
        let crs = stated(control.crs.as_deref()).map(Crs::parse).transpose()?;
        let message = "A rough crossing lies outside its CRS. Longitude comes before latitude.";
        blame(ErrorCode::OutsideCrs, message, &|seed| {
            crs.as_ref().is_some_and(|crs| !crs.holds(seed.map))
        })?;

        let could_be_degrees = |seed: &Seed| seed.map.x.abs() <= 360.0 && seed.map.y.abs() <= 90.0;
        let mut is_degrees =
            crs.as_ref().map_or(seeds.iter().all(could_be_degrees), Crs::is_geographic);
        let projected = crs.filter(|_| !is_degrees);
        let to_control = projected.and_then(|crs| into_round_degrees(&crs, &mut seeds));
        is_degrees |= to_control.is_some();
        let kept = spread_out(&seeds);
        let mask = control.mask.as_ref().filter(|mask| !mask.is_empty());
        Ok(Self {
            names: kept.iter().map(|&i| names[i].clone()).collect(),
            seeds: kept.iter().map(|&i| seeds[i]).collect(),
            mask: mask.map(|mask| mask.iter().map(|&p| excerpt.to_pixels(p)).collect()),
            is_degrees,
            is_mirrored: control.scan_mirrored == Some(true),
            to_control,
        })
    }

    /// The seeds as they are, and as they would be if the sheet lay across the antimeridian.
    pub fn readings(&self) -> Vec<Vec<Seed>> {
        let mut readings = vec![self.seeds.clone()];
        if self.is_degrees && Bounds::of(self.seeds.iter().map(|seed| seed.map)).size().x > 180.0 {
            let turned = |seed: &Seed| {
                let x = seed.map.x;
                let turns = if x < 0.0 {
                    1.0
                } else if x > 180.0 {
                    -1.0
                } else {
                    0.0
                };
                Seed { map: seed.map + Vec2::x() * 360.0 * turns, ..*seed }
            };
            readings.push(self.seeds.iter().map(turned).collect());
        }
        readings
    }

    /// A crossing's coordinates, with its longitude counted as those of the rough points are.
    pub fn wrapped(&self, mut map: Vec2) -> Vec2 {
        let west = if self.seeds.iter().any(|seed| seed.map.x > 180.0) { 0.0 } else { -180.0 };
        if self.is_degrees && !(west..=west + 360.0).contains(&map.x) {
            map.x = west + (map.x - west).rem_euclid(360.0);
        }
        map
    }

    pub fn to_control(&self, map: Vec2) -> XY {
        self.to_control.as_ref().map_or(map, |conversion| conversion.apply(map)).into()
    }
}

/// Converts the seeds to degrees, if they then lie on whole half-minutes. Returns the way back.
fn into_round_degrees(crs: &Crs, seeds: &mut [Seed]) -> Option<Conversion> {
    let degrees = crs.own_degrees().ok()?;
    let (there, back) =
        (Conversion::new(crs, &degrees).ok()?, Conversion::new(&degrees, crs).ok()?);
    let is_round = |value: &f64| (value * 120.0 - (value * 120.0).round()).abs() < 0.005;
    seeds.iter().all(|seed| there.apply(seed.map).iter().all(is_round)).then(|| {
        seeds
            .iter_mut()
            .for_each(|seed| seed.map = there.apply(seed.map).map(|v| (v * 120.0).round() / 120.0));
        back
    })
}

/// The indices of seeds that are far apart.
fn spread_out(seeds: &[Seed]) -> Vec<usize> {
    let mut kept = vec![0];
    while kept.len() < seeds.len().min(MAX_SEEDS) {
        let gap = |i: usize| {
            kept.iter().map(|&k| (seeds[k].pixel - seeds[i].pixel).norm()).fold(f64::MAX, f64::min)
        };
        let others = (0..seeds.len()).filter(|i| !kept.contains(i));
        kept.extend(others.max_by(|&a, &b| gap(a).total_cmp(&gap(b))));
    }
    kept
}
