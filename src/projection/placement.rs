//! Where a projection's plane lies on the scan.

use serde::{Deserialize, Serialize};

use crate::geometry::{Mat2, Vec2};

/// The affine map from the projected sphere of radius 1 to scan pixels, in GDAL's order:
/// (x, y) lies at `(p[0] + p[1] * x + p[2] * y, p[3] + p[4] * x + p[5] * y)`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Placement(pub [f64; 6]);

impl Placement {
    pub(crate) fn new(linear: Mat2, shift: Vec2) -> Self {
        Self([shift.x, linear.m11, linear.m12, shift.y, linear.m21, linear.m22])
    }

    pub(crate) fn linear(&self) -> Mat2 {
        Mat2::new(self.0[1], self.0[2], self.0[4], self.0[5])
    }

    pub(crate) fn apply(&self, p: Vec2) -> Vec2 {
        self.linear() * p + Vec2::new(self.0[0], self.0[3])
    }

    /// The way back from the scan, unless the plane is flattened to a line or not finite.
    pub(crate) fn inverse(&self) -> Option<Self> {
        let linear = self.linear().try_inverse()?;
        let inverse = Self::new(linear, -linear * self.apply(Vec2::zeros()));
        inverse.0.iter().all(|value| value.is_finite()).then_some(inverse)
    }

    /// The radius of the globe in pixels.
    pub(crate) fn radius(&self) -> f64 {
        self.linear().determinant().abs().sqrt()
    }
}
