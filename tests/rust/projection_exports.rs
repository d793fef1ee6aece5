//! Graticules and MARC fields, on sheets whose answers follow from textbook formulas.

use std::f64::consts::PI;

use mapmend::{ErrorCode, Placement, ProjectionSpec, XY};
use serde_json::{Value, json};

use crate::support::*;

const SIZE: XY = [1200.0, 800.0];
/// Pixels to the radius at which a degree is one pixel.
const DEGREE: f64 = 180.0 / PI;

struct Sheet(ProjectionSpec, Placement);

impl Sheet {
    /// The origin is in the middle of the sheet.
    fn new(id: &str, parameters: Value, radius: f64) -> Self {
        let placement = Placement([600.0, radius, 0.0, 400.0, 0.0, -radius]);
        Self(ProjectionSpec::new(id, parse(parameters)), placement)
    }

    fn graticule(&self, mut options: Value) -> mapmend::Result<String> {
        options["scanSize"] = json!(SIZE);
        self.0.graticule(&self.1, &parse(options))
    }

    /// Each line's label and paths.
    fn lines(&self, options: Value) -> Vec<(String, Vec<Vec<XY>>)> {
        let collection: Value = serde_json::from_str(&self.graticule(options).unwrap()).unwrap();
        let line = |feature: &Value| {
            let [label, paths] =
                [&feature["properties"]["label"], &feature["geometry"]["coordinates"]];
            (parse(label.clone()), parse(paths.clone()))
        };
        collection["features"].as_array().unwrap().iter().map(line).collect()
    }

    fn paths(&self, label: &str, options: Value) -> Vec<Vec<XY>> {
        self.lines(options).into_iter().find(|line| line.0 == label).unwrap().1
    }

    fn marc(&self, mut options: Value) -> String {
        options["scanSize"] = json!(SIZE);
        self.0.marc(&self.1, &parse(options)).unwrap()
    }

    fn limits(&self, options: Value) -> String {
        self.marc(options).lines().next().unwrap().replace("034 0#$aa", "")
    }
}

#[test]
fn lines_keep_to_the_tolerance() {
    let sheet = Sheet::new("sinu", json!({}), 4.0 * DEGREE);
    for tolerance in [0.25, 0.02] {
        let paths = sheet.paths("120°E", json!({ "tolerance": tolerance }));
        assert_eq!(paths.len(), 1);
        for lat in (-900..=900).map(|tenths| f64::from(tenths) / 10.0) {
            let exact = [600.0 + 480.0 * lat.to_radians().cos(), 400.0 - 4.0 * lat];
            assert!(distance_to_line(exact, &paths[0]) <= tolerance, "{lat}");
        }
    }
}

#[test]
fn lines_are_cut_at_the_seam_and_the_seam_is_drawn_twice() {
    let sheet = Sheet::new("eqc", json!({ "lon_0": 150 }), 3.0 * DEGREE);
    let edges: Vec<_> = sheet.paths("30°W", json!({})).iter().map(|path| path[0][0]).collect();
    assert_eq!(edges, [60.0, 1140.0]);
    let parallel = sheet.paths("60°N", json!({}));
    let segments = parallel.iter().flat_map(|path| path.array_windows());
    let length: f64 = segments.map(|&[a, b]| distance(a, b)).sum();
    assert!((length - 1080.0).abs() < 0.1, "{length}");
    assert_eq!(sheet.lines(json!({})).len(), 12 + 7);
}

#[test]
fn no_line_leaves_the_sheet_or_jumps() {
    let oblique = json!({ "lon_0": 20, "o_lat_p": 40, "o_lon_p": 30 });
    let sheets = [
        Sheet::new("moll", oblique.clone(), 200.0),
        Sheet::new("merc", oblique, 180.0),
        Sheet::new("cass", json!({}), 120.0),
        Sheet::new("eqdc", json!({ "lat_1": 60, "lat_2": 80 }), 80.0),
        Sheet::new("stere", json!({ "lat_0": 50 }), 90.0),
        Sheet::new("vandg", json!({ "lon_0": 11 }), 150.0),
    ];
    for sheet in sheets {
        let lines = sheet.lines(json!({ "spacing": 30 }));
        assert!(lines.len() >= 17, "{}", sheet.0.id);
        for &[a, b] in lines.iter().flat_map(|line| &line.1).flat_map(|path| path.array_windows()) {
            assert!((0..2).all(|i| (0.0..=SIZE[i]).contains(&a[i])));
            assert!(distance(a, b) < 160.0, "{}: {a:?} to {b:?}", sheet.0.id);
        }
    }
}

