//! Projections whose parallels are concentric arcs. Most are in Snyder, "Map Projections: A
//! Working Manual", and the older ones in his "Flattening the Earth".

use std::f64::consts::FRAC_PI_2;

use super::rows::{isometric, sinc};
use super::shape::{Cone, FLAT};

/// A cone with evenly spaced parallels, whose apex lies at the "latitude" `c`.
const fn evenly_spaced(constants: fn(f64, f64) -> [f64; 3]) -> Cone {
    Cone { constants, arc: |lat, k| [k.c - lat, k.n] }
}

/// The middle of two parallels, and half the distance between them.
fn middle_and_half(lat_1: f64, lat_2: f64) -> (f64, f64) {
    (lat_1.midpoint(lat_2), (lat_2 - lat_1) / 2.0)
}

/// The same for rules that need two distinct parallels.
fn zone(lat_1: f64, lat_2: f64) -> (f64, f64) {
    let (middle, half) = middle_and_half(lat_1, lat_2);
    (middle, if half.abs() < FLAT { f64::NAN } else { half })
}

pub(super) const EQUIDISTANT: Cone = evenly_spaced(|lat_1, lat_2| {
    let (middle, half) = middle_and_half(lat_1, lat_2);
    let n = middle.sin() * sinc(half);
    [n, lat_1 + lat_1.cos() / n, 0.0]
});

pub(super) const EULER: Cone = evenly_spaced(|lat_1, lat_2| {
    let (middle, half) = zone(lat_1, lat_2);
    [middle.sin() * sinc(half), middle + half / 2.0 / (half / 2.0).tan() / middle.tan(), 0.0]
});

pub(super) const MURDOCH_1: Cone = evenly_spaced(|lat_1, lat_2| {
    let (middle, half) = zone(lat_1, lat_2);
    [middle.sin(), middle + sinc(half) / middle.tan(), 0.0]
});

pub(super) const MURDOCH_3: Cone = evenly_spaced(|lat_1, lat_2| {
    let (middle, half) = zone(lat_1, lat_2);
    let stretch = half.tan() / half;
    [middle.sin() * sinc(half) * stretch, middle + 1.0 / (stretch * middle.tan()), 0.0]
});

pub(super) const VITKOVSKY: Cone = evenly_spaced(|lat_1, lat_2| {
    let (middle, half) = zone(lat_1, lat_2);
    let stretch = half.tan() / half;
    [middle.sin() * stretch, middle + 1.0 / (stretch * middle.tan()), 0.0]
});

/// Two standard parallels give the same shapes as one, at another scale.
pub(super) const CONFORMAL: Cone = Cone {
    constants: |lat_1, _| {
        let n = if lat_1 < FRAC_PI_2 - FLAT { lat_1.sin() } else { f64::NAN };
        [n, (n * isometric(lat_1)).exp() / lat_1.tan(), 0.0]
    },
    arc: |lat, k| match lat {
        _ if lat <= FLAT - FRAC_PI_2 => [f64::INFINITY, k.n],
        _ if lat >= FRAC_PI_2 - 1e-14 => [0.0, k.n],
        _ => [k.c * (-k.n * isometric(lat)).exp(), k.n],
    },
};

pub(super) const ALBERS: Cone = Cone {
    constants: albers,
    arc: |lat, k| [(k.c - 2.0 * k.n * lat.sin()).max(0.0).sqrt() / k.n, k.n],
};

pub(super) const LAMBERT_EQUAL_AREA: Cone =
    Cone { constants: |lat_1, _| albers(lat_1, FRAC_PI_2), ..ALBERS };

fn albers(lat_1: f64, lat_2: f64) -> [f64; 3] {
    [lat_1.sin().midpoint(lat_2.sin()), 1.0 + lat_1.sin() * lat_2.sin(), 0.0]
}

/// Seen from the Earth's centre, on a cone that touches.
pub(super) const CENTRAL: Cone = Cone {
    constants: |lat_1, _| [lat_1.sin(), 1.0 / lat_1.tan(), lat_1],
    arc: |lat, k| [k.c + rising_tan(k.lat_1 - lat), k.n],
};

pub(super) const MURDOCH_2: Cone = Cone {
    constants: |lat_1, lat_2| {
        let (middle, half) = zone(lat_1, lat_2);
        [middle.sin() * half.cos().sqrt(), half.cos().sqrt() / middle.tan(), 0.0]
    },
    arc: |lat, k| [k.c + rising_tan(k.lat_1.midpoint(k.lat_2) - lat), k.n],
};

/// The tangent, which stays infinite beyond a right angle.
fn rising_tan(angle: f64) -> f64 {
    if angle.abs() < FRAC_PI_2 - FLAT { angle.tan() } else { f64::INFINITY.copysign(angle) }
}

pub(super) const BONNE: Cone = Cone {
    // On the equator it becomes the sinusoidal, which a very flat cone matches.
    constants: |lat_1, _| [1.0, lat_1 + 1.0 / lat_1.max(FLAT).tan(), lat_1],
    arc: |lat, k| {
        let radius = k.c - lat;
        [radius, if radius > 1e-12 { lat.cos() / radius } else { 1.0 }]
    },
};

pub(super) const WERNER: Cone = Cone { constants: |_, _| [1.0, FRAC_PI_2, FRAC_PI_2], ..BONNE };

/// The apex lies 115° from the equator, and at Rhodes, 36° N, a degree of longitude is four fifths
/// of one of latitude. South of the equator each parallel is divided like its northern twin.
pub(super) const PTOLEMY_1: Cone = Cone {
    constants: |_, _| [0.8 / 79_f64.to_radians(), 115_f64.to_radians(), 0.0],
    arc: |lat, k| [k.c - lat, k.n * (k.c - lat.abs()) / (k.c - lat)],
};
