//! Text formats, as programs write them and as people save them.

use mapmend::ControlFormat::{Arcgis, Csv, Gdal, Mapanalyst, Mapwarper, Qgis, WorldFile};
use mapmend::WarningCode::{
    AxesAssumed, CrsMissing, EncodingGuessed, RowsSkipped, ScanUnits, TableAssumed,
};
use mapmend::{ControlFormat, ErrorCode, Method, ScanAxis};
use serde_json::json;

use super::{MAPS, SCANS, assert_four_points, codes, read, rows, try_read};
use crate::support::assert_near;

pub fn samples() -> Vec<(ControlFormat, String)> {
    let table = |format, header: &str, row: &str| (format, format!("{header}{}", rows(row)));
    let commas = |(format, text): (_, String)| (format, text.replace('.', ","));
    let gcps =
        rows("<GCP Id=\"a&amp;{i}\" Pixel=\"{x}\" Line=\"{y}\" X=\"{X}\" Y=\"{Y}\" Z=\"0\"/>");
    vec![
        table(Qgis, "mapX\tmapY\tpixelX\tpixelY\n", "{X}\t{Y}\t{x}\t-{y}"),
        table(
            Qgis,
            "#CRS: \nmapX,mapY,sourceX,sourceY,enable,dX,dY,residual\n",
            "{X},{Y},{x},-{y},1,0,0,0",
        ),
        table(Qgis, "#CRS: EPSG:4326\nsome,other,words,here\n", "{X},{Y},{x},-{y}"),
        table(Arcgis, "link table\n", "  {x}   -{y}  {X} {Y}"),
        table(Arcgis, "", "{i},{x},-{y},{X},{Y}"),
        table(Arcgis, "", "tie{i}\t{x}\t-{y}\t{X}\t{Y}"),
        table(Mapanalyst, "", "old mill {i} ,   {x},   {y},  {X},  {Y},"),
        table(Mapanalyst, "", "old mill {i}    {x}   {y}  {X}  {Y}"),
        table(
            Mapanalyst,
            "Link Name\tX Old\tY Old\tX New\tY New\tLength\tAzimuth\n",
            "{i},{x},{y},{X},{Y},3.5,90",
        ),
        table(
            Mapwarper,
            "id,map,created_at,updated_at,x,y,lon,lat\n",
            "{i},7,2020-01-01,,{x},{y},{X},{Y}",
        ),
        table(Mapwarper, "x\ty\tlat\tlon\tname\n", "{x}\t{y}\t{Y}\t{X}"),
        table(Gdal, "", "{x} {y} {X} {Y}"),
        table(
            Gdal,
            "gdal_translate -of GTiff -a_srs 'EPSG:4326' \\\n",
            "  -gcp {x} {y} {X} {Y} 12 \\",
        ),
        table(Gdal, "# options\n", "-gcp {x}, {y}, {X}, {Y}"),
        table(Gdal, "", "-gcp {x} -{y} {X} {Y}"),
        table(
            Gdal,
            "Size is 1000, 800\n",
            "GCP[  {i}]: Id={i}, Info=\n   ({x},{y}) -> ({X},{Y},0)",
        ),
        (
            Gdal,
            format!("<VRTDataset><GCPList Projection=\"EPSG:4326\">{gcps}</GCPList></VRTDataset>"),
        ),
        commas(table(
            Csv,
            "sep=;\nMy points, 2024\n\n;;;\nLAT;Name;Pixel Y;Longitude (°);pixel_x\n",
            "{Y};a;{y};{X};{x}\n;;;;",
        )),
        commas(table(Csv, "col,row,east,north\n", "\"{x}\", \"{y}\" ,\"{X}\",\"{Y}\"")),
        commas(table(Csv, "# image x  image y  map x  map y\n", "{x} {y} {X} {Y}")),
        table(Csv, "x,y,X,Y\r", "{x},{y},{X},{Y}\r"),
        table(Csv, "px,py,easting,northing,name\n", "{x},{y},{Y}°N,{X}°E,\""),
    ]
}

#[test]
fn every_spelling_gives_the_same_points() {
    for (format, text) in samples() {
        let found = read(&text);
        assert_eq!((found.format, found.first.control.points.len()), (format, 4), "{text}");
        assert_four_points(&found.first.control);
        assert_eq!(found.first.control.scan_axis, ScanAxis::Down);
    }
}

