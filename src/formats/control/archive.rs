//! Zip archives that hold their scans: a KMZ, or a project.

use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};
use zlib_rs::{InflateConfig, ReturnCode};

use super::{ControlFormat, Found, Frame, ReadControlOptions, kml, xml};
use crate::error::{Error, Result, invalid_file, quote};
use crate::formats::{Project, text};
use crate::limits;

/// All that is unpacked of one archive.
const MAX_UNPACKED_BYTES: u64 = 256 << 20;

struct Archive<'a> {
    zip: &'a ZipSliceArchive<&'a [u8]>,
    /// With their paths, as `normalised` gives them.
    members: Vec<(String, ZipFileHeaderRecord<'a>)>,
    unpacked: u64,
}

/// `None` for anything but an archive with KML or a project in it.
pub(super) fn read(bytes: &[u8], options: &ReadControlOptions) -> Result<Option<Found>> {
    if !bytes.starts_with(b"PK\x03\x04") || bytes.len() > limits::TEXT_FILE_BYTES {
        return Ok(None);
    }
    let name = options.name.as_deref().unwrap_or_default().to_lowercase();
    let is_named = name.ends_with(".kmz") || name.ends_with(".mapmend.zip");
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
    if let Some(path) = archive.paths_ending(".mapmend.json").first() {
        return archive.project(path).map(Some);
    }
    // A large overlay is a tree of linked files. Its root, which shows the whole, has the first name.
    let documents = archive.paths_ending(".kml");
    if documents.is_empty() {
        return Ok(None);
    }
    let mut entries = Vec::new();
    for path in documents {
        let bytes = archive.unpack(&path)?.unwrap_or_default();
        let (text, _) = text::decode(&bytes, options.encoding.as_deref())?;
        let document = xml::parse(text::trim(&text))?;
        for overlay in kml::overlays(&document) {
            limits::check(entries.len() + 1, limits::MAPS_IN_FILE, "or more maps in the file")?;
            let image_data =
                archive.unpack_beside(&path, kml::href(overlay).unwrap_or_default())?;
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
    /// Those nearest to the root come first.
    fn paths_ending(&self, ending: &str) -> Vec<String> {
        let paths = self.members.iter().map(|(path, _)| path.clone());
        let mut paths: Vec<_> =
            paths.filter(|path| path.ends_with(ending) && !path.starts_with("__macosx/")).collect();
        paths.sort_by_cached_key(|path| (path.matches('/').count(), path.len(), path.clone()));
        paths
    }

    fn project(&mut self, path: &str) -> Result<Found> {
        let mut entries = Project::read(&self.unpack(path)?.unwrap_or_default())?.entries();
        for entry in &mut entries {
            entry.image_data =
                self.unpack_beside(path, entry.image.as_deref().unwrap_or_default())?;
        }
        Ok(Found { format: ControlFormat::Project, frame: Frame::Stated, entries })
    }

    /// The file that the one at `path` refers to.
    fn unpack_beside(&mut self, path: &str, reference: &str) -> Result<Option<Vec<u8>>> {
        let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
        let beside = format!("{folder}/{reference}");
        match self.unpack(&normalised(&beside))? {
            None => self.unpack(&normalised(&percent_decoded(&beside))),
            found => Ok(found),
        }
    }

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
    invalid_file(format!("The archive is damaged: {cause}."))
}
