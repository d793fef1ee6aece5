//! Reading a colour between the pixels of a tile. Colours are four lanes from 0 to 255, and are
//! mixed premultiplied, so that what is transparent leaves no trace.

use bytemuck::cast;
use wide::{f32x4, i16x8, i32x4, i32x8, u8x16};

use super::image::Rgba;
use super::tiles::{APRON, STRIDE, Tile};

#[inline(always)]
pub(super) fn unpack(pixel: Rgba) -> f32x4 {
    // `wide` has no widening of bytes for wasm, and would go lane by lane.
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    let whole = {
        use std::arch::wasm32::{u16x8_extend_low_u8x16, u32x4_extend_low_u16x8, u32x4_splat};
        let bytes = u32x4_splat(u32::from_ne_bytes(pixel));
        i32x4::from(u32x4_extend_low_u16x8(u16x8_extend_low_u8x16(bytes)))
    };
    #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
    let whole = i32x4::from_array(pixel.map(i32::from));
    f32x4::from_i32x4(whole)
}

#[inline(always)]
pub(super) fn premultiplied(pixel: Rgba) -> f32x4 {
    let share = f32::from(pixel[3]) / 255.0;
    unpack(pixel) * f32x4::from_array([share, share, share, 1.0])
}

/// The bytes of a premultiplied colour that covers a `coverage` share of its pixel.
#[inline(always)]
pub(super) fn straight(colour: f32x4, coverage: f32) -> Rgba {
    let alpha = colour.to_array()[3];
    if alpha > 254.9 && alpha < 255.1 && coverage == 1.0 {
        return pack(colour);
    }
    if alpha * coverage < 0.5 {
        return [0; 4];
    }
    let gain = 255.0 / alpha;
    pack(colour * f32x4::from_array([gain, gain, gain, coverage * gain.min(1.0)]))
}

#[inline(always)]
fn pack(colour: f32x4) -> Rgba {
    // Adding 1.5 × 2^23 rounds to a whole number and leaves it in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let whole = cast::<_, i32x4>(colour + ROUNDER) - ROUNDER.to_bits().cast_signed();
    let words = i16x8::from_i32x8_saturate(cast::<_, i32x8>([whole, whole]));
    cast::<_, [Rgba; 4]>(u8x16::narrow_i16x8(words, words))[0]
}

/// A position within a tile: the last pixel centre before it, counted from the apron's corner,
/// and how far beyond that it lies.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub index: usize,
    pub beyond: [f32; 2],
}

impl Spot {
    /// `position` is counted from the tile's corner.
    #[inline(always)]
    pub fn new([x, y]: [f32; 2]) -> Self {
        let (x, y) = (x + (APRON as f32 - 0.5), y + (APRON as f32 - 0.5));
        let (column, row) = (x.floor(), y.floor());
        Self { index: whole(row * STRIDE as f32 + column), beyond: [x - column, y - row] }
    }
}

/// A whole number below 2^23 as an index. `as` would check its range, at a cost that shows.
#[inline(always)]
pub(super) fn whole(value: f32) -> usize {
    ((value + 8_388_608.0).to_bits() & 0x007f_ffff) as usize
}

impl Tile {
    #[inline(always)]
    pub fn mixed<const CUBIC: bool>(&self, spot: Spot) -> f32x4 {
        if CUBIC { self.cubic(spot) } else { self.bilinear(spot) }
    }

    #[inline(always)]
    pub fn nearest(&self, [x, y]: [usize; 2]) -> Rgba {
        self.pixels[(y + APRON) * STRIDE + x + APRON]
    }

    #[inline(always)]
    fn bilinear(&self, spot: Spot) -> f32x4 {
        let pixels = &self.pixels[spot.index..][..STRIDE + 2];
        let corners = [pixels[0], pixels[1], pixels[STRIDE], pixels[STRIDE + 1]];
        let [a, b, c, d] =
            if self.is_opaque { each(corners, unpack) } else { each(corners, premultiplied) };
        let (top, bottom) = (a + (b - a) * spot.beyond[0], c + (d - c) * spot.beyond[0]);
        top + (bottom - top) * spot.beyond[1]
    }

    #[inline(always)]
    fn cubic(&self, spot: Spot) -> f32x4 {
        let pixels = &self.pixels[spot.index - STRIDE - 1..][..3 * STRIDE + 4];
        let (across, down) = (catmull_rom(spot.beyond[0]), catmull_rom(spot.beyond[1]));
        let mut colour = f32x4::ZERO;
        for (y, weight) in down.into_iter().enumerate() {
            let row = each([0, 1, 2, 3], |x| pixels[y * STRIDE + x]);
            let [a, b, c, d] =
                if self.is_opaque { each(row, unpack) } else { each(row, premultiplied) };
            colour += (a * across[0] + b * across[1] + c * across[2] + d * across[3]) * weight;
        }
        colour
    }
}

/// `array::map`, which the compiler does not always inline.
#[inline(always)]
fn each<A: Copy, B>([a, b, c, d]: [A; 4], f: impl Fn(A) -> B) -> [B; 4] {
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
