//! How the sheet lies in the picture: its rotation, and the part that is not empty background.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Rotation2;

use crate::geometry::{Bounds, Vec2};
use crate::task;
use crate::vision::Channel;

/// How many directions are tried in a quarter turn.
const DIRECTIONS: usize = 90;
/// An edge votes for the directions within this many of its own.
const SPREAD: usize = 6;
/// By how many directions opposite sides may differ.
const MAX_TAPER: isize = 28;
/// The least gradient of an edge, in grey levels to a pixel.
const MIN_GRADIENT: f32 = 1.5;

/// A pixel at which the brightness changes, and the direction in which it falls.
pub(super) struct Edge {
    position: Vec2,
    angle: f64,
}

pub(super) fn edges(picture: &Channel) -> Vec<Edge> {
    let smooth = picture.blurred(1.0);
    let mut edges = Vec::new();
    for y in 1..smooth.height.saturating_sub(1) {
        for x in 1..smooth.width.saturating_sub(1) {
            let dx = (smooth.at(x - 1, y) - smooth.at(x + 1, y)) / 2.0;
            let dy = (smooth.at(x, y - 1) - smooth.at(x, y + 1)) / 2.0;
            if dx * dx + dy * dy > MIN_GRADIENT * MIN_GRADIENT {
                let position = Vec2::new(x as f64 + 0.5, y as f64 + 0.5);
                edges.push(Edge { position, angle: dy.atan2(dx).into() });
            }
        }
    }
    edges
}

/// The rotation of the longest straight edges that face four ways, by a Hough transform. It is at
/// most 45° either way.
pub(super) async fn rotation(edges: &[Edge], size: Vec2) -> f64 {
    let (step, turn, reach) = (FRAC_PI_2 / DIRECTIONS as f64, 4 * DIRECTIONS, size.norm());
    let mut by_direction = vec![Vec::new(); turn];
    for edge in edges {
        by_direction[(edge.angle / step + turn as f64 + 0.5) as usize % turn].push(edge.position);
    }
    let longest = task::map(&Vec::from_iter(0..turn), |&direction| {
        let normal = Rotation2::new(direction as f64 * step) * Vec2::x();
        let mut votes = vec![0_u32; reach as usize + 2];
        for near in turn + direction - SPREAD..=turn + direction + SPREAD {
            for position in &by_direction[near % turn] {
                votes[((normal.dot(position) + reach) / 2.0) as usize] += 1;
            }
        }
        votes.windows(2).map(|pair| pair[0] + pair[1]).max().unwrap_or(0)
    })
    .await;
    let length = |&first: &usize| longest[first..].iter().step_by(DIRECTIONS).sum::<u32>();
    let first = (0..DIRECTIONS).rev().max_by_key(length).unwrap_or(0);
    // Opposite sides converge on a conic sheet or in perspective, so the mean of a pair is taken.
    let [top, right, bottom, left] = [0, 1, 2, 3].map(|side| {
        let votes = |offset: isize| {
            longest[(turn + first + side * DIRECTIONS).wrapping_add_signed(offset) % turn]
        };
        let best = (-MAX_TAPER..=MAX_TAPER).max_by_key(|&offset| (votes(offset), -offset.abs()));
        best.map_or((0, 0), |offset| (votes(offset), offset))
    });
    let (_, offsets) = [[top, bottom], [left, right]]
        .map(|[a, b]| (a.0.min(b.0), a.1 + b.1))
        .into_iter()
        .fold((0, 0), Ord::max);
    let angle = (first as f64 + offsets as f64 / 2.0) * step;
    if angle > FRAC_PI_2 / 2.0 { angle - FRAC_PI_2 } else { angle }
}

/// The bounds of all edges, along axes that are rotated by `angle`.
pub(super) fn extent(edges: &[Edge], angle: f64) -> Bounds {
    let back = Rotation2::new(-angle);
    Bounds::of(edges.iter().map(|edge| back * edge.position))
}
