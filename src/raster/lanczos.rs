//! The weights of a Lanczos filter that is as wide as an output pixel.

use std::f32::consts::PI;
use std::sync::LazyLock;

use super::tiles::APRON;

pub(super) const TAPS: usize = 2 * APRON;
/// Weights are kept for this many positions between two pixels, and this many widths from 1 to 2.
const PHASES: usize = 64;
const WIDTHS: usize = 16;
const LOBES: f32 = 3.0;

/// The weights of one width, for each phase.
pub(super) struct Filter([[f32; TAPS]; PHASES + 1]);

static FILTERS: LazyLock<Vec<Filter>> = LazyLock::new(|| {
    (0..=WIDTHS).map(|step| Filter::new(1.0 + step as f32 / WIDTHS as f32)).collect()
});

impl Filter {
    fn new(width: f32) -> Self {
        // Where the apron cuts the outer lobe off, the window is flattened to keep the filter sharp.
        let reach = (LOBES * width).min(APRON as f32);
        let flatness = LOBES * width / reach;
        let sinc = |x: f32| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        let window = |x: f32| sinc((x.abs() / reach).min(1.0).powf(flatness));
        let mut phases = [[0.0; TAPS]; PHASES + 1];
        for (phase, weights) in phases.iter_mut().enumerate() {
            for (tap, weight) in weights.iter_mut().enumerate() {
                let x = tap as f32 - (APRON - 1) as f32 - phase as f32 / PHASES as f32;
                *weight = sinc(x / width) * window(x);
            }
            let sum: f32 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= sum);
        }
        Self(phases)
    }

    /// For an output pixel that spans `side` pixels of its level.
    #[inline(always)]
    pub fn for_side(side: f32) -> &'static Self {
        &FILTERS[(((side - 1.0) * WIDTHS as f32 + 0.5) as usize).min(WIDTHS)]
    }

    /// For a position this far beyond the centre of the pixel at `APRON - 1`.
    #[inline(always)]
    pub fn weights(&self, beyond: f32) -> &[f32; TAPS] {
        &self.0[((beyond * PHASES as f32 + 0.5) as usize).min(PHASES)]
    }
}
