//! The edges of a picture, with their directions and without their signs.
//!
//! A gradient g counts as the complex number g². That is the same for dark on light as for light on
//! dark, so it can be summed over colours and over both sides of a line, and an outline looks like
//! the border of a tint.

use wide::f32x4;

use super::picture::{Picture, interpolated};
use crate::geometry::Vec2;
use crate::task;
use crate::vision::Channel;

/// The square of the faintest gradient that is not the grain of the paper.
const NOISE: f32 = 4e-5;
/// With this weight for second derivatives, a thin line has one crest and not two.
const LINE_WEIGHT: f32 = 2.0;

/// A pixel's length of an edge or a line.
#[derive(Clone, Copy)]
pub(super) struct Edgel {
    pub at: Vec2,
    /// A unit vector across it.
    pub normal: Vec2,
    /// From 0 to 1.
    pub weight: f64,
}

/// The real and imaginary parts of the squared gradient, scaled to a length of about 1 at most.
pub(super) struct Edges {
    pub parts: [Channel; 2],
    /// Pixels to the diagonal.
    pub scale: f64,
}

impl Edges {
    pub async fn of(picture: &Picture) -> Self {
        let tensor = task::stage(0.0..0.7, structure_tensor(picture)).await;
        task::stage(0.7..1.0, Self::normalised(tensor, picture)).await
    }

    /// From the two parts and their energy at each pixel of `picture`.
    pub async fn normalised([real, imaginary, energy]: [Channel; 3], picture: &Picture) -> Self {
        // Dividing by what is usual nearby lets a faint coast count as much as bold lettering.
        let usual = local_mean(&energy);
        task::pause(0.3).await;
        // The rim of what is covered is no edge of the map.
        let inner = picture.coverage.blurred(1.6);
        let (width, height) = (energy.width, energy.height);
        let gain = Channel::from_fn(width, height, |x, y| {
            let total = energy.at(x, y) + usual.at(x, y) + NOISE;
            if inner.at(x, y) > 0.97 { 1.0 / total } else { 0.0 }
        });
        task::pause(0.7).await;
        let parts = [real, imaginary].map(|part| part.zip(&gain, |value, gain| value * gain));
        Self { parts, scale: picture.scale }
    }

    /// The strength of the edge at a pixel, and the unit vector across it.
    pub fn at(&self, x: usize, y: usize) -> (f64, Vec2) {
        let squared = Vec2::new(self.parts[0].at(x, y).into(), self.parts[1].at(x, y).into());
        (squared.norm(), square_root(squared))
    }

    /// The pixels at which edges are strongest.
    pub async fn crests(&self) -> Vec<Edgel> {
        const MIN_STRENGTH: f32 = 0.25;
        let strength = self.parts[0].zip(&self.parts[1], |a, b| (a * a + b * b).sqrt());
        let rows = Vec::from_iter(0..strength.height);
        let crests = task::map(&rows, |&y| {
            let strong = (0..strength.width).filter(|&x| strength.at(x, y) > MIN_STRENGTH);
            let crest = |x: usize| {
                let (weight, normal) = self.at(x, y);
                let pixel = Vec2::new(x as f64 + 0.5, y as f64 + 0.5);
                let fall = |side: f64| weight - f64::from(strength.sample(pixel + normal * side));
                let (behind, ahead) = (fall(-1.0), fall(1.0));
                (behind > 0.0 && ahead > 0.0).then(|| {
                    let at = pixel + normal * (0.5 * (behind - ahead) / (behind + ahead));
                    Edgel { at: at / self.scale, normal, weight }
                })
            };
            strong.filter_map(crest).collect::<Vec<_>>()
        });
        crests.await.concat()
    }
}

/// The square of a vector, as a complex number.
pub(super) fn squared(v: Vec2) -> Vec2 {
    Vec2::new(v.x * v.x - v.y * v.y, 2.0 * v.x * v.y)
}

/// One of the two unit vectors whose square has the direction of `v`.
pub(super) fn square_root(v: Vec2) -> Vec2 {
    Vec2::new(v.x + v.norm(), v.y).try_normalize(1e-12).unwrap_or(Vec2::y())
}

/// The parts of g² and |g|², summed over the channels and over a few pixels. A thin line has no
/// gradient in its middle, so the second derivative across it is added in the same way.
pub(super) async fn structure_tensor(picture: &Picture) -> [Channel; 3] {
    let Channel { width, height, .. } = picture.coverage;
    let mut smooth = Vec::new();
    for channel in &picture.channels {
        smooth.push(channel.blurred(1.0));
        task::pause(0.1 * smooth.len() as f64).await;
    }
    let mut sums = [(); 3].map(|()| Channel { width, height, values: vec![0.0; width * height] });
    let [real, imaginary, energy] = sums.each_mut().map(|sum| sum.values.chunks_mut(width));
    let mut rows: Vec<_> = real.zip(imaginary).zip(energy).map(|((a, b), c)| [a, b, c]).collect();
    let fill = task::for_chunks(&mut rows, 1, |y, rows| {
        let inner = if y > 0 && y + 1 < height { 1..width.saturating_sub(4) } else { 0..0 };
        for x in inner.step_by(4) {
            let mut total = [f32x4::splat(0.0); 3];
            for channel in &smooth {
                let at = |i: usize| {
                    let start = (y + i / 3 - 1) * width + x + i % 3 - 1;
                    f32x4::from_array(channel.values[start..start + 4].as_chunks().0[0])
                };
                let (gx, gy) = ((at(5) - at(3)) * 0.5, (at(7) - at(1)) * 0.5);
                let (xx, yy) = (at(3) + at(5) - at(4) * 2.0, at(1) + at(7) - at(4) * 2.0);
                let twice_xy = (at(0) + at(8) - at(2) - at(6)) * 0.5;
                let bend = (xx + yy) * LINE_WEIGHT;
                total[0] += gx * gx - gy * gy + bend * (xx - yy);
                total[1] += gx * gy * 2.0 + bend * twice_xy;
                total[2] += gx * gx + gy * gy + bend * (xx + yy);
            }
            for (row, total) in rows[0].iter_mut().zip(total) {
                row[x..x + 4].copy_from_slice(&total.to_array());
            }
        }
    });
    task::stage(0.3..0.7, fill).await;
    for (i, sum) in sums.iter_mut().enumerate() {
        *sum = sum.blurred(1.0);
        task::pause(0.8 + 0.1 * i as f64).await;
    }
    sums
}

/// The mean over some 30 pixels across.
pub(super) fn local_mean(channel: &Channel) -> Channel {
    let small = channel.halved().halved().blurred(2.0);
    interpolated(&small, 4.0, channel.width, channel.height)
}
