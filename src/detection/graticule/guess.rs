//! A shape of graticule, laid on the rough points.

use nalgebra::{Matrix2x3, Matrix3};

use super::rough::{Rough, Seed};
use super::shape::{Plane, Shape};
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Bounds, Mat2, Vec2};

#[derive(Clone)]
pub(super) struct Guess {
    pub seeds: Vec<Seed>,
    /// How far the picture reaches from its centre on the globe, in radians. It is 0 for a grid.
    pub radius: f64,
    plane: Plane,
    origin: Vec2,
    unit: f64,
    affine: Matrix2x3<f64>,
}

/// The basic shapes, centred on the picture and stretched to suit the rough points.
pub(super) fn guesses(rough: &Rough, picture: Bounds) -> Result<Vec<Guess>> {
    let mut guesses = Vec::new();
    for seeds in rough.readings() {
        let centred = |shape| Guess::centred(shape, &seeds, picture, rough.is_degrees);
        let first = [Shape::conic(), Shape::Square]
            .into_iter()
            .filter(|_| rough.is_degrees)
            .find_map(centred);
        let shapes = first.map_or(vec![Shape::Square], |g| Shape::basic(g.centre(), g.radius));
        guesses.extend(shapes.into_iter().filter_map(centred));
    }
    if guesses.is_empty() {
        let message = "The rough crossings lie in a row. They must span two meridians and two \
                       parallels, as the corners of a triangle.";
        return Err(Error::new(ErrorCode::Degenerate, message).about(&rough.names));
    }
    // Pixels count downwards, so a true picture reverses the turn of its coordinates.
    guesses.retain(|guess| guess.is_right_handed() == rough.is_mirrored);
    if guesses.is_empty() { Err(Error::mirrored()) } else { Ok(guesses) }
}

impl Guess {
    /// With the affine transformation that brings the shape nearest to the seeds.
    fn new(shape: Shape, centre: Vec2, seeds: &[Seed]) -> Option<Self> {
        let plane = shape.about(centre)?;
        let places: Vec<_> = seeds.iter().map(|seed| plane.project(seed.map)).collect();
        let bounds = Bounds::of(places.iter().copied());
        let (origin, unit) = (bounds.centre(), bounds.size().norm());
        let (mut normal, mut right) = (Matrix3::zeros(), Matrix2x3::zeros());
        for (place, seed) in places.iter().zip(seeds) {
            let terms = ((place - origin) / unit).push(1.0);
            normal += terms * terms.transpose();
            right += seed.pixel * terms.transpose();
        }
        let affine = right * normal.try_inverse().filter(|_| normal.determinant() > 1e-4)?;
        let axes = affine.fixed_columns::<2>(0);
        (axes.determinant().abs() > 0.03 * axes.norm_squared()).then(|| Self {
            seeds: seeds.into(),
            radius: 0.0,
            plane,
            origin,
            unit,
            affine,
        })
    }

    /// Most maps are centred on their projection, so Newton's method moves it to the picture's middle.
    fn centred(shape: Shape, seeds: &[Seed], picture: Bounds, is_degrees: bool) -> Option<Self> {
        let span = Bounds::of(seeds.iter().map(|seed| seed.map));
        let nudge = Some(1e-3 * span.size()).filter(|nudge| nudge.min() > 0.0)?;
        let jacobian = |guess: &Self| {
            let change = |axis: usize| {
                guess.pixel(guess.centre() + Vec2::ith(axis, nudge[axis]))
                    - guess.pixel(guess.centre())
            };
            Mat2::from_columns(&[0, 1].map(|axis| change(axis) / nudge[axis]))
        };
        let mut guess = Self::new(shape, span.centre(), seeds)?;
        for _ in 0..6 {
            let Some(inverse) = jacobian(&guess).try_inverse() else { break };
            let mut centre =
                guess.centre() + 0.7 * inverse * (picture.centre() - guess.pixel(guess.centre()));
            if is_degrees {
                centre = Self::allowed(centre, span);
            }
            let Some(next) = Self::new(shape, centre, seeds) else { break };
            guess = next;
        }
        if is_degrees {
            let degrees = picture.size().norm() / 2.0 / jacobian(&guess).column(1).norm();
            guess.radius = degrees.to_radians();
        }
        Some(guess)
    }

    /// The nearest centre in degrees whose seam does not part the coordinates in `span`.
    pub fn allowed(centre: Vec2, span: Bounds) -> Vec2 {
        let lon = centre.x.max(span.max.x - 180.0).min(span.min.x + 180.0);
        Vec2::new(lon, centre.y.clamp(-85.0, 85.0))
    }

    /// For the same sheet, another shape that is laid on `anchors`.
    pub fn recast(&self, shape: Shape, centre: Vec2, anchors: &[Seed]) -> Option<Self> {
        let laid = Self::new(shape, centre, anchors)?;
        let is_turned_over = laid.is_right_handed() != self.is_right_handed();
        (!is_turned_over).then(|| Self { seeds: self.seeds.clone(), radius: self.radius, ..laid })
    }

    fn is_right_handed(&self) -> bool {
        self.affine.fixed_columns::<2>(0).determinant() > 0.0
    }

    pub fn centre(&self) -> Vec2 {
        self.plane.centre
    }

    pub fn pixel(&self, map: Vec2) -> Vec2 {
        self.affine * ((self.plane.project(map) - self.origin) / self.unit).push(1.0)
    }

    /// The coordinates that it puts in or near the picture.
    pub fn extent(&self, picture: Bounds) -> Bounds {
        let maps = Bounds::of(self.seeds.iter().map(|seed| seed.map));
        let pixels = Bounds::of(self.seeds.iter().map(|seed| seed.pixel));
        let diagonal = picture.size().norm();
        let mut extent = maps.grown(4.0 * maps.size().norm() * diagonal / pixels.size().norm());
        if self.radius > 0.0 {
            let half = Vec2::new(181.0, 89.0);
            let middle = Vec2::new(self.centre().x, 0.0);
            extent = extent.intersection(&Bounds { min: middle - half, max: middle + half });
        }
        let near = picture.grown(0.08 * diagonal);
        for _ in 0..2 {
            let cell = extent.size() / 48.0;
            let node = |i: u16| extent.at(Vec2::new(f64::from(i % 49), f64::from(i / 49)) / 48.0);
            let shown = (0..49 * 49).map(node).filter(|&map| near.contains(self.pixel(map)));
            let found = Bounds::of(shown.chain(maps.corners()));
            extent = Bounds { min: found.min - cell, max: found.max + cell }.intersection(&extent);
        }
        extent
    }
}
