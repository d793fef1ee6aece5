//! The graticule and the catalogue record of a candidate.

use js_sys::Reflect;
use wasm_bindgen::prelude::*;

use super::convert::option;
use crate::error::Result;
use crate::{Placement, ProjectionSpec};

#[wasm_bindgen]
pub fn graticule(candidate: JsValue, options: JsValue) -> Result<String> {
    let (spec, placement) = read(candidate)?;
    spec.graticule(&placement, &option(options, "options")?)
}

#[wasm_bindgen]
pub fn marc(candidate: JsValue, options: JsValue) -> Result<String> {
    let (spec, placement) = read(candidate)?;
    spec.marc(&placement, &option(options, "options")?)
}

fn read(candidate: JsValue) -> Result<(ProjectionSpec, Placement)> {
    let placement = Reflect::get(&candidate, &"placement".into()).unwrap_or_default();
    Ok((option(candidate, "candidate")?, option(placement, "candidate.placement")?))
}
