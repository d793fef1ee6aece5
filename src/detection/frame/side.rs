//! The curves that may be one side of the border, and what is drawn on and beside each.

use std::ops::Range;

use nalgebra::Rotation2;

use super::curves::{CERTAIN, CHANCE, Curve, Profile, curves, greatest};
use super::strip::Strip;
use crate::geometry::{Bounds, Vec2};
use crate::vision::Channel;

/// How far a side may turn from the direction in which it is sought, as a tangent.
const MAX_SLOPE: f64 = 0.3;
const CANDIDATES: usize = 20;
const MIN_SUPPORT: f64 = 0.45;
/// A change of this many grey levels is half believed to be something drawn.
const DETAIL: f32 = 6.0;

pub(super) struct Candidate {
    pub path: Vec<Vec2>,
    /// The diagonal of the sheet, as a share of the path's length.
    diagonal: f64,
    support: Profile,
    /// As `support`, but row by row.
    evidence: Profile,
    ink: Profile,
    inside: Profile,
    outside: Profile,
    beyond: Profile,
    margin: Profile,
}

/// A candidate between two corners. All but the last two members run from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Side {
    /// How clearly it is drawn.
    pub support: f64,
    /// The same, just before its corners.
    pub arms: f64,
    /// Whether it runs on through its corners, as a line of a grid does.
    pub overshoot: f64,
    /// Whether it gets lighter again just inside, as a line does and the paper's edge does not.
    pub ink: f64,
    /// How much detail there is just inside it, just outside it, and further out.
    pub inside: f64,
    pub outside: f64,
    pub beyond: f64,
    /// The brightness just outside its start and its end.
    pub margins: [f64; 2],
    pub length: f64,
}

/// Those that run in the direction `angle`, on the part of the picture within these `corners`.
pub(super) async fn candidates(
    picture: &Channel,
    corners: [Vec2; 4],
    angle: f64,
) -> Vec<Candidate> {
    let rotation = Rotation2::new(angle);
    let turned = Bounds::of(corners.map(|corner| rotation.inverse() * corner));
    let diagonal = turned.size().norm() / turned.grown(8.0).size().x;
    let turned = turned.grown(8.0);
    let spine = turned.corners()[..2].iter().map(|corner| rotation * corner).collect();
    let strip = Strip::new(picture, spine, rotation * Vec2::y(), 0.6 * turned.size().y);
    let curves = curves(&strip, MAX_SLOPE, CANDIDATES).await;
    curves.into_iter().map(|curve| Candidate::new(&strip, curve, diagonal)).collect()
}

impl Candidate {
    fn new(strip: &Strip, curve: Curve, diagonal: f64) -> Self {
        let rows = strip.brightness.height;
        let brightness = |row, offsets| curve.beside(&strip.brightness, row, offsets);
        let ink = Profile::new(rows, |row| {
            let outside = greatest(brightness(row, -4..0));
            let mut darkest = outside;
            f32::from(brightness(row, 0..16).iter().any(|&value| {
                darkest = darkest.min(value);
                value - darkest > (0.35 * (outside - darkest)).max(3.0)
            }))
        });
        // Only changes along the curve count, so the other rules of a border are no detail.
        let detail = |offsets: Range<i32>| {
            Profile::new(rows, |row| {
                let [before, after] = [row.saturating_sub(1), (row + 1).min(rows - 1)]
                    .map(|row| brightness(row, offsets.clone()));
                let squares = before.iter().zip(after).map(|(a, b)| (a - b) * (a - b));
                let beliefs = squares.filter(|s| s.is_finite()).map(|s| s / (s + DETAIL * DETAIL));
                beliefs.sum::<f32>() / offsets.len() as f32
            })
        };
        Self {
            path: strip.path(&curve.columns),
            diagonal,
            evidence: Profile::new(rows, |row| greatest(curve.beside(&strip.edges, row, -2..3))),
            ink,
            inside: detail(5..20),
            outside: detail(-16..-4),
            beyond: detail(-40..-16),
            margin: Profile::new(rows, |row| greatest(brightness(row, -8..-2))),
            support: curve.support,
        }
    }

    /// Its part between these shares of its path, if that is drawn, and drawn towards both ends.
    pub fn between(&self, from: f64, to: f64) -> Option<Side> {
        let support = (to - from > 0.15).then(|| self.support.mean(from, to))?;
        let end = 0.2 * (to - from);
        let ends = self.support.mean(from, from + end).min(self.support.mean(to - end, to));
        (support > MIN_SUPPORT && ends > 0.1).then_some(())?;
        // At each corner, the mean between two distances beyond it, in shares of the diagonal.
        let past = |profile: &Profile, near: f64, far: f64| {
            let [near, far] = [near, far].map(|share| share * self.diagonal);
            [profile.mean(from - far, from - near), profile.mean(to + near, to + far)]
        };
        let arms = past(&self.evidence, -0.025, -0.003);
        // A row of text that happens to lie in line with it begins after a gap.
        let (near, far) = (past(&self.evidence, 0.005, 0.022), past(&self.support, 0.012, 0.042));
        let runs_on = |i: usize| ((near[i] - CHANCE) / (CERTAIN - CHANCE)).max(0.0).min(far[i]);
        Some(Side {
            support,
            arms: f64::midpoint(arms[0], arms[1]),
            overshoot: f64::midpoint(runs_on(0), runs_on(1)),
            ink: self.ink.mean(from, to),
            inside: self.inside.mean(from, to),
            outside: self.outside.mean(from, to),
            beyond: self.beyond.mean(from, to),
            margins: past(&self.margin, -0.05, -0.005),
            length: (to - from) / self.diagonal,
        })
    }
}
