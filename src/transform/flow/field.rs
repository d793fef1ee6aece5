//! The moving control features, in standard coordinates.

use super::frame::Frame;
use crate::control::Network;
use crate::geometry::Vec2;

/// A straight path through the field.
#[derive(Debug, Clone, Copy)]
pub(super) struct Track {
    pub start: Vec2,
    pub velocity: Vec2,
}

impl Track {
    pub fn at(&self, z: f64) -> Vec2 {
        self.start + self.velocity * z
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { start: self.start - other.start, velocity: self.velocity - other.velocity }
    }
}

pub(super) struct Field {
    /// The two ends of each feature. Points come first, and have two equal ends.
    pub features: Vec<[Track; 2]>,
    pub point_count: usize,
    pub power: f64,
}

impl Field {
    pub fn new(network: &Network, frame: &Frame, power: f64) -> Self {
        let points = network.points.iter().map(|&vertex| [vertex; 2]);
        let ends = points.chain(network.segments.iter().map(|segment| segment.ends));
        let features = ends.map(|ends| ends.map(|vertex| frame.track(&network.vertices[vertex])));
        Self { features: features.collect(), point_count: network.points.len(), power }
    }

    pub fn len(&self) -> usize {
        self.features.len()
    }
}

/// A square that glides through a slab of the field, and the coordinates in which it is the cube
/// from -1 to 1. Seen from a square that moves with the flow, nearby features hardly move.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    /// Where its centre is at `mid_z`.
    pub centre: Vec2,
    pub drift: Vec2,
    pub half_width: f64,
    pub mid_z: f64,
    pub half_depth: f64,
}

impl Window {
    /// The window whose coordinates are the standard ones.
    pub const WHOLE: Self = Self {
        centre: Vec2::new(0.0, 0.0),
        drift: Vec2::new(0.0, 0.0),
        half_width: 1.0,
        mid_z: 0.0,
        half_depth: 1.0,
    };

    pub fn local(&self, p: Vec2, z: f64) -> (Vec2, f64) {
        let dz = z - self.mid_z;
        // The reciprocals do not wait for `p`, which is the result of the step before.
        (
            (p - self.centre - self.drift * dz) * self.half_width.recip(),
            dz * self.half_depth.recip(),
        )
    }

    pub fn standard(&self, p: Vec2, z: f64) -> (Vec2, f64) {
        let dz = z * self.half_depth;
        (self.centre + self.drift * dz + p * self.half_width, self.mid_z + dz)
    }

    /// A local speed of 1 in standard units.
    pub fn gain(&self) -> f64 {
        self.half_width / self.half_depth
    }

    pub fn local_track(&self, track: &Track) -> Track {
        Track {
            start: (track.at(self.mid_z) - self.centre) / self.half_width,
            velocity: (track.velocity - self.drift) / self.gain(),
        }
    }
}
