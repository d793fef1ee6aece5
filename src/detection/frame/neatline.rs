//! From the border to its innermost line, at the full scale of the excerpt.

use std::array::from_fn;

use nalgebra::{Matrix3, Vector3};

use super::border::Sides;
use super::curves::{Curve, curves, greatest};
use super::strip::{COLUMN, SECTIONS, Strip};
use crate::geometry::{Vec2, signed_area};
use crate::statistics::median;
use crate::task;
use crate::vision::Channel;

/// The greatest width of a border, as a share of the side of a square of the frame's area.
const MAX_WIDTH: f64 = 0.045;
/// The support of a line that is surely drawn.
const CLEAR: f64 = 0.55;
/// That of an unbroken one.
const RULE: f64 = 0.9;
const MAX_CONTINUITY: f64 = 0.4;
const CANDIDATES_PER_SIDE: usize = 9;

struct Line {
    curve: Curve,
    /// Its mean distance inwards from the border, in pixels.
    depth: f64,
    support: f64,
    continuity: f64,
}

/// The four sides of the neatline. They end near its corners. `unit` is the size of the pixels on
/// which the border was found.
pub(super) async fn find_neatline(picture: &Channel, border: &Sides, unit: f64) -> Sides {
    let width = MAX_WIDTH * signed_area(&border.concat()).sqrt();
    let margin = 1.1 * width;
    let sides = task::join(4, |side| async move {
        let chord = (border[side][SECTIONS] - border[side][0]).normalize();
        let inward = Vec2::new(-chord.y, chord.x);
        let spine = smoothed(&border[side]).into_iter().map(|p| p - inward * margin).collect();
        let strip = Strip::new(picture, spine, inward, 2.0 * margin);
        let line = |curve: Curve| Line {
            depth: curve.columns.iter().sum::<f64>() / (SECTIONS + 1) as f64 * COLUMN - margin,
            support: curve.support.mean(0.04, 0.96),
            continuity: continuity(&strip, &curve, unit),
            curve,
        };
        let curves = curves(&strip, 0.04, CANDIDATES_PER_SIDE).await;
        let mut lines: Vec<_> = curves.into_iter().map(line).collect();
        lines.retain(|line| line.support > 0.25 && line.depth < width);
        (strip, lines)
    })
    .await;
    let ring = innermost_ring(from_fn(|side| &sides[side].1[..]), unit);
    from_fn(|side| match ring[side] {
        Some(line) => sides[side].0.path(&centre_line(&sides[side].0, &line.curve, unit)),
        None => border[side].clone(),
    })
}

/// The lines of a border run all round it at one width, and the map does not run across them.
fn innermost_ring(lines: [&[Line]; 4], unit: f64) -> [Option<&Line>; 4] {
    let mut best = lines.map(|lines| {
        let near = lines.iter().filter(|line| line.depth.abs() < 2.0 * unit);
        near.max_by(|a, b| a.support.total_cmp(&b.support))
    });
    // Of two lines at about one depth, the clearer is meant.
    let worth = |line: &Line| {
        line.depth + unit * (20.0 * line.support - 40.0 * (line.continuity - 0.5).max(0.0))
    };
    let is_alike = |a: f64, b: f64, share: f64| (a - b).abs() < share * b.abs() + 0.5 * unit;
    // If another rule keeps its distance all round, the border is one ring and not parts of two.
    let rules = |side: usize| lines[side].iter().filter(|line| line.support > RULE);
    let is_one_ring = rules(0).filter(|rule| rule.depth.abs() > 2.0 * unit).any(|rule| {
        (1..4).all(|side| rules(side).any(|other| is_alike(other.depth, rule.depth, 0.15)))
    });
    let mut best_worth = f64::NEG_INFINITY;
    let counts = lines.map(<[Line]>::len);
    for number in 0..counts.iter().product() {
        let ring: [&Line; 4] = from_fn(|side| {
            &lines[side][number / counts[..side].iter().product::<usize>() % counts[side]]
        });
        let mean = |value: &dyn Fn(&Line) -> f64| ring.into_iter().map(value).sum::<f64>() / 4.0;
        let gaps = |side: usize| {
            let clear = lines[side].iter().filter(|line| line.support > CLEAR);
            clear.map(move |outer| ring[side].depth - outer.depth)
        };
        let has_width =
            |width: f64| (0..4).all(|side| gaps(side).any(|gap| is_alike(gap, width, 0.25)));
        let is_border = ring.iter().all(|line| line.depth < 2.0 * unit && line.depth > -2.0 * unit);
        let mut widths = ring.iter().map(|line| line.depth).filter(|&depth| depth > 2.0 * unit);
        let is_inner = mean(&|line| line.support) > CLEAR
            && mean(&|line| line.continuity) < MAX_CONTINUITY
            && ring.iter().all(|line| line.depth > -2.0 * unit)
            && widths.any(has_width)
            && (!is_one_ring || ring.iter().all(|l| is_alike(l.depth, mean(&|l| l.depth), 0.25)));
        if (is_border || is_inner) && mean(&worth) > best_worth {
            (best, best_worth) = (ring.map(Some), mean(&worth));
        }
    }
    best
}

/// The correlation between what is drawn on the two sides of a curve. Roads, woods and other grid
/// lines run across a line of a grid, but stop at the neatline.
fn continuity(strip: &Strip, curve: &Curve, unit: f64) -> f64 {
    let reach = ((1.0 + unit) / COLUMN) as i32;
    let rows = strip.brightness.height;
    let lag = (2.0 * unit).ceil() as usize;
    let (mut both, mut outer, mut inner) = (0.0, 0.0, 0.0);
    for row in rows / 20..(rows - rows / 20).saturating_sub(lag) {
        let change = |offset: i32| {
            let value = |row| greatest(curve.beside(&strip.brightness, row, offset..offset + 1));
            f64::from(value(row + lag) - value(row))
        };
        let (a, b) = (change(-reach), change(reach + 3));
        (both, outer, inner) = (both + a * b, outer + a * a, inner + b * b);
    }
    2.0 * both / (outer + inner + 1.0)
}