#[test]
fn a_small_sheet_gets_minutes_and_may_count_from_ferro() {
    let sheet = Sheet::new("aeqd", json!({ "lon_0": 14.4, "lat_0": 50.1 }), 1000.0 * DEGREE);
    let labels = |options| sheet.lines(options).into_iter().map(|line| line.0).collect::<Vec<_>>();
    assert!(["14°25′E", "50°N", "49°45′N"].iter().all(|&l| labels(json!({})).contains(&l.into())));
    let meridian = sheet.paths("32°E", json!({ "spacing": 1, "primeMeridian": -17.6 }));
    assert!(meridian.iter().flatten().all(|p| p[0] == 600.0));
}

#[test]
fn the_fields_are_those_of_the_standard() {
    // 40 px a degree at 254 dpi: 4 mm for 111.195 km.
    let mut sheet = Sheet::new("eqc", json!({ "lon_0": -170.25, "lat_1": 0 }), 40.0 * DEGREE);
    assert_eq!(
        sheet.marc(json!({ "dpi": 254 })),
        "034 1#$aa$b27800000$dE1744500$eW1551500$fN0100000$gS0100000\n\
         255 ##$aScale approximately 1:27,800,000 ;$bEquirectangular projection\
         $c(E 174°45ʹ--W 155°15ʹ/N 10°00ʹ--S 10°00ʹ).\n\
         342 01$aEquirectangular$e0$g-170.25$vEstimated from control points, on a sphere; \
         PROJ: +proj=eqc +lon_0=-170.25 +lat_ts=0 +R=6371000\n"
    );
    assert!(sheet.marc(json!({})).contains("255 ##$aScale not given ;$b"));
    // Mercator's scale is twice as large at 60°.
    sheet.0 = ProjectionSpec::new("merc", Default::default());
    sheet.1.0[3] += 40.0 * DEGREE * 60_f64.to_radians().tan().asinh();
    assert!(sheet.marc(json!({ "dpi": 254 })).contains("$b13900000$d"));
}

#[test]
fn the_box_holds_poles_hemispheres_and_worlds() {
    let limits = |id, parameters, radius| Sheet::new(id, parameters, radius).limits(json!({}));
    // The corners lie 721.1 px from the pole.
    let polar = Sheet::new("aeqd", json!({ "lat_0": -90 }), 20.0 * DEGREE);
    assert_eq!(polar.limits(json!({})), "$dW1800000$eE1800000$fS0535700$gS0900000");
    let quarter = json!({ "mask": [[600, 300], [600, 0], [1000, 400], [700, 400]] });
    assert_eq!(polar.limits(quarter), "$dE0000000$eE0900000$fS0700000$gS0862800");
    let hemisphere = limits("ortho", json!({ "lon_0": 160 }), 390.0);
    assert_eq!(hemisphere, "$dE0700000$eW1100000$fN0900000$gS0900000");
    let world = limits("hammer", json!({ "lon_0": 11 }), 200.0);
    assert_eq!(world, "$dW1800000$eE1800000$fN0900000$gS0900000");
}

#[test]
fn nonsense_is_refused() {
    let mut sheet = Sheet::new("moll", json!({}), 200.0);
    let code = |sheet: &Sheet, options| sheet.graticule(options).unwrap_err().code;
    assert_eq!(code(&sheet, json!({ "spacing": 0 })), ErrorCode::InvalidOption);
    assert_eq!(code(&sheet, json!({ "tolerance": -1 })), ErrorCode::InvalidOption);
    assert_eq!(code(&sheet, json!({ "spacing": 0.01 })), ErrorCode::LimitExceeded);
    sheet.1.0[0] = 1e5;
    assert_eq!(code(&sheet, json!({})), ErrorCode::OutsideCrs);
    for value in [0.0, f64::NAN, 1e300] {
        sheet.1.0[1] = value;
        assert_eq!(code(&sheet, json!({})), ErrorCode::InvalidOption);
    }
}
