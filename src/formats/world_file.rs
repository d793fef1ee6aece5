//! The side files that place a plain image: the world file, and GDAL's `.aux.xml`.

use super::placement::Placement;
use crate::error::Result;

/// Six lines, of which the last two are the centre of the first pixel.
pub(crate) fn world_file(placement: &Placement) -> Result<String> {
    placement.check()?;
    let [left, a, b, top, d, e] = placement.geo_transform;
    let (x, y) = (left + (a + b) / 2.0, top + (d + e) / 2.0);
    Ok(format!("{a}\n{d}\n{b}\n{e}\n{x}\n{y}\n"))
}

/// Unlike a world file, this holds the CRS too.
pub(crate) fn aux_xml(placement: &Placement) -> Result<String> {
    placement.check()?;
    let mut xml = String::from("<PAMDataset>\n");
    if let Some(crs) = placement.system()? {
        let description = crs.describe();
        let text = match description.code {
            Some(code) => format!("EPSG:{code}"),
            None => description.to_wkt(),
        };
        // With no axis mapping stated, GDAL takes x then y, as we do.
        xml += &format!("  <SRS>{}</SRS>\n", escape_markup(&text));
    }
    let [left, a, b, top, d, e] = placement.geo_transform;
    Ok(xml
        + &format!("  <GeoTransform>{left}, {a}, {b}, {top}, {d}, {e}</GeoTransform>\n")
        + "</PAMDataset>\n")
}

/// Text as the content of an XML or HTML element.
pub(super) fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
