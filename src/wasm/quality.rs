//! Checks, and the comparison of methods.

use wasm_bindgen::prelude::*;

use super::convert::{option, to_js};
use super::fit::{JsFit, read_control};
use super::task::{Task, sliced};
use super::ts;
use crate::error::Result;
use crate::quality;
use crate::transform::Method;

#[wasm_bindgen(js_class = Fit)]
impl JsFit {
    pub fn check(&self) -> ts::Check {
        let fit = self.0.clone();
        sliced(async move { Ok(fit.check_sliced().await) })
    }

    #[wasm_bindgen(js_name = checkFolds)]
    pub fn check_folds(&self) -> ts::Places {
        let fit = self.0.clone();
        sliced(async move { Ok(fit.check_folds_sliced().await) })
    }

    #[wasm_bindgen(js_name = checkPoints)]
    pub fn check_points(&self) -> ts::PointCheck {
        let fit = self.0.clone();
        sliced(async move { Ok(fit.check_points_sliced().await) })
    }

    #[wasm_bindgen(js_name = errorRadius, unchecked_return_type = "Sliced<Float64Array>")]
    pub fn error_radius(&self, positions: Vec<f64>) -> Task {
        let fit = self.0.clone();
        Task::of_numbers(async move { Ok(fit.error_radius_sliced(positions.as_chunks().0).await) })
    }

    #[wasm_bindgen(js_name = nextPoint)]
    pub fn next_point(&self) -> ts::MaybePlace {
        let fit = self.0.clone();
        sliced(async move { Ok(fit.next_point_sliced().await) })
    }
}

#[wasm_bindgen]
pub fn methods() -> ts::Methods {
    to_js(&Method::ALL.to_vec())
}

#[wasm_bindgen(js_name = scoreMethods)]
pub fn score_methods(control: ts::Control, methods: ts::Methods) -> Result<ts::SlicedScores> {
    let (control, methods) = (read_control(&control)?, option(methods, "methods")?);
    Ok(sliced(async move { quality::scores(&control, &methods).await }))
}

#[wasm_bindgen(js_name = rankMethods)]
pub fn rank_methods(scores: ts::Scores) -> Result<ts::Scores> {
    Ok(to_js(&quality::ranked(option(scores, "scores")?)))
}
