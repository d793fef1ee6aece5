//! Draws the corrected map.
//!
//! An output is cut into blocks. For each, `lookup` finds the scan position of every pixel, and
//! `paint` samples the scan there from tiles of its pyramid, which it asks for as it needs them.

#[cfg(test)]
mod accuracy_tests;
mod grid;
mod image;
mod image_frame;
mod lanczos;
mod lookup;
mod outline;
mod paint;
mod piece;
mod probes;
mod pyramid;
mod reader;
mod sample;
mod tiles;
mod warp;

pub use grid::{Grid, Resolution};
pub(crate) use image::{Patch, Rgba};
pub use image::{Raster, Scan};
pub(crate) use tiles::TileCache;
#[cfg(any(test, all(feature = "wasm", target_arch = "wasm32")))]
pub(crate) use tiles::TileKey;
pub(crate) use warp::{FittedScan, Warp};
pub use warp::{Resampling, WarpOptions};
#[cfg(all(feature = "wasm", target_arch = "wasm32"))]
pub(crate) use {image::check_scan_size, paint::Painting, pyramid::reduce};

/// A rectangle of whole pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub fn whole([width, height]: [u32; 2]) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub fn area(&self) -> usize {
        self.width as usize * self.height as usize
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let right = (self.x + self.width).min(other.x + other.width);
        let bottom = (self.y + self.height).min(other.y + other.height);
        (x < right && y < bottom).then(|| Self { x, y, width: right - x, height: bottom - y })
    }

    /// Squares of `side` pixels that cover this rectangle, row by row; the last ones are cut.
    pub fn blocks(self, side: u32) -> impl Iterator<Item = Self> {
        let cuts = move |length: u32| {
            (0..length).step_by(side as usize).map(move |at| (at, side.min(length - at)))
        };
        cuts(self.height).flat_map(move |(y, height)| {
            cuts(self.width).map(move |(x, width)| Self {
                x: self.x + x,
                y: self.y + y,
                width,
                height,
            })
        })
    }
}
