//! The method and the plane by which a file's own program places it.

use super::{ControlEntry, map_positions};
use crate::control::{Control, ControlPoint};
use crate::crs::Crs;
use crate::geometry::XY;
use crate::transform::{Direction, FitOptions, FitPlane, Method};

/// Two placements that differ by fewer scan pixels than this count as the same.
pub(super) const TOLERANCE: f64 = 0.1;

/// Another program's way from the scan to the map side.
pub(super) type Placement = Box<dyn Fn(XY) -> XY>;

/// A fit to the coordinates as they are written, be they degrees.
pub(super) fn in_own_system(method: Method, direction: Direction) -> FitOptions {
    in_plane(method, direction, FitPlane::CONTROL)
}

pub(super) fn in_plane(method: Method, direction: Direction, plane: &str) -> FitOptions {
    FitOptions {
        method: Some(method),
        fitted: (direction == Direction::ToMap).then_some(direction),
        plane: Some(FitPlane::Crs(plane.into())),
        ..FitOptions::default()
    }
}

pub(super) fn polynomial(order: f64) -> Option<Method> {
    let methods = [(1.0, Method::Affine), (2.0, Method::Polynomial2), (3.0, Method::Polynomial3)];
    methods.into_iter().find(|&(own, _)| own == order).map(|(_, method)| method)
}

/// GDAL and OziExplorer place a map by two points as if its top were north. Adding the other two
/// corners of their rectangle lets an affine fit do the same.
pub(super) fn complete_rectangle(control: &mut Control) {
    let enabled: Vec<_> = control.points.iter().filter(|p| p.enabled != Some(false)).collect();
    let [a, b] = enabled[..] else { return };
    if (0..2).all(|axis| a.scan[axis] != b.scan[axis] && a.map[axis] != b.map[axis]) {
        let corners = [(a, b), (b, a)]
            .map(|(p, q)| ControlPoint::new([p.scan[0], q.scan[1]], [p.map[0], q.map[1]]));
        control.points.extend(corners);
    }
}

pub(super) fn is_in_own_system(entry: &ControlEntry) -> bool {
    let plane = entry.fit_options.as_ref().and_then(|options| options.plane.as_ref());
    matches!(plane, Some(FitPlane::Crs(name)) if name == FitPlane::CONTROL)
}

/// Once the control's system is settled: names it as the plane, where that is not the default.
pub(super) fn settle_plane(entry: &mut ControlEntry) {
    let is_own = is_in_own_system(entry);
    let Some(FitOptions { plane, .. }) = &mut entry.fit_options else { return };
    match entry.control.crs.as_deref().map(Crs::parse) {
        Some(Ok(crs)) if is_own => {
            *plane = crs.is_geographic().then(|| FitPlane::Crs(crs.text().into()));
        }
        Some(Ok(_)) => {}
        // The user may yet give the control a system in degrees.
        _ if is_own && map_positions(&mut entry.control).flatten().all(|v| v.abs() <= 400.0) => {}
        _ if is_own => *plane = None,
        _ => {}
    }
}
