//! Finds the neatline: first the border as a whole, then its innermost line.

mod border;
mod curves;
mod neatline;
mod strip;

use serde::Serialize;

use super::polyline::{intersection, position_at, simplified};
use crate::geometry::{Vec2, XY};
use crate::task;
use crate::vision::{Channel, Excerpt};

/// The border is sought on a copy with the area of a square of this side.
const SMALL_SIDE: f64 = 600.0;
/// Sides are sought within 17° of each of these directions in turn.
const DEGREES: [f64; 4] = [0.0, 22.5, -22.5, 45.0];

#[derive(Debug, Serialize)]
pub(crate) struct Frame {
    pub mask: Vec<XY>,
    /// Clockwise from the top left of the picture.
    pub corners: [XY; 4],
}

pub(crate) async fn find_frame(excerpt: &Excerpt) -> Option<Frame> {
    let size = excerpt.bounds().size();
    if size.min() < 32.0 || size.max() > 20.0 * size.min() {
        return None;
    }
    let picture = excerpt.brightness();
    let unit = (size.product().sqrt() / SMALL_SIDE).max(1.0);
    let small = reduced(&picture, unit);
    let mut border = None;
    for (attempt, degrees) in (0..).zip(DEGREES) {
        let share = |attempts: i32| 0.8 * (1.0 - 0.5_f64.powi(attempts));
        let work = border::find_border(&small, degrees.to_radians());
        border = task::stage(share(attempt)..share(attempt + 1), work).await;
        if border.is_some() {
            break;
        }
    }
    let border = border?.map(|side| side.iter().map(|p| p * unit).collect());
    let picture = picture.blurred(0.3 + 0.15 * unit as f32);
    let sides = task::stage(0.8..1.0, neatline::find_neatline(&picture, &border, unit)).await;
    let mut mask = Vec::new();
    let corners = [0, 1, 2, 3].map(|side| {
        let path = &sides[side];
        let from = intersection(path, &sides[(side + 3) % 4])[0];
        let to = intersection(path, &sides[(side + 1) % 4])[0];
        let share = |i: usize| from + (to - from) * i as f64 / (path.len() - 1) as f64;
        let cut: Vec<_> = (0..path.len()).map(|i| position_at(path, share(i))).collect();
        mask.extend(simplified(&cut, 0.5 + 0.25 * unit).iter().map(|&p| excerpt.to_scan(p)));
        mask.pop();
        excerpt.to_scan(cut[0])
    });
    Some(Frame { mask, corners })
}

/// A copy whose pixels are `unit` times as large.
fn reduced(picture: &Channel, unit: f64) -> Channel {
    if unit >= 2.0 {
        return reduced(&picture.halved(), unit / 2.0);
    }
    let blurred = picture.blurred(0.45 * unit as f32);
    let [width, height] = [picture.width, picture.height].map(|side| (side as f64 / unit) as usize);
    Channel::from_fn(width, height, |x, y| {
        blurred.sample(Vec2::new(x as f64 + 0.5, y as f64 + 0.5) * unit)
    })
}
