//! Finds what is drawn on a scan: its frame, its graticule, and the course of a line.

mod frame;
mod graticule;
mod polyline;
mod trace;

pub(crate) use frame::{Frame, find_frame};
pub(crate) use graticule::{FoundGraticule, find_graticule};
pub(crate) use trace::{TracedLine, trace_line};
