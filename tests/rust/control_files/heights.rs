//! Spot heights and typed positions, which share the parsers of control tables.

use mapmend::{HeightsFile, Result, WarningCode, parse_position, read_heights};
use serde_json::json;

use crate::support::assert_near;

fn read(text: &str) -> Result<HeightsFile> {
    read_heights(text.as_bytes(), &Default::default())
}

#[test]
fn every_spelling_gives_the_same_heights() {
    let feature = |x: f64, y: f64, height: &str| {
        let geometry = json!({ "type": "Point", "coordinates": [x, y] });
        json!({ "geometry": geometry, "properties": { "alt_name": "a", "Höhe": height } })
    };
    let line =
        json!({ "type": "LineString", "coordinates": [[1500.5, 2000, -3], [4000, 5000, 6]] });
    let documents = [
        json!({ "features": [feature(1500.5, 2000.0, "−3,0"), feature(4000.0, 5000.0, "6 m")] }),
        json!({ "type": "GeometryCollection", "geometries": [line] }),
        json!([{ "x": 1500.5, "y": 2000, "ele": -3 }, { "x": 4000, "y": 5000, "ele": "6" }]),
    ];
    let tables = [
        "1500.5 2000 -3\n4000 5000 6",
        "N,X,Y,Z\n1,1500.5,2000,-3\n2,4000,5000,6",
        "N,N,E,Z\n1,2000,1500.5,-3\n2,5000,4000,6",
        "id x y z\n7 1500.5 2000 -3\n3 4000 5000 6",
        "1 1500.5 2000 -3\n2 4000 5000 6",
        "Old mill,1500.5,2000,-3\nSummit,4000,5000,6",
        "Height (m);Y;X\r\n−3;2000;1.500,5\r\n;;\r\n６;5000;4000\r\n",
        "Nr;Rechtswert (km);Hochwert (km);Höhe\n1;1,5005;2;-3\n2;4;5;6",
        "sep=,\nSurvey of 1902\nname,x,y,z\n\"Mill, old\",1500.5,2000,-3\nSummit,4000,5000,6",
    ];
    for text in tables.map(String::from).into_iter().chain(documents.map(|d| d.to_string())) {
        let file = read(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
        let expected = vec![[1500.5, 2000.0, -3.0], [4000.0, 5000.0, 6.0]];
        assert_eq!((file.heights, file.crs, file.warnings), (expected, None, vec![]), "{text}");
    }
    let angles = read("lat,lon (W),elevation\n53°21',6.25,20").unwrap();
    assert_eq!(
        (angles.heights[0], angles.crs.unwrap()),
        ([-6.25, 53.35, 20.0], "EPSG:4326".into())
    );
    assert_eq!(read("x,y,z,epsg\n1,2,3,2056").unwrap().crs.unwrap(), "EPSG:2056");
}

#[test]
fn doubtful_heights_are_named() {
    for (text, words) in [
        ("x,y,z\n1,2,\"1,455\"", "\"1,455\" in row 2"),
        ("No,N,E,RL\n1,2,3,4", "from \"RL\""),
        ("a,b,c\n1,2,3", "No header"),
        ("1500 2000 3 77\n4000 5000 6 12", "x, y, height, other"),
        ("x,y,z,elevation\n1,2,3,4", "\"elevation\""),
    ] {
        let warning = &read(text).unwrap().warnings[0];
        assert!(
            warning.code == WarningCode::TableAssumed && warning.message.contains(words),
            "{warning:?}"
        );
    }
    for (text, words) in [
        ("x,y,z\n1,2,n/a", "Line 2 cannot be read: the height is \"n/a\""),
        ("x,y,z\n1,2,3 m\n4,5,6 ft", "Line 3 cannot be read"),
        ("N,lon,lat\n1,7,47", "No column is headed height"),
        ("x,y,z\n", "no spot heights"),
        (r#"{ "type": "Point", "coordinates": [1, 2] }"#, "Feature 1 has no height"),
    ] {
        assert!(read(text).unwrap_err().message.contains(words), "{text}");
    }
}

#[test]
fn typed_positions_are_read_or_refused() {
    let (degrees, swiss, ferro) = (Some("EPSG:4326"), Some("EPSG:21781"), Some("EPSG:4805"));
    for (x, y, crs, expected) in [
        ("7,5", "−47.125", degrees, [7.5, -47.125]),
        ("0 30 w", "47°30′36″S", degrees, [-0.5, -47.51]),
        ("47° N", "7° E", degrees, [7.0, 47.0]),
        ("11° 25′", "53,350", ferro, [11.4166667, 53.35]),
        ("6° 15′ W of Greenwich", "53", ferro, [11.4166667, 53.0]),
        ("11° 25′ Ferro", "54 gon", degrees, [-6.25, 48.6]),
        ("26g15m E", "44g30m36s", degrees, [26.25, 44.51]),
        ("600 000", "200'000.5", swiss, [6e5, 200000.5]),
        ("600 km", "1,200,000", swiss, [6e5, 12e5]),
        ("281.125", "576,5", None, [281.125, 576.5]),
    ] {
        assert_near(parse_position(x, y, crs).unwrap(), expected, 1e-6);
    }
    for (x, y, crs, words) in [
        ("600,000", "200000", swiss, "could be 600000 or 600"),
        ("600.000", "200000", swiss, "could be 600000 or 600"),
        ("1,234", "5", None, "could be 1234 or 1.234"),
        ("47", "7° E", degrees, "not a longitude"),
        ("7° E", "8° E", degrees, "not a longitude"),
        ("7° O", "47", degrees, "Type E or W"),
        ("7", "95", degrees, "beyond"),
        ("7°", "47°", swiss, "is an angle"),
        ("7", "47° 61′", degrees, "not a coordinate"),
        ("0g50 E", "54g30", degrees, "not a coordinate"),
    ] {
        let error = parse_position(x, y, crs).unwrap_err();
        assert!(error.message.contains(words), "{error}");
    }
}
