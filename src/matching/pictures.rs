//! Proposing control from another picture. Its scan coordinates are the map side here.

use super::copies::{rough_pairs, similarity};
use super::picture::Picture;
use super::proposal::{MAX_ROUGH_POINTS, Proposal};
use super::reference::Reference;
use super::refusal::Refusal;
use super::registration::{Start, register};
use super::selection::select;
use crate::control::{Control, ControlPoint};
use crate::error::Result;
use crate::geometry::vectors;
use crate::task::stage;
use crate::vision::Excerpt;

/// Of a copy that was found without rough points, this share of the overlap must match. Less is a
/// legend or a title that two different maps have in common.
const MIN_SHARE_OF_COPY: f64 = 0.4;

/// An excerpt, and the control that says how it is masked and whether it is mirrored.
pub(crate) type Sheet = (Excerpt, Control);

async fn read((scan, rough): &Sheet, (reference, placing): &mut Sheet) -> Result<[Picture; 2]> {
    if rough.scan_mirrored.unwrap_or(false) != placing.scan_mirrored.unwrap_or(false) {
        reference.flip();
    }
    let mask = |control: &Control| vectors(control.mask.as_deref().unwrap_or_default());
    let first = stage(0.0..0.5, Picture::new(scan, &mask(rough))).await?;
    Ok([first, stage(0.5..1.0, Picture::new(reference, &mask(placing))).await?])
}

/// Rough points between two copies, or none.
pub(crate) async fn locate_copy(scan: Sheet, mut reference: Sheet) -> Result<Proposal> {
    let [picture, other] = stage(0.0..0.1, read(&scan, &mut reference)).await?;
    let pairs = stage(0.1..1.0, rough_pairs(&picture, &other)).await;
    let pairs = pairs
        .iter()
        .map(|&[from, to]| [scan.0.picture_to_scan(to), reference.0.picture_to_scan(from)]);
    Ok(if pairs.len() == 0 { Refusal::NoCopy.into() } else { Proposal::unscored(pairs) })
}

/// `is_copy` says that the rough points come from [`locate_copy`] and not from a person.
pub(crate) async fn propose_from_picture(
    scan: Sheet,
    mut reference: Sheet,
    is_copy: bool,
) -> Result<Proposal> {
    let [picture, other] = stage(0.0..0.05, read(&scan, &mut reference)).await?;
    let ((scan, rough), reference) = (scan, reference.0);
    let points: Vec<_> =
        rough.points.iter().step_by(rough.points.len() / MAX_ROUGH_POINTS + 1).collect();
    let pair =
        |p: &&ControlPoint| [reference.to_picture(p.map.into()), scan.to_picture(p.scan.into())];
    let pairs: Vec<_> = points.iter().map(pair).collect();
    let Some((linear, shift)) = similarity(&pairs) else { return Ok(Refusal::NoReference.into()) };
    let starts = [Start {
        reference: Reference::Picture { picture: &other, linear, shift },
        rough: pairs.iter().map(|[from, to]| [linear * from + shift, *to]).collect(),
        roughness: if is_copy { 0.004 } else { scan.roughness() },
        extent: 0.0,
    }];
    let found = async {
        let (_, matches) = stage(0.05..0.97, register(&picture, &starts)).await?;
        if is_copy && matches.refined.matched_share() < MIN_SHARE_OF_COPY {
            return Err(Refusal::NoCopy);
        }
        stage(0.97..1.0, select(&matches, &starts[0], &picture)).await
    };
    Ok(match found.await {
        Ok(mut selection) => {
            if is_copy {
                (selection.kept, selection.contradicted) = Default::default();
            }
            let names: Vec<_> =
                points.iter().map(|point| point.id.clone().unwrap_or_default()).collect();
            let inverse = crate::geometry::inverted(linear);
            Proposal::new(&selection, &rough, &names, &scan, |p| {
                reference.picture_to_scan(inverse * (p - shift)).into()
            })
        }
        Err(Refusal::NoMatch | Refusal::FarFromRough) if is_copy => Refusal::NoCopy.into(),
        Err(refusal) => refusal.into(),
    })
}
