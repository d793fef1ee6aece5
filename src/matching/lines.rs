//! Proposing control from lines: coasts, rivers, borders and streets.

use super::picture::Picture;
use super::planes::{Region, similarity_fit};
use super::proposal::{MAX_ROUGH_POINTS, Proposal};
use super::reference::Reference;
use super::refusal::Refusal;
use super::registration::{Start, register};
use super::selection::select;
use crate::control::Control;
use crate::error::Result;
use crate::geometry::{Vec2, XY, is_finite, vectors};
use crate::task::{self, stage};
use crate::transform::Fit;
use crate::vision::Excerpt;

/// `lines` are in `crs`, or else in longitude and latitude. For control that has no system, they
/// are in its own plane.
pub(crate) async fn propose_from_lines(
    scan: Excerpt,
    rough: Control,
    lines: Vec<Vec<Vec2>>,
    crs: Option<String>,
) -> Result<Proposal> {
    let own = similarity_fit(&rough, None)?;
    let known = known_places(&rough, &own);
    let pairs: Vec<_> = known
        .iter()
        .map(|(_, [map, at])| [Vec2::from(*map), scan.to_picture((*at).into())])
        .collect();
    let region = Region::new(rough.crs.as_deref(), &pairs)?;
    let lines = stage(0.0..0.03, region.near(lines, crs.as_deref())).await?;
    let mask = vectors(rough.mask.as_deref().unwrap_or_default());
    let picture = stage(0.03..0.06, Picture::new(&scan, &mask)).await?;

    let others = stage(0.06..0.1, region.projections(&rough))
        .await
        .into_iter()
        .filter_map(|spec| similarity_fit(&rough, Some(spec)).ok());
    let fits: Vec<_> = [own].into_iter().chain(others).collect();
    let mut starts = Vec::new();
    for (i, fit) in fits.iter().enumerate() {
        let place = |map: Vec2| scan.to_picture(fit.to_scan(map.into()).into());
        let area = picture.bounds.grown(super::reference::MARGIN);
        let [from, to] = [i, i + 1].map(|done| 0.1 + 0.05 * done as f64 / fits.len() as f64);
        let pieces =
            stage(from..to, task::map(&lines, |line| region.lay(line, &place, &area))).await;
        starts.push(Start {
            reference: Reference::Lines(pieces.concat()),
            rough: pairs.iter().map(|&[map, at]| [place(map), at]).collect(),
            roughness: scan.roughness(),
            extent: region.extent,
        });
    }
    let found = async {
        let (i, matches) = stage(0.15..0.97, register(&picture, &starts)).await?;
        let selection = stage(0.97..1.0, select(&matches, &starts[i], &picture)).await?;
        Ok::<_, Refusal>((&fits[i], selection))
    };
    Ok(found.await.map_or_else(Proposal::from, |(fit, mut selection)| {
        let to_map = |p: Vec2| fit.to_map(scan.picture_to_scan(p).into());
        selection.ties.retain(|tie| is_finite(to_map(tie.reference).into()));
        let names: Vec<_> = known.into_iter().map(|(name, _)| name).collect();
        Proposal::new(&selection, &rough, &names, &scan, to_map)
    }))
}

/// The rough points and the ends of rough lines, on the map and on the scan, with their names.
fn known_places(rough: &Control, fit: &Fit) -> Vec<(String, [XY; 2])> {
    let name = |id: &Option<String>, list: &str, i: usize| {
        id.clone().unwrap_or_else(|| format!("{list}[{i}]"))
    };
    let points = rough.points.iter().enumerate().filter(|(_, point)| point.enabled != Some(false));
    let mut places: Vec<_> =
        points.map(|(i, point)| (name(&point.id, "points", i), [point.map, point.scan])).collect();
    for (i, line) in rough.lines.iter().enumerate().filter(|(_, line)| line.enabled != Some(false))
    {
        if let (&[a, .., b], &[c, .., d]) = (&line.map[..], &line.scan[..]) {
            let run = |from: XY, to: XY| Vec2::from(to) - Vec2::from(from);
            let is_reversed = run(fit.to_scan(a), fit.to_scan(b)).dot(&run(c, d)) < 0.0;
            let ends = if is_reversed { [[a, d], [b, c]] } else { [[a, c], [b, d]] };
            places.extend(ends.map(|end| (name(&line.id, "lines", i), end)));
        }
    }
    let step = places.len() / MAX_ROUGH_POINTS + 1;
    places.into_iter().step_by(step).collect()
}
