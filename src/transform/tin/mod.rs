//! Correction by a triangulated irregular network, after Shimizu, Fuse and Morichi.
//!
//! The paper mends by hand the triangles that turn over between the two sides, and stops at the
//! hull of the control. Here `untangle` does the first, and `frame` goes on beyond the second.

mod delaunay;
mod frame;
mod linear;
mod locator;
mod mesh;
mod patch;
mod quintic;
mod slopes;
#[cfg(test)]
mod tests;
mod untangle;

pub(super) use linear::Tin;
pub(super) use quintic::Quintic;
