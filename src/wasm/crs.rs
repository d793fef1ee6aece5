//! Positions from one system to another.

use wasm_bindgen::prelude::*;

use crate::crs::{Conversion, Crs};
use crate::error::Result;
use crate::geometry::Vec2;

/// Converts in place.
#[wasm_bindgen(js_name = convertPositions)]
pub fn convert_positions(positions: &mut [f64], from: &str, to: &str) -> Result<()> {
    let conversion = Conversion::new(&Crs::parse(from)?, &Crs::parse(to)?)?;
    for [x, y] in positions.as_chunks_mut().0 {
        let image = conversion.apply(Vec2::new(*x, *y));
        (*x, *y) = (image.x, image.y);
    }
    Ok(())
}
