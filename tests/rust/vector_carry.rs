//! Carrying shapes: closeness to the true image, shared edges, known points and torn lines.

use mapmend::{Carried, Control, Direction, ErrorCode, Fit, Shape, WarningCode, XY};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::*;
use crate::synthetic::*;

fn carry(fit: &Fit, direction: Direction, shape: Shape, options: Value) -> Carried {
    fit.carry_shapes(direction, &[shape], &parse(options)).unwrap().remove(0)
}

fn paths(carried: &Carried) -> Vec<Vec<XY>> {
    let of = |shape: &Shape| match shape.clone() {
        Shape::Point(p) => vec![vec![p]],
        Shape::Line(line) => vec![line],
        Shape::Polygon(rings) => rings,
    };
    carried.shapes.iter().flat_map(of).collect()
}

/// The greatest distance from the true image of the edge to what was made of it.
fn max_deviation(fit: &Fit, direction: Direction, [a, b]: [XY; 2], samples: usize) -> f64 {
    let result = carry(fit, direction, Shape::Line(vec![a, b]), json!({}));
    let along: Vec<_> = (0..=samples).map(|i| lerp(a, b, i as f64 / samples as f64)).collect();
    let mut truths = carried(fit, direction, &along);
    truths.retain(|p| p[0].is_finite());
    let expected = (truths.len() < along.len()).then_some(WarningCode::NoImage);
    assert_eq!(result.warning, expected, "{:?}, {a:?} to {b:?}", fit.method());
    let parts = paths(&result);
    let errors = truths
        .into_iter()
        .map(|p| parts.iter().map(|part| distance_to_line(p, part)).fold(f64::INFINITY, f64::min));
    errors.fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn lines_keep_within_the_tolerance_and_do_not_depend_on_their_direction(seed in any::<u64>()) {
        let fit = fit(&bent(seed));
        let ends = random_positions(seed ^ 1, 2, [1000.0; 2]);
        for (direction, flip) in [(Direction::ToMap, 1.0), (Direction::ToScan, -1.0)] {
            let [a, b] = [0, 1].map(|i| [ends[i][0], flip * ends[i][1]]);
            prop_assert!(max_deviation(&fit, direction, [a, b], 500) <= 0.125);
            let [there, mut back] = [vec![a, b], vec![b, a]]
                .map(|line| paths(&carry(&fit, direction, Shape::Line(line), json!({}))).remove(0));
            back.reverse();
            prop_assert_eq!(there, back);
        }
    }
}

#[test]
fn every_method_is_followed_and_only_those_through_the_control_land_on_it() {
    let control = bent(8);
    let through = interpolating_methods();
    for method in &all_methods() {
        let fit = fit_by(&control, method);
        for &[a, b] in random_positions(2, 12, [1000.0; 2]).as_chunks().0 {
            let on_map = max_deviation(&fit, Direction::ToMap, [a, b], 300);
            let on_scan = max_deviation(&fit, Direction::ToScan, [a, b].map(|[x, y]| [x, -y]), 300);
            assert!(on_map.max(on_scan) <= 0.125, "{method}: {on_map}, {on_scan}");
        }
        for known in &control.points {
            let mapped = paths(&carry(&fit, Direction::ToMap, Shape::Point(known.scan), json!({})));
            assert_eq!(mapped == [[known.map]], through.contains(method), "{method}");
        }
    }
}
on_maps!(whole_maps_keep_within_the_tolerance: county, town; basel, paper_size, castle, nara);
fn whole_maps_keep_within_the_tolerance(control: Control) {
    let fit = fit(&control);
    let pixel = pixel_size(&fit, &control);
    for [a, b] in control.points.as_chunks().0.iter().step_by(7).take(4) {
        let on_map = max_deviation(&fit, Direction::ToMap, [a.scan, b.scan], 150) / pixel;
        let on_scan = max_deviation(&fit, Direction::ToScan, [a.map, b.map], 150);
        assert!(on_map.max(on_scan) <= 0.125, "{on_map}, {on_scan}");
    }
}

on_maps!(the_kinks_between_triangles_are_followed: county, town; basel, nara);
fn the_kinks_between_triangles_are_followed(control: Control) {
    let fit = fit_by(&control, "smooth");
    let pixel = pixel_size(&fit, &control);
    for &[a, b] in random_positions(5, 40, control.scan_size.unwrap()).as_chunks().0 {
        let deviation = max_deviation(&fit, Direction::ToMap, [a, lerp(a, b, 0.2)], 1000) / pixel;
        assert!(deviation <= 0.125, "{deviation} from {a:?}");
    }
}

