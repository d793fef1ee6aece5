//! Colours one block of an output. Painting stops where tiles are missing, says which, and goes
//! on once they are in the cache, so that no thread needs the whole scan.

use std::sync::Arc;

use wide::f32x4;

use super::image::Rgba;
use super::outline::Cover;
use super::sample::{Spot, straight};
use super::tiles::{TILE, Tile, TileCache, TileKey};
use super::warp::Warp;
use super::{Rect, Resampling, lookup, pyramid};
use crate::geometry::{Bounds, Mat2, Vec2, is_finite};
use crate::parallel;

/// The side of the squares that are painted, or put off, as one.
const PIECE: u32 = 32;
/// Asking stops at this many tiles, which bounds the memory that one block holds.
const TILES_AT_ONCE: usize = 48;
/// A level is used alone until an output pixel spans this many of its pixels, and has given way
/// to the next when one spans that many.
const BLEND: (f32, f32) = (1.2, 1.7);

pub(crate) struct Painting {
    block: Rect,
    scan: u32,
    /// From `lookup`: one column and one row more than the block has.
    positions: Vec<Vec2>,
    bands: Vec<Band>,
    held: Vec<Arc<Tile>>,
}

/// One row of pieces.
struct Band {
    pixels: Vec<Rgba>,
    /// The pieces still to paint, within the block, and the tiles that each is known to need.
    unfinished: Vec<(Rect, Vec<TileKey>)>,
}

impl Painting {
    /// `scan` is the number under which the cache holds the scan's tiles.
    pub fn new(warp: &Warp, block: Rect, scan: u32) -> Self {
        let band = |y: u32| {
            let rows = Rect { x: 0, y, width: block.width, height: PIECE.min(block.height - y) };
            let unfinished = rows.blocks(PIECE).map(|piece| (piece, Vec::new())).collect();
            Band { pixels: vec![[0; 4]; rows.area()], unfinished }
        };
        Self {
            block,
            scan,
            positions: parallel::in_pool(|| lookup::image_positions(warp, block)),
            bands: (0..block.height).step_by(PIECE as usize).map(band).collect(),
            held: Vec::new(),
        }
    }

    /// Paints what the cache allows. Returns the tiles to add before the next call, or `None`
    /// when the block is done.
    pub fn advance(&mut self, warp: &Warp, cache: &mut TileCache) -> Option<Vec<TileKey>> {
        let (scan, positions, width) = (self.scan, &self.positions, self.block.width as usize);
        parallel::for_chunks(&mut self.bands, 1, |_, bands| {
            let Band { pixels, unfinished } = &mut bands[0];
            unfinished.retain_mut(|(piece, needs)| {
                if needs.iter().any(|&key| cache.get(scan, key).is_none()) {
                    return true;
                }
                let mut reader = Reader::new(warp, cache, scan);
                Piece { warp, positions, width, rect: *piece }.paint(&mut reader, pixels);
                *needs = reader.touched;
                reader.missed
            });
        });

        self.held.clear();
        let mut wanted = Vec::new();
        for (_, needs) in self.bands.iter().flat_map(|band| &band.unfinished) {
            for &key in needs {
                match cache.get(scan, key) {
                    Some(tile) => self.held.push(Arc::clone(tile)),
                    None if !wanted.contains(&key) => wanted.push(key),
                    None => {}
                }
            }
            if wanted.len() >= TILES_AT_ONCE {
                break;
            }
        }
        cache.trim();
        (!wanted.is_empty()).then_some(wanted)
    }

    /// The block's pixels, in runs of whole rows from the top.
    pub fn pixels(&self) -> impl Iterator<Item = &[Rgba]> {
        self.bands.iter().map(|band| &band.pixels[..])
    }
}

struct Piece<'a> {
    warp: &'a Warp,
    positions: &'a [Vec2],
    /// Of the block.
    width: usize,
    rect: Rect,
}

impl Piece<'_> {
    fn row(&self, y: usize) -> &[Vec2] {
        let start = (self.rect.y as usize + y) * (self.width + 1) + self.rect.x as usize;
        &self.positions[start..][..=self.rect.width as usize]
    }

    fn cover(&self) -> Cover {
        let (mut bounds, mut sum) = (Bounds::EMPTY, Vec2::zeros());
        for y in 0..=self.rect.height as usize {
            for p in self.row(y) {
                bounds.min = bounds.min.zip_map(p, |least, v| if v < least { v } else { least });
                bounds.max = bounds.max.zip_map(p, |most, v| if v > most { v } else { most });
                sum += p;
            }
        }
        // Pixels reach beyond their centres.
        let margin = 2.0 * bounds.size().max() / f64::from(self.rect.width.min(self.rect.height));
        match self.warp.outline.cover(&bounds.grown(margin.max(0.0))) {
            Cover::All if !is_finite(sum) => Cover::Part { near_mask: false },
            cover => cover,
        }
    }

    fn paint(&self, reader: &mut Reader<'_>, band: &mut [Rgba]) {
        let outline = &self.warp.outline;
        match (self.warp.resampling, self.cover()) {
            (_, Cover::Nothing) => {}
            (Resampling::Nearest, cover) => {
                self.fill(band, |p, _| match cover == Cover::All || outline.contains(p) {
                    true => reader.nearest(p),
                    false => [0; 4],
                })
            }
            (Resampling::Bilinear, cover) => self.blend(band, cover, reader, Tile::bilinear),
            (Resampling::Cubic, cover) => self.blend(band, cover, reader, Tile::cubic),
        }
    }

    #[inline(always)]
    fn blend(
        &self,
        band: &mut [Rgba],
        cover: Cover,
        reader: &mut Reader<'_>,
        read: impl Fn(&Tile, Spot) -> f32x4 + Copy,
    ) {
        let Cover::Part { near_mask } = cover else {
            return self.fill(band, |p, sides| straight(reader.mixed(p, &sides, read), 1.0));
        };
        self.fill(band, |p, mut sides| {
            if !is_finite(p) {
                return [0; 4];
            }
            // Next to a place with no image, the size of a pixel is unknown.
            if !sides.sum().is_finite() {
                sides = Mat2::identity() * self.warp.reduction;
            }
            match self.warp.outline.coverage(p, &sides, near_mask) {
                0.0 => [0; 4],
                coverage => straight(reader.mixed(p, &sides, read), coverage),
            }
        });
    }

    /// Sets each pixel from its position on the image and the steps to its two neighbours.
    #[inline(always)]
    fn fill(&self, band: &mut [Rgba], mut colour: impl FnMut(Vec2, Mat2) -> Rgba) {
        for (y, row) in band.chunks_mut(self.width).enumerate() {
            let (here, below) = (self.row(y), self.row(y + 1));
            let pixels = &mut row[self.rect.x as usize..][..self.rect.width as usize];
            for ((pixel, [p, right]), below) in
                pixels.iter_mut().zip(here.array_windows()).zip(below)
            {
                let sides = Mat2::new(right.x - p.x, below.x - p.x, right.y - p.y, below.y - p.y);
                *pixel = colour(*p, sides);
            }
        }
    }
}

