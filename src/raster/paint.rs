//! Colours one block of an output. Painting stops where tiles are missing, says which, and goes
//! on once they are in the cache, so that no thread needs the whole scan.

use std::sync::Arc;

use super::image::Rgba;
use super::piece::{PIECE, Piece};
use super::reader::Reader;
use super::tiles::{Tile, TileCache, TileKey};
use super::warp::Warp;
use super::{Rect, lookup};
use crate::geometry::Vec2;
use crate::parallel;

/// Asking stops at this many tiles, which bounds the memory that one block holds.
const TILES_AT_ONCE: usize = 48;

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
    pub async fn new(warp: &Warp, block: Rect, scan: u32) -> Self {
        let positions = lookup::image_positions(warp, block).await;
        let band = |y: u32| {
            let rows = Rect { x: 0, y, width: block.width, height: PIECE.min(block.height - y) };
            let unfinished = rows.blocks(PIECE).map(|piece| (piece, Vec::new())).collect();
            Band { pixels: vec![[0; 4]; rows.area()], unfinished }
        };
        Self {
            block,
            scan,
            positions,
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
                Piece::new(warp, positions, width, *piece).paint(&mut reader, pixels);
                reader.needs().map(|touched| *needs = touched).is_some()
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
