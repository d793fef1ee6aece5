//! Colours a small square of a block, four pixels at a time.

use wide::f32x4;

use super::image::Rgba;
use super::outline::Cover;
use super::reader::Reader;
use super::sample::straight;
use super::tiles::Tile;
use super::warp::Warp;
use super::{Rect, Resampling};
use crate::geometry::{Bounds, Mat2, Vec2, is_finite};

/// The side of the squares that are painted, or put off, as one.
pub(super) const PIECE: u32 = 32;
/// The positions in a row, with the neighbour to the right, in whole lanes.
const ROW: usize = PIECE as usize + 4;
/// More than `f32` rounds a position on the largest scan by, in px.
const ROUNDING: f64 = 0.05;

pub(super) struct Piece<'a> {
    warp: &'a Warp,
    /// Those of the block, which has `width` + 1 in a row.
    positions: &'a [Vec2],
    width: usize,
    rect: Rect,
    /// Its own positions, x and y apart. Each row repeats its last to the end.
    lanes: [[[f32; ROW]; 2]; PIECE as usize + 1],
}

impl<'a> Piece<'a> {
    #[inline(always)]
    pub fn new(warp: &'a Warp, positions: &'a [Vec2], width: usize, rect: Rect) -> Self {
        let lanes = [[[0.0; ROW]; 2]; PIECE as usize + 1];
        let mut piece = Self { warp, positions, width, rect, lanes };
        for y in 0..=rect.height as usize {
            let (row, [xs, ys]) = (piece.row(y), &mut piece.lanes[y]);
            for (index, (x, y)) in xs.iter_mut().zip(ys).enumerate() {
                let p = &row[index.min(row.len() - 1)];
                (*x, *y) = (p.x as f32, p.y as f32);
            }
        }
        piece
    }

    pub fn paint(&self, reader: &mut Reader<'_>, band: &mut [Rgba]) {
        match (self.warp.resampling, self.cover()) {
            (_, Cover::Nothing) => {}
            (Resampling::Nearest, cover) => self.copy(band, cover, reader),
            (Resampling::Bilinear, cover) => self.blend::<true>(band, cover, reader),
            (Resampling::Cubic | Resampling::Lanczos, cover) => {
                self.blend::<false>(band, cover, reader);
            }
        }
    }

    #[inline(always)]
    fn row(&self, y: usize) -> &'a [Vec2] {
        let start = (self.rect.y as usize + y) * (self.width + 1) + self.rect.x as usize;
        &self.positions[start..][..=self.rect.width as usize]
    }

    fn rows_of<'b>(&self, band: &'b mut [Rgba]) -> impl Iterator<Item = &'b mut [Rgba]> {
        let Rect { x, width, .. } = self.rect;
        band.chunks_mut(self.width).map(move |row| &mut row[x as usize..][..width as usize])
    }

    fn cover(&self) -> Cover {
        let (mut bounds, mut sum) = (Bounds::EMPTY, f32x4::ZERO);
        for axis in 0..2 {
            let (mut least, mut most) = (f32x4::splat(f32::INFINITY), -f32x4::splat(f32::INFINITY));
            for row in &self.lanes[..=self.rect.height as usize] {
                for &four in row[axis].as_chunks::<4>().0 {
                    let four = f32x4::from_array(four);
                    least = four.simd_lt(least).select(four, least);
                    most = four.simd_gt(most).select(four, most);
                    sum += four;
                }
            }
            bounds.min[axis] = least.fast_reduce_min().into();
            bounds.max[axis] = most.fast_reduce_max().into();
        }
        // Pixels reach beyond their centres.
        let margin = 2.0 * bounds.size().max() / f64::from(self.rect.width.min(self.rect.height));
        match self.warp.outline.cover(&bounds.grown(margin.max(0.0) + ROUNDING)) {
            Cover::All if !sum.is_finite().all() => Cover::Part { near_mask: false },
            cover => cover,
        }
    }

    fn copy(&self, band: &mut [Rgba], cover: Cover, reader: &mut Reader<'_>) {
        for (y, row) in self.rows_of(band).enumerate() {
            for (pixel, &p) in row.iter_mut().zip(self.row(y)) {
                if cover == Cover::All || self.warp.outline.contains(p) {
                    *pixel = reader.nearest(p);
                }
            }
        }
    }

    /// Bilinear has a copy of its own, since it is the one that is chosen for speed.
    #[inline(never)]
    fn blend<const BILINEAR: bool>(
        &self,
        band: &mut [Rgba],
        cover: Cover,
        reader: &mut Reader<'_>,
    ) {
        // Next to a place that cannot be transformed, the size of a pixel is unknown.
        let usual = f32x4::splat(self.warp.reduction.powi(2) as f32);
        for (y, row) in self.rows_of(band).enumerate() {
            for (x, pixels) in (0..PIECE as usize).step_by(4).zip(row.chunks_mut(4)) {
                let coverage = match (cover, pixels.len()) {
                    (Cover::All, 4) => f32x4::ONE,
                    (_, count) => self.coverage(cover, [x, y], count),
                };
                let hidden = coverage.simd_eq(f32x4::ZERO);
                if hidden.all() {
                    continue;
                }
                let at = self.four(x, y);
                let [across, down] =
                    [squared(self.four(x + 1, y), at), squared(self.four(x, y + 1), at)];
                let side = (across + down).is_finite().select(across.fast_max(down), usual);
                let colours = match self.warp.resampling {
                    _ if BILINEAR => reader.mixed(at, side, hidden, Tile::bilinear),
                    Resampling::Cubic => reader.mixed(at, side, hidden, Tile::cubic),
                    _ => reader.filtered(at, side, hidden),
                };
                let colours = straight(colours, coverage);
                match pixels.as_mut_array() {
                    Some(four) => *four = colours,
                    None => pixels.copy_from_slice(&colours[..pixels.len()]),
                }
            }
        }
    }

    #[inline(always)]
    fn four(&self, x: usize, y: usize) -> [f32x4; 2] {
        let [xs, ys] = &self.lanes[y];
        let load = |row: &[f32]| bytemuck::pod_read_unaligned(bytemuck::cast_slice(&row[x..x + 4]));
        [load(xs), load(ys)]
    }

    /// The drawn share of `count` pixels in a row, and 0 in the other lanes.
    #[inline(never)]
    fn coverage(&self, cover: Cover, [x, y]: [usize; 2], count: usize) -> f32x4 {
        let (here, below, mut shares) = (self.row(y), self.row(y + 1), [0.0; 4]);
        for (x, share) in (x..).zip(&mut shares[..count]) {
            let (p, right, below) = (here[x], here[x + 1], below[x]);
            let mut sides = Mat2::new(right.x - p.x, below.x - p.x, right.y - p.y, below.y - p.y);
            if !sides.sum().is_finite() {
                sides = Mat2::identity() * self.warp.reduction;
            }
            *share = match cover {
                Cover::Part { near_mask } if is_finite(p) => {
                    self.warp.outline.coverage(p, &sides, near_mask)
                }
                _ => f32::from(cover == Cover::All),
            };
        }
        shares.into()
    }
}

/// The squared distances between two sets of four positions.
#[inline(always)]
fn squared([ax, ay]: [f32x4; 2], [bx, by]: [f32x4; 2]) -> f32x4 {
    (ax - bx) * (ax - bx) + (ay - by) * (ay - by)
}
