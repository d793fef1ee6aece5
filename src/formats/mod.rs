//! Files in and out. They fit only to tell where another program will put a map.

mod control;
mod deflate;
#[cfg_attr(
    not(target_arch = "wasm32"),
    allow(dead_code, unused_imports, reason = "only the package reads TIFF")
)]
pub(crate) mod geokeys;
pub(crate) mod georeference;
pub(crate) mod geotiff;
mod json;
pub(crate) mod pmtiles;
pub(crate) mod png;
mod project;
pub(crate) mod text;
mod tiff_directories;
pub(crate) mod world_file;

pub use control::{
    ControlEntry, ControlFile, ControlFormat, ControlLoss, LossKind, ReadControlOptions, ScanUnit,
    ScanY, WriteControlOptions, WrittenControl, read_control, write_control,
};
#[cfg(all(feature = "wasm", target_arch = "wasm32"))]
pub(crate) use control::{GeoTiffTags, control_text, read_published};
pub use control::{HeightsFile, ReadHeightsOptions, parse_position, read_heights};
pub use project::Project;
