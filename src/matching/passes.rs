//! Matching ever smaller patches at ever finer scales, for as long as the drawings agree.

use super::deformation::{Deformation, Observation};
use super::edges::Edgel;
use super::levels::{Levels, MEDIUM, Style};
use super::patches::{self, Layout, PATCH_RADIUS};
use super::refinement::{Refined, Verdict, refine};
use super::registration::Start;
use super::ties::{Tie, drop_blank, ties};
use crate::task::stage;

/// A finer pass must match this share of what the best did, or else gather more evidence.
const MIN_RELATIVE_SHARE: f64 = 0.7;
/// With less noise than this, two pictures are the same drawing.
const NOISE_OF_COPY: f64 = 0.05;
/// Strokes are the more exact, so they need only this share of the evidence of edges.
const MIN_EVIDENCE_OF_STROKES: f64 = 0.85;
/// In pixels.
const MIN_RADIUS: f64 = 14.0;

/// The last pass and its ties. Where it matched no drawn lines, those of a coarser pass stay.
pub(super) struct Matches {
    pub refined: Refined,
    pub ties: Vec<Tie>,
}

/// The reference, and how it is cut up and compared.
struct Pass {
    style: Style,
    scale: f64,
    radius: f64,
    edgels: Vec<Edgel>,
}

pub(super) struct Passes<'a> {
    pub levels: Levels<'a>,
    pub start: &'a Start<'a>,
    /// The scale beyond which scan or reference has nothing more to show.
    pub finest: f64,
}

impl Passes<'_> {
    /// Goes on from `belief`, which was found in this style and at this scale.
    pub async fn run(mut self, style: Style, scale: f64, belief: &Deformation) -> Option<Matches> {
        let (pass, refined) = stage(0.0..0.3, self.first(style, scale, belief)).await?;
        let ties = stage(0.3..0.32, self.ties(&pass, &refined)).await;
        let (style, mut best_share) = (pass.style, refined.matched_share());
        let mut last = Matches { refined, ties };
        let finest = if style == Style::Bands { MEDIUM.min(self.finest) } else { self.finest };
        for (scale, size, shares) in
            [(MEDIUM.min(finest), 0.7, 0.32..0.55), (finest, 0.5, 0.55..1.0)]
        {
            let step = async {
                let pass = stage(0.0..0.3, self.prepare(style, scale, size)).await;
                // Where the finer patches find nothing, the coarser ones still hold the sheet.
                let known = last.refined.verdicts.iter().filter_map(Verdict::weighted).collect();
                let refined = stage(0.3..0.9, self.fit(&pass, &last.refined.belief, known)).await?;
                best_share = best_share.max(refined.matched_share());
                if refined.matched_share() < MIN_RELATIVE_SHARE * best_share
                    && refined.evidence() < last.refined.evidence()
                {
                    return None;
                }
                let mut ties = stage(0.9..1.0, self.ties(&pass, &refined)).await;
                let gap = 1.5 * pass.radius;
                let is_apart =
                    |old: &&Tie| ties.iter().all(|tie| (tie.scan - old.scan).norm() > gap);
                if self.is_sparse(style) {
                    ties.extend(Vec::from_iter(last.ties.iter().filter(is_apart).copied()));
                }
                Some(Matches { refined, ties })
            };
            let Some(next) = stage(shares, step).await else { break };
            last = next;
        }
        if style != Style::Bands {
            drop_blank(&mut last.ties, self.levels.scan);
        }
        Some(last)
    }

    /// The pass with the largest patches. Two pictures are compared by their strokes too.
    async fn first(
        &mut self,
        style: Style,
        scale: f64,
        belief: &Deformation,
    ) -> Option<(Pass, Refined)> {
        let pass = stage(0.0..0.2, self.prepare(style, scale, 1.0)).await;
        let refined = stage(0.2..0.5, self.fit(&pass, belief, Vec::new())).await?;
        if !self.start.reference.is_lines() && refined.noise > NOISE_OF_COPY {
            let strokes = stage(0.5..0.7, self.prepare(Style::Strokes, scale, 1.0)).await;
            let other = stage(0.7..1.0, self.fit(&strokes, &refined.belief, Vec::new())).await?;
            if other.evidence() > MIN_EVIDENCE_OF_STROKES * refined.evidence() {
                return Some((strokes, other));
            }
        }
        Some((pass, refined))
    }

    /// `size` is that of the patches, as a share of the largest.
    async fn prepare(&self, style: Style, scale: f64, size: f64) -> Pass {
        let edgels = self.start.reference.edgels(style, scale, &self.levels.scan.bounds).await;
        Pass { style, scale, radius: (PATCH_RADIUS * size).max(MIN_RADIUS / scale), edgels }
    }

    /// Searches where `belief` says, and fits what is found together with what is `known`.
    async fn fit(
        &mut self,
        pass: &Pass,
        belief: &Deformation,
        mut known: Vec<Observation>,
    ) -> Option<Refined> {
        let scan = self.levels.scan;
        let target = stage(0.0..0.4, self.levels.target(pass.style, pass.scale)).await;
        // Lines cover little of a sheet, so their patches can overlap more in the same time.
        let spacing = if self.start.reference.is_lines() { 0.9 } else { 1.2 };
        let layout = Layout { radius: pass.radius, spacing: spacing * pass.radius };
        let patches =
            stage(0.4..0.7, patches::search(&pass.edgels, layout, belief, scan, target)).await;
        known.extend(self.start.observations());
        let refined = stage(0.7..1.0, refine(patches, &known, belief)).await?;
        Some(refined)
    }

    /// Drawn lines are few, and seldom match by chance. A picture has something to match everywhere,
    /// even under a cartouche, so only its finest and best supported matches count.
    fn is_sparse(&self, style: Style) -> bool {
        self.start.reference.is_lines() && style == Style::Edges
    }

    async fn ties(&mut self, pass: &Pass, refined: &Refined) -> Vec<Tie> {
        let is_sparse = self.is_sparse(pass.style);
        let target = self.levels.target(pass.style, pass.scale).await;
        ties(refined, &pass.edgels, pass.radius, target, is_sparse).await
    }
}
