//! How Allmaps fits an annotation: from the scan to the map, in Web Mercator or the `resourceCrs`.

use nalgebra::{DMatrix, DVector, Matrix3};
use serde_json::Value;

use crate::control::ControlPoint;
use crate::crs::Conversion;
use crate::error::{WarningCode, quote};
use crate::formats::control::method::{Placement, TOLERANCE};
use crate::formats::control::{ControlEntry, IS_LIGHT, WGS84, crop, method};
use crate::formats::json;
use crate::geometry::{Bounds, Vec2, XY, centroid};
use crate::transform::{Direction, Fit, Method, Similarity};

pub(in crate::formats::control) const DEFAULT_PLANE: &str = "EPSG:3857";

/// A point on the scan with y up, and in the plane.
type Pair = (Vec2, Vec2);

/// Gives `entry` the options for the `transformation` and `resourceCrs` of `body`.
pub(super) fn fit_like(body: &Value, entry: &mut ControlEntry) {
    let plane = plane(&body["resourceCrs"], entry);
    let transformation = &body["transformation"];
    let name = transformation["type"].as_str().or(transformation.as_str()).unwrap_or_default();
    let name = name.to_lowercase().replace('-', "");
    let order = name.strip_prefix("polynomial").map(|digit| {
        digit.parse().ok().or(json::number(&transformation["options"]["order"])).unwrap_or(1.0)
    });
    let count = entry.control.points.len();
    let method = match (name.as_str(), order.and_then(method::polynomial)) {
        (_, Some(polynomial)) => polynomial,
        ("thinplatespline", _) => Method::Tps,
        ("linear", _) => Method::Multiquadric,
        ("helmert" | "straight", _) => Method::Similarity,
        ("projective", _) => Method::Projective,
        // By the standard, a type that is not known means the reader's default.
        _ if count < 3 => Method::Similarity,
        _ => Method::Affine,
    };
    let mut options = method::in_plane(method, Direction::ToMap, &plane);
    // With no rounding, the multiquadric's kernel is the distance itself.
    options.delta = (method == Method::Multiquadric).then_some(0.0);
    entry.fit_options = Some(options);
    if IS_LIGHT {
        entry.is_unfinished |= matches!(name.as_str(), "straight" | "projective");
        return;
    }
    let points = &entry.control.points;
    let theirs = match name.as_str() {
        "straight" => straight(points, &plane),
        "projective" => projective(points, &plane, WGS84),
        _ => None,
    };
    if let Some(corners) = theirs.and_then(|theirs| stand_ins(entry, &theirs)) {
        entry.control.points.iter_mut().for_each(|point| point.enabled = Some(false));
        entry.control.points.extend(corners);
        let message = format!(
            "Allmaps fits the transformation {} in a way of its own. Four new points repeat its \
             result, and the file's points are switched off.",
            quote(&name)
        );
        entry.warn(WarningCode::MethodDiffers, message);
    }
}

/// Points that make our fit the same as `theirs`, unless it is already.
fn stand_ins(entry: &ControlEntry, theirs: &Placement) -> Option<Vec<ControlPoint>> {
    let control = &entry.control;
    let ours = Fit::new(control, entry.fit_options.as_ref()?).ok()?;
    let around = Bounds::of(control.points.iter().map(|point| point.scan.into())).grown(1.0);
    let sheet = control.scan_size.map_or(around, |size| crop::area([0.0; 2], size));
    let gap = |p: Vec2| (Vec2::from(ours.to_scan(theirs(p.into()))) - p).norm();
    let probes = sheet.corners().into_iter().chain(control.points.iter().map(|p| p.scan.into()));
    // With a margin, because only a few places are probed.
    if !probes.map(gap).any(|gap| gap > TOLERANCE / 2.0) {
        return None;
    }
    // Near the middle, since the corners of a world map may lie off the earth.
    let inner = crop::area(around.at(Vec2::repeat(0.25)).into(), (around.size() / 2.0).into());
    let corner = |scan: Vec2| ControlPoint::new(scan.into(), theirs(scan.into()));
    Some(inner.corners().map(corner).to_vec())
}

fn plane(crs: &Value, entry: &mut ControlEntry) -> String {
    if crs.is_null() || IS_LIGHT {
        entry.is_unfinished |= !crs.is_null();
        return DEFAULT_PLANE.into();
    }
    let text = crs["definition"].as_str().or(crs.as_str());
    // A definition in PROJJSON is understood only by its code.
    let id = &crs["definition"]["id"];
    let code = id["authority"].as_str().map(|authority| format!("{authority}:{}", id["code"]));
    let text = text.map(Into::into).or(code).unwrap_or_else(|| crs.to_string());
    if Conversion::both_ways(WGS84, &text).is_some() {
        return text;
    }
    let message = format!(
        "The resourceCrs {} is not known, so the map is fitted in Web Mercator. Between its points \
         it may lie otherwise than in Allmaps.",
        quote(&text)
    );
    entry.warn(WarningCode::CrsMissing, message);
    DEFAULT_PLANE.into()
}

fn upright([x, y]: XY) -> Vec2 {
    Vec2::new(x, -y)
}

fn pairs(points: &[ControlPoint], to_plane: &Conversion) -> Vec<Pair> {
    points.iter().map(|point| (upright(point.scan), to_plane.apply(point.map.into()))).collect()
}

/// `straight` has the scale of the best similarity, and takes centroid to centroid.
fn straight(points: &[ControlPoint], plane: &str) -> Option<Placement> {
    let [to_plane, to_degrees] = Conversion::both_ways(WGS84, plane)?;
    let (sources, targets): (Vec<_>, Vec<_>) = pairs(points, &to_plane).into_iter().unzip();
    let scale = Similarity::between(&sources, &targets).scale();
    let (from, to) = (centroid(sources), centroid(targets));
    Some(Box::new(move |scan| to_degrees.apply(to + (upright(scan) - from) * scale).into()))
}

/// Allmaps' projective map from the scan to `crs`. It is the direct linear transformation of the
/// raw coordinates, which for more than four points is not the one with the least squared error.
pub(in crate::formats::control) fn projective(
    points: &[ControlPoint],
    plane: &str,
    crs: &str,
) -> Option<Placement> {
    let [to_plane, from_plane] = Conversion::both_ways(crs, plane)?;
    let rows = pairs(points, &to_plane).into_iter().flat_map(|(p, q)| {
        [
            [-p.x, -p.y, -1.0, 0.0, 0.0, 0.0, q.x * p.x, q.x * p.y, q.x],
            [0.0, 0.0, 0.0, -p.x, -p.y, -1.0, q.y * p.x, q.y * p.y, q.y],
        ]
    });
    let entries: Vec<f64> = rows.flatten().collect();
    if points.len() < 5 || !entries.iter().all(|entry| entry.is_finite()) {
        return None;
    }
    // The least singular vector, by inverse iteration. The columns differ in size by ten orders of
    // magnitude, which a QR decomposition bears and a plain SVD does not.
    let mut r = DMatrix::from_row_slice(2 * points.len(), 9, &entries).qr().r();
    r[(8, 8)] = r[(8, 8)].abs().max(1e-30);
    let mut least = DVector::repeat(9, 1.0);
    for _ in 0..100 {
        least = r.solve_upper_triangular(&r.tr_solve_upper_triangular(&least)?)?.normalize();
    }
    let matrix = Matrix3::from_row_slice(least.as_slice());
    Some(Box::new(move |scan| {
        let image = matrix * upright(scan).push(1.0);
        from_plane.apply(image.xy() / image.z).into()
    }))
}
