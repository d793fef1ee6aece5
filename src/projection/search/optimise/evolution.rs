//! Differential evolution: DE/rand/1 with binomial crossover and the paper's dithered factor.

use super::{Axis, Effort, Problem, Random, Vector};

const CROSSOVER: f64 = 0.8;
/// Generations without a gain after which to give up.
const PATIENCE: usize = 50;

pub(super) fn minimise(
    problem: &mut Problem,
    start: Vector,
    effort: Effort,
    random: &mut Random,
) -> Vector {
    let (axes, mut terms) = (problem.axes, Vec::new());
    // The paper's ten for each unknown also count those that are solved for in closed form here.
    let size = 10 * axes.len().max(4);
    let mut population = vec![(problem.cost(&start, &mut terms), start)];
    while population.len() < size {
        let mut x = start;
        for axis in axes {
            x[axis.slot] += effort.reach * (axis.anywhere(random) - x[axis.slot]);
        }
        population.push((problem.cost(&x, &mut terms), x));
    }

    let mut best = population.iter().fold(population[0], |a, &b| if b.0 < a.0 { b } else { a });
    let mut idle = 0;
    for _ in 0..effort.steps * 10 {
        let (before, parents) = (best.0, population.clone());
        for (index, member) in population.iter_mut().enumerate() {
            // The paper prints these two constants the other way round.
            let dither = (1.2 - index as f64 / size as f64).sqrt() * random.unit();
            let factor = if idle == 0 { 1.5 * dither } else { dither - 0.2 };
            let [base, from, to] = three_others(index, size, random).map(|other| parents[other].1);
            let (mut trial, certain) = (member.1, random.below(axes.len()));
            for (place, axis) in axes.iter().enumerate() {
                if random.unit() <= CROSSOVER || place == certain {
                    let slot = axis.slot;
                    trial[slot] = reflect(axis, base[slot] + factor * (to[slot] - from[slot]));
                }
            }
            let cost = problem.cost(&trial, &mut terms);
            if cost <= member.0 {
                *member = (cost, trial);
            }
            if cost < best.0 {
                best = *member;
            }
        }
        idle = if best.0 < before * (1.0 - effort.tolerance) { 0 } else { idle + 1 };
        let worst = population.iter().fold(0.0, |worst, member| member.0.max(worst));
        if idle >= PATIENCE || worst - best.0 <= effort.tolerance * best.0 {
            break;
        }
    }
    best.1
}

fn three_others(index: usize, size: usize, random: &mut Random) -> [usize; 3] {
    let mut chosen = [index; 3];
    for place in 0..3 {
        let mut other = index;
        while chosen.contains(&other) {
            other = random.below(size);
        }
        chosen[place] = other;
    }
    chosen
}

/// Folds `value` back between the bounds.
fn reflect(axis: &Axis, value: f64) -> f64 {
    let (beyond, width) = (value - axis.low, axis.width());
    if axis.wraps {
        return axis.low + beyond.rem_euclid(width);
    }
    axis.high - (beyond.rem_euclid(2.0 * width) - width).abs()
}
