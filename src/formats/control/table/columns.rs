//! What the columns of a table hold, by their names.

const SCAN_SIDE: [&str; 14] = [
    "scan", "pixel", "pixels", "px", "pix", "image", "img", "source", "src", "from", "old",
    "oldmap", "resource", "raster",
];
const MAP_SIDE: [&str; 16] = [
    "map",
    "to",
    "new",
    "newmap",
    "geo",
    "target",
    "dest",
    "dst",
    "destination",
    "world",
    "ground",
    "ref",
    "reference",
    "real",
    "merc",
    "utm",
];

// In each list of names, an earlier one wins over a later one.
const COLUMN: [&str; 6] = ["px", "pixel", "col", "column", "sample", "u"];
const ROW: [&str; 5] = ["py", "line", "row", "scanyup", "v"];
const LONGITUDE: [&str; 9] =
    ["longitude", "lon", "lng", "long", "längengrad", "länge", "laenge", "longitud", "経度"];
const LATITUDE: [&str; 6] = ["latitude", "lat", "breitengrad", "breite", "latitud", "緯度"];
const EASTING: [&str; 6] = ["easting", "eastings", "east", "rechtswert", "ost", "e"];
const NORTHING: [&str; 6] = ["northing", "northings", "north", "hochwert", "nord", "n"];
const ID: [&str; 16] = [
    "name",
    "linkname",
    "pointname",
    "id",
    "pointid",
    "gcpid",
    "label",
    "point",
    "gcp",
    "link",
    "place",
    "nom",
    "名称",
    "名前",
    "no",
    "nr",
];
const ENABLED: [&str; 5] = ["enabled", "enable", "active", "use", "used"];
const SHEET: [&str; 6] = ["mapid", "map", "filename", "file", "image", "sheet"];
const CRS: [&str; 4] = ["crs", "srs", "epsg", "srid"];

/// Where each part of a control point stands in a row.
#[derive(Clone, Default)]
pub(in crate::formats::control) struct Columns {
    /// Scan x and y, then map x and y.
    pub coordinates: [usize; 4],
    pub id: Option<usize>,
    pub enabled: Option<usize>,
    /// Tells the maps of one file apart.
    pub sheet: Option<usize>,
    pub crs: Option<usize>,
    pub is_geographic: bool,
    /// Two pairs of x and y say nothing of which is the scan.
    pub sides_are_assumed: bool,
    /// In lower case, with no units, spaces or punctuation.
    pub names: Vec<String>,
}

impl Columns {
    /// `None` unless the names give both sides.
    pub fn named(header: &[impl AsRef<str>]) -> Option<Self> {
        let names: Vec<String> = header.iter().map(|name| simplify(name.as_ref())).collect();
        let find = |wanted: &[&str]| wanted.iter().find_map(|w| names.iter().position(|n| n == w));
        let pair = |x: &[&str], y: &[&str]| Some([find(x)?, find(y)?]);
        let on_side = |sides: &[&str]| {
            let find = |side: &str, axis: char| {
                let names = &mut names.iter();
                names.position(|n| {
                    [n.strip_suffix(axis), n.strip_prefix(axis)].contains(&Some(side))
                })
            };
            sides.iter().find_map(|side| Some([find(side, 'x')?, find(side, 'y')?]))
        };
        let bare = |axis: char| {
            let is_bare = move |name: &String| {
                name.strip_prefix(axis).is_some_and(|rest| ["", "0", "1", "2"].contains(&rest))
            };
            names.iter().enumerate().filter(move |(_, name)| is_bare(name)).map(|(at, _)| at)
        };
        let mut bare = bare('x').zip(bare('y')).map(<[usize; 2]>::from);
        let scan = on_side(&SCAN_SIDE).or_else(|| pair(&["scanx"], &["scanyup"]));
        let scan = scan.or_else(|| pair(&COLUMN, &ROW));
        let projected = on_side(&MAP_SIDE);
        let geographic = pair(&LONGITUDE, &LATITUDE).filter(|_| projected.is_none());
        let map = projected.or(geographic).or_else(|| pair(&EASTING, &NORTHING));
        let sides_are_assumed = scan.is_none() && map.is_none();
        let [scan_x, scan_y] = scan.or_else(|| bare.next())?;
        let [map_x, map_y] = map.or_else(|| bare.next())?;
        Some(Self {
            coordinates: [scan_x, scan_y, map_x, map_y],
            id: find(&ID),
            enabled: find(&ENABLED),
            sheet: find(&SHEET),
            crs: find(&CRS),
            is_geographic: geographic.is_some(),
            sides_are_assumed,
            names,
        })
    }

    pub fn coordinate_names(&self) -> [&str; 4] {
        self.coordinates.map(|column| self.names[column].as_str())
    }
}

fn simplify(name: &str) -> String {
    let letters = |text: &str| -> String {
        text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
    };
    let (name, unit) =
        name.split_at(name.find(['(', '[']).filter(|&at| at > 0).unwrap_or(name.len()));
    let (name, unit) = (letters(name), letters(unit));
    // In "x (pixels)" the brackets tell the side.
    let tells_side = SCAN_SIDE.iter().chain(&MAP_SIDE).any(|&side| side == unit);
    if tells_side && (name == "x" || name == "y") {
        return name + &unit;
    }
    let stem = ["wgs84", "degrees", "deg", "dd", "dms"].iter().find_map(|s| name.strip_suffix(s));
    stem.unwrap_or(&name).to_owned()
}

/// Whether `word` is one that comes before x or y to name a side.
pub(super) fn is_side(word: &str) -> bool {
    SCAN_SIDE.iter().chain(&MAP_SIDE).any(|side| side.eq_ignore_ascii_case(word))
}
