//! Finding rough points between two copies of a map, however they are turned, scaled and cropped.

use std::collections::BTreeSet;

use super::keypoints::{Keypoint, keypoints};
use super::picture::Picture;
use crate::geometry::{Mat2, Vec2, centroid};
use crate::task::{self, stage};

/// The nearest descriptor must be this much nearer than the next, in squared distance.
const MAX_RATIO: f64 = 0.8;
const MAX_MATCHES: usize = 1000;
/// Every two of so many best matches are tried as the similarity.
const SEEDS: usize = 100;
/// How far a bent copy may stray from a similarity, in units of the smaller picture's diagonal.
const TOLERANCE: f64 = 0.03;
const MIN_PAIRS: usize = 7;

/// Places on the reference and on the scan, spread over what they share. There are none if the two
/// are not alike.
pub(super) async fn rough_pairs(scan: &Picture, reference: &Picture) -> Vec<[Vec2; 2]> {
    let on_scan = stage(0.0..0.4, keypoints(scan)).await;
    let on_reference = stage(0.4..0.8, keypoints(reference)).await;
    let nearest = |own: &Keypoint| {
        let (mut best, mut next) = ((f64::INFINITY, 0), f64::INFINITY);
        for (i, other) in on_reference.iter().enumerate() {
            let difference = own.difference(other);
            next = next.min(difference.max(best.0));
            best = if difference < best.0 { (difference, i) } else { best };
        }
        (best.0.max(0.0) / next.max(1e-3), best.1)
    };
    let nearest = stage(0.8..0.95, task::map(&on_scan, nearest)).await;
    let mut matches: Vec<_> =
        nearest.iter().zip(&on_scan).filter(|(near, _)| near.0 < MAX_RATIO).collect();
    matches.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let matches: Vec<_> =
        matches.iter().take(MAX_MATCHES).map(|&(near, own)| [&on_reference[near.1], own]).collect();

    let agreeing = |seeds: &[usize; 2]| {
        let Some((linear, shift)) = similarity(&seeds.map(|i| matches[i].map(|point| point.at)))
        else {
            return Vec::new();
        };
        let tolerance = TOLERANCE * linear.column(0).norm().min(1.0);
        let agrees = |[from, to]: &&[&Keypoint; 2]| {
            (linear * from.at + shift - to.at).norm() < tolerance
                && (linear * from.axis - to.axis).norm() < 0.4 * to.axis.norm()
        };
        if !seeds.iter().all(|&i| agrees(&&matches[i])) {
            return Vec::new();
        }
        // One to a cell, or a shared legend would outvote the map.
        let mut cells = BTreeSet::new();
        let pairs = matches.iter().filter(agrees).map(|pair| pair.map(|point| point.at));
        pairs
            .filter(|[_, p]| cells.insert([p.x, p.y].map(|x| (x / tolerance / 1.5) as i32)))
            .collect()
    };
    let seeds: Vec<_> =
        (0..matches.len().min(SEEDS)).flat_map(|i| (0..i).map(move |j| [i, j])).collect();
    let counts = stage(0.95..1.0, task::map(&seeds, |seeds| agreeing(seeds).len())).await;
    let best = counts.iter().zip(&seeds).max().filter(|(count, _)| **count >= MIN_PAIRS);
    best.map_or(Vec::new(), |(_, seeds)| agreeing(seeds))
}

/// The linear part and the shift that best take the first of each pair to the second.
pub(super) fn similarity(pairs: &[[Vec2; 2]]) -> Option<(Mat2, Vec2)> {
    let [from, to] = [0, 1].map(|side| centroid(pairs.iter().map(|pair| pair[side])));
    let (mut cosine, mut sine, mut spread) = (0.0, 0.0, 0.0);
    for (a, b) in pairs.iter().map(|[a, b]| (a - from, b - to)) {
        (cosine, sine, spread) = (cosine + a.dot(&b), sine + a.perp(&b), spread + a.norm_squared());
    }
    let linear = Mat2::new(cosine, -sine, sine, cosine) / spread;
    (0.02..50.0).contains(&linear.column(0).norm()).then(|| (linear, to - linear * from))
}
