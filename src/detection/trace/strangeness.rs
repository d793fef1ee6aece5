//! Tells the line that is traced from others of its colour: by width, tint and how much it winds.

use nalgebra::Vector6;

use super::ink::Ink;
use crate::geometry::Vec2;
use crate::statistics::median;
use crate::task;
use crate::vision::Channel;

type Look = Vector6<f32>;

/// How much each pixel differs from most of the ink along `route`, from 0 to 1.
pub(super) async fn strangeness(ink: &Ink, route: &[Vec2]) -> Channel {
    let Channel { width, height, .. } = ink.density;
    let winding = task::stage(0.0..0.8, winding(ink)).await;
    let look = |x: usize, y: usize| {
        let [red, green, blue, core] = [0, 1, 2, 3].map(|i| ink.contrasts[i].at(x, y));
        // The flank of a bolder line has the same contrast, but it slopes.
        let [dx, dy] = gradient(&ink.density, x, y);
        let slope = 0.5 * ink.sigma as f32 * (dx * dx + dy * dy).sqrt();
        let strength = (red * red + green * green + blue * blue).sqrt();
        Look::new(red, green, blue, 1.5 * core, slope, 1.5 * strength * winding.at(x, y))
    };
    let drawn = route.iter().filter(|&&p| ink.likeness.sample(p) > 0.5);
    let looks: Vec<_> = drawn.map(|p| look(p.x as usize, p.y as usize)).collect();
    if looks.is_empty() {
        return Channel::from_fn(width, height, |_, _| 0.0);
    }
    let typical = |value: &dyn Fn(&Look) -> f32| {
        median(looks.iter().map(|look| value(look).into()).collect()) as f32
    };
    let usual = Look::from_fn(|i, _| typical(&|look| look[i]));
    let spread = typical(&|look| (look - usual).norm_squared());
    let tolerance = 3.0 * spread + 0.02 * usual.norm_squared() + 1e-3;
    Channel::from_fn(width, height, |x, y| {
        let excess = ((look(x, y) - usual).norm_squared() / tolerance).powi(2);
        excess / (1.0 + excess)
    })
}

/// From 0 where the ink nearby runs one way to 1 where it runs every way, by the structure tensor.
async fn winding(ink: &Ink) -> Channel {
    let Channel { width, height, .. } = ink.density;
    let parts: [fn([f32; 2]) -> f32; 3] =
        [|[x, y]| x * x - y * y, |[x, y]| 2.0 * x * y, |[x, y]| x * x + y * y];
    let mut tensor = Vec::new();
    for part in parts {
        let products = Channel::from_fn(width, height, |x, y| part(gradient(&ink.density, x, y)));
        tensor.push(products.blurred(2.0 + ink.sigma as f32));
        task::pause(tensor.len() as f64 / 3.0).await;
    }
    let coherent = tensor[0].zip(&tensor[1], |a, b| (a * a + b * b).sqrt());
    coherent.zip(&tensor[2], |coherent, all| 1.0 - coherent / (all + 1e-6))
}

fn gradient(channel: &Channel, x: usize, y: usize) -> [f32; 2] {
    let at = |x: usize, y: usize| channel.at(x.min(channel.width - 1), y.min(channel.height - 1));
    [at(x + 1, y) - at(x.saturating_sub(1), y), at(x, y + 1) - at(x, y.saturating_sub(1))]
        .map(|difference| difference / 2.0)
}
