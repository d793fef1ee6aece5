mod against_proj;
mod definitions;
mod listing;
mod round_trips;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::*;

fn at(lon: f64, lat: f64) -> Vec2 {
    Vec2::new(lon.to_radians(), lat.to_radians())
}

fn parameters(degrees: [f64; 5]) -> Parameters {
    let [pole_lat, pole_lon, lon_0, lat_1, lat_2] = degrees.map(f64::to_radians);
    Parameters { pole_lat, pole_lon, lon_0, lat_1, lat_2 }
}

/// Normal in the north and south, transverse, oblique, past the pole and upside down.
fn settings() -> [Parameters; 6] {
    [
        [90.0, 0.0, 0.0, 30.0, 55.0],
        [90.0, 40.0, 125.5, -48.0, -12.0],
        [0.0, -70.0, 90.0, 41.0, 20.0],
        [37.5, 160.0, -25.0, 62.0, -10.0],
        [115.0, 10.0, 15.0, -20.0, -35.0],
        [-90.0, 30.0, 0.0, 15.0, 45.0],
    ]
    .map(parameters)
}

/// Seeded places within a projection's domain, with some on its own axes.
fn places(projection: &Projection, count: usize) -> Vec<Vec2> {
    let mut random = SmallRng::seed_from_u64(1569);
    let Bounds { min, max } = projection.domain.grown(-0.01);
    let axes = [at(0.0, 0.0), at(0.0, 33.0), at(-51.0, 0.0), at(90.0, -22.0), at(-90.0, 47.0)];
    (0..count)
        .map(|_| min.zip_map(&max, |low, high| random.random_range(low..high)))
        .chain(axes.into_iter().filter(|&own| Bounds { min, max }.contains(own)))
        .map(|own| projection.own_to_earth(own))
        .filter(|&place| is_finite(projection.forward(place)))
        .collect()
}

/// Runs `check` on every entry and reports all that fail.
fn for_all(check: impl Fn(&'static Entry) -> Result<(), String>) {
    let failure = |entry: &'static Entry| Some(format!("{}: {}", entry.id, check(entry).err()?));
    let failures: Vec<_> = CATALOGUE.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
