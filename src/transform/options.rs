//! What users choose about a fit.

use serde::{Deserialize, Serialize};

/// How to fit. Every field may be left out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", default)]
#[non_exhaustive]
pub struct FitOptions {
    /// The method of correction. Default: `flow`.
    pub method: Option<Method>,
    /// Flow: the exponent of the inverse-distance weight, above 1. Default: 3.
    pub power: Option<f64>,
    /// Flow: a fixed number of Runge-Kutta steps, as published. Default: error-controlled steps.
    pub steps: Option<u32>,
    /// Flow: what to do when control features run into each other. Default: `relax`.
    pub on_conflict: Option<OnConflict>,
    /// The system in which the fit is made and lines are straight. Default: the control's, or a
    /// local conformal projection when that is geographic.
    pub plane: Option<String>,
}

/// A method of correction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Streamlines of a vector field: hits points, keeps lines straight and never folds.
    #[default]
    Flow,
}

/// What the flow does about control features that run into each other.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum OnConflict {
    /// Let the segments concerned bend, keep their ends, and warn.
    #[default]
    Relax,
    /// Refuse the fit.
    Error,
}
