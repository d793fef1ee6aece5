//! The one list of methods, with all that the rest of the crate knows about each.

use serde::{Deserialize, Serialize};

use super::flow::{DEFAULT_POWER, Flow};
use super::one_way::{Degeneracy, Model, OneWay, Spline, check_layout};
use super::smooth::Smooth;
use super::tin::{Quintic, Tin};
use super::{Direction, FitOptions, FitParameters, Transform};
use crate::control::Network;
use crate::error::{Result, Warning, WarningCode, quote_list};
use crate::geometry::Mat2;
use crate::task::Boxed;

/// A method of correction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Streamlines of a vector field: hits points, keeps lines straight and never folds.
    #[default]
    Flow,
    /// One affine map a triangle: hits points and keeps lines straight, with kinks at the edges.
    Tin,
    /// One fifth-degree patch a triangle: hits points and has no kinks, but bends lines.
    TinQuintic,
    /// The thin plate spline: hits points, and bends as little as it can.
    Tps,
    /// Hardy's multiquadric on an affine trend: hits points.
    Multiquadric,
    /// The surveyors' rubber sheet: hits points, and is a similarity far from them.
    RubberSheet,
    /// Moving least squares: hits points, with an affine fit of its own for each position.
    Mls,
    /// One scale, a rotation and a shift, by least squares.
    Similarity,
    /// Two scales, a shear, a rotation and a shift, by least squares.
    Affine,
    /// The perspective of a flat page, by least squares.
    Projective,
    /// A polynomial of the second degree, by least squares.
    Polynomial2,
    /// A polynomial of the third degree, by least squares.
    Polynomial3,
    /// A spline made one to one: hits points, keeps lines straight, never folds, and predicts well.
    Smooth,
}

type Solving<'a> = Boxed<'a, Result<Box<dyn Transform>>>;

pub(crate) struct Properties {
    /// As users write it.
    pub name: &'static str,
    /// The layouts of control that it refuses. The last decides how many points it needs.
    pub(super) degeneracies: &'static [Degeneracy],
    /// Whether it solves one dense system over all the control, which limits the control's size.
    pub(super) is_dense: bool,
    /// Whether it must hit every point. If so, double clicks are merged and contradictions refused.
    pub(super) interpolates: fn(&FitOptions) -> bool,
    /// Whether it follows the spline on which the error radius rests.
    pub(super) is_kriging: bool,
    /// Whether it maps control lines onto their partners. If not, the fit warns.
    holds_lines: bool,
    /// The default of the option `fitted`; `None` if the method ignores that option.
    pub default_direction: Option<Direction>,
    /// Sets the defaults of its own options.
    pub(super) set_defaults: fn(&mut FitOptions),
    /// Whether it may run off to infinity within the scan, so that a default extent needs a limit.
    pub may_diverge: bool,
    /// How many Jacobians it computes in a few seconds, times the number of control features.
    pub(super) jacobian_budget: f64,
    /// Reads the scale and rotation from its Jacobian, if that is the same everywhere.
    pub(super) parameters: Option<fn(&Mat2) -> FitParameters>,
}

/// What most methods have in common.
const fn method(name: &'static str) -> Properties {
    Properties {
        name,
        degeneracies: &[Degeneracy::COLLINEAR],
        is_dense: false,
        is_kriging: false,
        interpolates: |_| true,
        holds_lines: false,
        default_direction: Some(Direction::ToScan),
        set_defaults: |_| {},
        may_diverge: false,
        jacobian_budget: 6e7,
        parameters: None,
    }
}

/// Makes the list and the match from the same rows, so that a missing row does not compile.
macro_rules! methods {
    ($($method:ident => $properties:expr,)*) => {
        impl Method {
            /// Every method. Public only for the crate's own tests.
            #[doc(hidden)]
            pub const ALL: &[Self] = &[$(Self::$method),*];

            pub(crate) fn properties(self) -> &'static Properties {
                match self {
                    $(Self::$method => &const { $properties },)*
                }
            }
        }
    };
}

