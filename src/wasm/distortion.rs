//! Distortion analysis.

use js_sys::{Float64Array, Object, Reflect};
use wasm_bindgen::prelude::*;

use super::convert::{option, to_js};
use super::fit::JsFit;
use crate::error::Result;
use crate::geometry::Vec2;
use crate::raster::Rect;
use crate::{Analysis, Fit, Samples, parallel};

#[wasm_bindgen(js_name = Analysis)]
pub struct JsAnalysis(Analysis, Fit);

#[wasm_bindgen(js_class = Analysis)]
impl JsAnalysis {
    #[wasm_bindgen(constructor)]
    pub fn new(fit: &JsFit, options: JsValue) -> Result<Self> {
        Ok(Self(fit.0.analyse(&option(options, "options")?)?, fit.0.clone()))
    }

    pub fn survey(&self) -> Result<JsValue> {
        let distortion = parallel::in_pool(|| self.0.survey())?;
        let (all, summary) = (to_js(&distortion), to_js(&distortion.summary));
        set(&summary, &"displacement".into(), &to_js(&distortion.displacement));
        set(&all, &"summary".into(), &summary);
        set(&all, &"samples".into(), &samples_to_js(&distortion.samples));
        Ok(all)
    }

    pub fn at(&self, side: JsValue, positions: &[f64]) -> Result<JsValue> {
        Ok(samples_to_js(&self.0.at(option(side, "on")?, positions.as_chunks().0)))
    }

    pub fn layer(&self, layer: JsValue, options: JsValue) -> Result<JsValue> {
        let (layer, options) = (option(layer, "layer")?, option(options, "options")?);
        Ok(to_js(&parallel::in_pool(|| self.0.layer(layer, &options))?))
    }

    pub fn legend(&self, measure: JsValue, range: JsValue) -> Result<JsValue> {
        Ok(to_js(&self.0.legend(option(measure, "measure")?, option(range, "range")?)?))
    }

    /// A rectangle of one level of the overlay for an image of this `size`.
    pub fn paint(
        &self,
        legend: JsValue,
        size: JsValue,
        level: i32,
        rect: JsValue,
    ) -> Result<Vec<u8>> {
        let (legend, size) = (option(legend, "legend")?, option(size, "size")?);
        let Rect { x, y, width, height } = option(rect, "rect")?;
        let on_scan = |x: u32, y: u32| {
            self.1.image_to_scan(size, Vec2::new(x.into(), y.into()) * 2_f64.powi(level))
        };
        let (corner, pixel) = (on_scan(x, y), on_scan(x + 1, y + 1) - on_scan(x, y));
        let size = [width as usize, height as usize];
        Ok(parallel::in_pool(|| self.0.paint(&legend, corner.into(), pixel.into(), size)))
    }
}

/// Bulk numbers go as typed arrays.
fn samples_to_js(samples: &Samples) -> JsValue {
    let (all, values) = (Object::new(), Object::new());
    set(&all, &"scan".into(), &Float64Array::from(samples.scan.as_flattened()));
    set(&all, &"map".into(), &Float64Array::from(samples.map.as_flattened()));
    for (measure, column) in &samples.values {
        set(&values, &to_js(measure), &Float64Array::from(&column[..]));
    }
    set(&all, &"values".into(), &values);
    all.into()
}

fn set(object: &JsValue, key: &JsValue, value: &JsValue) {
    Reflect::set(object, key, value).expect("the object is a plain one of our own");
}
