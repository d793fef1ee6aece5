//! The table of EPSG codes, which the runtime fetches when it is first missed.

use wasm_bindgen::prelude::*;

use crate::crs::epsg_table;

#[wasm_bindgen(js_name = missedEpsgTable)]
pub fn missed_epsg_table() -> bool {
    epsg_table::was_missed()
}

#[wasm_bindgen(js_name = installEpsgTable)]
pub fn install_epsg_table(table: String) {
    epsg_table::install(table);
}
