//! Control files: those that people already have, and those that their tools open.

mod angle;
mod archive;
mod calibration;
mod crop;
mod gdal;
mod geo_transform;
mod geojson;
mod iiif;
mod kml;
mod map_side;
mod maplat;
mod method;
mod number;
pub(super) mod own;
mod position;
mod published;
mod read;
mod scan_side;
mod table;
mod vocabulary;
mod write;
mod xml;

use serde::{Deserialize, Serialize};

use crate::control::Control;
use crate::error::{Warning, WarningCode};
use crate::geometry::XY;
use crate::transform::FitOptions;

pub use position::parse_position;
pub use read::read_control;
pub use table::{HeightsFile, ReadHeightsOptions, read_heights};
pub use write::{ControlLoss, LossKind, WriteControlOptions, WrittenControl, write_control};
#[cfg(all(feature = "wasm", target_arch = "wasm32"))]
pub(crate) use {gdal::GeoTiffTags, published::read_published, write::control_text};

const WGS84: &str = "EPSG:4326";
/// Whether this is the wasm that only reads for viewers. Fitting and converting would treble it.
const IS_LIGHT: bool = cfg!(all(feature = "wasm", not(feature = "wasm-core")));

/// A kind of control file. Later releases may add more.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ControlFormat {
    /// A `.points` file of the QGIS Georeferencer.
    Qgis,
    /// An ArcGIS link table, or its transformation in an `.aux.xml`.
    Arcgis,
    /// GDAL's commands or options, a VRT, an `.aux.xml`, or the output of `gdalinfo`.
    Gdal,
    /// Map Warper's CSV.
    Mapwarper,
    /// MapAnalyst's linked points.
    Mapanalyst,
    /// A Maplat map, in source or compiled form.
    Maplat,
    /// A IIIF Georeference Annotation, or a page, canvas or manifest that holds some.
    Annotation,
    /// GeoJSON features with scan positions among their properties.
    Geojson,
    /// Any other table.
    Csv,
    /// Control as mapmend takes it.
    Json,
    /// A mapmend project.
    Project,
    /// A world file, read as the four corners of the scan.
    WorldFile,
    /// The geotransform or the control points of a GeoTIFF that the package has opened.
    Geotiff,
    /// Allmaps' Georeferenced Map.
    GeoreferencedMap,
    /// The ground overlays of a KML or KMZ file.
    Kml,
    /// OziExplorer's `.map`.
    Ozi,
    /// MapInfo's `.tab` for a raster.
    Mapinfo,
}

/// What a control file holds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct ControlFile {
    /// The format that was found.
    pub format: ControlFormat,
    /// The first map in the file.
    #[serde(flatten)]
    pub first: ControlEntry,
    /// Further maps and insets. Their control is never merged with the first map's.
    pub others: Vec<ControlEntry>,
}

/// What a control file says about one map.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ControlEntry {
    /// Its points, lines and mask.
    pub control: Control,
    /// Set by a reader that has made the points itself, on the outline of the image.
    #[serde(skip)]
    pub(crate) is_outline: bool,
    /// What had to be assumed or left out, and the option that settles it.
    pub warnings: Vec<Warning>,
    /// The method, plane and direction by which the file's own program places the map.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "only_set")]
    #[cfg_attr(test, ts(as = "Option<FitOptions>", optional))]
    pub fit_options: Option<FitOptions>,
    /// The map's title, or its key in a table of many maps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// The address or file name of the scan. Reading does not fetch it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image: Option<String>,
    /// The address of the scan's IIIF image service. Reading does not fetch it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service: Option<String>,
    /// Which page of a PDF or TIFF file the scan is, from 1, as `openScan` takes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page: Option<u32>,
    /// The `dpi` at which `openScan` drew that page of a PDF.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page_dpi: Option<f64>,
    /// The scan's own file, if it is packed in this one, as in a KMZ.
    #[serde(skip_serializing)]
    #[cfg_attr(test, ts(type = "Blob", optional))]
    pub image_data: Option<Vec<u8>>,
    /// Set by a reader whose angles are degrees even if the system counts in grads.
    #[serde(skip)]
    pub(crate) is_in_degrees: bool,
    /// Set where reading takes more than the light build has.
    #[serde(skip)]
    pub(crate) is_unfinished: bool,
}

