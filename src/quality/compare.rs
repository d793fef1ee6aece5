//! Ranks the methods by how well they predict points that they have not seen.

use serde::{Deserialize, Serialize};

use crate::control::{Control, Network};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::sorting::sort_by_number;
use crate::task::stage;
use crate::transform::{Direction, Fit, FitOptions, Method, solve};
use crate::{limits, statistics, task};

/// Up to this many points are left out one at a time.
const ONE_BY_ONE: usize = 60;
/// More are left out in groups: as many as this effort, over the number of vertices, allows.
const EFFORT: usize = 12_000;
const GROUPS: (usize, usize) = (8, 24);
/// Control that is too large for a dense system is judged by this many points, evenly spread.
const MAX_HELD_OUT: usize = 2_000;

/// How well one method does on one map.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct MethodScore {
    /// The method, with its default options.
    pub method: Method,
    /// Its error at points that were left out of the fit.
    pub held_out_error: HeldOutError,
    /// The number of zones that it folds, when fitted to all the control.
    pub folds: usize,
}

/// Errors on the scan, in its pixels.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct HeldOutError {
    /// Their mean, by which methods are ranked.
    pub mean: f64,
    /// Their median, which a few blunders do not move.
    pub median: f64,
    /// The number of points that could be predicted.
    pub count: usize,
}

/// Cross-validates every method that the control allows with a point to spare. Best first.
///
/// ```
/// use mapmend::{Control, ControlPoint, Method, compare_methods};
///
/// // A sheared map, which an affine fit undoes exactly.
/// let point = |[x, y]: [f64; 2]| ControlPoint::new([x, y], [x + 0.3 * y, -y]);
/// let places = [[0.0, 0.0], [90.0, 0.0], [90.0, 90.0], [0.0, 90.0], [30.0, 50.0]];
/// let scores = compare_methods(&Control::new(places.map(point).to_vec(), vec![]))?;
/// assert_eq!(scores[0].method, Method::Affine);
/// # Ok::<(), mapmend::Error>(())
/// ```
///
/// # Errors
///
/// When no method at all can use the control.
pub fn compare_methods(control: &Control) -> Result<Vec<MethodScore>> {
    Ok(ranked(task::finish(scores(control, Method::ALL))?))
}

/// Of those `methods` that can be tested, in their order.
pub(crate) async fn scores(control: &Control, methods: &[Method]) -> Result<Vec<MethodScore>> {
    let scores = task::join(methods.len(), |index| score(control, methods[index])).await;
    scores.into_iter().filter_map(Result::transpose).collect()
}

pub(crate) fn ranked(mut scores: Vec<MethodScore>) -> Vec<MethodScore> {
    // Differences of rounding are ties.
    let key = |score: &MethodScore| (score.held_out_error.mean * 1e6).round();
    scores.sort_by(|a, b| key(a).total_cmp(&key(b)));
    scores
}

/// `None` if the method cannot be tested on this control.
async fn score(control: &Control, method: Method) -> Result<Option<MethodScore>> {
    let options = FitOptions { method: Some(method), ..FitOptions::default() };
    let fit = match stage(0.0..0.1, Fit::new_sliced(control, &options)).await {
        Ok(fit) => fit,
        // What the simplest method refuses is wrong with the control itself.
        Err(error) if method == Method::ALL[0] => return Err(error),
        Err(_) => return Ok(None),
    };
    let network = fit.network();
    let (mut held_out, mut group_count) = in_z_order(network);
    let is_sampled = network.vertices.len() > limits::DENSE_VERTICES;
    if is_sampled {
        let stride = held_out.len().div_ceil(MAX_HELD_OUT);
        held_out = held_out.into_iter().step_by(stride).collect();
        group_count = group_count.div_ceil(stride);
    }
    let transform = fit.transform();
    let in_closed_form = !is_sampled
        && network.vertices.len() > ONE_BY_ONE
        && transform.fitted() == Direction::ToScan;
    let left_out = match in_closed_form {
        true => stage(0.1..0.8, transform.leave_one_out()).await,
        false => None,
    };
    let mut errors: Vec<_> = match left_out {
        // A fit that had to leave out a blunder has fewer.
        Some(mapped) if mapped.len() == network.vertices.len() => {
            held_out.iter().map(|&v| (mapped[v] - network.vertices[v].sheet).norm()).collect()
        }
        _ => stage(0.1..0.8, by_refitting(&fit, &options, &held_out, group_count)).await,
    };
    errors.retain(|error| error.is_finite());
    // A method that fails on the hard points must not win on the easy ones.
    if errors.len() * 10 < held_out.len() * 9 {
        return Ok(None);
    }
    Ok(Some(MethodScore {
        method,
        folds: stage(0.8..1.0, fit.check_folds_sliced()).await.len(),
        held_out_error: HeldOutError {
            mean: statistics::Summary::of(errors.iter().copied()).mean,
            count: errors.len(),
            median: statistics::median(errors),
        },
    }))
}

/// The vertices to leave out, and in how many groups. Every so-manyth in Z-order makes a group whose
/// members lie far apart, so that each fares nearly as it would alone.
fn in_z_order(network: &Network) -> (Vec<usize>, usize) {
    let bounds = Bounds::of(network.vertices.iter().map(|pair| pair.plane));
    let mut order = network.marked_vertices();
    let key = |&vertex: &usize| (bounds.z_order(network.vertices[vertex].plane) >> 32) as f64;
    sort_by_number(&mut order, key);
    let group_count = match order.len() {
        few @ ..=ONE_BY_ONE => few,
        _ => (EFFORT / network.vertices.len()).clamp(GROUPS.0, GROUPS.1),
    };
    (order, group_count)
}

async fn by_refitting(fit: &Fit, options: &FitOptions, order: &[usize], count: usize) -> Vec<f64> {
    let network = fit.network();
    let errors = task::join(count, |first| async move {
        let group: Vec<_> = order[first..].iter().copied().step_by(count).collect();
        let (rest, mut warnings) = (network.without(&group), Vec::new());
        let Ok(transform) = stage(0.0..0.5, solve(&rest, options, &mut warnings)).await else {
            return Vec::new();
        };
        let errors = task::map(&group, |&vertex| {
            let pair = network.vertices[vertex];
            (transform.affordable_position(Direction::ToScan, pair.plane) - pair.sheet).norm()
        });
        stage(0.5..1.0, errors).await
    });
    errors.await.concat()
}
