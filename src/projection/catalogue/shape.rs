//! The four kinds of formula. Each is inverted once, for all its projections.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Vector3;

use super::solve::{invert, root};
use super::{Entry, lonlat_of};
use crate::geometry::{NOWHERE, Vec2};

/// A cone whose parallels are nearer to the equator than this is too flat to compute.
pub(super) const FLAT: f64 = 1e-8;
/// How far rounding may carry a position over the edge of the map.
const SLACK: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// The radius, from the sine and cosine of the distance from the centre.
    Radial(fn(f64, f64) -> f64),
    /// Straight, evenly divided parallels: x for one radian of longitude, and y.
    Rows(fn(f64, &Standard) -> [f64; 2]),
    /// Concentric, evenly divided parallels.
    Arcs(Cone),
    Curved(fn(f64, f64, &Standard) -> [f64; 2]),
}

/// A cone with its apex in the north. One in the south is its mirror image.
#[derive(Clone, Copy)]
pub(super) struct Cone {
    /// From the standard parallels: `n` and `c` for `arc`, and the latitude of the origin.
    pub constants: fn(f64, f64) -> [f64; 3],
    /// A latitude's radius, and its angle at the apex for one radian of longitude.
    pub arc: fn(f64, &Standard) -> [f64; 2],
}

/// The standard parallels, and what follows from them alone.
#[derive(Clone, Copy, Default)]
pub(super) struct Standard {
    pub lat_1: f64,
    pub lat_2: f64,
    pub cos_1: f64,
    pub n: f64,
    pub c: f64,
    /// The height of a cone's apex above the origin.
    apex: f64,
    /// -1 for a cone with its apex in the south.
    side: f64,
}

impl Shape {
    pub fn standard(&self, lat_1: f64, lat_2: f64) -> Option<Standard> {
        if !(lat_1.abs() <= FRAC_PI_2 && lat_2.abs() <= FRAC_PI_2) {
            return None;
        }
        let mut k = Standard { lat_1, lat_2, cos_1: lat_1.cos(), side: 1.0, ..Default::default() };
        match self {
            Self::Arcs(cone) => {
                k.side = if lat_1 + lat_2 < 0.0 { -1.0 } else { 1.0 };
                (k.lat_1, k.lat_2) = (k.side * lat_1, k.side * lat_2);
                let origin;
                [k.n, k.c, origin] = (cone.constants)(k.lat_1, k.lat_2);
                k.apex = (cone.arc)(origin, &k)[0];
                (k.n >= FLAT && k.apex.is_finite()).then_some(k)
            }
            _ => (k.cos_1 > FLAT).then_some(k),
        }
    }
}

impl Entry {
    /// `v` is in the projection's own axes.
    pub(super) fn forward(&self, v: Vector3<f64>, k: &Standard) -> Vec2 {
        if let Shape::Radial(radius) = self.shape {
            let sin = v.xy().norm();
            return match v.z >= self.domain.min.y.sin() - 1e-15 {
                true if sin < 1e-15 && v.z > 0.0 => Vec2::zeros(),
                true => Vec2::new(v.y, -v.x) * (radius(sin, v.z) / sin),
                false => NOWHERE,
            };
        }
        let own = lonlat_of(v);
        if self.domain.grown(SLACK).contains(own) { self.draw(own, k) } else { NOWHERE }
    }

    /// The image of a longitude and latitude round the projection's own pole.
    pub(super) fn draw(&self, own: Vec2, k: &Standard) -> Vec2 {
        let (lon, lat) = (own.x, own.y);
        match self.shape {
            Shape::Radial(radius) => {
                let radius = if lat < FRAC_PI_2 { radius(lat.cos(), lat.sin()) } else { 0.0 };
                Vec2::new(lon.sin(), -lon.cos()) * radius
            }
            Shape::Rows(row) => match row(lat, k) {
                [width, y] if width > -SLACK => Vec2::new(lon * width, y),
                _ => NOWHERE,
            },
            Shape::Arcs(cone) => match (cone.arc)(k.side * lat, k) {
                [radius, rate] if radius > -SLACK && (rate * lon).abs() <= PI + SLACK => {
                    let (sin, cos) = (rate * lon).sin_cos();
                    Vec2::new(radius * sin, k.side * (k.apex - radius * cos))
                }
                _ => NOWHERE,
            },
            Shape::Curved(point) => point(lon, lat, k).into(),
        }
    }

    /// The longitude and latitude round the projection's own pole.
    pub(super) fn inverse(&self, xy: Vec2, k: &Standard) -> Option<Vec2> {
        let (south, north, edge) = (self.domain.min.y, self.domain.max.y, self.domain.max.x);
        // The longitude that lies `along` a parallel on which one radian measures `unit`.
        let longitude = |along: f64, unit: f64| {
            let lon = if unit > 0.0 { (along / unit).clamp(-edge, edge) } else { 0.0 };
            (along.abs() <= edge * unit + SLACK).then_some(lon)
        };
        match self.shape {
            Shape::Radial(_) => {
                let radius = |lat| self.draw(Vec2::new(0.0, lat), k).y;
                Some(Vec2::new(xy.x.atan2(-xy.y), root(&radius, -xy.norm(), south, north)?))
            }
            Shape::Rows(row) => {
                let lat = root(&|lat| row(lat, k)[1], xy.y, south, north)?;
                Some(Vec2::new(longitude(xy.x, row(lat, k)[0])?, lat))
            }
            Shape::Arcs(cone) => {
                let below = k.apex - k.side * xy.y;
                let radius = xy.x.hypot(below);
                let lat = root(&|lat| -(cone.arc)(lat, k)[0], -radius, south, north)?;
                let unit = radius * (cone.arc)(lat, k)[1];
                Some(Vec2::new(longitude(radius * xy.x.atan2(below), unit)?, k.side * lat))
            }
            Shape::Curved(point) => invert(&|p| point(p.x, p.y, k).into(), xy, &self.domain),
        }
    }
}
