//! The project file: all that is needed to take up the work on a stack of maps again.

use serde::Deserialize;
use serde_json::{Value, json};

use super::control::{ControlEntry, own};
use super::{json, text};
use crate::control::Control;
use crate::error::{Error, ErrorCode, Result, invalid_file};
use crate::limits;
use crate::transform::FitOptions;

const FORMAT: &str = "mapmend-project";
/// Raised only for a change that an older reader would misread. New members need none.
/// Version 2 adds the maps in `others`, and the `page` and `pageDpi` of a scan. In version 1 members
/// of those names are the user's own.
const VERSION: u64 = 2;
const PAGE_MEMBERS: [&str; 2] = ["page", "pageDpi"];

/// A project file. Members that this release does not know are kept, at any depth.
#[derive(Debug, Clone, PartialEq)]
pub struct Project {
    document: Value,
    /// From the bottom of the stack up. There is at least one.
    maps: Vec<(Control, FitOptions)>,
}

impl Project {
    /// A project with no traced features and no reference to a scan.
    ///
    /// # Errors
    ///
    /// When a coordinate is not finite.
    pub fn new(control: &Control, fit_options: &FitOptions) -> Result<Self> {
        Self::from_draft(json!({ "control": control, "fitOptions": json::of(fit_options) }))
    }

    /// Reads a project file.
    ///
    /// # Errors
    ///
    /// When it is no project, is damaged, or is of a newer version.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let (text, _) = text::decode(bytes, None)?;
        Self::from_document(json::parse(text::trim(&text))?)
    }

    /// The first map's control points, lines and mask. [`read_control`](crate::read_control) gives
    /// every map.
    pub fn control(&self) -> &Control {
        &self.maps[0].0
    }

    /// The options of its fit, with their defaults written out.
    pub fn fit_options(&self) -> &FitOptions {
        &self.maps[0].1
    }

    /// The text of the file.
    pub fn to_json(&self) -> String {
        json::print(&self.document)
    }

    /// A project from JSON that need not state its format and version yet.
    ///
    /// # Errors
    ///
    /// As for [`Project::read`].
    pub fn from_json(draft: &str) -> Result<Self> {
        limits::check(draft.len(), limits::TEXT_FILE_BYTES, "bytes in the project")?;
        Self::from_draft(json::parse(draft)?)
    }

    fn from_draft(mut draft: Value) -> Result<Self> {
        // The oldest version that holds it, so that earlier releases read all that they can.
        let is_stack = draft["others"][0]["control"].is_object();
        let has_page = PAGE_MEMBERS.iter().any(|key| draft["scan"][key].is_number());
        let version = if is_stack || has_page { 2 } else { 1 };
        fill_in(&mut draft, json!({ "format": FORMAT, "version": version }));
        Self::from_document(draft)
    }

    pub(super) fn is_project(document: &Value) -> bool {
        document["format"] == FORMAT
    }

    /// Each map as a control file would give it.
    pub(super) fn entries(&self) -> Vec<ControlEntry> {
        let has_pages = has_stack(&self.document);
        let members = [&self.document].into_iter().chain(json::items(&self.document["others"]));
        let entry = |(map, (control, fit_options)): (&Value, &(Control, FitOptions))| {
            let scan = &map["scan"];
            let number = |key: &str| scan[key].as_f64().filter(|_| has_pages);
            ControlEntry {
                control: control.clone(),
                fit_options: Some(fit_options.clone()),
                title: json::short_text(&map["title"]),
                image: json::short_text(&scan["image"]).or_else(|| json::short_text(&scan["name"])),
                service: json::short_text(&scan["service"]),
                page: number("page").map(|page| page as u32),
                page_dpi: number("pageDpi"),
                ..ControlEntry::default()
            }
        };
        members.zip(&self.maps).map(entry).collect()
    }

    pub(super) fn from_document(mut document: Value) -> Result<Self> {
        if !Self::is_project(&document) {
            let message = format!("This is no project: its \"format\" is not \"{FORMAT}\".");
            return Err(Error::new(ErrorCode::UnknownFormat, message));
        }
        check_version(&document["version"], VERSION, "The project")?;
        let is_stack = has_stack(&document);
        let mut maps = vec![read_map(&mut document, is_stack)?];
        match document.get_mut("others").filter(|_| is_stack) {
            None | Some(Value::Null) => {}
            Some(Value::Array(others)) => {
                limits::check(others.len() + 1, limits::MAPS_IN_FILE, "maps in the project")?;
                for (index, other) in others.iter_mut().enumerate() {
                    maps.push(read_map(other, true).map_err(|mut error| {
                        error.message = format!("In others[{index}]: {}", error.message);
                        error
                    })?);
                }
            }
            Some(_) => return Err(invalid_file("others is not a list of maps.")),
        }
        Ok(Self { document, maps })
    }
}

