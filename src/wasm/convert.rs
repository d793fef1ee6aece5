//! Values and errors across the boundary.

use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use crate::error::{Error, ErrorCode, Result};

/// Reads the argument called `name`. An error has the given `code`, and names the faulty member.
pub(super) fn from_js<T: DeserializeOwned>(
    value: JsValue,
    name: &str,
    code: ErrorCode,
) -> Result<T> {
    serde_path_to_error::deserialize(serde_wasm_bindgen::Deserializer::from(value)).map_err(
        |error| {
            let path = error.path().to_string();
            let place = if path == "." { name.to_owned() } else { format!("{name}.{path}") };
            let cause = error.inner().to_string();
            let cause = cause.strip_prefix("Error: ").unwrap_or(&cause);
            Error::new(code, format!("Cannot use {place}: {cause}."))
        },
    )
}

pub(super) fn option<T: DeserializeOwned>(value: JsValue, name: &str) -> Result<T> {
    from_js(value, name, ErrorCode::InvalidOption)
}

pub(super) fn to_js(value: &impl Serialize) -> JsValue {
    let serializer = serde_wasm_bindgen::Serializer::new().serialize_maps_as_objects(true);
    value.serialize(&serializer).expect("plain data has a JavaScript form")
}

/// Thrown as plain data, which survives `postMessage`.
impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        to_js(&error)
    }
}
