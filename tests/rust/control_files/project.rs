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
    let error = Project::read(br#"{ "format": "mapmend-project", "version": 3 }"#).unwrap_err();
    assert_eq!(error.code, ErrorCode::NewerVersion);
    assert!(error.message.contains("version 3"));
}

#[test]
fn version_2_gives_every_map_with_its_page() {
    let text = include_str!("../../fixtures/project-v2.json");
    assert_eq!(value(&Project::read(text.as_bytes()).unwrap().to_json()), value(text));
    let file = read(text);
    let [inset] = &file.others[..] else { panic!("{} further maps", file.others.len()) };
    assert_eq!((file.first.page, inset.page), (Some(1), Some(2)));
    assert_eq!(inset.title.as_deref(), Some("The harbour"));
    let fit = Fit::new(&inset.control, inset.fit_options.as_ref().unwrap()).unwrap();
    assert_near(fit.to_map([100.0, 100.0]), [2601100.0, 1200900.0], 1e-6);
}

#[test]
fn a_draft_gets_the_oldest_version_that_holds_it() {
    let control = json!({ "points": [] });
    let cases = [
        (json!({ "control": control }), 1),
        (json!({ "control": control, "others": ["a member of the user's own"] }), 1),
        (json!({ "control": control, "others": [{ "control": control }] }), 2),
        (json!({ "control": control, "scan": { "page": 2 } }), 2),
    ];
    for (draft, version) in cases {
        let text = Project::from_json(&draft.to_string()).unwrap().to_json();
        assert_eq!(value(&text)["version"], version);
    }
}

#[test]
fn version_1_keeps_the_names_of_version_2_as_the_users_own() {
    let mut document = value(VERSION_1);
    document["others"] = json!([{ "control": 7 }]);
    document["scan"]["page"] = json!(0.5);
    let file = read(document.to_string());
    assert_eq!((file.others.len(), file.first.page), (0, None));
}

#[test]
fn a_damaged_map_of_a_stack_is_named() {
    let sound = json!({ "control": { "points": [] } });
    let cases = [
        (json!([sound, 7]), "others[1]"),
        (json!([{ "control": { "points": [] }, "scan": { "page": 0 } }]), "page"),
        (json!({}), "not a list"),
    ];
    for (others, words) in cases {
        let draft = json!({ "version": 2, "control": { "points": [] }, "others": others });
        let error = Project::from_json(&draft.to_string()).unwrap_err();
        assert!(error.message.contains(words), "{}", error.message);
    }
}
