//! Files in and out. These depend on data types and reference systems, never on algorithms.

mod control;
mod fault;
mod json;
mod project;
pub(crate) mod text;

pub use control::{
    ControlEntry, ControlFile, ControlFormat, ControlLoss, LossKind, ReadControlOptions, ScanUnit,
    ScanY, WriteControlOptions, WrittenControl, read_control, write_control,
};
pub use project::Project;
