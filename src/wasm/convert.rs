//! Values and errors across the boundary.

use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use super::ts::Typed;
use crate::error::{Error, ErrorCode, Result};

/// Why a value could not be read, and the path to the faulty member.
pub(super) type Fault = serde_path_to_error::Error<serde_wasm_bindgen::Error>;

pub(super) fn from_js<T: Typed<Rust: DeserializeOwned>>(
    value: T,
) -> std::result::Result<T::Rust, Fault> {
    let value: JsValue = value.into();
    serde_path_to_error::deserialize(serde_wasm_bindgen::Deserializer::from(value))
}

/// The error for a fault in the argument called `name`.
pub(super) fn refusal(fault: &Fault, name: &str, code: ErrorCode) -> Error {
    let path = fault.path().to_string();
    let place = if path == "." { name.to_owned() } else { format!("{name}.{path}") };
    let cause = fault.inner().to_string();
    let cause = cause.strip_prefix("Error: ").unwrap_or(&cause);
    Error::new(code, format!("Cannot use {place}: {cause}."))
}

pub(super) fn option<T: Typed<Rust: DeserializeOwned>>(value: T, name: &str) -> Result<T::Rust> {
    from_js(value).map_err(|fault| refusal(&fault, name, ErrorCode::InvalidOption))
}

pub(super) fn to_js<T: Typed<Rust: Serialize>>(value: &T::Rust) -> T {
    serialize(value).unchecked_into()
}

pub(super) fn serialize(value: &impl Serialize) -> JsValue {
    let serializer = serde_wasm_bindgen::Serializer::new().serialize_maps_as_objects(true);
    value.serialize(&serializer).expect("plain data has a JavaScript form")
}

/// Thrown as plain data, which survives `postMessage`.
impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        serialize(&error)
    }
}

#[cfg(feature = "wasm-tools")]
pub(super) fn excerpt(place: super::ts::Excerpt, rgba: Vec<u8>) -> Result<crate::vision::Excerpt> {
    option(place, "scan")?.with_pixels(rgba)
}
