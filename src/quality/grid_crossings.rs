//! Miura and Tajima's test of a homeomorphism: a grid must gain no crossings.

use super::folds::is_lost;
use super::sampler::Sampler;
use crate::box_index::BoxIndex;
use crate::control::Pair;
use crate::geometry::{Bounds, Vec2, crossing};
use crate::task::{self, stage};

const CELLS: f64 = 1_600.0;
const PIECES_A_SIDE: u8 = 4;
/// Chords of two curves that are squeezed together can cross when the curves do not. Halving them
/// this often leaves only true crossings.
const HALVINGS: u8 = 16;
/// A costly fit is traced too roughly for that. Up to this many of its crossings are tested instead.
const MAX_TESTED: usize = 16;
/// No fit that is worth examining comes near this.
const MAX_PIECES: usize = 200_000;

/// A piece of a grid line: for each end, its position before and after the transform.
type Piece = [[Vec2; 2]; 2];

/// The grid is square on the fitted side, from which it is transformed without a break.
pub(super) async fn count(sampler: &Sampler<'_>) -> usize {
    let mut pieces = stage(0.0..0.5, grid(sampler)).await;
    let mut crossings = find(&pieces);
    if sampler.fit.is_costly() {
        // Of two positions that truly land on one, at most one comes back from there.
        let tested: Vec<_> = crossings.iter().step_by(crossings.len() / MAX_TESTED + 1).collect();
        let is_true = task::map(&tested, |both| {
            both.iter().any(|&i| is_lost(sampler, middle_of(&pieces[i])))
        });
        return stage(0.5..1.0, is_true).await.into_iter().filter(|&is_true| is_true).count();
    }
    for round in 0..HALVINGS {
        if crossings.is_empty() || pieces.len() > MAX_PIECES {
            break;
        }
        let mut involved = crossings.concat();
        involved.sort_unstable();
        involved.dedup();
        let middles = task::map(&involved, |&index| {
            let middle = middle_of(&pieces[index]);
            [middle, sampler.transform.apply(sampler.fitted, middle)]
        });
        let done = |round: u8| 1.0 - 0.5 / f64::from(round + 1);
        let middles = stage(done(round)..done(round + 1), middles).await;
        for (index, middle) in involved.into_iter().zip(middles) {
            let end = std::mem::replace(&mut pieces[index][1], middle);
            pieces.push([middle, end]);
        }
        crossings = find(&pieces);
    }
    crossings.len()
}

fn middle_of([start, end]: &Piece) -> Vec2 {
    (start[0] + end[0]) / 2.0
}

async fn grid(sampler: &Sampler<'_>) -> Vec<Piece> {
    let bounds = sampler.footprint.bounds(sampler.fitted);
    let step = usize::from(PIECES_A_SIDE);
    let [columns, rows] = bounds.cuts(CELLS).map(|cells| cells * step);
    let node = |x: usize, y: usize| {
        bounds.at(Vec2::new(x as f64 / columns as f64, y as f64 / rows as f64))
    };
    let across = (0..=rows).step_by(step).map(|y| (0..=columns).map(|x| node(x, y)).collect());
    let down = (0..=columns).step_by(step).map(|x| (0..=rows).map(|y| node(x, y)).collect());
    let lines: Vec<Vec<Vec2>> = across.chain(down).collect();
    let node = |&start: &Vec2| [start, sampler.transform.estimate_position(sampler.fitted, start)];
    let mut nodes = task::map(&lines.concat(), node).await.into_iter();
    let mut pieces = Vec::<Piece>::new();
    for line in lines {
        pieces.extend(nodes.by_ref().take(line.len()).collect::<Vec<_>>().array_windows());
    }
    let on_map = |&[start, mapped]: &[Vec2; 2]| {
        sampler.footprint.contains(Pair::across(sampler.fitted, start, mapped).sheet)
    };
    pieces.into_iter().filter(|piece| piece.iter().all(on_map)).collect()
}

/// The pairs of pieces that cross after the transform, away from their ends.
fn find(pieces: &[Piece]) -> Vec<[usize; 2]> {
    let mapped = |index: usize| pieces[index].map(|[_, mapped]| mapped);
    let boxes: Vec<_> = (0..pieces.len()).map(|index| Bounds::of(mapped(index))).collect();
    let index = BoxIndex::new(&boxes);
    let mut crossings = Vec::new();
    for (i, bounds) in boxes.iter().enumerate() {
        let later =
            index.meeting(bounds).filter(|&j| j > i && crossing(mapped(i), mapped(j)).is_some());
        crossings.extend(later.map(|j| [i, j]));
    }
    crossings
}