fn has_stack(document: &Value) -> bool {
    json::number(&document["version"]).is_some_and(|version| version >= 2.0)
}

/// Checks one map, and writes its defaults out.
fn read_map(map: &mut Value, has_pages: bool) -> Result<(Control, FitOptions)> {
    fill_in(map, json!({ "fitOptions": {}, "features": [], "scan": {} }));
    let control = own::control(&map["control"])?;
    let fit_options = fit_options(&map["fitOptions"])?.with_defaults();
    fill_in(&mut map["fitOptions"], json::of(&fit_options));
    check_features(&map["features"])?;
    check_scan(&map["scan"])?;
    if has_pages {
        check_page(&map["scan"])?;
    }
    Ok((control, fit_options))
}

pub(super) fn check_version(version: &Value, newest: u64, subject: &str) -> Result<()> {
    match json::number(version) {
        Some(version) if version > newest as f64 => {
            let message = format!(
                "{subject} is of version {version}, and this release of mapmend reads up to \
                 version {newest}. Open it with a newer release."
            );
            Err(Error::new(ErrorCode::NewerVersion, message))
        }
        Some(version) if version >= 1.0 && version.fract() == 0.0 => Ok(()),
        _ => Err(invalid_file(format!("{subject} has no \"version\" of 1 or more."))),
    }
}

pub(super) fn fit_options(value: &Value) -> Result<FitOptions> {
    if !value.is_object() {
        return Err(invalid_file("fitOptions is not an object."));
    }
    FitOptions::deserialize(value)
        .map_err(|error| invalid_file(format!("Cannot use fitOptions: {error}.")))
}

/// Gives an object those members of `defaults` that it lacks.
fn fill_in(target: &mut Value, defaults: Value) {
    if let (Value::Object(target), Value::Object(defaults)) = (target, defaults) {
        for (key, default) in defaults {
            let member = target.entry(key).or_insert(Value::Null);
            if member.is_null() {
                *member = default;
            }
        }
    }
}

fn check_features(features: &Value) -> Result<()> {
    let features = features
        .as_array()
        .ok_or_else(|| invalid_file("features is not a list of GeoJSON features."))?;
    match features.iter().position(|f| f["type"] != "Feature" || !is_geometry(&f["geometry"])) {
        Some(index) => Err(invalid_file(format!(
            "features[{index}] is not a GeoJSON feature with finite coordinates."
        ))),
        None => Ok(()),
    }
}

fn is_geometry(geometry: &Value) -> bool {
    let depth = match geometry["type"].as_str() {
        Some("Point") => 1,
        Some("MultiPoint" | "LineString") => 2,
        Some("MultiLineString" | "Polygon") => 3,
        Some("MultiPolygon") => 4,
        Some("GeometryCollection") => {
            return json::items(&geometry["geometries"]).iter().all(is_geometry);
        }
        _ => return geometry.is_null(),
    };
    is_nested(&geometry["coordinates"], depth)
}

fn is_nested(value: &Value, depth: u8) -> bool {
    match value {
        Value::Array(items) if depth > 0 => items.iter().all(|item| is_nested(item, depth - 1)),
        _ => depth == 0 && value.is_number(),
    }
}

fn check_scan(scan: &Value) -> Result<()> {
    let is_text = |key: &&str| scan[key].is_null() || scan[key].is_string();
    if scan.is_object() && ["name", "image", "service", "sha256"].iter().all(is_text) {
        return Ok(());
    }
    Err(invalid_file("scan is not an object whose name, image, service and sha256 are text."))
}

fn check_page(scan: &Value) -> Result<()> {
    let [page, dpi] = PAGE_MEMBERS.map(|key| &scan[key]);
    let is_page = page.as_f64().is_some_and(|page| page >= 1.0 && page.fract() == 0.0);
    let is_dpi = dpi.as_f64().is_some_and(|dpi| dpi > 0.0);
    if (page.is_null() || is_page) && (dpi.is_null() || is_dpi) {
        return Ok(());
    }
    Err(invalid_file("A scan's page must be a whole number from 1, and its pageDpi positive."))
}
