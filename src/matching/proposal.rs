//! The answer, in the user's coordinates and words.

use serde::Serialize;

use super::refusal::Refusal;
use super::selection::Selection;
use super::ties::Tie;
use crate::control::Control;
use crate::error::{Warning, WarningCode, quote_list};
use crate::geometry::{Vec2, XY};
use crate::vision::Excerpt;

/// Of more rough points than this, some are not used.
pub(super) const MAX_ROUGH_POINTS: usize = 200;

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct ProposedPoint {
    pub id: String,
    pub scan: XY,
    pub map: XY,
    pub score: f64,
}

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct Proposal {
    pub points: Vec<ProposedPoint>,
    pub warnings: Vec<Warning>,
}

impl From<Refusal> for Proposal {
    fn from(refusal: Refusal) -> Self {
        Self { points: Vec::new(), warnings: vec![refusal.warning()] }
    }
}

impl Proposal {
    /// `names` are those of the rough places that were used.
    pub(super) fn new(
        selection: &Selection,
        rough: &Control,
        names: &[String],
        scan: &Excerpt,
        to_map: impl Fn(Vec2) -> XY,
    ) -> Self {
        let point = |id: String, tie: &Tie| ProposedPoint {
            id,
            scan: scan.picture_to_scan(tie.scan).into(),
            map: to_map(tie.reference),
            score: tie.score,
        };
        let taken =
            rough.points.iter().map(|p| &p.id).chain(rough.lines.iter().map(|line| &line.id));
        let mut ids = (1..)
            .map(|n| format!("m{n}"))
            .filter(|id| taken.clone().flatten().all(|other| other != id));
        let mut points: Vec<_> =
            selection.ties.iter().zip(&mut ids).map(|(tie, id)| point(id, tie)).collect();

        let mut warnings = Vec::new();
        let kept: Vec<_> = selection.kept.iter().zip(ids).map(|(tie, id)| point(id, tie)).collect();
        if !kept.is_empty() {
            let ids: Vec<_> = kept.iter().map(|point| point.id.clone()).collect();
            let message = format!(
                "The reference was recognised on part of the sheet only. To hold the rest in place, \
                 rough points are kept as {}, with a score of 0. Check them by hand.",
                quote_list(&ids)
            );
            warnings.push(Warning::new(WarningCode::PartlyMatched, message, ids));
        }
        points.extend(kept);
        let mut wrong: Vec<_> = selection.contradicted.iter().map(|&i| names[i].clone()).collect();
        wrong.dedup();
        if !wrong.is_empty() {
            let message = format!(
                "The picture puts {} far from where the rough control does. That may be a slip, or \
                 longitudes that count from another prime meridian.",
                quote_list(&wrong)
            );
            warnings.push(Warning::new(WarningCode::Blunder, message, wrong));
        }
        Self { points, warnings }
    }

    /// Of places on the scan and on the map.
    pub(super) fn unscored(pairs: impl Iterator<Item = [Vec2; 2]>) -> Self {
        let point = |[scan, map]: [Vec2; 2]| ProposedPoint {
            id: String::new(),
            scan: scan.into(),
            map: map.into(),
            score: 0.0,
        };
        Self { points: pairs.map(point).collect(), warnings: Vec::new() }
    }
}
