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

/// `powf` is slow in wasm, and most flows have the default power.
#[inline(always)]
pub(super) fn raised(base: f64, power: f64) -> f64 {
    if power == 3.0 { base * base * base } else { base.powf(power) }
}

/// A square that glides through a slab of the field, and the coordinates in which it is the cube
/// from -1 to 1. Seen from a square that moves with the flow, nearby features hardly move.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    /// Where its centre is at `mid_z`.
    pub centre: Vec2,
    pub drift: Vec2,
    pub mid_z: f64,
    /// One over its half-width, and over its half-depth. Traces multiply by these at every step.
    pub zoom: f64,
    pub zoom_z: f64,
}

impl Window {
    /// The window whose coordinates are the standard ones.
    pub const WHOLE: Self = Self {
        centre: Vec2::new(0.0, 0.0),
        drift: Vec2::new(0.0, 0.0),
        mid_z: 0.0,
        zoom: 1.0,
        zoom_z: 1.0,
    };

    #[inline(always)]
    pub fn local(&self, p: Vec2, z: f64) -> (Vec2, f64) {
        let dz = z - self.mid_z;
        ((p - (self.centre + self.drift * dz)) * self.zoom, dz * self.zoom_z)
    }

    pub fn standard(&self, p: Vec2, z: f64) -> (Vec2, f64) {
        let dz = z / self.zoom_z;
        (self.centre + self.drift * dz + p / self.zoom, self.mid_z + dz)
    }

    /// A local speed of 1 in standard units.
    #[inline(always)]
    pub fn gain(&self) -> f64 {
        self.zoom_z / self.zoom
    }

    #[inline(always)]
    pub fn local_track(&self, track: &Track) -> Track {
        Track {
            start: (track.at(self.mid_z) - self.centre) * self.zoom,
            velocity: (track.velocity - self.drift) * (self.zoom / self.zoom_z),
        }
    }
}
