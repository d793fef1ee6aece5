//! From a rough placing of the reference to one that is sure, or to a refusal.

use super::consensus::{self, Consensus};
use super::deformation::{Deformation, Observation, Prior};
use super::levels::{COARSE, FINEST, Levels, MEDIUM, Style};
use super::passes::{Matches, Passes};
use super::patches::{self, Layout, PATCH_RADIUS};
use super::picture::Picture;
use super::reference::Reference;
use super::refusal::Refusal;
use crate::geometry::{Bounds, Mat2, Vec2};
use crate::task::stage;

/// The evidence, as a natural logarithm of odds, below which a placing is taken for chance.
const MIN_EVIDENCE: f64 = 10.0;
/// Two pictures of different places still have their frames and their style in common.
const MIN_EVIDENCE_OF_PICTURE: f64 = 18.0;
/// With so much, from so many patches, finer scales need not be searched.
const AMPLE_EVIDENCE: f64 = 25.0;
const MIN_PATCHES: usize = 16;
/// A second placing with this share of the evidence is as good as the first.
const MAX_RIVAL_SHARE: f64 = 0.7;
/// Rough points suit a placing that misses them by so many standard deviations, and rule out one
/// that misses them by so many.
const SUITING_MISFIT: f64 = 2.0;
const RULED_OUT_MISFIT: f64 = 3.2;
/// How much a printed sheet bends, and how much one that was compiled or engraved by hand does.
const BENDINGS: [f64; 2] = [0.001, 0.004];

/// One way to lay the reference over the scan.
pub(super) struct Start<'a> {
    pub reference: Reference<'a>,
    /// For each rough point, its places on the reference and on the scan.
    pub rough: Vec<[Vec2; 2]>,
    /// The standard deviation of those on the scan.
    pub roughness: f64,
    /// The size of the sheet on the globe, in radians.
    pub extent: f64,
}

impl Start<'_> {
    pub fn observations(&self) -> Vec<Observation> {
        let covariance = Mat2::identity() * self.roughness.powi(2);
        let observe =
            |&[at, scan]: &[Vec2; 2]| Observation { at, displacement: scan - at, covariance };
        self.rough.iter().map(observe).collect()
    }

    /// What the rough points alone say, on a sheet that bends by at least `bending`.
    fn belief(&self, bounds: Bounds, bending: f64) -> Option<Deformation> {
        let curvature = 0.02 + 0.15 * self.extent.min(2.0);
        let prior = |stretch, bending| Prior { bounds, detail: 6, stretch, curvature, bending };
        let priors =
            [0.03, 0.15, 0.6].map(|stretch| [1.0, 3.0].map(|more| prior(stretch, bending * more)));
        Deformation::fit(&self.observations(), priors.as_flattened())
    }

    /// The placing to go on with, and the evidence for its strongest rival. Where a pattern repeats,
    /// only rough points that suit one placing and rule out the others can decide.
    fn arbitrate(&self, best: Consensus, mut others: Vec<Consensus>) -> (Consensus, f64) {
        let misfit = |placing: &Consensus| self.misfit(&placing.belief);
        let is_better = |other: &Consensus, chosen: &Consensus| {
            other.evidence > MAX_RIVAL_SHARE * best.evidence && misfit(other) < misfit(chosen)
        };
        let mut chosen = best.clone();
        for other in &mut others {
            if is_better(other, &chosen) {
                std::mem::swap(other, &mut chosen);
            }
        }
        others.retain(|other| misfit(&chosen) > SUITING_MISFIT || misfit(other) < RULED_OUT_MISFIT);
        (chosen, others.iter().map(|other| other.evidence).fold(0.0, f64::max))
    }

    /// The root mean square of `misses`, over `roughness`.
    fn misfit(&self, belief: &Deformation) -> f64 {
        let squares: f64 = self.misses(belief).iter().map(|miss| miss * miss).sum();
        (squares / self.rough.len() as f64).sqrt() / self.roughness
    }

    /// How far from each rough point `belief` puts it.
    pub fn misses(&self, belief: &Deformation) -> Vec<f64> {
        self.rough.iter().map(|&[at, scan]| (at + belief.displacement(at) - scan).norm()).collect()
    }
}

/// The best consensus for one start, style and scale.
struct Attempt {
    start: usize,
    style: Style,
    scale: f64,
    best: Consensus,
    /// The evidence for another placing that suits the rough points too, or 0.
    rival: f64,
    /// Whether it lies where the rough points say.
    suits: bool,
    has_patches: bool,
    /// How many of them lie where the scan is not blank.
    drawn: usize,
}

impl Attempt {
    fn margin(&self) -> f64 {
        self.best.evidence - self.rival
    }

    /// The middle lines of streets fit their kerbs nearly as well as their middles, but drawn lines
    /// hardly fit the gaps beside them. So bands count for more.
    fn merit(&self) -> f64 {
        if self.style == Style::Bands && self.suits && self.margin() > MIN_EVIDENCE {
            2.0 * self.margin()
        } else {
            self.margin()
        }
    }

    /// Whether nearly all of the reference was found, so that no other attempt could do better.
    fn is_decisive(&self) -> bool {
        self.margin() > 60.0_f64.max(2.2 * self.drawn as f64)
    }

