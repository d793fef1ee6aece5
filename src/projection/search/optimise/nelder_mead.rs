//! The simplex method of Nelder and Mead.

use super::{Effort, Problem, Vector};

/// A simplex can flatten before it reaches the minimum, so a fresh one checks the answer.
pub(super) fn minimise(problem: &mut Problem, start: Vector, effort: Effort) -> Vector {
    let first = descend(problem, start, effort);
    descend(problem, first, effort)
}

fn descend(problem: &mut Problem, start: Vector, effort: Effort) -> Vector {
    let (axes, mut terms) = (problem.axes, Vec::new());
    let mut visit = |x: Vector| {
        let x = problem.confine(x);
        (problem.cost(&x, &mut terms), x)
    };
    let mut simplex = vec![visit(start)];
    for axis in axes {
        let mut corner = start;
        let inwards = ((axis.low + axis.high) / 2.0 - start[axis.slot]).signum();
        corner[axis.slot] += inwards * effort.reach * axis.width() / 3.0;
        simplex.push(visit(corner));
    }
    let last = axes.len();
    order(&mut simplex);
    for _ in 0..effort.steps * 3 * last {
        let (best, worst) = (simplex[0], simplex[last]);
        if worst.0 - best.0 <= effort.tolerance * best.0 || (worst.1 - best.1).amax() < 1e-10 {
            break;
        }
        let mut middle = best.1;
        simplex[1..last].iter().for_each(|corner| middle += (corner.1 - best.1) / last as f64);
        let along = |factor: f64| middle + (middle - worst.1) * factor;
        let reflected = visit(along(1.0));
        if reflected.0 < best.0 {
            let expanded = visit(along(2.0));
            simplex[last] = if expanded.0 < reflected.0 { expanded } else { reflected };
        } else if reflected.0 < simplex[last - 1].0 {
            simplex[last] = reflected;
        } else {
            let contracted = visit(along(if reflected.0 < worst.0 { 0.5 } else { -0.5 }));
            if contracted.0 < reflected.0.min(worst.0) {
                simplex[last] = contracted;
            } else {
                for corner in &mut simplex[1..] {
                    *corner = visit((corner.1 + best.1) / 2.0);
                }
            }
        }
        order(&mut simplex);
    }
    simplex[0].1
}

/// Best first. The corners are few and nearly in order already.
fn order(simplex: &mut [(f64, Vector)]) {
    for end in 1..simplex.len() {
        for index in (0..end).rev() {
            if simplex[index + 1].0 < simplex[index].0 {
                simplex.swap(index, index + 1);
            }
        }
    }
}
