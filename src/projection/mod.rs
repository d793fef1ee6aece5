//! Map projections of the sphere: a catalogue of them, and what is made from one.

pub(crate) mod catalogue;
mod export;
mod placement;
pub(crate) mod search;
mod spec;

pub use export::{GraticuleFormat, GraticuleOptions, MarcFormat, MarcOptions};
pub use placement::Placement;
pub use spec::{Aspect, ProjectionParameters, ProjectionSpec};

/// The radius in metres of the sphere that stands for the Earth.
pub(crate) const EARTH_RADIUS: f64 = 6_371_000.0;
