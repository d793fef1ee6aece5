//! Tiles of a scan's pyramid, and a cache of those used last.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::image::{Patch, Rgba, is_opaque};
use crate::sorting::sort_by_number;

pub(super) const TILE: usize = 256;
/// Each tile repeats this many pixels of its neighbours, so that one sample needs one tile.
pub(super) const APRON: usize = 4;
pub(super) const STRIDE: usize = TILE + 2 * APRON;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct TileKey {
    pub level: u8,
    pub column: u16,
    pub row: u16,
}

impl TileKey {
    /// The pixels of its level that the tile is made from.
    #[cfg(all(feature = "wasm", target_arch = "wasm32"))]
    pub fn source(&self, scan_size: [u32; 2]) -> super::Rect {
        let [width, height] = super::pyramid::level_size(scan_size, self.level);
        let span = |index: u16, side: u32| {
            let start = (u32::from(index) * TILE as u32).saturating_sub(APRON as u32);
            (start, ((u32::from(index) + 1) * TILE as u32 + APRON as u32).min(side) - start)
        };
        let ((x, width), (y, height)) = (span(self.column, width), span(self.row, height));
        super::Rect { x, y, width, height }
    }
}

pub(super) struct Tile {
    pub pixels: Box<[Rgba]>,
    pub is_opaque: bool,
    last_used: AtomicU64,
}

/// Tiles of any number of scans, told apart by number.
pub(crate) struct TileCache {
    tiles: HashMap<(u32, TileKey), Arc<Tile>>,
    capacity: usize,
    clock: u64,
}

impl TileCache {
    pub fn new(bytes: usize) -> Self {
        Self { tiles: HashMap::new(), capacity: bytes / (4 * STRIDE * STRIDE), clock: 0 }
    }

    pub(super) fn get(&self, scan: u32, key: TileKey) -> Option<&Arc<Tile>> {
        self.tiles
            .get(&(scan, key))
            .inspect(|tile| tile.last_used.store(self.clock, Ordering::Relaxed))
    }

    pub fn insert(&mut self, scan: u32, key: TileKey, source: &Patch<'_>) {
        self.tiles.entry((scan, key)).or_insert_with(|| {
            let corner = |index: u16| i64::from(index) * TILE as i64 - APRON as i64;
            let mut pixels = vec![[0; 4]; STRIDE * STRIDE].into_boxed_slice();
            for (y, row) in (corner(key.row)..).zip(pixels.chunks_mut(STRIDE)) {
                source.read_row(corner(key.column), y, row);
            }
            let is_opaque = is_opaque(&pixels);
            Arc::new(Tile { pixels, is_opaque, last_used: AtomicU64::new(self.clock) })
        });
    }

    /// Drops the tiles used longest ago, except those that an unfinished block holds on to.
    pub fn trim(&mut self) {
        self.clock += 1;
        let excess = self.tiles.len().saturating_sub(self.capacity);
        if excess > 0 {
            let free = self.tiles.iter().filter(|(_, tile)| Arc::strong_count(tile) == 1);
            let mut ages: Vec<_> =
                free.map(|(&key, tile)| (tile.last_used.load(Ordering::Relaxed), key)).collect();
            sort_by_number(&mut ages, |&(last_used, _)| last_used as f64);
            for (_, key) in ages.iter().take(excess) {
                self.tiles.remove(key);
            }
        }
    }

    #[cfg(all(feature = "wasm", target_arch = "wasm32"))]
    pub fn forget(&mut self, scan: u32) {
        self.tiles.retain(|&(owner, _), _| owner != scan);
    }
}
