//! Corrects a synthetic chequered sheet, and prints what is known about the fit.
//!
//! Run it with `cargo run --example correct`.

use mapmend::{Control, ControlLine, ControlPoint, Fit, FitOptions, Scan, WarpOptions};

fn main() -> mapmend::Result<()> {
    let points = vec![
        ControlPoint::new([20.0, 20.0], [1000.0, 2400.0]),
        ControlPoint::new([380.0, 30.0], [1740.0, 2430.0]),
        ControlPoint::new([370.0, 280.0], [1690.0, 1850.0]),
        ControlPoint::new([30.0, 270.0], [1050.0, 1900.0]),
    ];
    let street = ControlLine::new(
        vec![[100.0, 150.0], [300.0, 140.0]],
        vec![[1150.0, 2120.0], [1600.0, 2190.0]],
    );
    let fit = Fit::new(&Control::new(points, vec![street]), &FitOptions::default())?;

    let check = fit.check();
    println!("{} folds; round trips within {:.0e} px", check.folds, check.round_trip.max);

    let shade = |i: u32| if (i % 400 / 20 + i / 400 / 20).is_multiple_of(2) { 40 } else { 230 };
    let pixels: Vec<u8> =
        (0..400 * 300).flat_map(|i| [shade(i), shade(i), shade(i), 255]).collect();
    let grid = fit.warp(&Scan::new(400, 300, pixels)?, &WarpOptions::default())?.grid;
    println!("{} × {} pixels at {:?}", grid.width, grid.height, grid.geo_transform);
    Ok(())
}
