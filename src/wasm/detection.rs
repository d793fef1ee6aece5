//! The frame, the graticule and lines, found on an excerpt of a scan.

use wasm_bindgen::prelude::*;

use super::convert::{excerpt, option};
use super::fit::read_control;
use super::task::sliced;
use super::ts;
use crate::detection;
use crate::error::Result;

#[wasm_bindgen(js_name = findFrame)]
pub fn find_frame(place: ts::Excerpt, rgba: Vec<u8>) -> Result<ts::MaybeFrame> {
    let excerpt = excerpt(place, rgba)?;
    Ok(sliced(async move { Ok(detection::find_frame(&excerpt).await) }))
}

#[wasm_bindgen(js_name = findGraticule)]
pub fn find_graticule(
    place: ts::Excerpt,
    rgba: Vec<u8>,
    rough: ts::Control,
) -> Result<ts::FoundGraticule> {
    let (excerpt, rough) = (excerpt(place, rgba)?, read_control(&rough)?);
    Ok(sliced(async move { detection::find_graticule(&excerpt, &rough).await }))
}

#[wasm_bindgen(js_name = traceLine)]
pub fn trace_line(
    place: ts::Excerpt,
    rgba: Vec<u8>,
    from: ts::XY,
    to: ts::XY,
    snap: f64,
    tolerance: f64,
) -> Result<ts::TracedLine> {
    let (excerpt, ends) = (excerpt(place, rgba)?, [option(from, "from")?, option(to, "to")?]);
    Ok(sliced(async move { Ok(detection::trace_line(&excerpt, ends, snap, tolerance).await) }))
}
