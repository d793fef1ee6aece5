//! The middle lines of strokes, however wide they are drawn.
//!
//! Two drawings of one street agree on its middle, and seldom on its width.

use super::edges::Edges;
use super::picture::Picture;
use crate::statistics::median;
use crate::task;
use crate::vision::Channel;

/// The blurs at which strokes are sought, in pixels.
const SIGMAS: [f32; 2] = [1.5, 3.0];

/// Edges along the middles of what stands out from the paper, be it darker or lighter.
pub(super) async fn middles(picture: &Picture) -> Edges {
    let Channel { width, height, .. } = picture.coverage;
    let ink = ink_sign(picture);
    let mut sums = [(); 3].map(|()| Channel { width, height, values: vec![0.0; width * height] });
    for (i, sigma) in SIGMAS.into_iter().enumerate() {
        let smooth = picture.channels[0].blurred(sigma);
        let [real, imaginary, energy] = sums.each_mut().map(|sum| sum.values.chunks_mut(width));
        let mut rows: Vec<_> =
            real.zip(imaginary).zip(energy).map(|((a, b), c)| [a, b, c]).collect();
        let gain = -ink * sigma * sigma;
        let fill = task::for_chunks(&mut rows, 1, |y, rows| {
            let [above, row, below] =
                [y.max(1) - 1, y, (y + 1).min(height - 1)].map(|y| smooth.row(y));
            let [real, imaginary, energy] = &mut rows[0];
            for x in 1..width - 1 {
                let xx = gain * (row[x - 1] + row[x + 1] - 2.0 * row[x]);
                let yy = gain * (above[x] + below[x] - 2.0 * row[x]);
                let twice_xy =
                    gain * 0.5 * (above[x - 1] + below[x + 1] - above[x + 1] - below[x - 1]);
                let bend = (xx + yy).max(0.0);
                real[x] += bend * (xx - yy);
                imaginary[x] += bend * twice_xy;
                energy[x] += bend * bend;
            }
        });
        task::stage(0.2 * i as f64..0.2 * (i + 1) as f64, fill).await;
    }
    task::stage(0.7..1.0, Edges::normalised(sums, picture)).await
}

/// 1 if the ink is lighter than the paper, and −1 if it is darker. Most of a sheet is paper.
fn ink_sign(picture: &Picture) -> f32 {
    let pixels = picture.channels[0].values.iter().zip(&picture.coverage.values).step_by(37);
    let tones: Vec<_> =
        pixels.filter(|(_, covered)| **covered > 0.5).map(|(&tone, _)| f64::from(tone)).collect();
    let mean = tones.iter().sum::<f64>() / tones.len() as f64;
    if !tones.is_empty() && mean > median(tones) { 1.0 } else { -1.0 }
}
