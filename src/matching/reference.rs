//! What a scan is compared with, laid over it by a similarity.

use std::collections::BTreeMap;

use super::edges::{Edgel, square_root, squared};
use super::levels::{COARSE, Style};
use super::picture::Picture;
use crate::geometry::{Bounds, Mat2, Vec2};
use crate::task::stage;

/// How far beyond the sheet the similarity may put what is really on it.
pub(super) const MARGIN: f64 = 0.2;

pub(super) enum Reference<'a> {
    Lines(Vec<Vec<Vec2>>),
    /// Its position p lies at `linear * p + shift` on the scan.
    Picture {
        picture: &'a Picture,
        linear: Mat2,
        shift: Vec2,
    },
}

impl Reference<'_> {
    pub fn is_lines(&self) -> bool {
        matches!(self, Self::Lines(_))
    }

    /// The most pixels to the scan's diagonal at which it still has something to show.
    pub fn max_scale(&self) -> f64 {
        match self {
            Self::Lines(_) => f64::INFINITY,
            Self::Picture { picture, linear, .. } => 1.4 * picture.scale / linear.column(0).norm(),
        }
    }

    /// Its edgels near `sheet`, as seen with `scale` pixels to the scan's diagonal.
    pub async fn edgels(&self, style: Style, scale: f64, sheet: &Bounds) -> Vec<Edgel> {
        let area = &sheet.grown(MARGIN);
        match self {
            Self::Lines(lines) => along(lines, scale, area),
            Self::Picture { picture, linear, shift } => {
                let zoom = linear.column(0).norm();
                let edges = stage(0.0..0.8, style.edges(picture, scale * zoom)).await;
                let crests = stage(0.8..1.0, edges.crests()).await;
                let placed = crests.into_iter().map(|Edgel { at, normal, weight }| Edgel {
                    at: linear * at + shift,
                    normal: linear * normal / zoom,
                    weight,
                });
                placed.filter(|edgel| area.contains(edgel.at)).collect()
            }
        }
    }
}

/// A circle of this `radius` in place of a smaller ring. Maps draw the least island as a dot.
fn islet(line: &[Vec2], radius: f64) -> Option<Vec<Vec2>> {
    let bounds = Bounds::of(line.iter().copied());
    let is_islet =
        line.len() > 3 && line.first() == line.last() && bounds.size().max() < 2.0 * radius;
    let vertex = |i: u8| {
        let (sin, cos) = (f64::from(i) * std::f64::consts::FRAC_PI_4).sin_cos();
        bounds.centre() + Vec2::new(cos, sin) * radius
    };
    is_islet.then(|| (0..=8).map(vertex).collect())
}

/// At most one edgel to a pixel, so that a border which two polygons share counts once.
fn along(lines: &[Vec<Vec2>], scale: f64, area: &Bounds) -> Vec<Edgel> {
    /// Wiggles of fewer pixels than this are not drawn.
    const MIN_SEGMENT: f64 = 2.0;
    const DOT_RADIUS: f64 = 1.5;
    let mut pixels = BTreeMap::<[i32; 2], (Vec2, Vec2, f64)>::new();
    for line in lines {
        let symbol = islet(line, DOT_RADIUS / scale).filter(|_| scale > COARSE);
        let line = symbol.as_ref().unwrap_or(line);
        let Some(mut a) = line.first().copied() else { continue };
        for (i, &b) in line.iter().enumerate() {
            let length = (b - a).norm() * scale;
            if length < MIN_SEGMENT && symbol.is_none() && i + 1 < line.len() {
                continue;
            }
            if let Some((enter, leave)) = area.clip(a, b).filter(|_| length > 0.0) {
                let direction = -squared((b - a).normalize());
                let steps = (2.0 * length * (leave - enter)).ceil();
                let step = (leave - enter) / steps;
                for k in 0..steps as usize {
                    let p = a.lerp(&b, enter + (k as f64 + 0.5) * step);
                    let sums =
                        pixels.entry([p.y, p.x].map(|x| (x * scale).floor() as i32)).or_default();
                    let piece = step * length;
                    *sums = (sums.0 + p * piece, sums.1 + direction * piece, sums.2 + piece);
                }
            }
            a = b;
        }
    }
    let edgel = |(positions, directions, length): (Vec2, Vec2, f64)| Edgel {
        at: positions / length,
        normal: square_root(directions),
        weight: directions.norm() / length.max(1.0),
    };
    pixels.into_values().map(edgel).collect()
}
