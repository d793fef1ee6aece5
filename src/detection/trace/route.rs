//! The cheapest way between two pixels, by A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::geometry::Vec2;
use crate::task;
use crate::vision::Channel;

/// What a pixel of ink costs. One of bare paper costs at least 1 more, so a line is followed round
/// a bend that is many times as long as the short cut.
const INK_COST: f32 = 0.07;
const STEPS: [[isize; 2]; 8] =
    [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]];

/// The centres of the pixels on the way. `tolls` says what each costs beyond ink, and must hold both
/// ends.
pub(super) async fn cheapest_route(tolls: &Channel, ends: [Vec2; 2]) -> Vec<Vec2> {
    let Channel { width, height, ref values } = *tolls;
    let [start, goal] = ends.map(|end| end.y as usize * width + end.x as usize);
    let centre =
        |pixel: usize| Vec2::new((pixel % width) as f64, (pixel / width) as f64).add_scalar(0.5);
    let remaining = |pixel: usize| INK_COST * (centre(pixel) - ends[1]).norm() as f32;
    let mut costs = vec![f32::INFINITY; values.len()];
    let mut arrivals = vec![0_u8; values.len()];
    let mut is_done = vec![false; values.len()];
    // Positive floats are in the order of their bits.
    let mut queue = BinaryHeap::from([Reverse((0_u32, start))]);
    costs[start] = 0.0;
    let mut visited = 0;
    while let Some(Reverse((_, pixel))) = queue.pop().filter(|next| next.0.1 != goal) {
        if std::mem::replace(&mut is_done[pixel], true) {
            continue;
        }
        for (direction, [dx, dy]) in (0..).zip(STEPS) {
            let (x, y) =
                ((pixel % width).wrapping_add_signed(dx), (pixel / width).wrapping_add_signed(dy));
            if x < width && y < height {
                let next = y * width + x;
                let length = if direction < 4 { 1.0 } else { std::f32::consts::SQRT_2 };
                let cost = costs[pixel] + length * (INK_COST + values[next]);
                if cost < costs[next] {
                    (costs[next], arrivals[next]) = (cost, direction);
                    queue.push(Reverse(((cost + remaining(next)).to_bits(), next)));
                }
            }
        }
        visited += 1;
        if visited % 16_384 == 0 {
            task::pause(f64::from(visited) / values.len() as f64).await;
        }
    }
    let back = |&pixel: &usize| {
        let [dx, dy] = STEPS[usize::from(arrivals[pixel])];
        (pixel != start).then(|| pixel.wrapping_add_signed(-dy * width as isize - dx))
    };
    let mut route: Vec<_> = std::iter::successors(Some(goal), back).map(centre).collect();
    route.reverse();
    if route.len() == 1 {
        route.push(route[0]);
    }
    route
}
