//! The file of each version stays here unchanged, and must open for good.

use mapmend::{ErrorCode, Fit, Method, Project};
use serde_json::{Value, json};

use super::read;
use crate::support::{assert_near, parse};

pub const VERSION_1: &str = include_str!("../../fixtures/project-v1.json");

fn value(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn version_1_opens_and_loses_nothing() {
    let project = Project::read(VERSION_1.as_bytes()).unwrap();
    assert_eq!(project.fit_options().power, Some(2.5));
    let fit = Fit::new(project.control(), project.fit_options()).unwrap();
    assert_near(fit.to_map([350.0, 210.0]), [2600700.0, 1200582.5], 1e-3);
    assert_eq!(value(&project.to_json()), value(VERSION_1));
    let as_control = read(VERSION_1).first;
    assert_eq!(&as_control.control, project.control());
    assert_eq!(as_control.fit_options.unwrap().method, Some(Method::Flow));
}

#[test]
fn defaults_are_written_out() {
    let cases = [
        (json!({}), json!({ "method": "flow", "power": 3, "onConflict": "relax" })),
        (
            json!({ "method": "tps" }),
            json!({ "method": "tps", "fitted": "toScan", "smoothing": 0 }),
        ),
        (
            json!({ "method": "rubber-sheet" }),
            json!({ "method": "rubber-sheet", "fitted": "toMap" }),
        ),
    ];
    for (given, written) in cases {
        let project = Project::new(&Default::default(), &parse(given)).unwrap();
        assert_eq!(value(&project.to_json())["fitOptions"], written);
    }
}

#[test]
fn a_newer_version_is_refused_before_its_content_is_judged() {
    let error = Project::read(br#"{ "format": "mapmend-project", "version": 2 }"#).unwrap_err();
    assert_eq!(error.code, ErrorCode::NewerVersion);
    assert!(error.message.contains("version 2"));
}
