//! Map projections of the sphere: a catalogue of them, and what is made from one.

// Until the search and the exports use all of the catalogue.
#![allow(dead_code, unused_imports)]

pub(crate) mod catalogue;
mod placement;
mod spec;

pub use placement::Placement;
pub use spec::{Aspect, ProjectionParameters, ProjectionSpec};

/// The radius in metres of the sphere that stands for the Earth.
pub(crate) const EARTH_RADIUS: f64 = 6_371_000.0;
