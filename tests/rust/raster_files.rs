//! Raster files through the Rust interface. The package's tests read each format more closely.

use std::process::Command;

use mapmend::{
    Control, ControlPoint, ErrorCode, Fit, FitOptions, RasterFileOptions, RasterFormat, Scan,
    WarpOptions,
};

fn fit_and_scan() -> (Fit, Scan<'static>) {
    let points = vec![
        ControlPoint::new([10.0, 10.0], [2_611_000.0, 1_268_100.0]),
        ControlPoint::new([1090.0, 15.0], [2_613_170.0, 1_268_395.0]),
        ControlPoint::new([500.0, 270.0], [2_612_075.0, 1_267_700.0]),
    ];
    let mut control = Control::new(points, vec![]);
    control.crs = Some("EPSG:2056".into());
    let pixel = |i: u32| [(i % 1100) as u8, (i / 1100) as u8, (i % 7) as u8, 255];
    let data: Vec<_> = (0..1100 * 300).flat_map(pixel).collect();
    (Fit::new(&control, &FitOptions::default()).unwrap(), Scan::new(1100, 300, data).unwrap())
}

#[test]
fn gdal_reads_the_pixels_that_were_drawn() {
    let (fit, scan) = fit_and_scan();
    let warp = WarpOptions::default();
    let raster = fit.warp(&scan, &warp).unwrap();
    let folder = std::env::temp_dir().join(format!("mapmend-files-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    for format in [RasterFormat::GeoTiff, RasterFormat::Png] {
        let options = RasterFileOptions::new(format);
        let file = raster.encode(&options).unwrap();
        assert!(file == fit.export(&scan, &warp, &options).unwrap());
        std::fs::write(folder.join("map"), file).unwrap();
        let arguments = ["-q", "-of", "ENVI", "-co", "INTERLEAVE=BIP", "map", "map.raw"];
        let status = Command::new("gdal_translate").args(arguments).current_dir(&folder).status();
        assert!(status.unwrap().success());
        assert!(std::fs::read(folder.join("map.raw")).unwrap() == raster.data, "{format:?}");
    }
    std::fs::remove_dir_all(folder).unwrap();
}

#[test]
fn an_archive_has_the_zooms_asked_for() {
    let (fit, scan) = fit_and_scan();
    let mut options = RasterFileOptions::new(RasterFormat::PmTiles);
    (options.min_zoom, options.max_zoom) = (Some(3), Some(14));
    let file = fit.export(&scan, &WarpOptions::default(), &options).unwrap();
    let number = |at: usize| u64::from_le_bytes(file[at..at + 8].try_into().unwrap()) as usize;
    assert_eq!((&file[..8], &file[100..102]), (&b"PMTiles\x03"[..], &[3, 14][..]));
    assert_eq!(number(56) + number(64), file.len());
    assert!(file[number(56)..].starts_with(b"\x89PNG"));
}

#[test]
fn a_spoilt_raster_is_refused() {
    let (fit, scan) = fit_and_scan();
    let mut raster = fit.warp(&scan, &WarpOptions::default()).unwrap();
    let options = RasterFileOptions::default();
    raster.data.pop();
    assert_eq!(raster.encode(&options).unwrap_err().code, ErrorCode::InvalidImage);
    raster.grid.geo_transform[3] = f64::NAN;
    assert_eq!(raster.encode(&options).unwrap_err().code, ErrorCode::NotFinite);
    assert_eq!(raster.grid.world_file().unwrap_err().code, ErrorCode::NotFinite);
}