/// Reads the pyramid, and notes the tiles that it touches.
struct Reader<'a> {
    cache: &'a TileCache,
    scan: u32,
    /// The last position that is on the image.
    limit: [f32; 2],
    top_level: u8,
    /// The tile last read, on even and on odd levels.
    recent: [(Option<TileKey>, Option<&'a Tile>); 2],
    touched: Vec<TileKey>,
    missed: bool,
}

impl<'a> Reader<'a> {
    fn new(warp: &Warp, cache: &'a TileCache, scan: u32) -> Self {
        Self {
            cache,
            scan,
            limit: warp.sheet.size.map(|side| (side as f32).next_down()),
            top_level: pyramid::top_level(warp.sheet.size),
            recent: [(None, None); 2],
            touched: Vec::new(),
            missed: false,
        }
    }

    #[inline(always)]
    fn tile(&mut self, level: u8, [x, y]: [usize; 2]) -> Option<&'a Tile> {
        let key = TileKey { level, column: (x / TILE) as u16, row: (y / TILE) as u16 };
        match self.recent[usize::from(level & 1)] {
            (Some(recent), tile) if recent == key => tile,
            _ => self.fetch(key),
        }
    }

    #[cold]
    fn fetch(&mut self, key: TileKey) -> Option<&'a Tile> {
        let tile = self.cache.get(self.scan, key).map(Arc::as_ref);
        if !self.touched.contains(&key) {
            self.touched.push(key);
        }
        self.missed |= tile.is_none();
        self.recent[usize::from(key.level & 1)] = (Some(key), tile);
        tile
    }

    #[inline(always)]
    fn nearest(&mut self, p: Vec2) -> Rgba {
        let [x, y] = [p.x as usize, p.y as usize];
        let [x, y] = [x.min(self.limit[0] as usize), y.min(self.limit[1] as usize)];
        self.tile(0, [x, y]).map_or([0; 4], |tile| tile.nearest([x % TILE, y % TILE]))
    }

    /// The colour at `p`, from the one or two levels that suit a pixel with these `sides`.
    #[inline(always)]
    fn mixed(
        &mut self,
        p: Vec2,
        sides: &Mat2,
        read: impl Fn(&Tile, Spot) -> f32x4 + Copy,
    ) -> f32x4 {
        let inside = |v: f64, limit: f32| match v as f32 {
            v if v > limit => limit,
            v if v > 0.0 => v,
            _ => 0.0,
        };
        let p = [inside(p.x, self.limit[0]), inside(p.y, self.limit[1])];
        let across = (sides.m11 * sides.m11 + sides.m21 * sides.m21) as f32;
        let down = (sides.m12 * sides.m12 + sides.m22 * sides.m22) as f32;
        let span_squared = if across > down { across } else { down };
        if span_squared <= BLEND.0 * BLEND.0 {
            return self.on_level(0, p, read);
        }
        // The exponent of the span is its level, and the mantissa is the span on that level.
        let bits = span_squared.sqrt().to_bits();
        let span = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
        let level =
            ((bits >> 23) as u8).wrapping_sub(127).saturating_add(u8::from(span >= BLEND.1));
        let colour = self.on_level(level.min(self.top_level), p, read);
        if span <= BLEND.0 || span >= BLEND.1 || level >= self.top_level {
            return colour;
        }
        colour
            + (self.on_level(level + 1, p, read) - colour)
                * ((span - BLEND.0) / (BLEND.1 - BLEND.0))
    }

    #[inline(always)]
    fn on_level(&mut self, level: u8, p: [f32; 2], read: impl Fn(&Tile, Spot) -> f32x4) -> f32x4 {
        let shrink = f32::from_bits(u32::from(127 - level) << 23);
        let (x, y) = (p[0] * shrink, p[1] * shrink);
        let (column, row) = (x as i32, y as i32);
        let Some(tile) = self.tile(level, [column as usize, row as usize]) else {
            return f32x4::ZERO;
        };
        let pixel = [column as usize % TILE, row as usize % TILE];
        read(tile, Spot::new(pixel, [x - column as f32, y - row as f32]))
    }
}
