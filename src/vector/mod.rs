//! Points, lines and polygons: transformed, measured, and laid over spot heights.

mod bands;
mod contours;
mod densify;
mod edge;
mod ground;
mod levels;
mod measure;
mod pipeline;
mod relief;
mod self_intersection;
mod shape;
mod transformer;

pub use contours::Contour;
pub(crate) use densify::{Precision, densify};
pub use measure::{MeasureOptions, Measurement};
pub(crate) use pipeline::Pipeline;
pub use relief::{Relief, ReliefOptions};
pub use shape::Shape;
pub use transformer::{Carried, CarryOptions};