#[test]
fn every_encoding_gives_the_same_names() {
    let text = |name: &str| {
        format!("name,x,y,lon,lat\n{}", rows(&format!("{name},{{x}},{{y}},{{X}},{{Y}}")))
    };
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let legacy =
        |name, encoding: &'static encoding_rs::Encoding| encoding.encode(&text(name)).0.to_vec();
    let marked = format!("\u{feff}{}", text("奈良"));
    let cases: [(&str, Vec<u8>, bool); 9] = [
        ("Mühle", [b"\xeb\n", text("Mühle").as_bytes()].concat(), true),
        ("奈良", marked.clone().into(), false),
        ("奈良", utf16(&marked, u16::to_le_bytes), false),
        ("奈良", utf16(&marked, u16::to_be_bytes), false),
        ("奈良", utf16(&text("奈良"), u16::to_le_bytes), false),
        ("Genève", legacy("Genève", encoding_rs::WINDOWS_1252), true),
        ("Größe Mühle", legacy("Größe Mühle", encoding_rs::WINDOWS_1252), true),
        ("東大寺", legacy("東大寺", encoding_rs::SHIFT_JIS), true),
        ("ホテル", legacy("ホテル", encoding_rs::SHIFT_JIS), true),
    ];
    for (name, bytes, is_guess) in cases {
        let found = read(bytes);
        assert_four_points(&found.first.control);
        assert_eq!(found.first.control.points[3].id.as_deref(), Some(name));
        assert_eq!(codes(&found), Vec::from_iter(is_guess.then_some(EncodingGuessed)));
    }
    let told =
        try_read(legacy("Plzeň", encoding_rs::WINDOWS_1250), json!({ "encoding": "cp1250" }));
    assert_eq!(told.unwrap().first.control.points[0].id.as_deref(), Some("Plzeň"));
}

#[test]
fn no_row_is_dropped_in_silence() {
    let good = rows("{x},{y},{X},{Y}");
    let faults = [
        (format!("x,y,lon,lat\n{good}\n5,6,7.O,8\n"), "Row 7 cannot be read: map x is \"7.O\""),
        (format!("x,y,lon,lat\n{good}5,6,7"), "Row 6 cannot be read: map y is missing"),
        (format!("x,y,lon,lat\n{good}5,6,7,5,47,5"), "Row 6 cannot be read: it has 6 cells"),
        (format!("x,y,lon,lat\n{good}5;6;7;8"), "Row 6 cannot be read"),
        (format!("5,six,7,8\n{good}"), "Row 1 cannot be read: scan y is \"six\""),
        (format!("x,y,lon,lat\n#DIV/0!,6,7,8\n{good}"), "Row 2 cannot be read: scan x"),
        ("-gcp 1 2 3 4\n-gcp 1 2 3 -gcp 5 6 7 8".into(), "Row 2 cannot be read"),
    ];
    for (text, message) in faults {
        let error = try_read(text, json!({})).unwrap_err();
        assert_eq!(error.code, ErrorCode::InvalidFile);
        assert!(error.message.starts_with(message), "{error}");
    }
    let found = read(format!("x,y,lon,lat\n#5,6,7,8\n{good}x,y,lon,lat\nChecked in 2024\n"));
    assert_four_points(&found.first.control);
    assert_eq!(codes(&found), [RowsSkipped]);
    assert!(found.first.warnings[0].message.ends_with("2, 7, 8."));
    let named = format!("name,x,y,lon,lat\n{}", rows("a,{x},{y},{X},{Y}"));
    assert_four_points(
        &read(format!("```csv\n{named}Total,1972,1691.75,30,190\n```")).first.control,
    );
    assert_eq!(read(format!("{named}Total,500,400,7.6,47.6")).first.control.points.len(), 5);
}

