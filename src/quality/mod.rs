//! How good a fit is, which points are doubtful, and which method suits the map.

mod compare;
mod error_radius;
mod folds;
mod grid_crossings;
mod local_similarity;
mod residuals;
mod sampler;
mod straightness;
mod suspects;

use serde::Serialize;

pub use compare::{HeldOutError, MethodScore, compare_methods};
#[cfg(all(feature = "wasm", target_arch = "wasm32"))]
pub(crate) use compare::{ranked, scores};
pub use residuals::{PointCheck, Residual};
pub use sampler::Place;
pub use suspects::Suspect;

use crate::task::{self, stage};
use crate::transform::Fit;

/// What is known about the quality of a fit, over the scan or its mask.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Check {
    /// The figures for the control points.
    #[serde(flatten)]
    pub points: PointCheck,
    /// The number of separate zones in which the map is folded.
    pub folds: usize,
    /// Those zones, largest first.
    pub fold_places: Vec<Place>,
    /// Zones in which a position cannot be transformed, or does not come back to itself.
    pub not_invertible: Vec<Place>,
    /// How far positions are from themselves after going across and back, in scan pixels.
    pub round_trip: RoundTrip,
    /// The area between the control lines and their transformed partners, in squared plane units.
    pub straightness_area: f64,
    /// How many crossings a square grid gains in the correction.
    pub grid_crossings: usize,
}

/// Distances after a round trip, over the samples that can be transformed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct RoundTrip {
    /// The middle one.
    pub median: f64,
    /// The largest.
    pub max: f64,
}

impl Fit {
    /// Examines the fit. Folds are found by sampling, so one much smaller than a hundredth of the
    /// scan and away from the control can go unseen.
    ///
    /// ```
    /// # use mapmend::{Control, ControlPoint, Fit, FitOptions};
    /// # let point = |[x, y]: [f64; 2]| ControlPoint::new([x, y], [2.0 * x, -2.0 * y]);
    /// # let corners = [[0.0, 0.0], [90.0, 0.0], [90.0, 90.0], [0.0, 90.0]].map(point);
    /// # let fit = Fit::new(&Control::new(corners.to_vec(), vec![]), &FitOptions::default())?;
    /// let check = fit.check();
    /// assert_eq!(check.folds, 0);
    /// assert!(check.points.suspects.is_empty() && check.round_trip.max < 0.001);
    /// # Ok::<(), mapmend::Error>(())
    /// ```
    pub fn check(&self) -> Check {
        task::finish(self.check_sliced())
    }

    pub(crate) async fn check_sliced(&self) -> Check {
        let sampler = sampler::Sampler::new(self);
        let folded = stage(0.0..0.3, folds::folded_samples(&sampler)).await;
        let (round_trip, not_invertible) =
            stage(0.3..0.6, folds::round_trips(&sampler, &folded)).await;
        let fold_places = sampler.zones(&folded);
        Check {
            points: stage(0.6..0.7, self.check_points_sliced()).await,
            folds: fold_places.len(),
            fold_places,
            not_invertible: sampler.zones(&not_invertible),
            round_trip,
            straightness_area: stage(0.7..0.8, straightness::error_area(&sampler)).await,
            grid_crossings: stage(0.8..1.0, grid_crossings::count(&sampler)).await,
        }
    }

    /// The `fold_places` of [`check`](Self::check) alone, in a fraction of the time.
    pub fn check_folds(&self) -> Vec<Place> {
        task::finish(self.check_folds_sliced())
    }

    pub(crate) async fn check_folds_sliced(&self) -> Vec<Place> {
        let sampler = sampler::Sampler::new(self);
        sampler.zones(&folds::folded_samples(&sampler).await)
    }
}