/// The middle of the ink whose outer edge is `curve`, or that edge itself if it bounds a tint.
fn centre_line(strip: &Strip, curve: &Curve, unit: f64) -> [f64; SECTIONS + 1] {
    const OUTSIDE: usize = 3;
    let reach = OUTSIDE + ((3.0 + 1.5 * unit) / COLUMN) as usize;
    let rows = strip.gradient.height / SECTIONS;
    let (mut samples, mut half_widths) = (Vec::new(), Vec::new());
    for section in 0..SECTIONS {
        let mut profile = vec![0.0; reach];
        let mut column = 0.0;
        for row in section * rows..(section + 1) * rows {
            let offsets = -(OUTSIDE as i32)..(reach - OUTSIDE) as i32;
            let values = curve.beside(&strip.gradient, row, offsets);
            profile.iter_mut().zip(values).for_each(|(sum, &value)| *sum += f64::from(value));
            column += curve.column(&strip.gradient, row).round() / rows as f64;
        }
        let fall = (1..2 * OUTSIDE).max_by(|&a, &b| profile[a].total_cmp(&profile[b])).unwrap_or(1);
        let is_rise =
            |&i: &usize| profile[i] < -0.25 * profile[fall] && profile[i] <= profile[i + 1];
        let rise = (fall + 1..reach - 1).find(is_rise);
        let [before, peak, after] = [fall - 1, fall, fall + 1].map(|i| profile[i]);
        let shift = ((before - after) / (2.0 * (before - 2.0 * peak + after))).clamp(-0.5, 0.5);
        let [from, to] = [section, section + 1].map(|i| i as f64 / SECTIONS as f64);
        let weight = curve.support.mean(from, to).powi(2);
        if shift.is_finite() && weight > 0.04 {
            half_widths.push(rise.map_or(0.0, |rise| (rise - fall) as f64 / 2.0));
            let edge = column + fall as f64 + shift - OUTSIDE as f64;
            samples.push((section as f64 + 0.5, edge, weight));
        }
    }
    if samples.len() < 3 {
        return curve.columns;
    }
    let half_width = median(half_widths);
    // The strip's spine is not straight, so the line is smoothed against its chord.
    let (start, end) = (strip.position(0.0, 0.0), strip.position(1.0, 0.0));
    let bulge = |at: f64| {
        (end - start).normalize().perp(&(strip.position(at / SECTIONS as f64, 0.0) - start))
            / COLUMN
    };
    samples.iter_mut().for_each(|(at, column, _)| *column += bulge(*at));
    let line = straight_line(&samples);
    let straight = Curve::new(&strip.edges, from_fn(|i| line(i as f64) - bulge(i as f64)));
    // A faint line is easily led astray, so it must earn its bends if the border has none.
    let is_bent = (0..SECTIONS).any(|i| bulge(i as f64).abs() * COLUMN > unit);
    let is_faint = curve.support.mean(0.0, 1.0) < 0.8;
    let allowance = if is_faint && !is_bent { 0.3 } else { 0.08 };
    if straight.support.mean(0.0, 1.0) > curve.support.mean(0.0, 1.0) - allowance {
        return straight.columns.map(|column| column + half_width);
    }
    for _ in 0..3 {
        let residual = |&(at, column, _): &Sample| (column - regression(&samples, at)).abs();
        let residuals: Vec<_> = samples.iter().map(residual).collect();
        let scale = 3.0 * median(residuals.clone()) + 0.5;
        for (sample, residual) in samples.iter_mut().zip(residuals) {
            sample.2 /= 1.0 + (residual / scale).powi(4);
        }
    }
    from_fn(|i| regression(&samples, i as f64) - bulge(i as f64) + half_width)
}

/// A place in sections, a value and a weight.
type Sample = (f64, f64, f64);

/// The straight line through most of the samples.
fn straight_line(samples: &[Sample]) -> impl Fn(f64) -> f64 + use<> {
    let pairs = samples.iter().zip(&samples[samples.len() / 2..]);
    let slope = median(pairs.map(|(a, b)| (b.1 - a.1) / (b.0 - a.0)).collect());
    let start = median(samples.iter().map(|&(at, value, _)| value - slope * at).collect());
    move |at| start + slope * at
}

/// The value at `at` of a parabola that is fitted to the samples near it.
fn regression(samples: &[Sample], at: f64) -> f64 {
    let (mut normal, mut right) =
        (Matrix3::from_diagonal(&[1e-12, 1e-9, 0.02].into()), Vector3::zeros());
    for &(place, value, weight) in samples {
        let t = (place - at) / 3.5;
        let terms = Vector3::new(1.0, t, t * t);
        let weight = weight / (1.0 + t * t).powi(4);
        normal += terms * terms.transpose() * weight;
        right += terms * value * weight;
    }
    normal.try_inverse().map_or(0.0, |inverse| (inverse * right).x)
}

/// A side without the steps that come of finding it on a small copy.
fn smoothed(side: &[Vec2]) -> Vec<Vec2> {
    let [xs, ys] = [0, 1]
        .map(|axis| Vec::from_iter(side.iter().enumerate().map(|(i, p)| (i as f64, p[axis], 1.0))));
    (0..side.len())
        .map(|i| Vec2::new(regression(&xs, i as f64), regression(&ys, i as f64)))
        .collect()
}
