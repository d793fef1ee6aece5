//! Scan positions in the pixels that a format refers to.

use crate::control::{Control, ScanAxis, ScanOrientation};
use crate::error::{Error, ErrorCode, Result};
use crate::formats::control::{ControlFormat, scan_positions};
use crate::geometry::XY;

/// `None` for a format that says itself which it means.
pub(super) fn orientation_of(format: ControlFormat) -> Option<ScanOrientation> {
    match format {
        ControlFormat::Qgis | ControlFormat::Gdal => Some(ScanOrientation::Stored),
        ControlFormat::Annotation | ControlFormat::Csv => Some(ScanOrientation::Displayed),
        _ => None,
    }
}

pub(super) fn convert(
    control: &mut Control,
    format: ControlFormat,
    exif: Option<u8>,
) -> Result<()> {
    let Some(wanted) = orientation_of(format) else { return Ok(()) };
    let tag = exif.filter(|&tag| tag != 1 && wanted != control.scan_orientation);
    let can_run_up = matches!(format, ControlFormat::Qgis | ControlFormat::Csv);
    let is_up = control.scan_axis == ScanAxis::Up;
    let Some(size) = control.scan_size else {
        if tag.is_some() || is_up && !can_run_up {
            let message = "This format counts pixels from another corner than the control does. \
                           Give the control its scanSize.";
            return Err(Error::new(ErrorCode::InvalidControl, message));
        }
        return Ok(());
    };
    if is_up && (format != ControlFormat::Csv || tag.is_some()) {
        scan_positions(control).for_each(|p| p[1] = size[1] - p[1]);
        control.scan_axis = ScanAxis::Down;
    }
    if let Some(tag) = tag {
        // Only the two quarter turns are not their own inverses.
        let tag = match (wanted, tag) {
            (ScanOrientation::Stored, 6) => 8,
            (ScanOrientation::Stored, 8) => 6,
            _ => tag,
        };
        scan_positions(control).for_each(|p| *p = displayed(*p, size, tag));
        control.scan_size = Some(if tag >= 5 { [size[1], size[0]] } else { size });
    }
    Ok(())
}

/// Where the EXIF `tag` moves a position of a stored image.
fn displayed([x, y]: XY, [width, height]: XY, tag: u8) -> XY {
    match tag {
        2 => [width - x, y],
        3 => [width - x, height - y],
        4 => [x, height - y],
        5 => [y, x],
        6 => [height - y, x],
        7 => [height - y, width - x],
        8 => [y, width - x],
        _ => [x, y],
    }
}
