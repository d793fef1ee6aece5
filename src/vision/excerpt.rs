//! The pixels that a call looks at, and where they lie on the scan.

use serde::Deserialize;

use super::Channel;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Bounds, Vec2, XY};
use crate::statistics::quantile;

/// The shares of red, green and blue in brightness. Red counts more than it does for the eye,
/// because blue ink and water differ from yellowed paper mostly in red.
const BRIGHTNESS: [f32; 3] = [0.45, 0.45, 0.1];

/// A window on a scan, at any scale. Its position `p` lies at `origin + p * step` on the scan.
#[derive(Deserialize)]
pub(crate) struct Excerpt {
    pub width: usize,
    pub height: usize,
    /// They travel beside the rest of it.
    #[serde(skip)]
    pub rgba: Vec<u8>,
    pub origin: XY,
    pub step: XY,
    /// The size of the whole scan.
    pub whole: XY,
}

impl Excerpt {
    pub fn with_pixels(self, rgba: Vec<u8>) -> Result<Self> {
        let Self { width, height, .. } = self;
        if rgba.is_empty() || width.saturating_mul(height).saturating_mul(4) != rgba.len() {
            let message = format!("{} bytes are not {width} × {height} RGBA pixels.", rgba.len());
            return Err(Error::new(ErrorCode::InvalidImage, message));
        }
        Ok(Self { rgba, ..self })
    }

    /// A weighted sum of red, green and blue, each from 0 to 255. What is transparent is white.
    pub fn channel(&self, [red, green, blue]: [f32; 3]) -> Channel {
        let pixels = self.rgba.as_chunks::<4>().0;
        let white = 255.0 * (red + green + blue);
        Channel::from_rows(self.width, self.height, |y, row| {
            for (out, pixel) in row.iter_mut().zip(&pixels[y * self.width..]) {
                let [r, g, b, alpha] = pixel.map(f32::from);
                *out = white + (red * r + green * g + blue * b - white) * (alpha / 255.0);
            }
        })
    }

    /// The brightness, inverted if the ink is lighter than the paper, as on a blueprint.
    pub fn brightness(&self) -> Channel {
        let mut channel = self.channel(BRIGHTNESS);
        let [width, height] = [self.width, self.height];
        let middle = (height / 4..height - height / 4).step_by(height / 100 + 1).flat_map(|y| {
            channel.row(y)[width / 4..width - width / 4].iter().step_by(width / 100 + 1)
        });
        let values: Vec<_> = middle.map(|&value| f64::from(value)).collect();
        let [dark, usual, light] = [0.02, 0.5, 0.98].map(|share| quantile(values.clone(), share));
        if usual < 110.0 && light - usual > 2.0 * (usual - dark) {
            channel.values.iter_mut().for_each(|value| *value = 255.0 - *value);
        }
        channel
    }

    /// The same window with half as many pixels each way.
    pub fn halved(&self) -> Self {
        let (width, height) = (self.width.div_ceil(2), self.height.div_ceil(2));
        let mean = |index: usize| {
            let (x, y) = (index / 4 % width, index / 4 / width);
            let sum = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[dx, dy]| {
                let pixel = (2 * y + dy).min(self.height - 1) * self.width
                    + (2 * x + dx).min(self.width - 1);
                u16::from(self.rgba[4 * pixel + index % 4])
            });
            ((sum.iter().sum::<u16>() + 2) / 4) as u8
        };
        let rgba = (0..4 * width * height).map(mean).collect();
        Self { width, height, rgba, step: self.step.map(|step| 2.0 * step), ..*self }
    }

    /// Turns the pixels upside down. Each keeps its scan position.
    pub fn flip(&mut self) {
        self.rgba = self.rgba.rchunks(4 * self.width.max(1)).flatten().copied().collect();
        self.origin[1] += self.step[1] * self.height as f64;
        self.step[1] = -self.step[1];
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: Vec2::zeros(), max: Vec2::new(self.width as f64, self.height as f64) }
    }

    /// Scan units to one of its pixels.
    pub fn scale(&self) -> f64 {
        self.step[0].abs()
    }

    pub fn to_scan(&self, p: Vec2) -> XY {
        (Vec2::from(self.origin) + p.component_mul(&Vec2::from(self.step))).into()
    }

    pub fn to_pixels(&self, scan: XY) -> Vec2 {
        (Vec2::from(scan) - Vec2::from(self.origin)).component_div(&Vec2::from(self.step))
    }
}
