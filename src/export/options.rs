//! What to write.

use serde::{Deserialize, Serialize};

/// A file format for a corrected map.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RasterFormat {
    /// Cloud-optimised GeoTIFF, with alpha, overviews and the CRS.
    #[default]
    GeoTiff,
    /// PNG. Its place goes in a world file.
    Png,
    /// A PMTiles archive of PNG tiles in Web Mercator.
    PmTiles,
}

/// How to write a corrected map. Every field may be left out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
#[non_exhaustive]
pub struct RasterFileOptions {
    /// Default: `geotiff`.
    pub format: Option<RasterFormat>,
    /// GeoTIFF: whether to leave out empty tiles, which some image viewers cannot cope with.
    /// Default: true.
    pub sparse: Option<bool>,
    /// PMTiles: the first zoom. Default: where the map is at most half a tile across.
    pub min_zoom: Option<u8>,
    /// PMTiles: the last zoom. Default: the first that keeps the scan's detail.
    pub max_zoom: Option<u8>,
    /// PMTiles: the map's name.
    pub name: Option<String>,
    /// PMTiles: the credit that viewers show. It is text, never HTML.
    pub attribution: Option<String>,
}

impl RasterFileOptions {
    /// The defaults for a format.
    pub fn new(format: RasterFormat) -> Self {
        Self { format: Some(format), ..Self::default() }
    }
}
