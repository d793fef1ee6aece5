//! The part of a scan that is matched, in the coordinates of the matching.

use std::borrow::Cow;

use crate::error::Result;
use crate::geometry::{Bounds, Vec2};
use crate::task;
use crate::vision::{Channel, Excerpt};

/// Lightness and two colour differences, as weights of red, green, blue and alpha.
const CHANNELS: [[f32; 4]; 3] =
    [[0.3, 0.5, 0.2, 0.0], [0.7, -0.7, 0.0, 0.0], [0.3, 0.3, -0.6, 0.0]];

impl Excerpt {
    fn diagonal(&self) -> f64 {
        (self.width as f64).hypot(self.height as f64)
    }

    /// Positions on a [`Picture`] count from its top left corner, in units of its diagonal.
    pub(super) fn to_picture(&self, scan: Vec2) -> Vec2 {
        self.to_pixels(scan.into()) / self.diagonal()
    }

    pub(super) fn picture_to_scan(&self, p: Vec2) -> Vec2 {
        self.to_scan(p * self.diagonal()).into()
    }

    /// The standard deviation of a rough point, which may be off by 1% of the whole diagonal.
    pub(super) fn roughness(&self) -> f64 {
        0.006 * Vec2::from(self.whole).component_div(&Vec2::from(self.step)).norm()
            / self.diagonal()
    }
}

/// A picture at one scale.
#[derive(Clone)]
pub(super) struct Picture {
    pub channels: Vec<Channel>,
    /// 1 on the map, and 0 where it is masked or transparent.
    pub coverage: Channel,
    /// Pixels to the diagonal.
    pub scale: f64,
    pub bounds: Bounds,
}

impl Picture {
    /// `mask` is a ring in scan coordinates. An empty one masks nothing.
    pub async fn new(excerpt: &Excerpt, mask: &[Vec2]) -> Result<Self> {
        let read =
            |weights| Channel::from_rgba(excerpt.width, excerpt.height, &excerpt.rgba, weights);
        let mut channels = Vec::new();
        for weights in CHANNELS {
            channels.push(read(weights)?);
            task::pause(channels.len() as f64 / 4.0).await;
        }
        let (mut coverage, scale) = (read([0.0, 0.0, 0.0, 1.0])?, excerpt.diagonal());
        if mask.len() > 2 {
            let ring: Vec<_> = mask.iter().map(|&p| excerpt.to_picture(p) * scale).collect();
            clear_outside(&mut coverage, &ring);
        }
        let max = Vec2::new(excerpt.width as f64, excerpt.height as f64) / scale;
        Ok(Self { channels, coverage, scale, bounds: Bounds { min: Vec2::zeros(), max } })
    }

    /// The same picture with `scale` pixels to the diagonal.
    pub async fn resized(&self, scale: f64) -> Cow<'_, Self> {
        if scale == self.scale {
            return Cow::Borrowed(self);
        }
        let mut channels = Vec::new();
        for channel in &self.channels {
            channels.push(resized(channel, scale / self.scale));
            task::pause(channels.len() as f64 / 4.0).await;
        }
        let coverage = resized(&self.coverage, scale / self.scale);
        Cow::Owned(Self { channels, coverage, scale, bounds: self.bounds })
    }

    /// The greatest range of any channel within `radius` of `p`.
    pub fn contrast(&self, p: Vec2, radius: f64) -> f64 {
        let Channel { width, height, .. } = self.coverage;
        let [columns, rows] = [(p.x, width), (p.y, height)].map(|(middle, size)| {
            let pixel = |x: f64| ((x * self.scale) as usize).min(size - 1);
            pixel(middle - radius)..=pixel(middle + radius)
        });
        let range = |channel: &Channel| {
            let values = rows.clone().flat_map(|y| &channel.row(y)[columns.clone()]);
            let (low, high) = values.fold((f32::MAX, f32::MIN), |(a, b), &v| (a.min(v), b.max(v)));
            f64::from(high - low)
        };
        self.channels.iter().map(range).fold(0.0, f64::max)
    }

    pub fn covers(&self, p: Vec2) -> bool {
        let (pixel, Channel { width, height, .. }) = (p * self.scale, &self.coverage);
        (0.0..*width as f64).contains(&pixel.x)
            && (0.0..*height as f64).contains(&pixel.y)
            && self.coverage.sample(pixel) > 0.5
    }
}

/// A copy in which all positions are multiplied by `factor`.
pub(super) fn resized(channel: &Channel, factor: f64) -> Channel {
    if factor == 1.0 {
        return channel.clone();
    }
    if factor < 0.7 {
        return resized(&channel.halved(), 2.0 * factor);
    }
    let [width, height] =
        [channel.width, channel.height].map(|n| (n as f64 * factor).ceil() as usize);
    interpolated(channel, factor, width, height)
}

/// The same by bilinear interpolation alone, and of a given size.
pub(super) fn interpolated(channel: &Channel, factor: f64, width: usize, height: usize) -> Channel {
    let neighbours = |i: usize, size: usize| {
        let place = ((i as f64 + 0.5) / factor - 0.5).clamp(0.0, (size - 1) as f64);
        (place as usize, (place as usize + 1).min(size - 1), place.fract() as f32)
    };
    let columns: Vec<_> = (0..width).map(|x| neighbours(x, channel.width)).collect();
    Channel::from_rows(width, height, |y, row| {
        let (top, bottom, v) = neighbours(y, channel.height);
        let mixed: Vec<_> = channel
            .row(top)
            .iter()
            .zip(channel.row(bottom))
            .map(|(a, b)| a + v * (b - a))
            .collect();
        for (out, &(left, right, u)) in row.iter_mut().zip(&columns) {
            *out = mixed[left] + u * (mixed[right] - mixed[left]);
        }
    })
}

/// By the even-odd rule.
fn clear_outside(channel: &mut Channel, ring: &[Vec2]) {
    let edges = crate::polygon::ring_edges(ring);
    for (y, row) in channel.values.chunks_mut(channel.width).enumerate() {
        let (y, width) = (y as f64 + 0.5, row.len());
        let crossing = edges.iter().filter(|[a, b]| (a.y > y) != (b.y > y));
        let column = |[a, b]: &[Vec2; 2]| a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x) + 0.5;
        let mut limits: Vec<_> = crossing.map(|edge| (column(edge) as usize).min(width)).collect();
        limits.extend([0, width]);
        limits.sort_unstable();
        limits.as_chunks().0.iter().for_each(|&[from, to]| row[from..to].fill(0.0));
    }
}
