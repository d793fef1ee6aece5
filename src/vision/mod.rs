//! Pictures as planes of floats, and the filters that matching and detection share.
//!
//! Positions are as on a scan: y runs down, and the first pixel's centre is (0.5, 0.5).

mod channel;
mod excerpt;
mod filters;

pub(crate) use channel::Channel;
pub(crate) use excerpt::Excerpt;
