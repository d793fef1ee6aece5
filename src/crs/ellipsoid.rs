//! Lengths and areas on the ellipsoid of a system, by Karney's "Algorithms for geodesics".

use std::sync::Arc;

use proj4rs_geodesic::{Geodesic, Mask};

use super::system::System;
use super::{Crs, longitude_near};
use crate::geometry::{NOWHERE, Vec2};

pub(crate) struct Ellipsoid {
    system: Arc<System>,
    geodesic: Geodesic,
}

/// The shortest way between two places.
pub(crate) struct Leg {
    /// In metres.
    pub length: f64,
    /// Degrees clockwise from north, at the start.
    pub azimuth: f64,
    /// The change of longitude, in degrees.
    pub eastward: f64,
    /// Square metres between the leg and the equator, positive going east in the north.
    pub area_to_equator: f64,
}

impl Ellipsoid {
    /// `None` for a system whose projection cannot be computed.
    pub fn of(crs: &Crs) -> Option<Self> {
        let system = Arc::clone(&crs.system);
        let geodesic = match system.figure() {
            Some((a, b)) => Geodesic::new(a, (a - b) / a),
            None => Geodesic::wgs84(),
        };
        let is_usable = system.is_geographic() || system.working_projection().is_some();
        is_usable.then_some(Self { system, geodesic })
    }

    /// The longitude and latitude, on the system's own datum, of a position in the system.
    pub fn place(&self, p: Vec2) -> Vec2 {
        self.system.working_projection().map_or(p, |plane| plane.inverse(p).unwrap_or(NOWHERE))
    }

    /// All NaN if either place is.
    pub fn leg(&self, from: Vec2, to: Vec2) -> Leg {
        let eastward = longitude_near(to.x - from.x, 0.0).clamp(-180.0, 180.0);
        let way =
            self.geodesic.gen_inverse(from.y, 0.0, to.y, eastward, Mask::DISTANCE | Mask::AREA);
        Leg { length: way.s12, azimuth: way.azi1, eastward, area_to_equator: way.area12 }
    }

    /// The area north of the equator.
    pub fn hemisphere(&self) -> f64 {
        4.0 * self.leg(Vec2::new(0.0, 90.0), Vec2::new(90.0, 90.0)).area_to_equator
    }
}
