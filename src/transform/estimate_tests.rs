//! Holds the Jacobians that overlays, isolines and checks read against the exact ones.

use super::{Direction, Fit, FitOptions, Footprint, Method};
use crate::test_support::on_maps;
use crate::{Control, parallel, statistics};

on_maps!(estimates_on_the_control_follow_the_exact_ones: town; nara);
fn estimates_on_the_control_follow_the_exact_ones(control: Control) {
    let fit = Fit::new(&control, &FitOptions::default()).unwrap();
    let vertices = &fit.network().vertices;
    let some: Vec<_> = vertices.iter().step_by(vertices.len() / 60 + 1).collect();
    let errors = parallel::map(&some, |pair| {
        let exact = fit.transform().linearise(Direction::ToScan, pair.plane).1;
        (fit.transform().estimate(Direction::ToScan, pair.plane).1 - exact).norm() / exact.norm()
    });
    // Where lines meet the field has a cone, and rounding sways the exact answer itself.
    let mean = statistics::Summary::of(errors.iter().copied()).mean;
    assert!(mean < 0.005 && statistics::median(errors.clone()) < 1e-9, "{errors:?}");
}

on_maps!(estimates_are_near_the_exact_jacobians: town, diagram; basel, nara, uno);
fn estimates_are_near_the_exact_jacobians(control: Control) {
    for method in [Method::Flow, Method::Smooth] {
        let options = FitOptions { method: Some(method), ..FitOptions::default() };
        let fit = Fit::new(&control, &options).unwrap();
        let errors = parallel::map(&Footprint::new(&fit).on_sheet.lattice(200.0), |&p| {
            let exact = fit.transform().linearise(Direction::ToMap, p).1;
            (fit.transform().estimate(Direction::ToMap, p).1 - exact).norm() / exact.norm()
        });
        let [median, most] = [0.5, 0.95].map(|share| statistics::quantile(errors.clone(), share));
        println!("{method:?}: median {median:.5}, 95% {most:.5}");
        assert!(median < 0.001 && most < 0.005, "{method:?}: {median}, {most}");
    }
}
