//! Control as mapmend takes it, and the member that carries it inside other people's JSON.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{ControlEntry, IS_LIGHT, map_side};
use crate::control::{Control, ControlLine, ControlPoint};
use crate::error::{Error, ErrorCode, Result, WarningCode, invalid_file};
use crate::formats::{json, project};
use crate::geometry::XY;
use crate::transform::FitOptions;

pub(super) const MEMBER: &str = "mapmend";
const VERSION: u64 = 1;

pub(in crate::formats) fn control(value: &Value) -> Result<Control> {
    if !value.is_object() {
        return Err(invalid_file("The control is missing, or is not an object."));
    }
    Control::deserialize(value).map_err(|error| {
        let in_list = |list: &str, fault: fn(&Value) -> Option<serde_json::Error>| {
            value[list].as_array()?.iter().enumerate().find_map(|(index, item)| {
                let message = format!("Cannot use {list}[{index}]: {}.", fault(item)?);
                Some(invalid_file(message).about(item["id"].as_str()))
            })
        };
        in_list("points", |item| ControlPoint::deserialize(item).err())
            .or_else(|| in_list("lines", |item| ControlLine::deserialize(item).err()))
            .unwrap_or_else(|| invalid_file(format!("Cannot use the control: {error}.")))
    })
}

/// No format has a way to write NaN that reads back.
pub(super) fn check_finite(control: &Control) -> Result<()> {
    let is_bad = |positions: &[XY]| !positions.as_flattened().iter().all(|v| v.is_finite());
    let name = |id: &Option<String>, list: &str, index: usize| {
        id.clone().unwrap_or_else(|| format!("{list}[{index}]"))
    };
    let point = control.points.iter().position(|p| is_bad(&[p.scan, p.map]));
    let line = control.lines.iter().position(|l| is_bad(&l.scan) || is_bad(&l.map));
    let sheet = is_bad(control.scan_size.as_slice()) || control.mask.as_deref().is_some_and(is_bad);
    let feature = (point.map(|at| name(&control.points[at].id, "points", at)))
        .or_else(|| line.map(|at| name(&control.lines[at].id, "lines", at)));
    let subject = match &feature {
        Some(name) => format!("\"{name}\""),
        None if sheet => "The mask or scanSize".into(),
        None => return Ok(()),
    };
    let message = format!("{subject} has a coordinate that is not finite.");
    Err(Error::new(ErrorCode::NotFinite, message).about(feature))
}

/// Our member. `standard` is what the rest of the document reads as.
pub(super) fn member(control: &Control, options: Option<&FitOptions>, standard: &Control) -> Value {
    json::of(&json!({
        "version": VERSION,
        "control": control,
        "fitOptions": options.map(|options| json::of(&options.with_defaults())),
        "checksum": checksum(standard),
    }))
}

/// Puts what our `member` holds in place of what `entry` read from the standard parts, unless
/// another program has changed those since. Returns the member's control in that case.
pub(super) fn restore(entry: &mut ControlEntry, member: &Value) -> Result<Option<Control>> {
    if member.is_null() {
        return Ok(None);
    }
    project::check_version(&member["version"], VERSION, "The file's member \"mapmend\"")?;
    let mut own = control(&member["control"])?;
    let options = member.get("fitOptions").map(project::fit_options).transpose()?;
    if member["checksum"] == checksum(&entry.control) {
        (entry.control, entry.fit_options, entry.is_in_degrees) = (own, options, true);
        return Ok(None);
    }
    if IS_LIGHT {
        entry.is_unfinished = true;
        return Ok(None);
    }
    entry.fit_options = options.or(entry.fit_options.take());
    entry.warn(
        WarningCode::EditedElsewhere,
        "The features or the mask were changed after mapmend wrote the file. They were read as \
         they now stand, in place of the control that mapmend keeps in it.",
    );
    map_side::to_wgs84(&mut own)?;
    Ok(Some(own))
}

/// FNV-1a of the features, rounded so that a program that only prints them again changes nothing.
fn checksum(control: &Control) -> String {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    let mut add = |bytes: &[u8]| {
        for &byte in bytes {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    };
    let points = control.points.iter().map(|p| (&p.id, p.enabled, vec![p.scan, p.map]));
    let lines = control.lines.iter().map(|l| (&l.id, l.enabled, [&l.scan[..], &l.map].concat()));
    let mask = control.mask.iter().map(|mask| (&None, None, mask.clone()));
    for (id, enabled, positions) in points.chain(lines).chain(mask) {
        add(id.as_deref().unwrap_or_default().as_bytes());
        add(&[u8::from(enabled == Some(false))]);
        for value in positions.as_flattened() {
            add(&((value * 1e7).round() as i64).to_le_bytes());
        }
    }
    format!("{hash:016x}")
}
