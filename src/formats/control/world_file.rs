//! World files: six numbers that place an image's pixels.

use super::{ControlEntry, ControlFormat, Found, Frame, number, rectangle};
use crate::control::{Control, ControlPoint, ScanOrientation};
use crate::geometry::{Mat2, Vec2, XY};
use crate::transform::{FitOptions, Method};

/// Any four corners give the same affine fit.
const UNKNOWN_SIZE: XY = [1000.0, 1000.0];

pub(super) struct WorldFile {
    step: Mat2,
    /// The centre of the first pixel.
    origin: Vec2,
}

impl WorldFile {
    pub fn parse(text: &str) -> Option<Self> {
        let lines = text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty());
        let numbers: Option<Vec<f64>> = lines.take(7).map(number::ungrouped).collect();
        let [a, d, b, e, c, f] = numbers?.try_into().ok()?;
        let step = Mat2::new(a, b, d, e);
        step.determinant().is_normal().then_some(Self { step, origin: Vec2::new(c, f) })
    }

    fn corner(&self) -> Vec2 {
        self.origin - self.step * Vec2::repeat(0.5)
    }

    /// Undoes what the program that wrote `format` made of a pixel.
    pub fn to_pixel(&self, p: XY, format: ControlFormat) -> XY {
        let unturned = Mat2::from_diagonal(&self.step.diagonal());
        let (step, corner) = match format {
            ControlFormat::Mapanalyst => (self.step, self.origin),
            ControlFormat::Qgis => (unturned, self.corner()),
            _ => (self.step, self.corner()),
        };
        step.try_inverse().map_or([f64::NAN; 2], |back| (back * (Vec2::from(p) - corner)).into())
    }

    pub fn corners(&self, size: Option<XY>) -> Found {
        let point =
            |p: XY| ControlPoint::new(p, (self.corner() + self.step * Vec2::from(p)).into());
        let points = rectangle([0.0; 2], size.unwrap_or(UNKNOWN_SIZE)).into_iter().map(point);
        let mut entry = ControlEntry::new(Control::new(points.collect(), Vec::new()));
        entry.control.scan_orientation = ScanOrientation::Stored;
        entry.fit_options = Some(FitOptions { method: Some(Method::Affine), ..Default::default() });
        Found { format: ControlFormat::WorldFile, frame: Frame::Stated, entries: vec![entry] }
    }
}
