//! What the catalogue knows about a projection, and the words in which the table says it.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Parameters;
use super::shape::{Cone, Shape, Standard};
use crate::geometry::{Bounds, Vec2};

#[cfg_attr(not(test), allow(dead_code, reason = "some facts serve only the manual's list"))]
pub(crate) struct Entry {
    /// PROJ's name where it has one.
    pub id: &'static str,
    pub name: &'static str,
    pub family: Family,
    /// How many standard parallels change the shape: 0, 1 or 2.
    pub parallels: u8,
    /// From 0 for the staples of old atlases to 3 for those almost never used.
    pub rarity: u8,
    /// The aspects in which map makers used it. Every aspect can be computed.
    pub aspects: Aspects,
    /// The year of first use, where known; negative before Christ.
    pub year: Option<i16>,
    /// An earlier entry that takes all the shapes of this one, so a search may skip this one.
    pub special_case_of: Option<&'static str>,
    /// The longitudes and latitudes, round its own pole, that it shows.
    pub domain: Bounds,
    pub(super) shape: Shape,
    /// What follows `+proj=`.
    proj: Option<&'static str>,
    /// PROJ's name for the first standard parallel.
    proj_parallel: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Azimuthal,
    Cylindrical,
    Pseudocylindrical,
    Conic,
    Pseudoconic,
    Polyconic,
    Globular,
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Aspects {
    pub normal: bool,
    pub transverse: bool,
    pub oblique: bool,
}

type Text = &'static str;
type Row = fn(f64, &Standard) -> [f64; 2];
type Point = fn(f64, f64, &Standard) -> [f64; 2];

/// `radius` takes the sine and cosine of the distance from the centre, up to `reach` degrees.
pub(super) const fn azimuthal(
    id: Text,
    name: Text,
    rarity: u8,
    reach: f64,
    radius: fn(f64, f64) -> f64,
) -> Entry {
    let entry = Entry::new(id, name, rarity, Family::Azimuthal, Shape::Radial(radius));
    entry.within(180.0, 90.0 - reach, 90.0).also_transverse().also_oblique()
}

/// `row` gives a latitude's x for one radian of longitude, and its y.
pub(super) const fn cylinder(id: Text, name: Text, rarity: u8, row: Row) -> Entry {
    Entry::new(id, name, rarity, Family::Cylindrical, Shape::Rows(row))
}

/// As `cylinder`, where x shrinks with the latitude.
pub(super) const fn rows(id: Text, name: Text, rarity: u8, row: Row) -> Entry {
    Entry::new(id, name, rarity, Family::Pseudocylindrical, Shape::Rows(row))
}

/// `spacing` gives x from the distance to the central meridian.
pub(super) const fn transverse(id: Text, name: Text, rarity: u8, spacing: fn(f64) -> f64) -> Entry {
    Entry::new(id, name, rarity, Family::Cylindrical, Shape::Transverse(spacing))
}

/// Parallels are concentric arcs.
pub(super) const fn conic(id: Text, name: Text, rarity: u8, parallels: u8, cone: Cone) -> Entry {
    Entry::new(id, name, rarity, Family::Conic, Shape::Arcs(cone)).parallels(parallels)
}

/// `point` gives the x and y of a longitude and latitude.
pub(super) const fn curved(id: Text, name: Text, rarity: u8, point: Point) -> Entry {
    Entry::new(id, name, rarity, Family::Other, Shape::Curved(point))
}

impl Entry {
    const fn new(id: Text, name: Text, rarity: u8, family: Family, shape: Shape) -> Self {
        Self {
            id,
            name,
            family,
            parallels: 0,
            rarity,
            aspects: Aspects { normal: true, transverse: false, oblique: false },
            year: None,
            special_case_of: None,
            domain: Bounds { min: Vec2::new(-PI, -FRAC_PI_2), max: Vec2::new(PI, FRAC_PI_2) },
            shape,
            proj: Some(id),
            proj_parallel: "lat_1",
        }
    }

    pub(super) const fn year(self, year: i16) -> Self {
        Self { year: Some(year), ..self }
    }

    pub(super) const fn family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    pub(super) const fn parallels(self, parallels: u8) -> Self {
        Self { parallels, ..self }
    }

    /// One standard parallel, which PROJ calls `lat_ts`.
    pub(super) const fn lat_ts(self) -> Self {
        Self { parallels: 1, proj_parallel: "lat_ts", ..self }
    }

    pub(super) const fn also_transverse(mut self) -> Self {
        self.aspects.transverse = true;
        self
    }

    pub(super) const fn also_oblique(mut self) -> Self {
        self.aspects.oblique = true;
        self
    }

    pub(super) const fn case_of(self, id: Text) -> Self {
        Self { special_case_of: Some(id), ..self }
    }

    /// Limits the domain, in degrees.
    pub(super) const fn within(self, east_and_west: f64, south: f64, north: f64) -> Self {
        let min = Vec2::new(-east_and_west.to_radians(), south.to_radians());
        let max = Vec2::new(east_and_west.to_radians(), north.to_radians());
        Self { domain: Bounds { min, max }, ..self }
    }

    pub(super) const fn proj(self, definition: Text) -> Self {
        Self { proj: Some(definition), ..self }
    }

    pub(super) const fn not_in_proj(self) -> Self {
        Self { proj: None, ..self }
    }

    /// What follows `+proj=`, and PROJ's name for the first standard parallel.
    pub fn in_proj(&self, parameters: &Parameters) -> Option<(Text, Text)> {
        let definition = match self.id {
            // PROJ refuses the limit.
            "bonne" if parameters.lat_1.abs() < super::shape::FLAT => "sinu",
            "leac" if parameters.lat_1 < 0.0 => "leac +south",
            _ => self.proj?,
        };
        Some((definition, self.proj_parallel))
    }
}
