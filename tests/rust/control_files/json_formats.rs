//! The forms of Maplat's maps and of annotations that no real sample has.

use mapmend::{ErrorCode, FitPlane, Method};
use serde_json::{Value, json};

use super::{read, try_read};
use crate::support::assert_near;

fn annotation(target: Value) -> Value {
    let geometry = json!({ "type": "Point", "coordinates": [7.5, 47.5] });
    let point = json!({ "properties": { "resourceCoords": [10, 20] }, "geometry": geometry });
    let transformation = json!({ "type": "polynomial", "options": { "order": 2 } });
    let crs = json!({ "definition": "EPSG:2056" });
    let body = json!({ "features": [point], "transformation": transformation, "resourceCrs": crs });
    json!({ "type": "Annotation", "target": target, "body": body })
}

pub fn manifest() -> Value {
    let image = json!({ "id": "urn:x:image", "service": [{ "id": "urn:x:service" }] });
    let painting = json!({ "type": "Annotation", "motivation": "painting", "body": image });
    let svg =
        "<svg xmlns='http://www.w3.org/2000/svg'><rect x='1' y='2' width='30' height='40'/></svg>";
    let inset =
        json!({ "source": "urn:x:canvas", "selector": { "type": "SvgSelector", "value": svg } });
    let maps = [annotation(json!("urn:x:canvas")), annotation(inset)];
    json!({ "type": "Manifest", "label": { "de": ["Karte"] }, "items": [{
        "type": "Canvas", "id": "urn:x:canvas", "width": 500, "height": 400,
        "items": [{ "type": "AnnotationPage", "items": [painting] }],
        "annotations": [{ "type": "AnnotationPage", "items": maps }],
    }] })
}

pub fn cropped(rotation: &str) -> Value {
    let source =
        json!({ "id": "urn:x:service", "type": "ImageService3", "width": 1000, "height": 800 });
    let selector = json!({
        "type": "ImageApiSelector", "region": "100,200,400,200", "size": "200,", "rotation": rotation,
    });
    annotation(json!({ "source": source, "selector": selector }))
}

pub fn maplat() -> Value {
    let points = json!([[[0, 0], [0, 100]], [[100, 0], [200, 100]]]);
    let inset = json!({ "points": points, "wh": [5, 5], "bounds": [[0, 0], [5, 0], [5, 5]] });
    json!({ "sub_maps": [{ "compiled": inset }], "compiled": {
        "wh": [640, 480], "yaxisMode": "follow", "points": points,
        "edges": [[[[25, 0]], [[100, -100]], [0, 1]]],
    } })
}

#[test]
fn a_manifest_gives_each_map_its_canvas() {
    let found = read(manifest().to_string());
    let options = found.first.fit_options.unwrap();
    assert_eq!(options.method, Some(Method::Polynomial2));
    assert_eq!(options.plane, Some(FitPlane::Crs("EPSG:2056".into())));
    let inset = &found.others[0];
    assert_eq!(inset.control.scan_size, Some([500.0, 400.0]));
    assert_eq!(inset.control.mask.as_ref().unwrap()[2], [31.0, 42.0]);
    let said = [&inset.title, &inset.image, &inset.service].map(|text| text.as_deref().unwrap());
    assert_eq!(said, ["Karte", "urn:x:image", "urn:x:service"]);

    let page = json!({ "type": "AnnotationPage", "id": "urn:x:page" });
    let referring = json!({ "type": "Canvas", "annotations": [page] }).to_string();
    assert!(try_read(referring, json!({})).unwrap_err().message.ends_with("urn:x:page"));
}

#[test]
fn an_image_request_is_undone() {
    for (rotation, scan) in [("0", [120., 240.]), ("90", [140., 380.]), ("!0", [480., 240.])] {
        assert_near(read(cropped(rotation).to_string()).first.control.points[0].scan, scan, 1e-9);
    }
}

#[test]
fn maplat_pairs_by_length_and_keeps_insets_apart() {
    let found = read(maplat().to_string());
    let line = &found.first.control.lines[0];
    assert_eq!(line.scan, [0.0, 25.0, 50.0, 100.0].map(|x| [x, 0.0]));
    assert_eq!(line.map, [0.0, 50.0, 100.0, 200.0].map(|x| [x, -100.0]));
    let inset = &found.others[0].control;
    assert_eq!((inset.points[0].map, inset.scan_size), ([0.0, 100.0], Some([640.0, 480.0])));
    assert_eq!(inset.mask.as_ref().unwrap().len(), 3);
}

#[test]
fn the_oldest_maplat_has_only_triangles() {
    let corner = |index: Value, x: f64| json!({ "index": index, "geom": [x, 0] });
    let corners = [corner(json!(1), 10.0), corner(json!("bbox0"), 20.0), corner(json!(0), 30.0)];
    let triangle = json!({
        "geometry": { "coordinates": [[[1, 1], [2, 2], [3, 3], [1, 1]]] },
        "properties": { "a": corners[0], "b": corners[1], "c": corners[2] },
    });
    let found =
        read(json!({ "tins": { "forw": { "features": [triangle, triangle] } } }).to_string());
    let pairs: Vec<_> = found.first.control.points.iter().map(|p| (p.scan[0], p.map[0])).collect();
    assert_eq!(pairs, [(3.0, 30.0), (1.0, 10.0)]);
}

#[test]
fn a_fault_names_its_member() {
    let text = r#"{ "points": [{ "scan": [1, 2], "map": [3, 4] }, { "id": "b", "scan": [1] }] }"#;
    let error = try_read(text, json!({})).unwrap_err();
    assert_eq!((error.code, error.features), (ErrorCode::InvalidFile, vec!["b".to_owned()]));
    assert!(error.message.contains("points[1]"));
    assert_eq!(try_read(r#"{"a":1}"#, json!({})).unwrap_err().code, ErrorCode::UnknownFormat);
}
