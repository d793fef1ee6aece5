use mapmend::{Control, ControlLine, ErrorCode, Fit, WarningCode, XY};
use serde_json::json;

use crate::support::*;

fn framed(lines: Vec<ControlLine>) -> Control {
    Control::new(corners(1000.0), lines)
}

fn warnings(fit: &Fit) -> Vec<(WarningCode, Vec<&str>)> {
    fit.warnings()
        .iter()
        .map(|w| (w.code, w.features.iter().map(String::as_str).collect()))
        .collect()
}

fn assert_invertible(fit: &Fit) {
    let positions = random_positions(3, 300, [1000.0; 2]);
    assert_eq!(share_within(&round_trips(fit, &positions), 0.001), 1.0);
    assert_eq!(folds(fit, &positions), [] as [XY; 0]);
}

#[test]
fn lines_alone_are_enough() {
    let street = line("street", &[[100.0, 100.0], [900.0, 150.0]], &[[0.0, 0.0], [0.0, 80.0]]);
    let moat = line("moat", &[[100.0, 700.0], [800.0, 900.0]], &[[55.0, 2.0], [70.0, 77.0]]);
    for lines in [vec![street.clone()], vec![street, moat]] {
        let control = Control::new(vec![], lines);
        assert_eq!(fit(&control).warnings(), []);
        assert_control_is_kept(&fit(&control), &control, 0.001);
    }
}

#[test]
fn unequal_sides_are_paired_by_length() {
    let map = [[100.0, -500.0], [400.0, -100.0], [580.0, -340.0]];
    let fit = fit(&framed(vec![line("road", &[[100.0, 300.0], [900.0, 300.0]], &map)]));
    assert_near(fit.to_map([600.0, 300.0]), map[1], 1e-6);
    assert_near(fit.to_map([350.0, 300.0]), [250.0, -300.0], 1e-6);
}

#[test]
fn crossing_lines_are_joined() {
    let control = framed(vec![
        line("across", &[[100.0, 500.0], [900.0, 500.0]], &[[100.0, -420.0], [900.0, -420.0]]),
        line("down", &[[500.0, 100.0], [500.0, 900.0]], &[[610.0, -100.0], [610.0, -900.0]]),
        line("third", &[[200.0, 200.0], [800.0, 800.0]], &[[410.0, -220.0], [910.0, -720.0]]),
    ]);
    let fit = fit(&control);
    assert_eq!(fit.warnings(), []);
    assert_near(fit.to_map([500.0, 500.0]), [610.0, -420.0], 1e-6);
    assert_control_is_kept(&fit, &control, 0.001);
    assert_invertible(&fit);
}

#[test]
fn a_line_or_point_that_touches_a_line_is_joined_to_it() {
    let mut control = framed(vec![
        line("main", &[[100.0, 500.0], [900.0, 500.0]], &[[100.0, -450.0], [900.0, -450.0]]),
        line("side", &[[300.0, 500.0], [300.0, 900.0]], &[[380.0, -450.0], [350.0, -900.0]]),
    ]);
    control.points.push(point("gate", [700.0, 500.0], [650.0, -450.0]));
    let fit = fit(&control);
    assert_eq!(fit.warnings(), []);
    assert_control_is_kept(&fit, &control, 0.001);
    assert_invertible(&fit);
}

#[test]
fn a_line_drawn_backwards_is_turned_round() {
    let straight = [[200.0, 300.0], [800.0, 350.0]];
    let bent = [[200.0, 300.0], [500.0, 330.0], [800.0, 350.0], [820.0, 700.0]];
    let ring = [[300.0, 300.0], [700.0, 300.0], [700.0, 700.0], [300.0, 700.0], [300.0, 300.0]];
    for scan in [&straight[..], &bent, &ring] {
        let map: Vec<_> = scan.iter().rev().map(|&[x, y]| [x + 20.0, 15.0 - y]).collect();
        let fit = fit(&framed(vec![line("wall", scan, &map)]));
        assert_eq!(warnings(&fit), [(WarningCode::LineReversed, vec!["wall"])]);
        assert_near(fit.to_map(scan[1]), [scan[1][0] + 20.0, 15.0 - scan[1][1]], 1e-6);
        assert_invertible(&fit);
    }
}

#[test]
fn a_backward_line_is_found_among_lines_alone_on_a_turned_map() {
    let sides: [[XY; 2]; 3] = [
        [[100.0, 100.0], [900.0, 100.0]],
        [[100.0, 900.0], [900.0, 880.0]],
        [[50.0, 200.0], [60.0, 800.0]],
    ];
    let mut lines: Vec<_> = (0..3)
        .map(|i| line(&format!("l{i}"), &sides[i], &sides[i].map(|[x, y]| [-x, y])))
        .collect();
    lines[1].map.reverse();
    let fit = fit(&Control::new(vec![], lines));
    assert_eq!(warnings(&fit), [(WarningCode::LineReversed, vec!["l1"])]);
    assert_near(fit.to_map([500.0, 500.0]), [-500.0, 500.0], 1e-6);
}

#[test]
fn a_backward_line_between_two_points_follows_them() {
    let control =
        framed(vec![line("top", &[[0.0, 0.0], [1000.0, 0.0]], &[[1000.0, 0.0], [0.0, 0.0]])]);
    assert_eq!(warnings(&fit(&control)), [(WarningCode::LineReversed, vec!["top"])]);
}

#[test]
fn a_point_that_changes_sides_releases_just_that_segment() {
    let scan = [[100.0, 500.0], [500.0, 500.0], [900.0, 500.0]];
    let mut control = framed(vec![line("canal", &scan, &scan.map(|[x, y]| [x, -y]))]);
    control.points.push(point("mill", [300.0, 480.0], [300.0, -520.0]));
    let fit = fit(&control);
    assert_eq!(warnings(&fit), [(WarningCode::ConflictRelaxed, vec!["canal", "mill"])]);
    assert_control_is_kept(&fit, &control, 0.001);
    assert!(distance_to_line(fit.to_map([720.0, 500.0]), &control.lines[0].map) < 1e-6);
    assert_invertible(&fit);

    let error = fit_with(&control, json!({ "onConflict": "error" })).unwrap_err();
    assert_eq!(
        (error.code, error.features),
        (ErrorCode::Conflict, vec!["mill".into(), "canal".into()])
    );
}

#[test]
fn swapped_points_are_steered_past_each_other() {
    let mut control = framed(vec![]);
    control.points.push(point("a", [400.0, 500.0], [600.0, -500.0]));
    control.points.push(point("b", [600.0, 500.0], [400.0, -500.0]));
    let fit = fit(&control);
    assert_eq!(warnings(&fit), [(WarningCode::PointsCollide, vec!["a", "b"])]);
    assert_control_is_kept(&fit, &control, 0.001);
    assert_invertible(&fit);
    assert_eq!(
        fit_with(&control, json!({ "onConflict": "error" })).unwrap_err().code,
        ErrorCode::Conflict
    );
}
