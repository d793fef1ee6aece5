//! The little spherical geometry that the search needs. Angles are in radians.

use crate::geometry::Vec2;
use crate::projection::catalogue::unit_vector;

pub(super) type Vec3 = nalgebra::Vector3<f64>;

pub(super) fn arc(a: Vec3, b: Vec3) -> f64 {
    a.cross(&b).norm().atan2(a.dot(&b))
}

/// The place reached from `from` along a great circle by `way`, which is east then north.
pub(super) fn travel(from: Vec2, way: Vec2) -> Vec3 {
    let (up, east) = (unit_vector(from), Vec3::new(-from.x.sin(), from.x.cos(), 0.0));
    let length = way.norm().max(1e-30);
    up * length.cos() + (east * way.x + up.cross(&east) * way.y) * (length.sin() / length)
}
