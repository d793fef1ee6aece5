//! Choosing few ties, through which a spline does nearly what it would do through all.

use super::ties::Tie;
use crate::geometry::Vec2;

/// So many are chosen to cover the sheet, and more only where it bends between them.
const SPREAD_TIES: usize = 40;
const MAX_TIES: usize = 80;
/// The least distance between two, in units of the diagonal.
const MIN_GAP: f64 = 0.02;
/// A further tie must move the spline by this much, in units of the diagonal.
const MIN_GAIN: f64 = 5e-4;

/// A tie that may be chosen, and what those chosen so far say of its place.
struct Candidate {
    tie: Tie,
    /// Its distance from the nearest of them.
    gap: f64,
    /// By how much the spline through them misses it.
    residual: Vec2,
    /// Its covariance with each candidate, given them.
    covariances: Vec<f64>,
}

/// The ties nearest to the rough `anchors` come first, as those are the places that a person chose.
pub(super) async fn thinned(ties: &[Tie], anchors: &[Vec2]) -> Vec<Tie> {
    let candidate = |&tie: &Tie| Candidate {
        tie,
        gap: 1.0,
        residual: tie.scan - tie.reference,
        covariances: ties.iter().map(|other| kernel((tie.scan - other.scan).norm())).collect(),
    };
    let mut candidates: Vec<_> = ties.iter().map(candidate).collect();
    let mut chosen = Vec::new();
    while chosen.len() < MAX_TIES {
        let open = (0..ties.len()).filter(|&i| candidates[i].gap > MIN_GAP);
        let worths = open.filter_map(|i| {
            let worth = if let Some(anchor) = anchors.get(chosen.len()) {
                Some(1.0 / (ties[i].scan - anchor).norm())
            } else if chosen.len() < SPREAD_TIES {
                Some(candidates[i].gap)
            } else {
                Some(gain(&candidates, i)).filter(|gain| *gain > MIN_GAIN.powi(2))
            };
            Some((worth? * ties[i].score.sqrt(), i))
        });
        let Some((_, next)) = worths.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        chosen.push(ties[next]);
        condition(&mut candidates, next);
        crate::task::pause(chosen.len() as f64 / MAX_TIES as f64).await;
    }
    chosen
}

/// Matérn's covariance over a long range, whose interpolant is much like a thin plate spline.
fn kernel(distance: f64) -> f64 {
    (1.0 + distance) * (-distance).exp()
}

/// By how much choosing one candidate would lower the sum of all squared residuals.
fn gain(candidates: &[Candidate], index: usize) -> f64 {
    let own = &candidates[index];
    let step = own.residual / own.covariances[index];
    let saved = |(other, covariance): (&Candidate, &f64)| {
        other.residual.norm_squared() - (other.residual - step * *covariance).norm_squared()
    };
    candidates.iter().zip(&own.covariances).map(saved).sum()
}

/// Makes the spline pass through one more candidate.
fn condition(candidates: &mut [Candidate], index: usize) {
    let Candidate { tie, residual, .. } = candidates[index];
    let row = candidates[index].covariances.clone();
    for (other, covariance) in candidates.iter_mut().zip(&row) {
        let share = covariance / row[index];
        other.gap = other.gap.min((other.tie.scan - tie.scan).norm());
        other.residual -= residual * share;
        other.covariances.iter_mut().zip(&row).for_each(|(own, theirs)| *own -= share * theirs);
    }
}
