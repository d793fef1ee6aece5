//! The part of the image that is drawn: its rectangle, cut by the mask.

use super::image_frame::ImageFrame;
use crate::geometry::{Bounds, Mat2, Vec2, XY};
use crate::polygon::{Polygon, ring_edges};

pub(super) struct Outline {
    image: Bounds,
    mask: Option<Polygon>,
}

/// How much of an area is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cover {
    Nothing,
    /// Some of it, and the mask's edge may run through it.
    Part {
        near_mask: bool,
    },
    All,
}

impl Outline {
    pub fn new(frame: &ImageFrame, mask: Option<&[XY]>) -> Self {
        let mask = mask.map(|vertices| {
            let vertices: Vec<_> = vertices.iter().map(|&p| frame.scan_to_image(p)).collect();
            Polygon::new(&vertices)
        });
        Self { image: frame.bounds(), mask }
    }

    pub fn contains(&self, p: Vec2) -> bool {
        p.x < self.image.max.x
            && p.y < self.image.max.y
            && self.image.contains(p)
            && self.mask.as_ref().is_none_or(|mask| mask.contains(p))
    }

    pub fn cover(&self, area: &Bounds) -> Cover {
        if area.intersection(&self.image).is_empty() {
            return Cover::Nothing;
        }
        match &self.mask {
            Some(mask) if mask.meets(area) => Cover::Part { near_mask: true },
            Some(mask) if !mask.contains(area.centre()) => Cover::Nothing,
            _ if self.image.contains(area.min) && self.image.contains(area.max) => Cover::All,
            _ => Cover::Part { near_mask: false },
        }
    }

    /// The drawn share of the output pixel at `centre`, whose sides are the columns of `sides`.
    pub fn coverage(&self, centre: Vec2, sides: &Mat2, near_mask: bool) -> f32 {
        const SAMPLES: u8 = 8;
        if let Some(mask) = self.mask.as_ref().filter(|_| near_mask) {
            let reach = sides.abs().column_sum() / 2.0;
            if mask.meets(&Bounds { min: centre - reach, max: centre + reach }) {
                let offset = |i: u8| (f64::from(i) + 0.5) / f64::from(SAMPLES) - 0.5;
                let sample =
                    |i: u8| centre + sides * Vec2::new(offset(i % SAMPLES), offset(i / SAMPLES));
                let inside = (0..SAMPLES * SAMPLES).filter(|&i| self.contains(sample(i))).count();
                return inside as f32 / f32::from(SAMPLES * SAMPLES);
            }
            if !mask.contains(centre) {
                return 0.0;
            }
        }
        let share = |axis: usize| {
            // No pixel is wider than this, and few lie as near an edge.
            let widest = sides[(axis, 0)].abs() + sides[(axis, 1)].abs();
            if centre[axis] > widest && centre[axis] + widest < self.image.max[axis] {
                return 1.0;
            }
            let width = sides.row(axis).norm().max(1e-12);
            let up_to = |edge: f64| (0.5 + (edge - centre[axis]) / width).clamp(0.0, 1.0);
            up_to(self.image.max[axis]) - up_to(0.0)
        };
        (share(0) * share(1)) as f32
    }

    /// Positions along the edge of what is drawn, corners included, about `spacing` apart.
    pub fn boundary(&self, spacing: f64) -> Vec<Vec2> {
        let along = |a: Vec2, b: Vec2| {
            let steps = ((b - a).norm() / spacing).ceil().max(1.0);
            (0..=steps as u32).map(move |step| a.lerp(&b, f64::from(step) / steps))
        };
        let mut positions: Vec<_> =
            ring_edges(&self.image.corners()).iter().flat_map(|&[a, b]| along(a, b)).collect();
        if let Some(mask) = &self.mask {
            positions.retain(|&p| mask.contains(p));
            for &[a, b] in &mask.edges {
                if let Some((enter, leave)) = self.image.clip(a, b) {
                    // Rounding could leave the ends of a vast edge far outside.
                    let [a, b] = [enter, leave].map(|t| self.image.clamp(a.lerp(&b, t)));
                    positions.extend(along(a, b));
                }
            }
        }
        positions
    }
}
