//! The shapes that a graticule may have. A guess needs only to be near the truth.

use std::f64::consts::FRAC_2_PI;

use crate::geometry::{NOWHERE, Vec2};
use crate::projection::catalogue::{CATALOGUE, Entry, Family, Parameters, Projection};

/// On a sheet that reaches less far from its centre, in radians, all projections look alike.
pub(super) const MIN_RADIUS: f64 = 0.15;
/// The projections that are always tried beyond each radius.
const BASIC: [(f64, &[&str]); 3] = [
    (0.02, &["merc"]),
    (MIN_RADIUS, &["bonne", "sinu", "stere"]),
    (0.8, &["aeqd", "kav7", "moll", "wintri", "gall"]),
];

#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// A grid in a plane, or the plate carrée.
    Square,
    Centred(&'static Entry),
    /// An azimuthal projection about the nearer pole.
    Polar(&'static Entry),
}

/// A shape about a centre, ready to compute.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    /// The central meridian, and the latitude of the centre or of the standard parallel.
    pub centre: Vec2,
    projection: Option<Projection>,
}

impl Shape {
    pub fn conic() -> Self {
        Entry::find("eqdc").map_or(Self::Square, Self::Centred)
    }

    /// The few that differ most on a sheet that reaches `radius` radians from `centre`.
    pub fn basic(centre: Vec2, radius: f64) -> Vec<Self> {
        let ids = BASIC.into_iter().filter(|&(least, _)| radius > least).flat_map(|(_, ids)| ids);
        let entries = ids.filter_map(|id| Entry::find(id));
        let mut shapes = vec![Self::Square, Self::conic()];
        shapes.extend(entries.map(Self::Centred));
        if centre.y.abs().to_radians() + radius > 1.3 {
            shapes.extend(Entry::find("aeqd").map(Self::Polar));
        }
        shapes
    }

    /// The projections of the catalogue up to this rarity, each with its own.
    pub fn catalogued(rarity: u8) -> Vec<(Self, u8)> {
        let mut shapes = Vec::new();
        for entry in CATALOGUE.iter().filter(|entry| entry.rarity <= rarity) {
            shapes.push((Self::Centred(entry), entry.rarity));
            if entry.family == Family::Azimuthal {
                shapes.push((Self::Polar(entry), entry.rarity));
            }
        }
        shapes
    }

    pub fn about(self, centre: Vec2) -> Option<Plane> {
        // A cone at the equator would have no apex.
        let lat = centre.y.abs().clamp(0.05, 89.0).copysign(centre.y).to_radians();
        let (entry, pole_lat) = match self {
            Self::Square => return Some(Plane { centre, projection: None }),
            Self::Centred(entry) if entry.family == Family::Azimuthal => (entry, lat),
            Self::Centred(entry) => (entry, 90_f64.to_radians()),
            Self::Polar(entry) => (entry, 90_f64.to_radians().copysign(lat)),
        };
        // Winkel's standard parallel has nothing to do with the middle of the map.
        let lat = if entry.id == "wintri" { FRAC_2_PI.acos() } else { lat };
        let parameters = Parameters { pole_lat, lat_1: lat, lat_2: lat, ..Parameters::default() };
        Some(Plane { centre, projection: Some(entry.prepare(&parameters)?) })
    }
}

impl Plane {
    /// The place of a position in degrees, or NaN. The central meridian is where x is 0.
    pub fn project(&self, position: Vec2) -> Vec2 {
        let Some(projection) = &self.projection else { return position - self.centre };
        let lonlat = Vec2::new(position.x - self.centre.x, position.y.clamp(-89.9, 89.9));
        match projection.entry.family {
            _ if lonlat.x.is_nan() || lonlat.y.is_nan() => NOWHERE,
            Family::Azimuthal => projection.forward(lonlat.map(f64::to_radians)),
            // A sheet may go on beyond the seam.
            _ => projection.draw(lonlat.map(f64::to_radians)),
        }
    }
}
