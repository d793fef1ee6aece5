//! Reading a colour between the pixels of a tile. Colours are four lanes from 0 to 255, and are
//! mixed premultiplied, so that what is transparent leaves no trace.

use bytemuck::cast;
use wide::{f32x4, i16x8, i32x4, i32x8, u8x16};

use super::image::Rgba;
use super::lanczos::{Filter, TAPS};
use super::tiles::{APRON, STRIDE, Tile};

#[inline(always)]
fn unpack([left, right]: [Rgba; 2]) -> [f32x4; 2] {
    // `wide` has no widening of bytes for wasm, and would go lane by lane.
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    let [left, right] = {
        use std::arch::wasm32 as wasm;
        let words = wasm::u16x8_extend_low_u8x16(wasm::u64x2_splat(cast([left, right])));
        [wasm::u32x4_extend_low_u16x8(words).into(), wasm::u32x4_extend_high_u16x8(words).into()]
    };
    #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
    let [left, right] = [left, right].map(|pixel| i32x4::from_array(pixel.map(i32::from)));
    [f32x4::from_i32x4(left), f32x4::from_i32x4(right)]
}

/// Two neighbouring pixels, premultiplied.
#[inline(always)]
pub(super) fn colours(pixels: [Rgba; 2], are_opaque: bool) -> [f32x4; 2] {
    let [left, right] = unpack(pixels);
    if are_opaque {
        return [left, right];
    }
    let gain = |pixel: Rgba| {
        let share = f32::from(pixel[3]) / 255.0;
        f32x4::from_array([share, share, share, 1.0])
    };
    [left * gain(pixels[0]), right * gain(pixels[1])]
}

/// The bytes of four premultiplied colours, each of which covers a share of its pixel.
#[inline(always)]
pub(super) fn straight([a, b, c, d]: [f32x4; 4], coverage: f32x4) -> [Rgba; 4] {
    let alpha = f32x4::transpose([a, b, c, d])[3];
    let is_opaque = (alpha - 255.0).abs().simd_lt(f32x4::splat(0.1)) & coverage.simd_eq(f32x4::ONE);
    if is_opaque.all() {
        return pack([a, b, c, d]);
    }
    let is_seen = (alpha * coverage).simd_ge(f32x4::HALF);
    let gain = is_opaque.select(f32x4::ONE, 255.0 / alpha) & is_seen;
    let [p, q, r, s] = f32x4::transpose([gain, gain, gain, coverage * gain.fast_min(f32x4::ONE)]);
    pack([a * p, b * q, c * r, d * s])
}

#[inline(always)]
fn pack(colours: [f32x4; 4]) -> [Rgba; 4] {
    let [left, right]: [i32x8; 2] = cast(each(colours, rounded));
    let [left, right] = [i16x8::from_i32x8_saturate(left), i16x8::from_i32x8_saturate(right)];
    cast(u8x16::narrow_i16x8(left, right))
}

/// For numbers below 2²². A conversion would check its range, at a cost that shows.
#[inline(always)]
pub(super) fn rounded(values: f32x4) -> i32x4 {
    // Adding 1.5 × 2²³ rounds to a whole number and leaves it in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    cast::<_, i32x4>(values + ROUNDER) - ROUNDER.to_bits().cast_signed()
}

/// A position within its tile: the last pixel centre before it, counted from the apron's corner,
/// and how far beyond that it lies.
pub(super) type Spot = (usize, [f32; 2]);

pub(super) struct Spots {
    indices: [i32; 4],
    beyond: [[f32; 4]; 2],
}

impl Spots {
    /// The positions are counted from the corners of their tiles.
    #[inline(always)]
    pub fn new([x, y]: [f32x4; 2]) -> Self {
        let (x, y) = (x + (APRON as f32 - 0.5), y + (APRON as f32 - 0.5));
        let (column, row) = (x.floor(), y.floor());
        Self {
            indices: rounded(row * STRIDE as f32 + column).to_array(),
            beyond: [(x - column).to_array(), (y - row).to_array()],
        }
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> Spot {
        (self.indices[lane] as usize, [self.beyond[0][lane], self.beyond[1][lane]])
    }
}

impl Tile {
    #[inline(always)]
    pub fn nearest(&self, [x, y]: [usize; 2]) -> Rgba {
        self.pixels[(y + APRON) * STRIDE + x + APRON]
    }

    #[inline(always)]
    pub fn bilinear(&self, (index, [across, down]): Spot) -> f32x4 {
        let pixels = &self.pixels[index..][..STRIDE + 2];
        let [a, b] = colours(two(pixels, 0), self.is_opaque);
        let [c, d] = colours(two(pixels, STRIDE), self.is_opaque);
        let (top, bottom) = (a + (b - a) * across, c + (d - c) * across);
        top + (bottom - top) * down
    }

    #[inline(never)]
    pub fn cubic(&self, (index, [across, down]): Spot) -> f32x4 {
        let pixels = &self.pixels[index - STRIDE - 1..][..3 * STRIDE + 4];
        let (across, down) = (catmull_rom(across), catmull_rom(down));
        let mut colour = f32x4::ZERO;
        for (y, weight) in down.into_iter().enumerate() {
            let [a, b] = colours(two(pixels, y * STRIDE), self.is_opaque);
            let [c, d] = colours(two(pixels, y * STRIDE + 2), self.is_opaque);
            colour += (a * across[0] + b * across[1] + c * across[2] + d * across[3]) * weight;
        }
        colour
    }

    #[inline(never)]
    pub fn filtered(&self, (index, [across, down]): Spot, filter: &Filter) -> f32x4 {
        let pixels = &self.pixels[index - (APRON - 1) * (STRIDE + 1)..];
        let mut columns = [[f32x4::ZERO; 2]; TAPS / 2];
        for (y, &weight) in filter.weights(down).iter().enumerate() {
            let row = &pixels[y * STRIDE..][..TAPS];
            macro_rules! pairs {
                ($($pair:literal)*) => {$(
                    let [left, right] = colours(two(row, 2 * $pair), self.is_opaque);
                    columns[$pair][0] += left * weight;
                    columns[$pair][1] += right * weight;
                )*};
            }
            pairs!(0 1 2 3);
        }
        let terms = columns.as_flattened().iter().zip(filter.weights(across));
        terms.fold(f32x4::ZERO, |sum, (&column, &weight)| sum + column * weight)
    }
}

/// As one load.
#[inline(always)]
fn two(pixels: &[Rgba], index: usize) -> [Rgba; 2] {
    cast(bytemuck::pod_read_unaligned::<u64>(pixels[index..index + 2].as_flattened()))
}

/// `array::map`, which the compiler does not always inline.
#[inline(always)]
pub(super) fn each<A: Copy, B>([a, b, c, d]: [A; 4], f: impl Fn(A) -> B) -> [B; 4] {
    [f(a), f(b), f(c), f(d)]
}

#[inline(always)]
fn catmull_rom(t: f32) -> [f32; 4] {
    let s = 1.0 - t;
    [
        -0.5 * t * s * s,
        1.0 + t * t * (1.5 * t - 2.5),
        1.0 + s * s * (1.5 * s - 2.5),
        -0.5 * s * t * t,
    ]
}
