//! What the parts of the matching promise one another, on seeded synthetic input.

use super::correlation::Target;
use super::deformation::{Deformation, Observation, Prior};
use super::levels::Style;
use super::picture::Picture;
use super::reference::Reference;
use super::thinning::thinned;
use super::ties::Tie;
use crate::geometry::{Bounds, Mat2, Vec2};
use crate::task::finish;
use crate::vision::Channel;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

const SIDE: usize = 140;
const SCALE: f64 = 200.0;

fn places(seed: u64) -> impl FnMut() -> Vec2 {
    let mut random = SmallRng::seed_from_u64(seed);
    move || Vec2::new(random.random(), random.random())
}

/// A grey picture of a ring, whose ink is `tone` and `width` pixels wide.
fn ring(centre: Vec2, radius: f64, width: f64, tone: f32) -> Picture {
    let lightness = Channel::from_fn(SIDE, SIDE, |x, y| {
        let pixel = Vec2::new(x as f64 + 0.5, y as f64 + 0.5);
        let distance = ((pixel - centre * SCALE).norm() - radius * SCALE).abs();
        0.5 + (tone - 0.5) * (width / 2.0 + 0.5 - distance).clamp(0.0, 1.0) as f32
    });
    let bounds = Bounds { min: Vec2::zeros(), max: Vec2::repeat(SIDE as f64 / SCALE) };
    let coverage = Channel::from_fn(SIDE, SIDE, |_, _| 1.0);
    Picture { channels: vec![lightness], coverage, scale: SCALE, bounds }
}

#[test]
fn a_shifted_drawing_is_found_whatever_its_ink() {
    let (mut place, centre) = (places(1), Vec2::repeat(0.35));
    let original = ring(centre, 0.15, 2.0, 0.0);
    let linear = Mat2::identity();
    let reference = Reference::Picture { picture: &original, linear, shift: Vec2::zeros() };
    let styles = [(Style::Edges, 2.0), (Style::Strokes, 2.0), (Style::Strokes, 7.0)];
    for ((style, width), tone) in styles.into_iter().flat_map(|s| [(s, 0.0), (s, 0.4), (s, 1.0)]) {
        let shift = place().add_scalar(-0.5) * 0.1;
        let scan = ring(centre + shift, 0.15, width, tone);
        let target = finish(Target::new(&finish(style.edges(&scan, SCALE))));
        let edgels = finish(reference.edgels(style, SCALE, &scan.bounds));
        let (peaks, rest) = target.peaks(&edgels, 15);
        let error = (peaks[0].offset - shift).norm() * SCALE;
        assert!(error < 0.5, "{style:?}, {width} px wide, tone {tone}: {error} px");
        assert!((0.0..0.5).contains(&rest));
    }
}

#[test]
fn updates_one_by_one_equal_a_fit_to_all() {
    let bounds = Bounds { min: Vec2::zeros(), max: Vec2::repeat(1.0) };
    let prior = [Prior { bounds, detail: 6, stretch: 0.1, curvature: 0.05, bending: 0.004 }];
    for seed in 0..5 {
        let mut place = places(seed);
        let observations = [(); 12].map(|()| {
            let along = place();
            let covariance = (Mat2::identity() + along * along.transpose() * 9.0) * 1e-6;
            Observation { at: place(), displacement: place() * 0.01, covariance }
        });
        let mut stepwise = Deformation::fit(&observations[..3], &prior).unwrap();
        for observation in &observations[3..] {
            stepwise = stepwise.updated(&stepwise.predict(observation.at), observation);
        }
        let (whole, p) = (Deformation::fit(&observations, &prior).unwrap(), place());
        let [a, b] = [stepwise.predict(p), whole.predict(p)];
        assert!((a.displacement - b.displacement).norm() < 1e-8);
        assert!((a.covariance - b.covariance).norm() < 1e-10);
    }
}

#[test]
fn ties_cover_the_sheet_and_gather_where_it_bends() {
    for seed in 0..3 {
        let (mut place, bulge) = (places(seed), Vec2::new(0.2, 0.5));
        let scans = [(); 400].map(|()| place() * 0.7);
        let chosen = |height: f64| {
            let shift = |p: Vec2| height * (-(p - bulge).norm_squared() / 0.003).exp();
            let ties =
                scans.map(|scan| Tie { scan, reference: scan.add_scalar(shift(scan)), score: 1.0 });
            Vec::from_iter(finish(thinned(&ties, &scans[..1])).iter().map(|tie| tie.scan))
        };
        let (flat, bent) = (chosen(0.0), chosen(0.01));
        let within = |chosen: &[Vec2], p: Vec2, radius: f64| {
            chosen.iter().filter(|other| (*other - p).norm() < radius).count()
        };
        assert_eq!((flat.len(), flat[0]), (40, scans[0]));
        assert!(scans.iter().all(|&p| within(&flat, p, 0.1) > 0));
        assert!(bent.len() <= 80 && bent.iter().all(|&p| within(&bent, p, 0.02) == 1));
        assert!(within(&bent, bulge, 0.12) > within(&flat, bulge, 0.12) + 4);
    }
}