#[test]
fn doubts_are_told_and_options_settle_them() {
    let swapped = rows("{x} {y} {Y} {X}");
    assert_eq!(codes(&read(&swapped)), [CrsMissing, AxesAssumed]);
    let told = try_read(&swapped, json!({ "swapMapAxes": true, "crs": "EPSG:4326" })).unwrap();
    assert_four_points(&told.first.control);
    assert_eq!(codes(&told), []);

    let beyond = read("x,y,lon,lat\n1,2,35.5,139.5\n");
    assert_eq!(
        (beyond.first.control.points[0].map, codes(&beyond)),
        ([139.5, 35.5], vec![AxesAssumed])
    );
    let across_180 = read("x,y,lon,lat\n0,0,179,10\n900,0,-179,10\n0,900,179,8\n900,900,-179,8");
    assert_eq!(codes(&across_180), []);

    let thousands = "x;y;lon;lat\n1,234;2,345;7;47\n";
    let x = |options| try_read(thousands, options).unwrap().first.control.points[0].scan[0];
    assert_eq!(codes(&read(thousands)), [TableAssumed]);
    assert_eq!((x(json!({})), x(json!({ "decimalComma": false }))), (1.234, 1234.0));

    let wide = rows("{Y},9.5,{X},{x},0.5,{y}");
    assert!(try_read(&wide, json!({})).unwrap_err().message.contains("option columns"));
    let columns = json!({ "columns": ["lat", "", "lon", "scanX", "", "scanY"] });
    assert_four_points(&try_read(&wide, columns).unwrap().first.control);
}

#[test]
fn positions_on_the_sheet_become_pixels() {
    let table = |place: &dyn Fn(f64, f64) -> (f64, f64)| -> String {
        let row = |(&[x, y], [e, n]): (&[f64; 2], [f64; 2])| {
            let (x, y) = place(x, y);
            format!("a,{x},{y},{e},{n},\n")
        };
        SCANS.iter().zip(MAPS).map(row).collect()
    };
    let metres = table(&|x, y| (x * 0.0254 / 300.0, (800.0 - y) * 0.0254 / 300.0));
    assert_eq!(codes(&read(&metres)), [CrsMissing, AxesAssumed, ScanUnits]);
    let options = json!({ "dpi": 300, "scanSize": [1000, 800] });
    assert_four_points(&try_read(&metres, options.clone()).unwrap().first.control);
    assert_four_points(&try_read(table(&|x, y| (x, y)), options).unwrap().first.control);
    let inches = table(&|x, y| (x / 300.0, (800.0 - y) / 300.0));
    let options = json!({ "format": "arcgis", "dpi": 300, "scanSize": [1000, 800] });
    assert_four_points(&try_read(inches, options).unwrap().first.control);
}

#[test]
fn world_files_give_the_centre_of_the_first_pixel() {
    let found = read("2\r\n0.1\r\n0.3\r\n-2.\r\n1000\r\n5000\r\n");
    assert_eq!(found.format, WorldFile);
    assert_near(found.first.control.points[0].map, [998.85, 5000.95], 1e-9);
    assert_near(found.first.control.points[1].map, [2998.85, 5100.95], 1e-9);

    let world = json!({ "worldFile": "2\n0\n0\n-2\n600001\n199999" });
    let placed = "mapX,mapY,sourceX,sourceY\n1,9,600200,199800\n9,1,601000,199000\n";
    let points = try_read(placed, world.clone()).unwrap().first.control.points;
    assert_eq!([points[0].scan, points[1].scan], [[100.0; 2], [500.0; 2]]);
    let in_pixels = try_read(&samples()[0].1, world).unwrap();
    assert_four_points(&in_pixels.first.control);
    assert!(codes(&in_pixels).contains(&ScanUnits));
}

#[test]
fn qgis_keeps_off_rows_and_points_above_the_edge() {
    let custom = "PROJCS[\"own\",GEOGCS[\"WGS 84\",AUTHORITY[\"EPSG\",\"4326\"]]]";
    let rows = "1,9,0,3,1\n9,9,500,-4,0\n9,1,500,-400,1\n";
    let control =
        read(format!("#CRS: {custom}\nmapX,mapY,pixelX,pixelY,enable\n{rows}")).first.control;
    assert_eq!(control.points[0].scan, [0.0, -3.0]);
    assert_eq!(control.points[1].enabled, Some(false));
    assert_eq!(control.crs.as_deref(), Some(custom));
}

#[test]
fn maps_of_one_file_stay_apart() {
    let found = read(format!("mapid,x,y,lon,lat\n{}", rows("7,{x},{y},{X},{Y}\n8,1,2,3,4")));
    assert_four_points(&found.first.control);
    assert_eq!(found.others[0].title.as_deref(), Some("8"));
    let script = "gdal_translate -gcp 1 2 3 4 a.jpg t.tif\ngdalwarp -tps t.tif out.tif\n\
                  gdal_translate -gcp 5 6 7 8 \"b c.jpg\" t.tif";
    let found = read(script);
    assert_eq!(found.first.fit_options.unwrap().method, Some(Method::Tps));
    assert_eq!(found.others[0].image.as_deref(), Some("b c.jpg"));
}
