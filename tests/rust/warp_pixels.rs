use mapmend::{Control, ErrorCode, Raster, Scan, ScanAxis, WarningCode};
use rand::RngExt;
use serde_json::{Value, json};

use crate::support::*;
use crate::synthetic::*;

const RESAMPLERS: [&str; 4] = ["nearest", "bilinear", "cubic", "lanczos"];

fn scan(side: u32, mut colour: impl FnMut(u32, u32) -> [u8; 4]) -> Scan<'static> {
    Scan::new(
        side,
        side,
        (0..side * side).flat_map(|i| colour(i % side, i / side)).collect::<Vec<_>>(),
    )
    .unwrap()
}

fn identity(side: u32) -> Control {
    Control::new(corners(side.into()), vec![])
}

fn warp(control: &Control, scan: &Scan, options: Value) -> Raster {
    fit(control).warp(scan, &warp_options(options)).unwrap()
}

fn pixels(raster: &Raster) -> &[[u8; 4]] {
    raster.data.as_chunks().0
}

fn drawn_area(raster: &Raster) -> f64 {
    let [_, dx, _, _, _, dy] = raster.grid.geo_transform;
    pixels(raster).iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum::<f64>() * dx * -dy
}

#[test]
fn an_identity_gives_back_every_byte() {
    let mut random = random(1);
    let noise: Vec<u8> = (0..300 * 300 * 4).map(|_| random.random_range(1..=255)).collect();
    for resampling in RESAMPLERS {
        let raster = warp(
            &identity(300),
            &Scan::new(300, 300, &noise).unwrap(),
            json!({ "resampling": resampling }),
        );
        assert_eq!((raster.grid.width, raster.grid.height), (300, 300));
        assert!(
            raster
                .grid
                .geo_transform
                .iter()
                .zip([0.0, 1.0, 0.0, 0.0, 0.0, -1.0])
                .all(|(a, b)| (a - b).abs() < 1e-6)
        );
        assert!(raster.data == noise, "{resampling}");
    }
}

#[test]
fn resamplers_weigh_as_their_formulas_say() {
    let step = scan(8, |x, _| if x < 4 { [40, 40, 40, 255] } else { [200, 200, 200, 255] });
    let row = |resampling: &str| {
        let options =
            json!({ "extent": [2.25, -5, 6.25, -4], "size": [4, 1], "resampling": resampling });
        pixels(&warp(&identity(8), &step, options)).iter().map(|pixel| pixel[0]).collect::<Vec<_>>()
    };
    assert_eq!(row("nearest"), [40, 40, 200, 200]);
    assert_eq!(row("bilinear"), [40, 80, 200, 200]);
    // Catmull-Rom at a quarter: -9, 111, 29 and -3, over 128.
    assert!(matches!(row("cubic")[..], [36, 72 | 73, 211, 200]), "{:?}", row("cubic"));
}

#[test]
fn the_edge_fades_in_alpha_and_keeps_its_colour() {
    let mut control = identity(100);
    control
        .points
        .iter_mut()
        .for_each(|p| p.map = [0.8 * p.map[0] - 0.6 * p.map[1], 0.6 * p.map[0] + 0.8 * p.map[1]]);
    for (resampling, resolution) in [("bilinear", 1.0), ("cubic", 0.2), ("bilinear", 5.0)] {
        let options = json!({ "resampling": resampling, "resolution": resolution });
        let raster = warp(&control, &scan(100, |_, _| [250, 120, 7, 255]), options);
        assert!(pixels(&raster).iter().all(|p| *p == [0; 4] || p[..3] == [250, 120, 7]));
        assert!(pixels(&raster).iter().any(|p| (50..200).contains(&p[3])));
        assert!((drawn_area(&raster) - 10_000.0).abs() < 20.0, "{}", drawn_area(&raster));
    }
}

#[test]
fn transparent_pixels_lend_no_colour() {
    let checks = scan(64, |x, y| if (x + y) % 2 == 0 { [0, 200, 0, 255] } else { [255, 0, 0, 0] });
    for size in [150, 16] {
        let raster = warp(&identity(64), &checks, json!({ "size": [size, size] }));
        assert!(pixels(&raster).iter().all(|p| p[3] == 0 || p[..3] == [0, 200, 0]));
    }
}

#[test]
fn only_the_mask_is_drawn_and_it_sets_the_extent() {
    let mut control = identity(200);
    // An L that sticks out of the sheet on the left.
    control.mask = Some(vec![
        [-50.0, 20.0],
        [120.0, 20.0],
        [120.0, 60.5],
        [40.5, 60.5],
        [40.5, 150.0],
        [-50.0, 150.0],
    ]);
    for resampling in RESAMPLERS {
        let raster = warp(
            &control,
            &scan(200, |_, _| [9, 9, 9, 255]),
            json!({ "resampling": resampling, "resolution": 0.5 }),
        );
        assert_eq!((raster.grid.width, raster.grid.height), (240, 260));
        assert!((drawn_area(&raster) - (120.0 * 40.5 + 40.5 * 89.5)).abs() < 1.0);
    }
}