    fn accepted(self, least: f64) -> Result<Self, Refusal> {
        match self.best.evidence {
            _ if !self.has_patches => Err(Refusal::NoReference),
            _ if self.drawn == 0 => Err(Refusal::Blank),
            evidence if evidence < least => Err(Refusal::NoMatch),
            evidence if self.margin() < least || self.rival > MAX_RIVAL_SHARE * evidence => {
                Err(Refusal::Ambiguous)
            }
            _ => Ok(self),
        }
    }
}

struct Registration<'a> {
    levels: Levels<'a>,
    starts: &'a [Start<'a>],
    /// The scale beyond which scan or reference has nothing more to show.
    finest: f64,
}

/// The index of the start that suits best, and what matches from it.
pub(super) async fn register(
    scan: &Picture,
    starts: &[Start<'_>],
) -> Result<(usize, Matches), Refusal> {
    let finest = starts
        .iter()
        .map(|start| start.reference.max_scale())
        .fold(scan.scale.min(FINEST), f64::min);
    let mut registration = Registration { levels: Levels::new(scan), starts, finest };
    let is_lines = starts.iter().all(|start| start.reference.is_lines());
    let least = if is_lines { MIN_EVIDENCE } else { MIN_EVIDENCE_OF_PICTURE };
    let attempt =
        stage(0.0..0.3, registration.place()).await.ok_or(Refusal::NoMatch)?.accepted(least)?;
    let passes = Passes { levels: registration.levels, start: &starts[attempt.start], finest };
    let matches = passes.run(attempt.style, attempt.scale, &attempt.best.belief);
    Ok((attempt.start, stage(0.3..1.0, matches).await.ok_or(Refusal::NoMatch)?))
}

impl Registration<'_> {
    /// Tries each start, and then the best of them in the other style and at a finer scale.
    async fn place(&mut self) -> Option<Attempt> {
        let [coarse, medium] = [COARSE, MEDIUM].map(|scale| scale.min(self.finest));
        let better =
            |a: Attempt, b: Option<Attempt>| b.filter(|b| b.merit() > a.merit()).unwrap_or(a);
        let count = self.starts.len();
        let share = |start: usize| 0.4 * start as f64 / count as f64;
        let shares: Vec<_> = (0..self.starts.len()).map(|i| share(i)..share(i + 1)).collect();
        let mut best = stage(shares[0].clone(), self.attempt(0, Style::Edges, coarse)).await?;
        for (start, shares) in shares.into_iter().enumerate().skip(1) {
            if !best.is_decisive() {
                best = better(best, stage(shares, self.attempt(start, Style::Edges, coarse)).await);
            }
        }
        let (start, is_lines) = (best.start, self.starts[0].reference.is_lines());
        if is_lines {
            best = better(best, stage(0.4..0.6, self.attempt(start, Style::Bands, coarse)).await);
        }
        // A few patches in one corner cannot tell the projections apart.
        let is_sparse = best.drawn < MIN_PATCHES && best.margin() > MIN_EVIDENCE;
        if medium > coarse && (is_sparse || best.margin() < AMPLE_EVIDENCE) {
            for other in (0..self.starts.len()).filter(|&other| is_sparse || other == start) {
                let shares = 0.6 + share(other) / 2.0..0.6 + share(other + 1) / 2.0;
                best = better(best, stage(shares, self.attempt(other, Style::Edges, medium)).await);
            }
            if is_lines {
                best =
                    better(best, stage(0.8..1.0, self.attempt(start, Style::Bands, medium)).await);
            }
        }
        Some(best)
    }

    async fn attempt(&mut self, index: usize, style: Style, scale: f64) -> Option<Attempt> {
        let (start, scan) = (&self.starts[index], self.levels.scan);
        let [stiff, supple] = BENDINGS.map(|bending| start.belief(scan.bounds, bending));
        let (stiff, supple) = (stiff?, supple?);
        let target = stage(0.0..0.3, self.levels.target(style, scale)).await;
        let edgels = stage(0.3..0.5, start.reference.edgels(style, scale, &scan.bounds)).await;
        // Patches that overlapped would count the same evidence twice.
        let radius = PATCH_RADIUS * (COARSE / scale).sqrt().min(2.0);
        let layout = Layout { radius, spacing: 1.8 * radius };
        let patches =
            stage(0.5..0.7, patches::search(&edgels, layout, &supple, scan, target)).await;
        let drawn = patches.iter().filter(|patch| !patch.peaks.is_empty()).count();

        let first = stage(0.7..0.85, consensus::find(&patches, &stiff)).await;
        let second = stage(0.85..0.98, consensus::find(&patches, &supple)).await;
        let best = if first.evidence > second.evidence { first } else { second };
        let rivals = stage(0.98..1.0, best.rivals(&patches)).await;
        let (best, rival) = start.arbitrate(best, rivals);
        let suits = start.misfit(&best.belief) < SUITING_MISFIT;
        Some(Attempt {
            start: index,
            style,
            scale,
            best,
            rival,
            suits,
            has_patches: !patches.is_empty(),
            drawn,
        })
    }
}
