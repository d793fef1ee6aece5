//! Reads a scan's pyramid at the level that suits each output pixel.

use std::sync::Arc;

use bytemuck::cast;
use wide::{f32x4, i32x4};

use super::image::Rgba;
use super::lanczos::Filter;
use super::pyramid;
use super::sample::{Spot, Spots, rounded};
use super::tiles::{TILE, Tile, TileCache, TileKey};
use super::warp::Warp;
use crate::geometry::Vec2;

/// A level is used alone until an output pixel spans this many of its pixels, and has given way
/// to the next when one spans that many.
const BLEND: (f32, f32) = (1.2, 1.7);
/// A filter takes a level that is enlarged by no more than this, so that rounding does not choose.
const NEAR_ENOUGH: f32 = 1.03;
/// A tile's code is its level, row and column, with this many bits each for the last two.
const BITS: i32 = 11;
/// The code for pixels that are not drawn.
const NO_TILE: i32 = -1;

/// Notes the tiles that it touches, and whether any was missing.
pub(super) struct Reader<'a> {
    cache: &'a TileCache,
    scan: u32,
    /// The last position that is on the image.
    limit: [f32; 2],
    top_level: u8,
    /// The tile last read and its code, for the finer of two levels and for the coarser.
    recent: [(i32, Option<&'a Tile>); 2],
    touched: Vec<TileKey>,
    found: Vec<Option<&'a Tile>>,
}

impl<'a> Reader<'a> {
    pub fn new(warp: &Warp, cache: &'a TileCache, scan: u32) -> Self {
        Self {
            cache,
            scan,
            limit: warp.frame.size.map(|side| (side as f32).next_down()),
            top_level: pyramid::top_level(warp.frame.size),
            recent: [(NO_TILE, None); 2],
            touched: Vec::new(),
            found: Vec::new(),
        }
    }

    #[inline(always)]
    fn tile(&mut self, slot: usize, code: i32) -> Option<&'a Tile> {
        if self.recent[slot].0 != code {
            self.recent[slot] = (code, self.fetch(code));
        }
        self.recent[slot].1
    }

    #[cold]
    fn fetch(&mut self, code: i32) -> Option<&'a Tile> {
        if code == NO_TILE {
            return None;
        }
        let part = |index: i32| (code >> (index * BITS) & ((1 << BITS) - 1)) as u16;
        let key = TileKey { level: part(2) as u8, row: part(1), column: part(0) };
        if let Some(index) = self.touched.iter().position(|&touched| touched == key) {
            return self.found[index];
        }
        let tile = self.cache.get(self.scan, key).map(Arc::as_ref);
        self.touched.push(key);
        self.found.push(tile);
        tile
    }

    /// The tiles that were touched, if any of them was missing.
    pub fn needs(self) -> Option<Vec<TileKey>> {
        self.found.iter().any(Option::is_none).then_some(self.touched)
    }

    #[inline(always)]
    pub fn nearest(&mut self, p: Vec2) -> Rgba {
        let [x, y] = [p.x as usize, p.y as usize];
        let [x, y] = [x.min(self.limit[0] as usize), y.min(self.limit[1] as usize)];
        let tile = self.tile(0, ((y / TILE) << BITS | (x / TILE)) as i32);
        tile.map_or([0; 4], |tile| tile.nearest([x % TILE, y % TILE]))
    }

    /// The colours at four positions, each from the one or two levels that suit the longer side of
    /// its pixel. Lanes that are set in `hidden` ask for no tile, and have no colour.
    #[inline(always)]
    pub fn mixed(
        &mut self,
        positions: [f32x4; 2],
        side_squared: f32x4,
        hidden: f32x4,
        mix: impl Fn(&Tile, Spot) -> f32x4 + Copy,
    ) -> [f32x4; 4] {
        let (p, (level, side)) = (self.on_image(positions), level_and_side(side_squared));
        let mix = |tile: &Tile, spot, _| mix(tile, spot);
        let share = (side - BLEND.0) * (BLEND.1 - BLEND.0).recip();
        let (top, is_beyond) = (i32x4::splat(self.top_level.into()), share.simd_ge(f32x4::ONE));
        let level = (level - cast::<_, i32x4>(is_beyond)).min(top);
        let [a, b, c, d] = self.on_levels(0, level, p, hidden, mix);
        let is_alone =
            share.simd_le(f32x4::ZERO) | is_beyond | cast::<_, f32x4>(level.simd_eq(top));
        if (is_alone | hidden).all() {
            return [a, b, c, d];
        }
        let [e, f, g, h] = self.on_levels(1, level + 1, p, is_alone | hidden, mix);
        let [p, q, r, s] = (share & !is_alone).to_array();
        [a + (e - a) * p, b + (f - b) * q, c + (g - c) * r, d + (h - d) * s]
    }

    /// Like `mixed`, but from the finer level alone, through a filter that is as wide as the pixel.
    #[inline(never)]
    pub fn filtered(
        &mut self,
        positions: [f32x4; 2],
        side_squared: f32x4,
        hidden: f32x4,
    ) -> [f32x4; 4] {
        let (level, side) = level_and_side(side_squared * (NEAR_ENOUGH * NEAR_ENOUGH));
        let level = level.min(i32x4::splat(self.top_level.into()));
        let sides = (side / NEAR_ENOUGH).to_array();
        let filter =
            |tile: &Tile, spot, lane: usize| tile.filtered(spot, Filter::for_side(sides[lane]));
        self.on_levels(0, level, self.on_image(positions), hidden, filter)
    }

    #[inline(always)]
    fn on_image(&self, [x, y]: [f32x4; 2]) -> [f32x4; 2] {
        let inside = |v: f32x4, limit: f32| v.fast_max(f32x4::ZERO).fast_min(f32x4::splat(limit));
        [inside(x, self.limit[0]), inside(y, self.limit[1])]
    }

    #[inline(always)]
    fn on_levels(
        &mut self,
        slot: usize,
        level: i32x4,
        [x, y]: [f32x4; 2],
        hidden: f32x4,
        read: impl Fn(&Tile, Spot, usize) -> f32x4,
    ) -> [f32x4; 4] {
        let shrink: f32x4 = cast((127 - level) << 23);
        let (x, y) = (x * shrink, y * shrink);
        let side = TILE as f32;
        let (column, row) = ((x * side.recip()).floor(), (y * side.recip()).floor());
        let codes = level << (2 * BITS) | rounded(row * (1 << BITS) as f32 + column);
        let codes = (codes | cast::<_, i32x4>(hidden)).to_array();
        let spots = Spots::new([x - column * side, y - row * side]);
        let mut colours = [f32x4::ZERO; 4];
        // Written out, since a loop would keep the lanes in memory.
        macro_rules! lanes {
            ($($lane:literal)*) => {$(
                if let Some(tile) = self.tile(slot, codes[$lane]) {
                    colours[$lane] = read(tile, spots.at($lane), $lane);
                }
            )*};
        }
        lanes!(0 1 2 3);
        colours
    }
}

/// The last level whose pixels are no larger than an output pixel, and how many of them that spans.
#[inline(always)]
fn level_and_side(side_squared: f32x4) -> (i32x4, f32x4) {
    // They are the exponent and the mantissa of the side.
    let bits: i32x4 = cast(side_squared.fast_max(f32x4::ONE).sqrt());
    ((bits >> 23) - 127, cast(bits & i32x4::splat(0x007f_ffff) | i32x4::splat(0x3f80_0000)))
}