#[test]
fn fine_engraving_turns_to_even_grey_when_drawn_small() {
    for period in [2, 3, 5] {
        let hatched =
            scan(1200, |x, _| if x % period == 0 { [0, 0, 0, 255] } else { [240, 240, 240, 255] });
        for (size, resampling) in
            [61, 173].into_iter().flat_map(|s| [(s, "bilinear"), (s, "lanczos")])
        {
            let options = json!({ "extent": [100, -1100, 1100, -100], "size": [size, size], "resampling": resampling });
            let grey = 240 * (period - 1) / period;
            let raster = warp(&identity(1200), &hatched, options);
            let worst =
                pixels(&raster).iter().map(|p| u32::from(p[0]).abs_diff(grey)).max().unwrap();
            assert!(worst <= 12, "period {period} at {size} px, {resampling}, varies by {worst}");
        }
    }
}

#[test]
fn downsampling_counts_only_where_the_output_is_coarser() {
    let mut random = random(4);
    let noise = scan(64, |_, _| [random.random(), random.random(), random.random(), 255]);
    for (size, used) in [(40, "lanczos"), (64, "bilinear"), (100, "bilinear")] {
        let drawn = |options| warp(&identity(64), &noise, options).data;
        let mixed = drawn(json!({ "size": [size, size], "downsampling": "lanczos" }));
        assert!(mixed == drawn(json!({ "size": [size, size], "resampling": used })), "{size}");
    }
}

#[test]
fn a_window_shows_the_same_pixels_as_the_whole() {
    let (fit, mut random) = (fit(&random_control(11, 60, 12, 0.7)), random(2));
    let noise = scan(1000, |_, _| [random.random(), random.random(), random.random(), 255]);
    let whole = fit.warp(&noise, &warp_options(json!({ "size": [1024, 1024] }))).unwrap();
    let [left, dx, _, top, _, dy] = whole.grid.geo_transform;
    let extent = [left + 384.0 * dx, top + 640.0 * dy, left + 640.0 * dx, top + 384.0 * dy];
    let window =
        fit.warp(&noise, &warp_options(json!({ "extent": extent, "size": [256, 256] }))).unwrap();
    for (index, pixel) in pixels(&window).iter().enumerate() {
        let same = pixels(&whole)[(384 + index / 256) * 1024 + 384 + index % 256];
        assert!((0..4).all(|c| pixel[c].abs_diff(same[c]) <= 1), "{index}: {pixel:?} {same:?}");
    }
}

#[test]
fn survey_coordinates_put_the_origin_at_the_bottom() {
    let mut control = identity(10);
    control.scan_axis = ScanAxis::Up;
    control.points.iter_mut().for_each(|p| p.map = p.scan);
    let raster = warp(&control, &scan(10, |_, y| [y as u8, 0, 0, 255]), json!({}));
    assert!((raster.grid.geo_transform[3] - 10.0).abs() < 1e-6);
    assert_eq!([pixels(&raster)[0][0], pixels(&raster)[99][0]], [0, 9]);
}

#[test]
fn a_resized_copy_covers_the_same_ground_with_a_warning() {
    let mut control = identity(400);
    control.scan_size = Some([400.0, 400.0]);
    let raster = warp(&control, &scan(100, |_, _| [1, 2, 3, 255]), json!({}));
    assert_eq!(
        (raster.grid.width, raster.grid.warnings[0].code),
        (100, WarningCode::ScanSizeDiffers)
    );
    assert!((drawn_area(&raster) - 160_000.0).abs() < 1.0);
}

#[test]
fn bad_images_and_options_are_refused() {
    assert_eq!(Scan::new(10, 10, vec![0; 399]).unwrap_err().code, ErrorCode::InvalidImage);
    assert_eq!(Scan::new(0, 10, vec![]).unwrap_err().code, ErrorCode::InvalidImage);
    assert_eq!(Scan::new(u32::MAX, u32::MAX, vec![]).unwrap_err().code, ErrorCode::LimitExceeded);
    let code = |options| {
        fit(&identity(4)).warp(&scan(4, |_, _| [0; 4]), &warp_options(options)).unwrap_err().code
    };
    for options in [
        json!({ "extent": [5, 0, 1, 1] }),
        json!({ "size": [0, 5] }),
        json!({ "resolution": -1 }),
        json!({ "tolerance": -1 }),
        json!({ "size": [5, 5], "resolution": 1 }),
    ] {
        assert_eq!(code(options), ErrorCode::InvalidOption);
    }
    assert_eq!(code(json!({ "size": [100_000, 100_000] })), ErrorCode::LimitExceeded);
    assert_eq!(code(json!({ "resolution": 1e-200 })), ErrorCode::LimitExceeded);
}

#[test]
fn extreme_windows_draw_without_trouble() {
    let (fit, white) = (fit(&random_control(3, 40, 5, 0.0)), scan(1000, |_, _| [255; 4]));
    let [x, y] = fit.to_map([500.0, 500.0]);
    for (reach, drawn) in [(1e-6, 4096), (1e12, 0), (1e200, 0)] {
        let options =
            json!({ "extent": [x - reach, y - reach, x + reach, y + reach], "size": [64, 64] });
        let raster = fit.warp(&white, &warp_options(options)).unwrap();
        assert_eq!(pixels(&raster).iter().filter(|p| p[3] > 0).count(), drawn, "{reach}");
    }
}
