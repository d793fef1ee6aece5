//! Thin bindings for the package's workers. Nothing here is a public interface.

// A build of its own for viewers. In a quick build, the one with tools stands in for it.
#[cfg(any(feature = "wasm-tools", not(feature = "wasm-core")))]
mod published;

#[cfg(feature = "wasm-core")]
mod convert;
#[cfg(feature = "wasm-core")]
mod crs;
#[cfg(feature = "wasm-core")]
mod epsg;
#[cfg(feature = "wasm-core")]
mod fit;
#[cfg(feature = "wasm-core")]
mod raster;
#[cfg(feature = "wasm-core")]
mod task;
#[cfg(feature = "wasm-core")]
mod ts;

// What a first correction does not need.
#[cfg(feature = "wasm-tools")]
mod control_files;
#[cfg(feature = "wasm-tools")]
mod detection;
#[cfg(feature = "wasm-tools")]
mod distortion;
#[cfg(feature = "wasm-tools")]
mod export;
#[cfg(feature = "wasm-tools")]
mod matching;
#[cfg(feature = "wasm-tools")]
mod projection_exports;
#[cfg(feature = "wasm-tools")]
mod quality;
#[cfg(feature = "wasm-tools")]
mod search;
#[cfg(feature = "wasm-tools")]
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
