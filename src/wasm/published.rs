//! The files that viewers show.

use wasm_bindgen::prelude::*;

/// A `ControlFile` as JSON, or nothing if reading it takes the tools.
#[wasm_bindgen(js_name = readPublished)]
pub fn read_published(bytes: &[u8]) -> Option<String> {
    serde_json::to_string(&crate::formats::read_published(bytes)?).ok()
}
