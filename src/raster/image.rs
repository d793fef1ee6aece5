//! Pixels in and out.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::{Grid, Rect, pyramid};
use crate::error::{Error, ErrorCode, Result};
use crate::limits;

/// Red, green, blue and straight alpha.
pub(crate) type Rgba = [u8; 4];

pub(super) fn is_opaque(pixels: &[Rgba]) -> bool {
    let common = pixels.iter().fold(u32::MAX, |bits, &pixel| bits & u32::from_le_bytes(pixel));
    common.to_le_bytes()[3] == u8::MAX
}

/// A corrected map.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Raster {
    /// Its size and its place in the world.
    pub grid: Grid,
    /// RGBA bytes with straight alpha, row by row from the top.
    pub data: Vec<u8>,
}

/// The image of an old map. Keep it for repeated warps: it holds on to its reduced copies.
pub struct Scan<'a> {
    size: [u32; 2],
    data: Cow<'a, [u8]>,
    /// From half size downwards.
    reduced: Vec<OnceLock<Vec<Rgba>>>,
}

impl<'a> Scan<'a> {
    /// Takes or borrows RGBA bytes with straight alpha, row by row from the top.
    ///
    /// # Errors
    ///
    /// When the size disagrees with the data or is beyond the limits.
    pub fn new(width: u32, height: u32, data: impl Into<Cow<'a, [u8]>>) -> Result<Self> {
        let (size, data) = ([width, height], data.into());
        check_scan_size(size)?;
        Patch::new(Rect::whole(size), &data)?;
        let reduced = (0..pyramid::top_level(size)).map(|_| OnceLock::new()).collect();
        Ok(Self { size, data, reduced })
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    pub(super) fn level(&self, level: u8) -> Patch<'_> {
        let rect = Rect::whole(pyramid::level_size(self.size, level));
        let pixels = match level.checked_sub(1) {
            None => self.data.as_chunks().0,
            Some(finer) => {
                let slot = &self.reduced[usize::from(finer)];
                // Not `get_or_init`: a thread that waits in it could be handed the same work.
                if slot.get().is_none() {
                    let _ = slot.set(pyramid::reduce(&self.level(finer), rect));
                }
                slot.wait()
            }
        };
        Patch { rect, pixels }
    }
}

impl std::fmt::Debug for Scan<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scan").field("size", &self.size).finish_non_exhaustive()
    }
}

pub(crate) fn check_scan_size([width, height]: [u32; 2]) -> Result<()> {
    if width == 0 || height == 0 {
        let message = format!("The image is empty: {width} × {height} pixels.");
        return Err(Error::new(ErrorCode::InvalidImage, message));
    }
    limits::check(width.max(height), limits::SCAN_SIDE, "pixels along one side of the scan")?;
    limits::check(u64::from(width) * u64::from(height), limits::SCAN_PIXELS, "pixels in the scan")
}

/// A rectangle of one level of a scan.
pub(crate) struct Patch<'a> {
    pub rect: Rect,
    pixels: &'a [Rgba],
}

impl<'a> Patch<'a> {
    pub fn new(rect: Rect, data: &'a [u8]) -> Result<Self> {
        let Rect { width, height, .. } = rect;
        let needed = 4 * u64::from(width) * u64::from(height);
        if needed != data.len() as u64 || needed == 0 {
            let message = format!(
                "An image of {width} × {height} pixels needs {needed} RGBA bytes, but has {}.",
                data.len()
            );
            return Err(Error::new(ErrorCode::InvalidImage, message));
        }
        Ok(Self { rect, pixels: data.as_chunks().0 })
    }

    /// Fills `out` from position (`x`, `y`) of the level rightwards. The edges repeat for ever.
    pub fn read_row(&self, x: i64, y: i64, out: &mut [Rgba]) {
        let (width, height) = (i64::from(self.rect.width), i64::from(self.rect.height));
        let y = (y - i64::from(self.rect.y)).clamp(0, height - 1);
        let row = &self.pixels[(y * width) as usize..][..width as usize];
        let (x, wanted) = (x - i64::from(self.rect.x), out.len() as i64);
        let (before, through) =
            ((-x).clamp(0, wanted) as usize, (width - x).clamp(0, wanted) as usize);
        out[..before].fill(row[0]);
        out[before..through]
            .copy_from_slice(&row[x.clamp(0, width) as usize..][..through - before]);
        out[through..].fill(row[row.len() - 1]);
    }
}
