//! Fitting a detailed deformation to patches whose places are nearly known.

use super::deformation::{Deformation, Observation, Prior};
use super::patches::Patch;
use crate::geometry::inverted;
use crate::statistics::median;
use crate::{parallel, task};

const ROUNDS: usize = 4;
/// See [`Prior::detail`].
const DETAIL: usize = 14;
/// The peaks nearest to a stiff fit are the ones chosen, so a sheet seems stiffer than it is.
const MIN_BENDING: f64 = 1e-3;

/// What a patch says, judged by all the others.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    /// Its likeliest peak.
    pub observation: Observation,
    /// The probability that this peak is the patch's true place.
    pub probability: f64,
    /// By how many standard deviations the peak stands above other offsets.
    pub height: f64,
    /// The squared distance from where the others put it to the peak, in standard deviations.
    pub misfit: f64,
    /// The logarithm of how much likelier its peaks are with this placing than by chance.
    pub evidence: f64,
}

impl Verdict {
    pub fn is_match(&self) -> bool {
        self.probability > 0.5
    }

    /// A doubtful match counts as a vague one.
    pub fn weighted(&self) -> Option<Observation> {
        let covariance =
            self.observation.covariance / self.probability.powi(2) * (0.75 + self.misfit / 8.0);
        self.is_match().then_some(Observation { covariance, ..self.observation })
    }
}

pub(super) struct Refined {
    pub belief: Deformation,
    pub patches: Vec<Patch>,
    pub verdicts: Vec<Verdict>,
    /// What the variances of peaks are multiplied by. See [`Patch::observation`].
    pub noise: f64,
}

impl Refined {
    pub fn evidence(&self) -> f64 {
        self.verdicts.iter().map(|verdict| verdict.evidence).sum()
    }

    /// The share that match, of the patches that lie where the scan is not blank.
    pub fn matched_share(&self) -> f64 {
        let drawn = self.patches.iter().filter(|patch| !patch.peaks.is_empty()).count();
        self.verdicts.iter().filter(|verdict| verdict.is_match()).count() as f64
            / drawn.max(1) as f64
    }
}

/// Alternates between choosing peaks and fitting them, together with what is `known`, starting from
/// `belief`.
pub(super) async fn refine(
    patches: Vec<Patch>,
    known: &[Observation],
    belief: &Deformation,
) -> Option<Refined> {
    let mut noise = super::consensus::NOISE;
    let mut verdicts = parallel::map(&patches, |patch| judge(patch, belief, None, noise));
    let mut belief = belief.clone();
    for round in 0..ROUNDS {
        let matches = verdicts.iter().filter_map(Verdict::weighted);
        let observations: Vec<_> = matches.chain(known.iter().copied()).collect();
        let prior = Prior { detail: DETAIL, ..belief.prior };
        let bendings =
            [0.5, 1.0, 2.0].map(|factor| (prior.bending * factor).clamp(MIN_BENDING, 0.03));
        belief =
            Deformation::fit(&observations, &bendings.map(|bending| Prior { bending, ..prior }))?;
        task::pause((round as f64 + 0.5) / ROUNDS as f64).await;
        let misses = verdicts.iter().filter(|v| v.is_match()).map(|v| v.misfit);
        if round > 0 && misses.clone().next().is_some() {
            noise = (noise * median(misses.collect())).clamp(0.01, 6.0);
        }
        let pairs: Vec<_> = patches.iter().zip(&verdicts).collect();
        verdicts =
            parallel::map(&pairs, |(patch, last)| judge(patch, &belief, last.weighted(), noise));
        task::pause((round as f64 + 1.0) / ROUNDS as f64).await;
    }
    Some(Refined { belief, patches, verdicts, noise })
}

/// `own` is what the patch itself gave to `belief`. It is taken out again.
fn judge(patch: &Patch, belief: &Deformation, own: Option<Observation>, noise: f64) -> Verdict {
    let prediction = belief.predict(patch.centre);
    let (mut expected, mut covariance) = (prediction.displacement, prediction.covariance);
    if let Some(own) = own {
        let gain = covariance * inverted(own.covariance - covariance);
        expected -= gain * (own.displacement - expected);
        covariance += gain * covariance;
    }
    let ratios: Vec<_> = patch.likelihoods(expected, covariance, noise).collect();
    let total = patch.absent + ratios.iter().sum::<f64>();
    let absent = Verdict {
        observation: Observation { at: patch.centre, displacement: expected, covariance },
        probability: 0.0,
        height: 0.0,
        misfit: 0.0,
        evidence: total.ln(),
    };
    let best = patch.peaks.iter().zip(ratios).max_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(absent, |(peak, ratio)| {
        let (observation, miss) = (patch.observation(peak, noise), peak.offset - expected);
        Verdict {
            observation,
            probability: ratio / total,
            height: peak.height,
            misfit: miss.dot(&(inverted(covariance + observation.covariance) * miss)),
            ..absent
        }
    })
}
