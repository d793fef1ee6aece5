//! Thin bindings for the package's workers. Nothing here is a public interface.

mod control_files;
mod convert;
mod crs;
mod distortion;
mod export;
mod fit;
mod projection_exports;
mod quality;
mod raster;
mod vector;

use wasm_bindgen::prelude::*;
// Linked for the functions that it exports to JavaScript.
#[cfg(feature = "threads")]
use wasm_bindgen_rayon as _;

#[wasm_bindgen(start)]
fn start() {
    // A panic is a bug. The runtime replaces the worker; this leaves a trace of the cause.
    std::panic::set_hook(Box::new(|panic| {
        let heading = concat!("mapmend ", env!("CARGO_PKG_VERSION"), " has a bug. Please report:");
        web_sys::console::error_1(&heading.into());
        console_error_panic_hook::hook(panic);
    }));
}
