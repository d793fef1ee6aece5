//! Local planes, seams and poles.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::error::ErrorCode;
use crate::geometry::is_finite;

fn there_and_back(system: &str, points: &[Vec2]) -> (Conversion, Conversion) {
    let (system, plane) = (crs(system), crs(system).local_plane(points).unwrap());
    (Conversion::new(&system, &plane).unwrap(), Conversion::new(&plane, &system).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn local_planes_round_trip_smoothly(
        system in prop::sample::select(&["EPSG:4326", "EPSG:4807", "EPSG:4267", "EPSG:4301"]),
        (x, y) in (-360.0..360.0, prop_oneof![-89.9..89.9, 84.0..89.9]),
        magnitude in -3.0..1.0,
    ) {
        let size = 10.0_f64.powf(magnitude);
        let points = [at(x, y), at(x + size, y), at(x, y - size.copysign(y))];
        let (there, back) = there_and_back(system, &points);
        for p in points {
            let q = there.apply(p);
            let error = ground_distance(back.apply(q), p);
            prop_assert!(error < 2e-6, "off by {error} m");
            // A metre's central difference, taken through both directions, is a metre.
            let trip = |step| there.apply(back.apply(q + step));
            let slope = (trip(at(0.5, 0.0)) - trip(at(-0.5, 0.0)) - at(1.0, 0.0)).norm();
            prop_assert!(slope < 4e-6, "slope off by {slope}");
        }
    }

    #[test]
    fn datum_shifts_undo_each_other(x in 3.0..8.0, y in 50.0..54.0) {
        for other in ["EPSG:4326", "EPSG:4314"] {
            let (there, back) = (conversion(other, "EPSG:28992"), conversion("EPSG:28992", other));
            let error = ground_distance(back.apply(there.apply(at(x, y))), at(x, y));
            prop_assert!(error < 2e-6, "off by {error} m");
        }
    }
}

#[test]
fn a_local_plane_is_conformal_and_in_metres() {
    // A degree at 45° on WGS 84 is 78 846.8 m along the parallel, 111 131.8 m along the meridian.
    let p = at(10.0, 45.0);
    let (there, _) = there_and_back("EPSG:4326", &[p]);
    let slope = |step: Vec2| (there.apply(p + step * 1e-4) - there.apply(p - step * 1e-4)) / 2e-4;
    assert!((slope(at(1.0, 0.0)) - at(78_846.8, 0.0)).norm() < 0.1);
    assert!((slope(at(0.0, 1.0)) - at(0.0, 111_131.8)).norm() < 0.1);
}

#[test]
fn a_plane_spans_the_antimeridian() {
    let (west, east) = (at(179.5, -17.0), at(-179.5, -17.0));
    let (there, back) = there_and_back("EPSG:4326", &[west, east]);
    assert!((there.apply(east).x - there.apply(west).x - 106_486.0).abs() < 5.0);
    assert!((there.apply(east) - there.apply(at(180.5, -17.0))).norm() < 1e-6);
    assert!((back.apply(there.apply(east)) - east).norm() < 1e-9);
    assert!((back.centred_on(west).apply(there.apply(east)).x - 180.5).abs() < 1e-9);
}

#[test]
fn a_plane_holds_a_pole() {
    for (sign, offset) in [(1.0, 0.0), (-1.0, 0.0), (1.0, 25.0), (-1.0, 25.0)] {
        let ring = [-180.0, -90.0, 0.0, 90.0].map(|x| at(x, sign * 88.0));
        let mut points = [&ring[..], &[at(0.0, sign * 90.0)]].concat();
        points.extend([at(0.0, sign * (89.0 - offset)); 4]);
        let (there, back) = there_and_back("EPSG:4326", &points);
        let pole = there.apply(at(0.0, sign * 90.0));
        for p in ring {
            assert!(((there.apply(p) - pole).norm() / 223_390.0 - 1.0).abs() < 0.02);
        }
        for p in points {
            let error = ground_distance(back.apply(there.apply(p)), p);
            assert!(error < 2e-6, "{p:?} is off by {error} m");
        }
    }
}

#[test]
fn a_hemisphere_keeps_its_pole() {
    for south in (-60..0).map(f64::from) {
        let pole = at(0.0, 90.0);
        let (there, back) = there_and_back("EPSG:4326", &[pole, at(-30.0, south), at(30.0, 0.0)]);
        // An arcsine near 1 keeps half its digits: decimetres, on a map of half the world.
        assert!(ground_distance(back.apply(there.apply(pole)), pole) < 0.5);
    }
}

#[test]
fn a_world_map_keeps_its_edges_apart() {
    for (west, top) in [(-180.0, 70.0), (-180.0, 90.0), (0.0, 70.0)] {
        let points = [(0.0, 10.0), (90.0, top), (200.0, -40.0), (250.0, 0.0), (360.0, 10.0)]
            .map(|(x, y)| at(west + x, y));
        let (there, back) = there_and_back("EPSG:4326", &points);
        let width = there.apply(points[4]).x - there.apply(points[0]).x;
        assert!((width - 40_075_016.7).abs() < 0.1);
        for back in [back.clone(), back.centred_on(points[3])] {
            for p in points {
                assert!((back.apply(there.apply(p)) - p).norm() < 1e-10, "{p:?}");
            }
        }
    }
}

#[test]
fn a_wide_map_of_the_pacific_is_cut_in_the_atlantic() {
    let points = [60.0, 61.0, 62.0, 130.0, 179.0, -179.0, -120.0, -70.0].map(|x| at(x, 0.0));
    let (there, _) = there_and_back("EPSG:4326", &points);
    assert!(points.map(|p| there.apply(p).x).is_sorted());
}

#[test]
fn centring_crosses_the_seam_of_web_mercator() {
    let to_web = conversion("EPSG:4326", "EPSG:3857");
    let centred = to_web.clone().centred_on(to_web.apply(at(179.0, 0.0)));
    let per_degree = 6_378_137.0_f64.to_radians();
    assert!((to_web.apply(at(181.0, 0.0)).x + 179.0 * per_degree).abs() < 1e-6);
    assert!((centred.apply(at(-179.0, 0.0)).x - 181.0 * per_degree).abs() < 1e-6);

    let same = conversion("EPSG:4326", "CRS84").centred_on(at(179.0, 0.0));
    assert!(!same.is_identity());
    assert_eq!(same.apply(at(-179.0, 0.1)), at(181.0, 0.1));

    let to_utm = conversion("EPSG:4326", "EPSG:32633");
    let p = at(15.0, 50.0);
    assert_eq!(to_utm.clone().centred_on(at(9e7, 0.0)).apply(p), to_utm.apply(p));
}

#[test]
fn places_without_an_image_are_nowhere() {
    for (from, to, p) in [
        ("EPSG:4326", "EPSG:3857", at(0.0, 90.0)),
        ("EPSG:4326", "EPSG:4277", at(0.0, 90.01)),
        ("EPSG:4326", "EPSG:3857", at(f64::INFINITY, 0.0)),
        ("EPSG:4326", "+proj=ortho +R=6371000", at(170.0, 0.0)),
        ("+proj=sinu +R=6371000", "EPSG:4326", at(1.9e7, 8e6)),
        ("EPSG:2154", "EPSG:4326", at(7e5, 2e7)),
    ] {
        assert!(!is_finite(conversion(from, to).apply(p)), "{from} to {to}");
    }
}

#[test]
fn a_plane_needs_real_positions() {
    let code = |points: &[Vec2]| crs("EPSG:4326").local_plane(points).unwrap_err().code;
    assert_eq!(code(&[]), ErrorCode::TooFewPoints);
    assert_eq!(code(&[at(600_000.0, 200_000.0)]), ErrorCode::OutsideCrs);
    assert_eq!(code(&[at(f64::NAN, 0.0)]), ErrorCode::OutsideCrs);
}