#[test]
#[ignore = "needs MAPMEND_DATA"]
fn a_thousandfold_stretch_is_followed() {
    let control = real_map("nara");
    let fit = fit(&control);
    for ([west, east], y) in [([12_077.2, 12_077.5], 3347.0), ([12_030.1, 12_030.4], 3968.5)] {
        let edge = Shape::Line(vec![[11_969.0, y], [12_281.5, y]]);
        let result = carry(&fit, Direction::ToMap, edge, json!({}));
        assert_eq!(result.warning, None);
        let along: Vec<_> =
            (0..60).map(|i| lerp([west, y], [east, y], f64::from(i) / 60.0)).collect();
        let (line, pixel) = (&paths(&result)[0], pixel_size(&fit, &control));
        for truth in carried(&fit, Direction::ToMap, &along) {
            assert!(distance_to_line(truth, line) <= 0.125 * pixel, "{truth:?}");
        }
    }
}

/// The vertices of lines are traced quickly, in an eighth of the tolerance, and points exactly.
#[test]
#[ignore = "needs MAPMEND_DATA"]
fn vertices_are_true_where_the_flow_is_hard_to_trace() {
    let control = real_map("nara");
    let fit = fit(&control);
    let pixel = pixel_size(&fit, &control);
    // These lie in the way of a point that is 900 m off.
    let line: Vec<_> = (0..50).map(|i| [12_077.0 + 0.02 * f64::from(i), 3347.0]).collect();
    for tolerance in [0.125, 2.0] {
        let result = carry(
            &fit,
            Direction::ToMap,
            Shape::Line(line.clone()),
            json!({ "tolerance": tolerance }),
        );
        let mapped_points = result.stations[0]
            .iter()
            .zip(&paths(&result)[0])
            .map(|(&station, &p)| (station, p))
            .collect::<Vec<_>>();
        assert!(mapped_points.len() >= line.len());
        for (station, mapped) in mapped_points {
            assert_near(
                mapped,
                fit.to_map(lerp(line[0], line[49], station / 49.0)),
                tolerance / 4.0 * pixel,
            );
        }
    }
}

#[test]
fn an_s_curve_with_its_middle_on_the_chord_is_seen() {
    let mut points = corners(1000.0);
    points.push(point("a", [300.0, 200.0], [300.0, -160.0]));
    points.push(point("b", [700.0, 800.0], [700.0, -840.0]));
    let fit = fit(&Control::new(points, vec![]));
    let ends = [[100.0, 500.0], [900.0, 500.0]];
    assert_near(fit.to_map([500.0; 2]), lerp(fit.to_map(ends[0]), fit.to_map(ends[1]), 0.5), 1e-4);
    assert!(max_deviation(&fit, Direction::ToMap, ends, 400) <= 0.125);
}

#[test]
fn small_detail_on_a_long_edge_is_seen() {
    let mut points = corners(100_000.0);
    let [x, y] = [31_416.0, 50_000.0];
    for (i, [dx, dy]) in [[-9.0, 0.0], [9.0, 0.0], [0.0, 9.0], [0.0, -9.0]].into_iter().enumerate()
    {
        points.push(point(&format!("pin{i}"), [x + dx, y + dy], [x + dx, -y - dy]));
    }
    points.push(point("up", [x - 2.0, y], [x - 2.0, 2.0 - y]));
    points.push(point("down", [x + 2.0, y], [x + 2.0, -2.0 - y]));
    let fit = fit(&Control::new(points, vec![]));
    let edge = Shape::Line(vec![[0.0, y + 0.3], [100_000.0, y + 0.3]]);
    let line = paths(&carry(&fit, Direction::ToMap, edge, json!({}))).remove(0);
    for step in -200..200 {
        let truth = fit.to_map([x + f64::from(step) / 10.0, y + 0.3]);
        assert!(distance_to_line(truth, &line) <= 0.125, "{step}");
    }
    assert!(line.len() < 60, "{}", line.len());
}

#[test]
fn straight_images_gain_no_vertices_and_rings_wind_by_the_right_hand_rule() {
    let fit = fit(&Control::new(corners(100.0), vec![]));
    let outline = vec![[10.0, 10.0], [90.0, 10.0], [90.0, 90.0]];
    let hole = vec![[70.0, 20.0], [80.0, 20.0], [80.0, 30.0], [70.0, 20.0]];
    let result = carry(&fit, Direction::ToMap, Shape::Polygon(vec![outline, hole]), json!({}));
    assert_eq!(result.stations, [[3.0, 2.0, 1.0, 0.0], [0.0, 1.0, 2.0, 3.0]]);
    let rings = paths(&result);
    assert_near(rings[0][1], [90.0, -90.0], 1e-3);
    assert!(rings.iter().all(|ring| ring[0] == ring[3]));
}

