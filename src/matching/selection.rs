//! The last checks of a match, and what becomes of the rough points.

use nalgebra::Matrix3;

use super::passes::Matches;
use super::picture::Picture;
use super::refinement::Verdict;
use super::refusal::Refusal;
use super::registration::Start;
use super::thinning::thinned;
use super::ties::Tie;
use crate::geometry::{Bounds, centroid};
use crate::statistics::median;

const MIN_TIES: usize = 5;
/// More points than this were placed with care, and know more than matches far from them.
const MAX_MERELY_ROUGH: usize = 8;
/// Fewer patches than this say nothing of the middle.
const MIN_INNER_PATCHES: usize = 8;
/// Patches in the middle of two pictures of one place have more evidence than this, on average.
const MIN_INNER_EVIDENCE: f64 = 0.4;

pub(super) struct Selection {
    pub ties: Vec<Tie>,
    /// The rough points that lie where the ties say too little, at their likeliest places.
    pub kept: Vec<Tie>,
    /// The indices of those that the picture contradicts.
    pub contradicted: Vec<usize>,
}

pub(super) async fn select(
    Matches { refined, ties }: &Matches,
    start: &Start<'_>,
    scan: &Picture,
) -> Result<Selection, Refusal> {
    let misses = start.misses(&refined.belief);
    if median(misses.clone()) > 6.0 * start.roughness {
        return Err(Refusal::FarFromRough);
    }
    if !start.reference.is_lines() && is_hollow(&refined.verdicts) {
        return Err(Refusal::OnlyMargins);
    }
    let covered: Vec<_> = ties.iter().filter(|tie| scan.covers(tie.scan)).copied().collect();
    let anchors = start.rough.iter().take(MAX_MERELY_ROUGH);
    let anchors: Vec<_> = anchors.map(|&[at, _]| at + refined.belief.displacement(at)).collect();
    let ties = thinned(&covered, &anchors).await;
    if ties.len() < MIN_TIES {
        return Err(Refusal::TooFew);
    }
    let moments: Matrix3<f64> =
        ties.iter().map(|tie| tie.scan.push(1.0)).map(|p| p * p.transpose()).sum();
    let inverse = moments.try_inverse().ok_or(Refusal::TooFew)?;
    let middle = centroid(ties.iter().map(|tie| tie.reference));
    let (mut kept, mut contradicted) = (Vec::new(), Vec::new());
    for (i, &[reference, given]) in start.rough.iter().enumerate() {
        let expected = refined.belief.predict(reference);
        let at = reference + expected.displacement;
        // How much an affine fit to the ties magnifies their variance there.
        let leverage = at.push(1.0).dot(&(inverse * at.push(1.0)));
        let is_unsure = expected.covariance.trace() > start.roughness.powi(2);
        let is_apart = ties.iter().all(|tie| (tie.scan - given).norm() > 0.1);
        if is_apart && start.rough.len() > MAX_MERELY_ROUGH {
            kept.extend(scan.covers(given).then_some(Tie { reference, scan: given, score: 0.0 }));
        } else if is_unsure || leverage > 2.0 {
            // One that lies just outside the mask, as a corner of the frame may, is moved into it.
            let inwards = (middle - reference).normalize() * start.roughness;
            let mut places =
                (0..=6).map(|step| reference + inwards * f64::from(step)).map(|reference| Tie {
                    reference,
                    scan: reference + refined.belief.displacement(reference),
                    score: 0.0,
                });
            kept.extend(places.find(|tie| scan.covers(tie.scan)));
        } else if misses[i] > 3.0 * start.roughness {
            contradicted.push(i);
        }
    }
    Ok(Selection { ties, kept, contradicted })
}

/// Whether the matches surround many patches that do not match.
fn is_hollow(verdicts: &[Verdict]) -> bool {
    let matches: Vec<_> =
        verdicts.iter().filter(|v| v.is_match()).map(|v| v.observation.at).collect();
    // A legend on one side draws the centroid off the middle.
    [centroid(matches.iter().copied()), Bounds::of(matches.iter().copied()).centre()].iter().any(
        |centre| {
            let radius = 0.55 * median(matches.iter().map(|p| (p - centre).norm()).collect());
            let inner = verdicts
                .iter()
                .filter(|v| v.height > 0.0 && (v.observation.at - centre).norm() < radius);
            let evidence: Vec<_> = inner.map(|verdict| verdict.evidence).collect();
            evidence.len() >= MIN_INNER_PATCHES
                && evidence.iter().sum::<f64>() < MIN_INNER_EVIDENCE * evidence.len() as f64
        },
    )
}
