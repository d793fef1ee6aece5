//! Which projections of the catalogue, about which centres, put some places where they are.

use super::guess::Guess;
use super::rough::Seed;
use super::shape::Shape;
use crate::geometry::{Bounds, Mat2, Vec2, centroid};
use crate::task;

/// How many projections are laid on the rough points, for each radian of a sheet's radius.
const GUESSES_PER_RADIAN: f64 = 7.0;
const MAX_GUESSES: usize = 10;
/// The step of numerical derivatives, and the longest step towards a better centre, in degrees.
const NUDGE: f64 = 0.01;
const MAX_STEP: f64 = 20.0;

/// The likeliest for the rough points of `basic`. So few points can choose only because a
/// projection is taken to be drawn unstretched, with its central meridian near the middle.
pub(super) async fn to_seeds(basic: &Guess, picture: Bounds, is_mirrored: bool) -> Vec<Guess> {
    let (seeds, diagonal) = (&basic.seeds, picture.size().norm());
    let residuals = |shape: Shape, centre: Vec2| {
        let plane = shape.about(centre)?;
        let flip = Vec2::new(1.0, if is_mirrored { 1.0 } else { -1.0 });
        let places =
            Vec::from_iter(seeds.iter().map(|s| plane.project(s.map).component_mul(&flip)));
        let (from, to) = (centroid(places.clone()), centroid(seeds.iter().map(|seed| seed.pixel)));
        let pairs = || places.iter().zip(seeds).map(|(p, seed)| (p - from, seed.pixel - to));
        let sum: Vec2 = pairs().map(|(p, q)| Vec2::new(p.dot(&q), p.perp(&q))).sum();
        let [a, b] = (sum / pairs().map(|(p, _)| p.norm_squared()).sum::<f64>()).into();
        let similarity = Mat2::new(a, -b, b, a);
        let middle = (from + similarity.try_inverse()? * (picture.centre() - to)) * a.hypot(b);
        let prior = Vec2::new(middle.x / (0.05 * diagonal), (centre.y - basic.centre().y) / 25.0);
        let errors = pairs().map(|(p, q)| (similarity * p - q) / (0.005 * diagonal));
        Some(errors.chain([prior]).collect())
    };
    let ranked = ranked(basic, 1, &residuals).await.into_iter();
    let guesses = ranked.filter_map(|(shape, centre)| basic.recast(shape, centre, seeds));
    guesses.take(MAX_GUESSES.min((GUESSES_PER_RADIAN * basic.radius) as usize + 1)).collect()
}

/// The best for `anchors`, which lie on lines that were found under `guess`, to `noise` pixels.
pub(super) async fn to_anchors(guess: &Guess, anchors: &[Seed], noise: f64) -> Option<Guess> {
    let residuals = |shape: Shape, centre: Vec2| {
        let next = guess.recast(shape, centre, anchors)?;
        let errors = anchors.iter().map(|anchor| (next.pixel(anchor.map) - anchor.pixel) / noise);
        Some(errors.chain([(centre - guess.centre()) / 30.0]).collect())
    };
    let &(shape, centre) = ranked(guess, 2, &residuals).await.first()?;
    guess.recast(shape, centre, anchors)
}

type Residuals<'a> = dyn Fn(Shape, Vec2) -> Option<Vec<Vec2>> + Sync + 'a;

/// Each shape up to this rarity with its centre of least squares, the best first.
async fn ranked(start: &Guess, rarity: u8, residuals: &Residuals<'_>) -> Vec<(Shape, Vec2)> {
    let span = Bounds::of(start.seeds.iter().map(|seed| seed.map));
    let fits = task::map(&Shape::catalogued(rarity), |&(shape, rarity)| {
        let (mut centre, mut best) = (start.centre(), None);
        for _ in 0..6 {
            let Some(here) = residuals(shape, centre) else { break };
            let cost = here.iter().map(Vec2::norm_squared).sum::<f64>() + f64::from(rarity);
            if cost < best.map_or(f64::INFINITY, |(least, _, _)| least) {
                best = Some((cost, shape, centre));
            }
            let step =
                gauss_newton(&here, |axis| residuals(shape, centre + Vec2::ith(axis, NUDGE)));
            let Some(step) = step.filter(|step| step.norm() > NUDGE) else { break };
            centre = Guess::allowed(centre + step.cap_magnitude(MAX_STEP), span);
        }
        best
    })
    .await;
    let mut fits: Vec<_> = fits.into_iter().flatten().collect();
    fits.sort_by(|a, b| a.0.total_cmp(&b.0));
    fits.into_iter().map(|(_, shape, centre)| (shape, centre)).collect()
}

/// The step that the residuals `here`, and those after a nudge along each axis, call for.
fn gauss_newton(here: &[Vec2], nudged: impl Fn(usize) -> Option<Vec<Vec2>>) -> Option<Vec2> {
    let (mut normal, mut right) = (Mat2::identity() * 1e-4, Vec2::zeros());
    for ((residual, x), y) in here.iter().zip(nudged(0)?).zip(nudged(1)?) {
        let jacobian = Mat2::from_columns(&[x - residual, y - residual]) / NUDGE;
        normal += jacobian.tr_mul(&jacobian);
        right -= jacobian.tr_mul(residual);
    }
    Some(normal.try_inverse()? * right)
}