#[test]
fn known_points_of_a_survey_do_not_move_by_a_bit() {
    let local = [[1.3, 2.7], [81.1, 4.9], [77.7, 63.1], [3.9, 58.3]];
    let grid = [
        [155_001.31, 463_002.77],
        [155_081.13, 463_004.87],
        [155_077.69, 463_063.21],
        [155_003.93, 463_058.29],
    ];
    let degrees = grid.map(|[x, y]| [5.0 + (x - 155e3) / 68e3, 52.0 + (y - 463e3) / 111e3]);
    for (crs, known) in [("EPSG:28992", grid), ("EPSG:4326", degrees)] {
        let points: Vec<_> = (0..4).map(|i| json!({ "scan": local[i], "map": known[i] })).collect();
        let fit = fit(&parse(json!({ "points": points, "crs": crs, "scanAxis": "up" })));
        let new = [40.0, 70.0];
        let parcel = Shape::Polygon(vec![vec![local[0], local[1], local[2], new, local[3]]]);
        let options = json!({ "verticesOnly": true, "crs": crs.to_lowercase() });
        let ring = paths(&carry(&fit, Direction::ToMap, parcel, options)).remove(0);
        assert_near(ring[3], fit.to_map(new), 1e-9);
        assert_eq!(ring, [known[0], known[1], known[2], ring[3], known[3], known[0]]);
        let back = carry(&fit, Direction::ToScan, Shape::Line(known.to_vec()), json!({}));
        assert!(local.iter().all(|p| paths(&back)[0].contains(p)));
    }
}

#[test]
fn lines_are_cut_where_they_have_no_image_and_polygons_are_left_out() {
    let fit = fit(&sheet_of("+proj=ortho +R=6400000", [-8e6, -8e6, 8e6, 8e6]));
    let options = json!({ "crs": "+proj=longlat +R=6400000" });
    let equator = Shape::Line(vec![[-170.0, 0.0], [120.0, 0.0], [120.0, 30.0], [0.0, 30.0]]);
    let result = carry(&fit, Direction::ToScan, equator, options.clone());
    assert_eq!(result.warning, Some(WarningCode::NoImage));
    let [first, second] = &paths(&result)[..] else { panic!("{result:?}") };
    assert_near(first[0], [100.0, 500.0], 0.125);
    assert_near(first[first.len() - 1], [900.0, 500.0], 0.125);
    assert_near(second[0], [500.0 + 200.0 * 3_f64.sqrt(), 300.0], 0.125);
    let behind = vec![[0.0, 0.0], [120.0, 0.0], [0.0, 40.0]];
    for shape in [Shape::Polygon(vec![behind]), Shape::Point([120.0, 0.0])] {
        let result = carry(&fit, Direction::ToScan, shape, options.clone());
        assert_eq!((result.shapes, result.warning), (vec![], Some(WarningCode::NoImage)));
    }
}

#[test]
fn a_line_is_cut_at_the_seam_of_a_world_map() {
    let fit = fit(&sheet_of("EPSG:3857", [-2e7, -2e7, 2e7, 2e7]));
    let line = Shape::Line(vec![[150.0, 10.0], [215.0, 10.0]]);
    let parts = paths(&carry(&fit, Direction::ToScan, line, json!({ "crs": "EPSG:4326" })));
    assert_eq!(parts.len(), 2);
    assert!(parts[0].iter().all(|p| p[0] > 900.0) && parts[1].iter().all(|p| p[0] < 100.0));
}

#[test]
fn work_is_bounded_and_bad_input_is_refused() {
    let fit = fit(&bent(1));
    let edge = || Shape::Line(vec![[0.0, 400.0], [1000.0, 600.0]]);
    let finest = carry(&fit, Direction::ToMap, edge(), json!({ "tolerance": 1e-300 }));
    assert!(finest.shapes.len() == 1 && paths(&finest)[0].len() < 40_000);
    let endless = Shape::Line(vec![[-1e15, 400.0], [1e15, 600.0]]);
    assert!(paths(&carry(&fit, Direction::ToMap, endless, json!({}))).concat().len() < 40_000);

    for (shape, options, code) in [
        (Shape::Line(vec![[0.0; 2]]), json!({}), ErrorCode::InvalidGeometry),
        (Shape::Polygon(vec![]), json!({}), ErrorCode::InvalidGeometry),
        (Shape::Polygon(vec![vec![]]), json!({}), ErrorCode::InvalidGeometry),
        (Shape::Point([f64::NAN, 0.0]), json!({}), ErrorCode::NotFinite),
        (Shape::Point([1e200, 0.0]), json!({}), ErrorCode::LimitExceeded),
        (edge(), json!({ "tolerance": 0 }), ErrorCode::InvalidOption),
        (edge(), json!({ "crs": "EPSG:4326" }), ErrorCode::InvalidOption),
    ] {
        let error =
            fit.carry_shapes(Direction::ToMap, &[edge(), shape], &parse(options)).unwrap_err();
        assert_eq!(error.code, code);
        assert!(code == ErrorCode::InvalidOption || error.features == ["shapes[1]"]);
    }
}
