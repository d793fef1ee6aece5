//! The start of a little-endian TIFF or BigTIFF: its directories, then their values.

/// A tag with its values.
pub(super) struct Field {
    tag: u16,
    kind: u16,
    count: usize,
    bytes: Vec<u8>,
}

impl Field {
    pub fn text(tag: u16, text: &str) -> Self {
        let bytes = [text.as_bytes(), &[0]].concat();
        Self { tag, kind: 2, count: bytes.len(), bytes }
    }

    pub fn shorts(tag: u16, values: &[u16]) -> Self {
        Self::numbers(tag, 3, 2, &mut values.iter().map(|&value| value.into()))
    }

    pub fn longs(tag: u16, values: &[u32]) -> Self {
        Self::numbers(tag, 4, 4, &mut values.iter().map(|&value| value.into()))
    }

    pub fn doubles(tag: u16, values: &[f64]) -> Self {
        Self::numbers(tag, 12, 8, &mut values.iter().map(|value| value.to_bits()))
    }

    pub fn offsets(tag: u16, values: &[u64], big: bool) -> Self {
        let (kind, size) = if big { (16, 8) } else { (4, 4) };
        Self::numbers(tag, kind, size, &mut values.iter().copied())
    }

    fn numbers(tag: u16, kind: u16, size: usize, values: &mut dyn Iterator<Item = u64>) -> Self {
        let mut bytes = Vec::new();
        values.for_each(|value| bytes.extend(&value.to_le_bytes()[..size]));
        Self { tag, kind, count: bytes.len() / size, bytes }
    }
}

/// `notice` goes between the header and the first directory. Each directory must be in the order
/// of its tags. The values of the tags in `bulky` go last, so that one short read finds the rest.
pub(super) fn write(directories: &[Vec<Field>], notice: &str, bulky: &[u16], big: bool) -> Vec<u8> {
    let (magic, word): (&[u8], _) = if big { (b"II+\0\x08\0\0\0", 8) } else { (b"II*\0", 4) };
    let put = |file: &mut Vec<u8>, value: usize, size: usize| {
        file.extend(&(value as u64).to_le_bytes()[..size]);
    };
    let reserve = |file: &mut Vec<u8>| {
        put(file, 0, word);
        file.len() - word
    };
    let point_here = |file: &mut Vec<u8>, slot: usize| {
        file.resize(file.len().next_multiple_of(2), 0);
        let here = (file.len() as u64).to_le_bytes();
        file[slot..][..word].copy_from_slice(&here[..word]);
    };

    let mut file = magic.to_vec();
    let mut link = reserve(&mut file);
    file.extend(notice.as_bytes());
    let (mut early, mut late) = (Vec::new(), Vec::new());
    for fields in directories {
        point_here(&mut file, link);
        put(&mut file, fields.len(), if big { 8 } else { 2 });
        for field in fields {
            file.extend(field.tag.to_le_bytes());
            file.extend(field.kind.to_le_bytes());
            put(&mut file, field.count, word);
            let slot = reserve(&mut file);
            if field.bytes.len() <= word {
                file[slot..][..field.bytes.len()].copy_from_slice(&field.bytes);
            } else if bulky.contains(&field.tag) {
                late.push((slot, field));
            } else {
                early.push((slot, field));
            }
        }
        link = reserve(&mut file);
    }
    for (slot, field) in early.into_iter().chain(late) {
        point_here(&mut file, slot);
        file.extend(&field.bytes);
    }
    file
}
