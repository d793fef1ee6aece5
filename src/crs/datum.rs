//! Datums, and the shift of longitude and latitude from one to another.

use proj4rs::Proj;

use super::parameters::{Parameters, SHIFT};
use super::system::{build, run};
use super::{Reasoned, longitude_near};
use crate::geometry::Vec2;

/// Stands in `+nadgrids` before the name of a datum whose shift is not known. No such grid exists,
/// so the datum matches only itself, also when a local plane's PROJ string is read back.
pub(super) const UNKNOWN_SHIFT: &str = "unknown_shift:";
const NO_SHIFT: &str = "0,0,0,0,0,0,0";

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Datum {
    /// Longitudes and latitudes are those of WGS 84, or are taken to be.
    Wgs84,
    /// Tied to WGS 84 by a Helmert transformation, given as PROJ parameters with the ellipsoid.
    Helmert(String),
    /// Cannot be tied to WGS 84, for the reason given.
    Isolated(String),
}

impl Datum {
    /// The datum in `parameters`, whose ellipsoid has the semi-axes `a` and `b`.
    pub fn new(parameters: &Parameters, (a, b): (f64, f64)) -> Self {
        let name = parameters.get("datum").map(str::to_ascii_uppercase);
        let helmert = |shift: String| Self::Helmert(format!("+a={a} +b={b} {shift}"));
        let is_wgs84_sized = (a - 6_378_137.0).abs() < 1e-3 && (b - 6_356_752.314).abs() < 1e-3;
        match (parameters.get("nadgrids"), parameters.get("towgs84"), name.as_deref()) {
            (Some("@null" | "null"), ..) => Self::Wgs84,
            (_, Some(NO_SHIFT), _) if is_wgs84_sized => Self::Wgs84,
            (_, Some(terms), _) => helmert(format!("+towgs84={terms}")),
            (.., Some("NAD27")) => Self::Isolated("the datum NAD27 needs a shift grid".into()),
            (Some(grids), None, None | Some("WGS84" | "NAD83")) => {
                Self::Isolated(match grids.strip_prefix(UNKNOWN_SHIFT) {
                    Some(name) => format!(
                        "the shift of the datum {name} is not known; give +towgs84 or TOWGS84"
                    ),
                    None => format!("the shift grid {grids} is not available"),
                })
            }
            (None, None, None | Some("WGS84" | "NAD83")) => Self::Wgs84,
            (.., Some(name)) => helmert(format!("+datum={name}")),
        }
    }

    /// Whether `key` describes the earth rather than the projection.
    pub fn owns(key: &str) -> bool {
        SHIFT.contains(&key) || ["pm", "ellps", "a", "b", "rf", "f", "e", "es", "R"].contains(&key)
    }

    fn definition(&self) -> Reasoned<&str> {
        match self {
            Self::Wgs84 => Ok("+datum=WGS84"),
            Self::Helmert(definition) => Ok(definition),
            Self::Isolated(reason) => Err(reason.clone()),
        }
    }
}

/// Takes Greenwich longitudes and latitudes from one datum to another.
pub(super) struct Shift {
    from: Proj,
    to: Proj,
    /// Heights are dropped, so the formulas for the two directions disagree by millimetres.
    /// One direction of each pair is therefore corrected to undo the other.
    corrected: bool,
}

impl Shift {
    /// `None` when the datums are the same.
    pub fn between(from: &Datum, to: &Datum) -> Reasoned<Option<Self>> {
        if from == to {
            return Ok(None);
        }
        let (from, to) = (from.definition()?, to.definition()?);
        let geographic = |datum| build(&format!("+proj=longlat {datum}"));
        Ok(Some(Self { from: geographic(from)?, to: geographic(to)?, corrected: from > to }))
    }

    pub fn apply(&self, p: Vec2) -> Option<Vec2> {
        let shifted = step(&self.from, &self.to, p)?;
        // At a pole a difference of longitudes is no longer a small step.
        if !self.corrected || shifted.y.abs() > 89.99 {
            return Some(shifted);
        }
        Some(shifted + (p - step(&self.to, &self.from, shifted)?))
    }
}

fn step(from: &Proj, to: &Proj, p: Vec2) -> Option<Vec2> {
    let q = run(from, to, p.map(f64::to_radians))?.map(f64::to_degrees);
    Some(Vec2::new(longitude_near(q.x, p.x), q.y))
}