// Simplest first, so that a tie in `compare_methods` goes to the simpler.
methods! {
    Similarity => Properties {
        interpolates: |_| false,
        degeneracies: &[],
        parameters: Some(FitParameters::of_similarity),
        ..method("similarity")
    },
    Affine => Properties {
        interpolates: |_| false,
        parameters: Some(FitParameters::of_affine),
        ..method("affine")
    },
    Projective => Properties {
        interpolates: |_| false,
        degeneracies: &[Degeneracy::COLLINEAR, Degeneracy::NoQuadrangle],
        may_diverge: true,
        ..method("projective")
    },
    Polynomial2 => Properties {
        interpolates: |_| false,
        degeneracies: &[Degeneracy::COLLINEAR, Degeneracy::OnCurve(2)],
        may_diverge: true,
        ..method("polynomial2")
    },
    Polynomial3 => Properties {
        interpolates: |_| false,
        degeneracies: &[Degeneracy::COLLINEAR, Degeneracy::OnCurve(3)],
        may_diverge: true,
        ..method("polynomial3")
    },
    Smooth => Properties {
        is_kriging: true,
        degeneracies: &[],
        holds_lines: true,
        default_direction: None,
        set_defaults: |options| _ = options.on_conflict.get_or_insert_default(),
        ..method("smooth")
    },
    Flow => Properties {
        degeneracies: &[],
        holds_lines: true,
        default_direction: None,
        set_defaults: |options| {
            options.power.get_or_insert(DEFAULT_POWER);
            options.on_conflict.get_or_insert_default();
        },
        // It sums over all features some fifty times for each Jacobian; the others once at most.
        jacobian_budget: 1.2e6,
        ..method("flow")
    },
    Tps => Properties {
        interpolates: |options| options.smoothing.is_none_or(|smoothing| smoothing == 0.0),
        is_dense: true,
        set_defaults: |options| _ = options.smoothing.get_or_insert(0.0),
        ..method("tps")
    },
    Tin => Properties {
        holds_lines: true,
        default_direction: None,
        ..method("tin")
    },
    RubberSheet => Properties {
        degeneracies: &[],
        is_dense: true,
        default_direction: Some(Direction::ToMap),
        ..method("rubber-sheet")
    },
    Multiquadric => Properties {
        is_dense: true,
        ..method("multiquadric")
    },
    Mls => method("mls"),
    TinQuintic => method("tin-quintic"),
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        self.properties().name
    }
}

fn boxed<'a, T: Transform + 'static>(
    fitting: impl Future<Output = Result<T>> + Send + 'a,
) -> Solving<'a> {
    Box::pin(async { Ok(Box::new(fitting.await?) as Box<dyn Transform>) })
}

/// Fits the method that `options` name to `network`.
pub(crate) async fn solve(
    network: &Network,
    options: &FitOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Box<dyn Transform>> {
    let method = options.method.unwrap_or_default();
    check_layout(network, method)?;
    if !method.properties().holds_lines {
        warnings.extend(lines_as_points(network, method));
    }
    let options = &options.with_defaults();
    let one_way = |model| boxed(OneWay::fit(model, network, options));
    // Apart from the properties, so that the wasm that only reads files holds no solver.
    let solving = match method {
        Method::Similarity => one_way(Model::Similarity),
        Method::Affine => one_way(Model::Affine),
        Method::Projective => one_way(Model::Projective),
        Method::Polynomial2 => one_way(Model::Polynomial(2)),
        Method::Polynomial3 => one_way(Model::Polynomial(3)),
        Method::Tps => one_way(Model::Radial(Spline::ThinPlate)),
        Method::RubberSheet => one_way(Model::Radial(Spline::Cone)),
        Method::Multiquadric => one_way(Model::Radial(Spline::Multiquadric)),
        Method::Mls => one_way(Model::Mls),
        Method::Smooth => boxed(Smooth::fit(network, options, warnings)),
        Method::Flow => boxed(Flow::fit(network, options, warnings)),
        Method::Tin => boxed(Tin::fit(network, warnings)),
        Method::TinQuintic => boxed(Quintic::fit(network, options, warnings)),
    };
    solving.await
}

fn lines_as_points(network: &Network, method: Method) -> Option<Warning> {
    let lines = network.names_of(network.segments.iter().map(|segment| segment.feature));
    (!lines.is_empty()).then(|| {
        let message = format!(
            "The method '{}' cannot hold a line to its partner, so the vertices of {} are used as \
             points. 'smooth', 'flow' and 'tin' keep lines straight and in place.",
            method.name(),
            quote_list(&lines),
        );
        Warning::new(WarningCode::LinesAsPoints, message, lines)
    })
}
