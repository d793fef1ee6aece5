//! Finding a file's format from its content, and bringing what it holds into our conventions.

use serde_json::Value;

use super::calibration::{mapinfo, ozi};
use super::geo_transform::GeoTransform;
use super::table::{self, Table};
use super::{
    ControlEntry, ControlFile, ControlFormat, Found, Frame, ReadControlOptions, archive, gdal,
    geojson, kml, map_side, maplat, method, own, published, scan_side, xml,
};
use crate::crs::Crs;
use crate::error::{Error, ErrorCode, Result, invalid_file, invalid_option};
use crate::formats::{json, text};
use crate::limits;

/// Reads a control file of any known format and encoding.
///
/// ```
/// use mapmend::{ControlFormat, ReadControlOptions, read_control, write_control};
///
/// let table = "name,x,y,lon,lat\nMill,120,80,7.55,47.58\nGate,910,95,7.65,47.58\n";
/// let control = read_control(table.as_bytes(), &ReadControlOptions::default())?.first.control;
/// assert_eq!((control.points.len(), control.crs.as_deref()), (2, Some("EPSG:4326")));
///
/// let written = write_control(&control, ControlFormat::Gdal, &Default::default())?;
/// assert!(written.text.contains("-gcp 120 80 7.55 47.58"));
/// # Ok::<(), mapmend::Error>(())
/// ```
///
/// # Errors
///
/// When the format is not known, or the file is damaged. The error names the row or member.
pub fn read_control(bytes: &[u8], options: &ReadControlOptions) -> Result<ControlFile> {
    check(options)?;
    if let Some(found) = archive::read(bytes, options)? {
        return settle(found, options);
    }
    let (text, guessed) = text::decode(bytes, options.encoding.as_deref())?;
    let mut found = find(text::trim(&text), options)?;
    // Our own table is in degrees, unless it has a further column for the unit.
    if text.lines().next().is_some_and(|header| header.ends_with(",map_y,enabled,crs")) {
        found.entries.iter_mut().for_each(|entry| entry.is_in_degrees = true);
    }
    let mut file = settle(found, options)?;
    file.first.warnings.extend(guessed);
    Ok(file)
}

pub(super) fn settle(found: Found, options: &ReadControlOptions) -> Result<ControlFile> {
    let Found { format, frame, mut entries } = found;
    limits::check(entries.len(), limits::MAPS_IN_FILE, "maps in the file")?;
    let geo_transform = options.geo_transform.map(GeoTransform::from_option).transpose()?;
    let placement = world_file(options)?.or(geo_transform.filter(|it| !it.is_placeholder()));
    for entry in &mut entries {
        map_side::settle(entry, format, options)?;
        scan_side::settle(entry, format, frame, options, placement);
        method::settle_plane(entry);
        own::check_finite(&entry.control)?;
    }
    if entries.is_empty() {
        return Err(invalid_file("The file holds no map."));
    }
    Ok(ControlFile { format, first: entries.remove(0), others: entries })
}

pub(super) fn check(options: &ReadControlOptions) -> Result<()> {
    let is_positive = |value: f64| value > 0.0 && value <= limits::COORDINATE;
    if !options.scan_size.into_iter().flatten().chain(options.dpi).all(is_positive) {
        return Err(invalid_option("scanSize and dpi must be positive numbers."));
    }
    if options.scan_unit.is_some() && options.dpi.is_none() {
        return Err(invalid_option("scanUnit needs dpi as well."));
    }
    options.crs.as_deref().map(Crs::parse).transpose().map(drop)
}

pub(super) fn world_file(options: &ReadControlOptions) -> Result<Option<GeoTransform>> {
    let placement = options.world_file.as_deref().map(|text| {
        gdal::sidecar_placement(text::trim(text)).ok_or_else(|| {
            invalid_option("worldFile must be six numbers that give pixels an area.")
        })
    });
    placement.transpose()
}

fn find(text: &str, options: &ReadControlOptions) -> Result<Found> {
    let text = text::unfenced(text);
    let mut start = text.trim_start();
    while let Some(comment) = start.strip_prefix("//") {
        start = comment.trim_start_matches(|c| c != '\n').trim_start();
    }
    let in_list = start.strip_prefix('[').map(str::trim_start);
    if start.starts_with('{') || in_list.is_some_and(|rest| rest.starts_with(['{', '[', ']'])) {
        return find_in_json(json::parse(text)?, options);
    }
    if start.starts_with('<') {
        let document = xml::parse(start)?;
        return match kml::is_kml(&document) {
            true => kml::read(&document, options.scan_size),
            false => gdal::read_xml(&document, options),
        };
    }
    if ozi::is_map(start) {
        return ozi::read(start);
    }
    if mapinfo::is_tab(start) {
        return mapinfo::read(start);
    }
    if let Some(placement) = GeoTransform::from_world_file(text) {
        let entries = vec![placement.entry(options.scan_size, options.crs.as_deref())];
        return Ok(Found { format: ControlFormat::WorldFile, frame: Frame::Stated, entries });
    }
    let table = Table::of_control(text);
    match gdal::read_text(text, options) {
        // A name in a table may look like anything.
        Some(found) if !table.has_header() => found,
        _ => table.read(options),
    }
}

fn find_in_json(mut document: Value, options: &ReadControlOptions) -> Result<Found> {
    if let Some(found) = published::find(&mut document) {
        return found;
    }
    let has = |key: &str| !document[key].is_null();
    let (format, entries) = if let Some(records) = table::wrapped_records(&document) {
        return table::read_records(records, true, options);
    } else if has("features") || document["type"] == "Feature" {
        return geojson::read(&document);
    } else if document["gcps"]["gcpList"].is_array() || has("driverShortName") {
        return gdal::read_json(&document, options);
    } else if maplat::is_map(&document) {
        (ControlFormat::Maplat, maplat::read(&document)?)
    } else if has("points") || has("lines") {
        (ControlFormat::Json, vec![ControlEntry::new(own::control(&document)?)])
    } else if document[0].get("scan").is_some() {
        let control = own::control(&serde_json::json!({ "points": document }))?;
        (ControlFormat::Json, vec![ControlEntry::new(control)])
    } else if document[0].is_object() {
        return table::read_records(json::items(&document), false, options);
    } else {
        let message = "The JSON is not mapmend's control or project, a Georeference Annotation, a \
                       Maplat map or GeoJSON.";
        return Err(Error::new(ErrorCode::UnknownFormat, message));
    };
    Ok(Found { format, frame: Frame::Stated, entries })
}