fn only_set<S: serde::Serializer>(options: &Option<FitOptions>, to: S) -> Result<S::Ok, S::Error> {
    super::json::of(options).serialize(to)
}

impl ControlEntry {
    fn new(control: Control) -> Self {
        Self { control, ..Self::default() }
    }

    fn warn(&mut self, code: WarningCode, message: impl Into<String>) {
        self.warnings.push(Warning::new(code, message.into(), Vec::new()));
    }

    /// Warns of what `options` would settle. Use this, not `warn`, wherever a message names one.
    fn doubt(&mut self, code: WarningCode, cause: impl Into<String>, options: &[&str]) {
        self.warnings.push(Warning::doubt(code, cause, options));
    }
}

/// What a control file does not say itself. Every field may be left out.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
#[non_exhaustive]
pub struct ReadControlOptions {
    /// The file's name. It is a hint where the content leaves the format open.
    pub name: Option<String>,
    /// The program that wrote a table, where tables of several look alike.
    pub format: Option<ControlFormat>,
    /// The text's encoding, such as `shift_jis`. Default: detected.
    pub encoding: Option<String>,
    /// What a table's columns hold, in order: `id`, `scanX`, `scanY`, `mapX`, `mapY`, `lon`, `lat`,
    /// `enabled`, any other heading such as `lon (W)`, or an empty name for one to pass over.
    /// Default: by the header.
    pub columns: Option<Vec<String>>,
    /// Whether `1,234` is a little over one. Default: by the other numbers in the table.
    pub decimal_comma: Option<bool>,
    /// The map side's system, in place of the file's. Positions are not converted.
    pub crs: Option<String>,
    /// Whether the file has map y before x, or latitude before longitude.
    pub swap_map_axes: Option<bool>,
    /// How the file counts y on the scan. Default: by the format, the signs and the map side.
    pub scan_y: Option<ScanY>,
    /// The scan's width and height in pixels.
    pub scan_size: Option<XY>,
    /// The text of the world file that the scan had when the points were placed, or of an
    /// `.aux.xml` with its geotransform.
    pub world_file: Option<String>,
    /// The geotransform that the scan has as a GeoTIFF. It is used like a world file, if the
    /// positions are in its units.
    pub geo_transform: Option<[f64; 6]>,
    /// The scan's resolution, for positions measured on the sheet.
    pub dpi: Option<f64>,
    /// The unit of positions measured on the sheet. Default: metres if they are below 5, but inches
    /// for ArcGIS.
    pub scan_unit: Option<ScanUnit>,
}

/// How a file counts y on the scan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum ScanY {
    /// Down from the top edge.
    Down,
    /// Up from the bottom edge.
    Up,
    /// Up from the top edge, so that it is negative on the scan.
    Negated,
}

/// A unit of length on the sheet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ScanUnit {
    /// Metres.
    M,
    /// Centimetres.
    Cm,
    /// Millimetres.
    Mm,
    /// Inches.
    In,
}

/// The maps of a file, with their coordinates still as written.
struct Found {
    format: ControlFormat,
    frame: Frame,
    entries: Vec<ControlEntry>,
}

/// What a format promises about scan coordinates.
#[derive(Clone, Copy, PartialEq)]
enum Frame {
    /// They are as the control says.
    Stated,
    /// Pixels with y down, though some scripts negate y.
    Pixels,
    /// y runs up, in pixels or in the units of a raster that was placed before.
    Upward,
    /// Lengths on the sheet, in a unit that the file states.
    Measured(ScanUnit),
    Unknown,
}

/// Every scan position of `control`, the mask's included.
fn scan_positions(control: &mut Control) -> impl Iterator<Item = &mut XY> {
    let points = control.points.iter_mut().map(|point| &mut point.scan);
    let vertices = control.lines.iter_mut().flat_map(|line| &mut line.scan);
    points.chain(vertices).chain(control.mask.iter_mut().flatten())
}

fn map_positions(control: &mut Control) -> impl Iterator<Item = &mut XY> {
    let points = control.points.iter_mut().map(|point| &mut point.map);
    points.chain(control.lines.iter_mut().flat_map(|line| &mut line.map))
}

/// The corners of a rectangle, clockwise on a scan.
fn rectangle([x, y]: XY, [width, height]: XY) -> Vec<XY> {
    vec![[x, y], [x + width, y], [x + width, y + height], [x, y + height]]
}
