//! The compression that all raster formats share.

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush};

/// On scans, higher levels take much longer and save little.
const LEVEL: i32 = 3;
/// More than any wrapper or flush adds.
const WRAPPING: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Wrapper {
    Zlib,
    Gzip,
    /// An unfinished bare stream that ends on a whole byte, so that another can follow it.
    Continued,
}

pub(super) fn deflate(data: &[u8], wrapper: Wrapper) -> Vec<u8> {
    // zlib chooses the wrapper by the sign and size of this number.
    let (window_bits, flush) = match wrapper {
        Wrapper::Zlib => (15, DeflateFlush::Finish),
        Wrapper::Gzip => (31, DeflateFlush::Finish),
        Wrapper::Continued => (-15, DeflateFlush::SyncFlush),
    };
    let config = DeflateConfig { level: LEVEL, window_bits, ..DeflateConfig::default() };
    let mut stream = Deflate::new_with_config(config);
    let mut packed = vec![0; zlib_rs::compress_bound(data.len()) + WRAPPING];
    stream.compress(data, &mut packed, flush).expect("there is room for the worst case");
    packed.truncate(stream.total_out() as usize);
    packed
}
