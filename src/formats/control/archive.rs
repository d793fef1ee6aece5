//! KMZ: a zip archive of KML files and the images that they place.

use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};
use zlib_rs::{InflateConfig, ReturnCode};

use super::{Found, ReadControlOptions, kml, xml};
use crate::error::{Error, Result, invalid_file, quote};
use crate::formats::text;
use crate::limits;

/// All that is unpacked of one archive.
const MAX_UNPACKED_BYTES: u64 = 256 << 20;

struct Archive<'a> {
    zip: &'a ZipSliceArchive<&'a [u8]>,
    /// With their paths, as `normalised` gives them.
    members: Vec<(String, ZipFileHeaderRecord<'a>)>,
    unpacked: u64,
}

/// `None` for anything but an archive with KML in it.
pub(super) fn read(bytes: &[u8], options: &ReadControlOptions) -> Result<Option<Found>> {
    if !bytes.starts_with(b"PK\x03\x04") || bytes.len() > limits::TEXT_FILE_BYTES {
        return Ok(None);
    }
    let is_named = options.name.as_ref().is_some_and(|name| name.to_lowercase().ends_with(".kmz"));
    let zip = match ZipArchive::from_slice(bytes) {
        Ok(zip) => zip,
        Err(cause) if is_named => return Err(damaged(cause)),
        Err(_) => return Ok(None),
    };
    let mut archive = Archive { zip: &zip, members: Vec::new(), unpacked: 0 };
    let mut records = zip.entries();
    while let Some(record) = records.next_entry().map_err(damaged)? {
        let path = normalised(&String::from_utf8_lossy(record.file_path().as_bytes()));
        archive.members.push((path, record));
        limits::check(archive.members.len(), 3 * limits::MAPS_IN_FILE, "or more archived files")?;
    }
    // A large overlay is a tree of linked files. Its root, which shows the whole, has the first name.
    let paths = archive.members.iter().map(|(path, _)| path.clone());
    let mut documents: Vec<_> =
        paths.filter(|path| path.ends_with(".kml") && !path.starts_with("__macosx/")).collect();
    documents.sort_by_cached_key(|path| (path.matches('/').count(), path.len(), path.clone()));
    if documents.is_empty() {
        return Ok(None);
    }
    let mut entries = Vec::new();
    for path in documents {
        let bytes = archive.unpack(&path)?.unwrap_or_default();
        let (text, _) = text::decode(&bytes, options.encoding.as_deref())?;
        let document = xml::parse(text::trim(&text))?;
        let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
        for overlay in kml::overlays(&document) {
            limits::check(entries.len() + 1, limits::MAPS_IN_FILE, "or more maps in the file")?;
            let beside = format!("{folder}/{}", kml::href(overlay).unwrap_or_default());
            let image_data = match archive.unpack(&normalised(&beside))? {
                None => archive.unpack(&normalised(&percent_decoded(&beside)))?,
                found => found,
            };
            let size = image_data.as_deref().and_then(|data| imagesize::blob_size(data).ok());
            let size = size.map(|size| [size.width, size.height].map(|side| side.max(1) as f64));
            let mut entry = kml::entry(overlay, size.or(options.scan_size))?;
            entry.image_data = image_data;
            entries.push(entry);
        }
    }
    kml::found(entries).map(Some)
}

impl Archive<'_> {
    fn unpack(&mut self, path: &str) -> Result<Option<Vec<u8>>> {
        let Some((_, record)) = self.members.iter().find(|(own, _)| own == path) else {
            return Ok(None);
        };
        let size = record.uncompressed_size_hint();
        self.unpacked = self.unpacked.saturating_add(size);
        limits::check(self.unpacked, MAX_UNPACKED_BYTES, "or more bytes in the unpacked archive")?;
        let packed = self.zip.get_entry(record.wayfinder()).map_err(damaged)?.data();
        let data = match record.compression_method() {
            CompressionMethod::STORE => Some(packed.to_vec()),
            CompressionMethod::DEFLATE => {
                let mut data = vec![0; size as usize];
                let bare = InflateConfig { window_bits: -15 };
                (zlib_rs::decompress_slice(&mut data, packed, bare).1 == ReturnCode::Ok)
                    .then_some(data)
            }
            _ => None,
        };
        let sound = data.filter(|data| rawzip::crc32(data) == record.crc32());
        sound.map(Some).ok_or_else(|| damaged(format!("{} cannot be unpacked", quote(path))))
    }
}

/// A path without dots, backslashes or capitals, all of which files made on Windows mix freely.
fn normalised(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/").to_lowercase()
}

fn percent_decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(format!("%{part}").bytes()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    invalid_file(format!("The KMZ is damaged: {cause}."))
}
