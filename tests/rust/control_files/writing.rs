//! Round trips, losses, and names that stay text.

use mapmend::ControlFormat::{Annotation, Csv, Gdal, Geojson, Json, Qgis};
use mapmend::{
    Control, ControlFormat, ErrorCode, LossKind, Project, ScanAxis, WarningCode, WrittenControl,
    write_control,
};
use serde_json::{Value, json};

use super::{codes, project, read, try_read};
use crate::support::{assert_near, parse, point};

pub const FORMATS: [ControlFormat; 6] = [Qgis, Gdal, Csv, Geojson, Annotation, Json];

pub fn town() -> Control {
    Project::read(project::VERSION_1.as_bytes()).unwrap().control().clone()
}

pub fn write(control: &Control, format: ControlFormat, options: Value) -> WrittenControl {
    write_control(control, format, &parse(options)).unwrap()
}

#[test]
fn what_is_not_declared_lost_comes_back() {
    let own_crs = "+proj=tmerc +lon_0=7 +x_0=2600000 +ellps=GRS80";
    for (format, crs) in FORMATS.into_iter().flat_map(|f| [(f, "EPSG:2056"), (f, own_crs)]) {
        let mut expected = town();
        expected.crs = Some(crs.into());
        let written = write(&expected, format, json!({}));
        let found = read(&written.text);
        for loss in written.losses.iter().filter(|_| format != Annotation) {
            match loss.kind {
                LossKind::Lines => expected.lines.clear(),
                LossKind::Ids => expected.points.iter_mut().for_each(|point| point.id = None),
                LossKind::Disabled => expected.points.retain(|point| point.enabled.is_none()),
                LossKind::Mask => expected.mask = None,
                LossKind::ScanSize => expected.scan_size = None,
                LossKind::ScanOrientation => expected.scan_orientation = Default::default(),
                other => panic!("{other:?}"),
            }
        }
        assert_eq!((found.format, codes(&found)), (format, vec![]));
        assert_eq!(found.first.control, expected, "{format:?}");
    }
}

#[test]
fn names_stay_text() {
    let names = [
        "=1+1",
        "@SUM(A1)",
        "-2",
        "+x",
        "'=a",
        "'b",
        " =c",
        "\t=d",
        "a,\"b\";c",
        "two\nlines",
        "007",
        "#1",
        "# 2",
        "<b>&amp;</svg>",
        "-gcp 1 2 3 4",
        "1;2;3;4;5",
        "奈良 ",
        "x,y,lon,lat",
    ];
    let place = |(i, name): (usize, &&str)| point(name, [i as f64, 0.0], [2.6e6, 1.2e6 + i as f64]);
    let mut control = town();
    control.points = names.iter().enumerate().map(place).collect();
    for format in [Csv, Geojson, Annotation, Json] {
        let text = write(&control, format, json!({})).text;
        assert_eq!(read(&text).first.control.points, control.points, "{format:?}");
    }
    let csv = write(&control, Csv, json!({})).text;
    let is_formula =
        |line: &str| line.trim_start_matches(['"', ' ', '\t']).starts_with(['=', '@', '+', '-']);
    assert!(!csv.lines().any(is_formula), "{csv}");
    let vrt =
        "<GCPList><GCP Id='&lt;b&gt; &amp; &#233;' Pixel='1' Line='2' X='3' Y='4'/></GCPList>";
    assert_eq!(read(vrt).first.control.points[0].id.as_deref(), Some("<b> & é"));
}

#[test]
fn positions_are_turned_to_the_pixels_that_a_format_means() {
    let mut control = town();
    control.points[0].scan = [100.0, 50.0];
    // Where the stored pixel (100, 50) of 800 × 600 is displayed, for tags 1 to 8.
    let displayed = [
        [100, 50],
        [700, 50],
        [700, 550],
        [100, 550],
        [50, 100],
        [550, 100],
        [550, 700],
        [50, 700],
    ];
    for (tag, expected) in (1..).zip(displayed) {
        let options = json!({ "exifOrientation": tag });
        let csv = write(&control, Csv, options.clone());
        assert!(csv.losses.iter().all(|loss| loss.kind != LossKind::ScanOrientation));
        let size = if tag < 5 { [800, 600] } else { [600, 800] };
        let turned = try_read(csv.text, json!({ "scanSize": size })).unwrap().first.control;
        assert_eq!(turned.points[0].scan, expected.map(f64::from));
        assert_eq!(
            read(write(&turned, Qgis, options).text).first.control.points[0].scan,
            [100., 50.]
        );
    }
}

#[test]
fn control_with_y_up_is_turned_over_or_refused() {
    let mut control = town();
    control.points.truncate(3);
    control.points.iter_mut().for_each(|point| point.scan[1] = 600.0 - point.scan[1]);
    control.scan_axis = ScanAxis::Up;
    assert_eq!(
        read(write(&control, Gdal, json!({})).text).first.control.points[0].scan,
        [100.0; 2]
    );
    control.scan_size = None;
    for format in [Qgis, Csv, Geojson] {
        let back = read(write(&control, format, json!({})).text).first.control;
        assert_eq!((back.scan_axis, back.points[0].scan), (ScanAxis::Up, [100.0, 500.0]));
    }
    let refusal = write_control(&control, Gdal, &Default::default()).unwrap_err();
    assert_eq!(refusal.code, ErrorCode::InvalidControl);
}

#[test]
fn edits_by_another_program_win_over_our_member() {
    let mut control = town();
    control.scan_orientation = Default::default();
    let options =
        json!({ "fitOptions": { "method": "tin" }, "service": "urn:x:a", "title": "<T>" });
    let text = write(&control, Annotation, options).text;
    let same = read(&text).first;
    assert_eq!((same.service.as_deref(), same.title.as_deref()), (Some("urn:x:a"), Some("<T>")));
    assert_eq!(same.fit_options, Some(parse(json!({ "method": "tin" }))));
    let edited =
        read(text.replace("\"resourceCoords\": [100, 100]", "\"resourceCoords\": [99, 98]"));
    assert_eq!(codes(&edited), [WarningCode::EditedElsewhere]);
    assert_eq!(edited.first.control.points[0].scan, [99.0, 98.0]);
    // The wall begins some 700 m from the origin of the Swiss grid, in Bern.
    assert_near(edited.first.control.lines[0].map[0], [7.444, 46.956], 1e-3);
}
