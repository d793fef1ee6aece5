//! Checks that need no geometry: counts, shapes and finite numbers.

use super::Control;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::XY;
use crate::limits;

pub(super) fn counts(control: &Control) -> Result<()> {
    limits::check(control.points.len(), limits::POINTS, "control points")?;
    let segments = control.lines.iter().map(|line| line.scan.len().max(line.map.len()).max(2) - 1);
    limits::check(segments.sum(), limits::SEGMENTS, "line segments")
}

/// Checks the positions on one `side` of the feature called `name`.
pub(super) fn feature(name: &str, side: &str, positions: &[XY], at_least: usize) -> Result<()> {
    let subject = format!("The {side} side of \"{name}\"");
    vertices(&subject, positions, at_least).map_err(|error| error.about([name]))
}

pub(super) fn sheet(control: &Control) -> Result<()> {
    if let Some([width, height]) = control.scan_size {
        vertices("scanSize", &[[width, height]], 1)?;
        if width <= 0.0 || height <= 0.0 {
            let message = format!("scanSize must be positive, but is {width} × {height}.");
            return Err(Error::new(ErrorCode::InvalidControl, message));
        }
    }
    // An editor with no mask drawn yet holds an empty one.
    if let Some(mask) = control.mask.as_ref().filter(|mask| !mask.is_empty()) {
        limits::check(mask.len(), limits::MASK_VERTICES, "mask vertices")?;
        vertices("The mask", mask, 3)?;
    }
    Ok(())
}

fn vertices(subject: &str, positions: &[XY], at_least: usize) -> Result<()> {
    if positions.len() < at_least {
        let message =
            format!("{subject} needs at least {at_least} vertices, but has {}.", positions.len());
        return Err(Error::new(ErrorCode::InvalidControl, message));
    }
    for &value in positions.as_flattened() {
        if !value.is_finite() {
            let message = format!("{subject} has a coordinate that is not finite: {value}.");
            return Err(Error::new(ErrorCode::NotFinite, message));
        }
        if value.abs() > limits::COORDINATE {
            let limit = limits::COORDINATE;
            let message =
                format!("{subject} has the coordinate {value:e}; the limit is {limit:e}.");
            return Err(Error::new(ErrorCode::LimitExceeded, message));
        }
    }
    Ok(())
}
