//! Proposing control.

use wasm_bindgen::prelude::*;

use super::convert::excerpt;
use super::fit::read_control;
use super::task::sliced;
use super::ts;
use crate::control::Features;
use crate::error::Result;
use crate::geometry::vectors;
use crate::matching;

/// Refuses malformed control before any pixel is read for it.
#[wasm_bindgen(js_name = checkRough)]
pub fn check_rough(rough: ts::Control) -> Result<()> {
    Features::read(&read_control(&rough)?).map(drop)
}

/// Each of `lengths` is the number of vertices of one line in `positions`.
#[wasm_bindgen(js_name = proposeFromLines)]
pub fn propose_from_lines(
    window: ts::Excerpt,
    rgba: Vec<u8>,
    rough: ts::Control,
    positions: &[f64],
    lengths: &[u32],
    crs: Option<String>,
) -> Result<ts::Proposal> {
    let mut rest = positions.as_chunks().0;
    let lines = lengths.iter().map_while(|&length| rest.split_off(..length as usize).map(vectors));
    let (scan, rough) = (excerpt(window, rgba)?, read_control(&rough)?);
    Ok(sliced(matching::propose_from_lines(scan, rough, lines.collect(), crs)))
}

#[wasm_bindgen(js_name = proposeFromPicture)]
pub fn propose_from_picture(
    window: ts::Excerpt,
    rgba: Vec<u8>,
    rough: ts::Control,
    other_window: ts::Excerpt,
    other_rgba: Vec<u8>,
    placing: ts::Control,
    is_copy: bool,
) -> Result<ts::Proposal> {
    let scan = (excerpt(window, rgba)?, read_control(&rough)?);
    let reference = (excerpt(other_window, other_rgba)?, read_control(&placing)?);
    Ok(match scan.1.points.is_empty() {
        true => sliced(matching::locate_copy(scan, reference)),
        false => sliced(matching::propose_from_picture(scan, reference, is_copy)),
    })
}
