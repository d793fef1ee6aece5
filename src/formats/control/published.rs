//! The files that viewers show: annotations and projects.

use serde_json::Value;

use super::iiif::{self, georeferenced_map};
use super::{ControlFormat, Found, Frame};
use crate::error::Result;
use crate::formats::Project;

/// `None` for JSON of another kind. A project is taken out of `document`.
pub(super) fn find(document: &mut Value) -> Option<Result<Found>> {
    let (format, entries) = if Project::is_project(document) {
        let project = Project::from_document(document.take());
        (ControlFormat::Project, project.map(|project| project.entries()))
    } else if iiif::is_container(document) {
        (ControlFormat::Annotation, iiif::read(document))
    } else if georeferenced_map::is_map(document) {
        (ControlFormat::GeoreferencedMap, georeferenced_map::read(document))
    } else {
        return None;
    };
    Some(entries.map(|entries| Found { format, frame: Frame::Stated, entries }))
}

/// What `read_control` gives with no options, for a sound file in UTF-8 whose control is in degrees
/// on WGS 84, and `None` for any other. It reaches no other reader and no coordinate system.
#[cfg(all(feature = "wasm", target_arch = "wasm32"))]
pub(crate) fn read_published(bytes: &[u8]) -> Option<super::ControlFile> {
    use super::{ControlFile, WGS84, map_positions, map_side, method, own, scan_side};
    use crate::formats::json;

    let mut document = json::parse(str::from_utf8(bytes).ok()?).ok()?;
    let Found { format, frame, mut entries } = find(&mut document)?.ok()?;
    for entry in &mut entries {
        let has_settled_map_side = entry.control.crs.as_deref() == Some(WGS84)
            && map_positions(&mut entry.control).all(|&mut p| map_side::is_degrees(p))
            && !method::is_in_own_system(entry);
        if entry.is_unfinished || !has_settled_map_side {
            return None;
        }
        scan_side::settle(entry, format, frame, &Default::default(), None);
        own::check_finite(&entry.control).ok()?;
    }
    (1..=crate::limits::MAPS_IN_FILE).contains(&entries.len()).then(|| ControlFile {
        format,
        first: entries.remove(0),
        others: entries,
    })
}
