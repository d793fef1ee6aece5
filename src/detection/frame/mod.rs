//! Finds the neatline: first the border as a whole, then its innermost line.

mod border;
mod curves;
mod layout;
mod neatline;
mod side;
mod strip;

use serde::Serialize;

use super::polyline::{intersection, position_at, simplified};
use crate::geometry::{Vec2, XY};
use crate::task;
use crate::vision::{Channel, Excerpt};

/// The border is sought on a copy with the area of a square of this side.
const SMALL_SIDE: f64 = 600.0;
/// A lesser rotation is within the reach of an upright search, in radians.
const UPRIGHT: f64 = 0.1;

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
    task::pause(0.0).await;
    let (border, unit) = task::stage(0.0..0.8, rough_border(&picture, size)).await?;
    let picture = picture.blurred(0.3 + 0.15 * unit as f32);
    task::pause(0.8).await;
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

/// The border, and the size of the pixels on which it was found.
async fn rough_border(picture: &Channel, size: Vec2) -> Option<(border::Sides, f64)> {
    let unit_for = |size: Vec2| (size.product().sqrt() / SMALL_SIDE).max(1.0);
    let coarse = unit_for(size);
    let edges = layout::edges(&reduced(picture, coarse));
    let angle = task::stage(0.0..0.1, layout::rotation(&edges, size / coarse)).await;
    // The longest lines may be canals or streets, on a sheet that is upright.
    for (angle, range) in [(angle, 0.1..0.8), (0.0, 0.8..1.0)] {
        let extent = Some(layout::extent(&edges, angle)).filter(|e| e.size().min() > 16.0)?;
        let unit = unit_for(extent.size() * coarse);
        let (small, extent) = (reduced(picture, unit), extent.transformed(|p| p * coarse / unit));
        if let Some(border) = task::stage(range, border::find_border(&small, angle, extent)).await {
            return Some((border.map(|side| side.iter().map(|p| p * unit).collect()), unit));
        }
        if angle.abs() < UPRIGHT {
            break;
        }
    }
    None
}

/// A copy whose pixels are `unit` times as large.
fn reduced(picture: &Channel, unit: f64) -> Channel {
    if unit >= 2.0 {
        return reduced(&picture.halved(), unit / 2.0);
    }
    let blurred = picture.blurred(0.45 * unit as f32);
    let [width, height] =
        [picture.width, picture.height].map(|side| ((side as f64 / unit) as usize).max(1));
    Channel::from_fn(width, height, |x, y| {
        blurred.sample(Vec2::new(x as f64 + 0.5, y as f64 + 0.5) * unit)
    })
}
