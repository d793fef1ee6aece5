//! From matched patches to single places that both drawings show.

use super::correlation::Target;
use super::edges::{Edgel, squared};
use super::patches::{Cells, Patch};
use super::picture::Picture;
use super::refinement::{Refined, Verdict};
use crate::geometry::{Mat2, Vec2, inverted};
use crate::sorting::sort_by_number;
use crate::statistics::median;
use crate::task;

/// A match counts only if most of so many patches round it match too, or if sparse ones have this
/// much evidence together. That rules out what fits by chance in a legend or an inset.
const NEIGHBOURS: usize = 8;
const MIN_LOCAL_EVIDENCE: f64 = 4.0;
/// The variance of the draughtsman's own errors, over that of a match in its surest direction.
const LOCAL_VARIANCE: f64 = 4.0;
/// See [`Target::agreement`]. An edgel with less is not drawn on the scan.
const MIN_AGREEMENT: f64 = 0.2;
/// About that of a few pixels of straight line.
const MIN_DISTINCTNESS: f64 = 0.3;
/// Within this share of the diagonal, a tie needs this share of the contrast that most have.
const CONTRAST_RADIUS: f64 = 0.005;
const MIN_CONTRAST: f64 = 0.25;

/// A place on the reference and on the scan.
#[derive(Clone, Copy)]
pub(super) struct Tie {
    pub reference: Vec2,
    pub scan: Vec2,
    pub score: f64,
}

/// A tie for each sure match among patches of this `radius`.
pub(super) async fn ties(
    Refined { belief, patches, verdicts, .. }: &Refined,
    edgels: &[Edgel],
    radius: f64,
    target: &Target,
    is_sparse: bool,
) -> Vec<Tie> {
    let is_supported = |centre: Vec2| {
        let mut near: Vec<_> = verdicts.iter().collect();
        sort_by_number(&mut near, |other| (other.observation.at - centre).norm_squared());
        near.truncate(NEIGHBOURS);
        2 * near.iter().filter(|other| other.is_match()).count() > NEIGHBOURS
            || is_sparse
                && near.iter().map(|other| other.evidence).sum::<f64>() > MIN_LOCAL_EVIDENCE
    };
    let lattice = belief.lattice();
    let mut cells = Cells::new(radius);
    for edgel in edgels {
        let moved = lattice.moved(edgel);
        cells.push(moved.at, (edgel.at, moved));
    }
    task::pause(0.1).await;
    let tie = |&(patch, verdict): &(&Patch, &Verdict)| {
        let Verdict { observation, probability, height, misfit, .. } = *verdict;
        if probability < 0.8 || misfit > 6.0 || !is_supported(patch.centre) {
            return None;
        }
        // What the smooth fit leaves over is partly noise and partly the draughtsman's own.
        let smooth = belief.displacement(patch.centre);
        let variances = observation.covariance.symmetric_eigenvalues();
        let roundness = (variances.min() / variances.max()).sqrt();
        let local = Mat2::identity() * LOCAL_VARIANCE * variances.min();
        let rest =
            local * inverted(local + observation.covariance) * (observation.displacement - smooth);
        let shared = cells.within(patch.centre + smooth, radius).filter_map(|&(at, moved)| {
            let agreement = target.agreement(&Edgel { at: moved.at + rest, ..moved });
            (agreement > MIN_AGREEMENT).then_some(Edgel {
                at,
                weight: moved.weight * agreement,
                ..moved
            })
        });
        let reference = landmark(&Vec::from_iter(shared), patch.centre, radius)?;
        Some(Tie {
            reference,
            scan: reference + belief.displacement(reference) + rest,
            score: probability * (height / 6.0).min(1.0) * (0.5 + 0.5 * roundness),
        })
    };
    let judged: Vec<_> = patches.iter().zip(verdicts).collect();
    task::stage(0.1..1.0, task::map(&judged, tie)).await.into_iter().flatten().collect()
}

/// Edges are relative to their surroundings, so a crease or a stain on blank paper can match a line.
pub(super) fn drop_blank(ties: &mut Vec<Tie>, scan: &Picture) {
    let contrast = |tie: &Tie| scan.contrast(tie.scan, CONTRAST_RADIUS);
    if !ties.is_empty() {
        let least = MIN_CONTRAST * median(ties.iter().map(contrast).collect());
        ties.retain(|tie| contrast(tie) >= least);
    }
}

/// The place near `centre` round which lines run in the most different directions.
fn landmark(edgels: &[Edgel], centre: Vec2, radius: f64) -> Option<Vec2> {
    let distinctness = |at: Vec2| {
        let (mut sum, mut total) = (Vec2::zeros(), 0.0);
        for edgel in edgels {
            let nearness = 1.0 - (edgel.at - at).norm_squared() / (0.25 * radius).powi(2);
            if nearness > 0.0 {
                sum += squared(edgel.normal) * (edgel.weight * nearness.powi(2));
                total += edgel.weight * nearness.powi(2);
            }
        }
        (1.1 * total - sum.norm()) * (-2.0 * (at - centre).norm_squared() / radius.powi(2)).exp()
    };
    let tried = edgels.iter().step_by(edgels.len() / 100 + 1);
    let best = tried.map(|e| (distinctness(e.at), e.at)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (best.0 > MIN_DISTINCTNESS).then_some(best.1)
}
