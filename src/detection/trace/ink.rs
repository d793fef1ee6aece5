//! What the line at two clicks looks like, and how like it every pixel is.
//!
//! A line differs from its surroundings by a colour, which a difference of Gaussians measures at
//! three widths. So a red road is told from a black one, on any tint. The edge of an area shows as
//! a line along its darker side.

use nalgebra::Vector3;

use crate::geometry::Vec2;
use crate::statistics::median;
use crate::task;
use crate::vision::{Channel, Excerpt};

/// In pixels. They suit lines from a hair to some 16 px wide.
const SIGMAS: [f32; 3] = [0.9, 1.8, 3.6];
/// The surroundings are this many times as wide.
const SURROUNDINGS: f32 = 2.2;
/// The least contrast of a line after blurring, in grey levels over three channels.
const MIN_CONTRAST: f32 = 5.0;
/// How many places near each end are tried against those near the other.
const CANDIDATES: usize = 400;

type Colour = Vector3<f32>;

pub(super) struct Ink {
    /// The clicks, moved onto it.
    pub ends: [Vec2; 2],
    pub sigma: f64,
    /// About 1 on the line, and 0 on paper and on other colours.
    pub likeness: Channel,
    /// The picture, weighted so that it is greatest in the ink's colour.
    pub density: Channel,
    /// The contrast in red, green and blue, and that of the density at half the width.
    pub contrasts: Vec<Channel>,
}

/// The contrast at a position, and that weighted by its nearness to a click.
struct Spot {
    position: Vec2,
    contrast: Colour,
    weight: f32,
}

impl Ink {
    pub async fn at(excerpt: &Excerpt, clicks: [Vec2; 2], snap: f64) -> Option<Self> {
        let mut channels = Vec::new();
        for weights in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] {
            channels.push(excerpt.channel(weights));
            task::pause(0.0).await;
        }
        let mut best = (0.0, 0.0, [Vec2::zeros(); 2], [Colour::zeros(); 2]);
        for sigma in SIGMAS {
            let [starts, ends] = clicks.map(|click| spots(&channels, click, snap, sigma));
            for (a, b) in starts.iter().flat_map(|a| ends.iter().map(move |b| (a, b))) {
                let cosine = a.contrast.normalize().dot(&b.contrast.normalize());
                // An edge is as clear at every width, and is placed best at the least.
                let score = a.weight * b.weight * cosine.powi(5) / sigma.powf(0.6);
                if cosine > 0.7 && score > best.0 {
                    best = (score, sigma, [a.position, b.position], [a.contrast, b.contrast]);
                }
            }
            task::pause(0.1).await;
        }
        let (_, sigma, ends, [first, second]) = (best.0 > 0.0).then_some(best)?;
        let colour = (first.normalize() + second.normalize()).normalize();
        let strength = 0.8 * first.norm().min(second.norm());
        let mut contrasts = Vec::new();
        for channel in &channels {
            contrasts.push(contrast(channel, sigma));
            task::pause(contrasts.len() as f64 / 4.0).await;
        }
        let Channel { width, height, .. } = channels[0];
        let likeness = Channel::from_fn(width, height, |x, y| {
            let here = Colour::from_fn(|i, _| contrasts[i].at(x, y));
            let along = here.dot(&colour).max(0.0);
            let ratio = along / strength;
            // A far bolder line is another line, though it is still better than bare paper.
            let boldness = if ratio > 2.0 { (2.0 / ratio).max(0.6) } else { ratio.min(1.0) };
            boldness * (along * along / (here.norm_squared() + 1e-3)).powi(4)
        });
        let sharp = excerpt.channel(colour.into());
        let density = sharp.blurred(sigma);
        task::pause(0.9).await;
        contrasts.push(sharp.blurred(0.6 * sigma).zip(&density, |core, line| core - line));
        Some(Self { ends, sigma: sigma.into(), likeness, density, contrasts })
    }

    /// Moves each vertex sideways, to the middle of the line or onto the edge of the area.
    pub fn centred(&self, path: &[Vec2]) -> Vec<Vec2> {
        let normal = |i: usize| {
            let chord = path[(i + 3).min(path.len() - 1)] - path[i.saturating_sub(3)];
            Vec2::new(-chord.y, chord.x).try_normalize(0.0).unwrap_or_default()
        };
        let density = |i: usize, offset: f64| {
            f64::from(self.density.sample(path[i] + normal(i) * (offset * self.sigma)))
        };
        // Beside a line both sides fall away, and beside an edge only one does.
        let symmetry = |i: usize| {
            let peak =
                [-0.5, 0.0, 0.5].map(|at| density(i, at)).into_iter().fold(f64::MIN, f64::max);
            let [left, right] = [-3.5, 3.5].map(|side| peak - density(i, side));
            left.min(right) / left.max(right).max(1e-3)
        };
        let symmetries: Vec<_> = (0..path.len()).map(symmetry).collect();
        let centre = |i: usize| {
            let is_edge =
                median(symmetries[i.saturating_sub(15)..(i + 16).min(path.len())].into()) < 0.2;
            let merit = |at: f64| match is_edge {
                true => (density(i, at + 0.5) - density(i, at - 0.5)).abs(),
                false => density(i, at),
            };
            let reach = if is_edge { 10 } else { 5 };
            let offsets = (-reach..=reach).map(|step| f64::from(step) / 4.0);
            let best = offsets.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0.0);
            let is_peak =
                best.abs() < f64::from(reach) / 4.0 && self.likeness.sample(path[i]) > 0.2;
            path[i] + normal(i) * if is_peak { best * self.sigma } else { 0.0 }
        };
        (0..path.len()).map(centre).collect()
    }
}

fn contrast(channel: &Channel, sigma: f32) -> Channel {
    channel.blurred(sigma).zip(&channel.blurred(SURROUNDINGS * sigma), |line, round| line - round)
}

/// The places within `snap` of a click that stand out most.
fn spots(channels: &[Channel], click: Vec2, snap: f64, sigma: f32) -> Vec<Spot> {
    let snap = snap.clamp(0.75, 100.0);
    let reach = (snap + 3.0 * f64::from(SURROUNDINGS * sigma)).ceil();
    let (corner, side) = (click.map(f64::floor).add_scalar(-reach), 2 * reach as usize + 1);
    let position = |x: usize, y: usize| corner + Vec2::new(x as f64 + 0.5, y as f64 + 0.5);
    let crop =
        |channel: &Channel| Channel::from_fn(side, side, |x, y| channel.sample(position(x, y)));
    let contrasts: Vec<_> =
        channels.iter().map(|channel| contrast(&crop(channel), sigma)).collect();
    let size = Vec2::new(channels[0].width as f64, channels[0].height as f64);
    let spot = |index: usize| {
        let position = position(index % side, index / side);
        let contrast = Colour::from_fn(|i, _| contrasts[i].values[index]);
        let distance = ((position - click).norm() / snap) as f32;
        // The paper beside a dark line is lighter than its surroundings too.
        let darkness = if contrast.sum() < 0.0 { 1.0 } else { 0.6 };
        let weight = contrast.norm() * darkness / (1.0 + 2.0 * distance * distance);
        let is_inside = position.min() > 0.0 && (size - position).min() > 0.0;
        (distance <= 1.0 && is_inside && contrast.norm() > MIN_CONTRAST).then_some(Spot {
            position,
            contrast,
            weight,
        })
    };
    let mut spots: Vec<_> = (0..side * side).filter_map(spot).collect();
    spots.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    spots.truncate(CANDIDATES);
    spots
}
