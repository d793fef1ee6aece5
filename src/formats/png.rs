//! PNG, in bands of rows that are compressed apart and so on any number of threads.

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::crc32::crc32;

use super::deflate::{Wrapper, deflate};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
const LAST_EMPTY_BLOCK: [u8; 2] = [0x03, 0x00];
const PAETH: u8 = 4;
const SUB: u8 = 1;

/// A whole file, from RGBA rows.
pub(crate) fn image(width: u32, height: u32, pixels: &[u8]) -> Vec<u8> {
    let mut file = start(width, height);
    chunk(&mut file, b"IDAT", &deflate(&filter(width, pixels), Wrapper::Zlib));
    chunk(&mut file, b"IEND", &[]);
    file
}

/// What comes before the first band.
pub(crate) fn head(width: u32, height: u32) -> Vec<u8> {
    let mut file = start(width, height);
    chunk(&mut file, b"IDAT", &ZLIB_HEADER);
    file
}

/// The chunk for some RGBA rows, and their checksum for `tail`.
pub(crate) fn band(width: u32, pixels: &[u8]) -> (Vec<u8>, u32) {
    let (filtered, mut bytes) = (filter(width, pixels), Vec::new());
    chunk(&mut bytes, b"IDAT", &deflate(&filtered, Wrapper::Continued));
    (bytes, adler32(1, &filtered))
}

/// What comes after the last band, from the number of rows and the checksum of each.
pub(crate) fn tail(width: u32, bands: impl Iterator<Item = (u32, u32)>) -> Vec<u8> {
    let row = 1 + 4 * u64::from(width);
    let sum = bands.fold(1, |sum, (rows, next)| adler32_combine(sum, next, row * u64::from(rows)));
    let mut bytes = Vec::new();
    chunk(&mut bytes, b"IDAT", &[&LAST_EMPTY_BLOCK[..], &sum.to_be_bytes()].concat());
    chunk(&mut bytes, b"IEND", &[]);
    bytes
}

fn start(width: u32, height: u32) -> Vec<u8> {
    const RGBA_8_BIT: [u8; 5] = [8, 6, 0, 0, 0];
    let mut file = SIGNATURE.to_vec();
    let header = [&width.to_be_bytes()[..], &height.to_be_bytes(), &RGBA_8_BIT].concat();
    chunk(&mut file, b"IHDR", &header);
    file
}

fn chunk(file: &mut Vec<u8>, kind: &[u8; 4], data: &[u8]) {
    file.reserve(data.len() + 12);
    file.extend((data.len() as u32).to_be_bytes());
    file.extend(kind);
    file.extend(data);
    file.extend(crc32(crc32(0, kind), data).to_be_bytes());
}

/// The first row refers to none above it, which keeps bands independent.
fn filter(width: u32, pixels: &[u8]) -> Vec<u8> {
    let length = 4 * width as usize;
    let mut filtered = vec![0; pixels.len() + pixels.len() / length];
    let nothing = vec![0; length];
    let mut above = &nothing[..];
    for (y, (out, row)) in filtered.chunks_mut(length + 1).zip(pixels.chunks(length)).enumerate() {
        // Below a row of zeros, Paeth's predictor is the pixel to the left.
        out[0] = if y == 0 { SUB } else { PAETH };
        for i in 0..4 {
            out[1 + i] = row[i].wrapping_sub(above[i]);
        }
        let neighbours = row.iter().zip(&above[4..]).zip(above);
        for ((out, value), ((&left, &up), &corner)) in
            out[5..].iter_mut().zip(&row[4..]).zip(neighbours)
        {
            *out = value.wrapping_sub(paeth(left, up, corner));
        }
        above = row;
    }
    filtered
}

#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (across, down) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
    let (from_left, from_up, from_corner) = (across.abs(), down.abs(), (across + down).abs());
    let other = if from_up <= from_corner { up } else { corner };
    if from_left <= from_up.min(from_corner) { left } else { other }
}
