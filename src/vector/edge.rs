//! Follows one straight edge across a fit.
//!
//! Spans are halved until they are shown to be straight, or to be a gentle curve. Each edge is
//! followed by itself and always from the same end, so paths that share an edge get the same
//! vertices on it, whichever way they run.

use super::densify::Precision;
use super::pipeline::{Pipeline, Sample};
use crate::geometry::{Vec2, is_finite, nearest_fraction};
use crate::task::{pause, stage};

/// The share of the tolerance for dropping vertices.
const SIMPLIFYING_SHARE: f64 = 0.5;
/// A span is a gentle curve if the parabola through its ends and middle is within this share of the
/// tolerance at both its quarters. The quartic through all five is then many times closer.
const CURVE_SHARE: f64 = 0.2;
/// The share of the tolerance by which chords may leave that quartic.
const CHORD_SHARE: f64 = 1.0 / 16.0;
const MAX_CHORDS_A_SPAN: f64 = 256.0;
/// A span must pass at its middle and then at its quarters: an S-curve passes the first test.
const PASSES: u8 = 2;
/// An edge shorter than this many tolerances has no room for an S-curve.
const SHORT_EDGE: f64 = 16.0;
/// A span shorter than this share of the tolerance is not halved again.
const MIN_SPAN: f64 = 1e-4;
/// Where neither end can be transformed, a part that can is sought down to this share of the edge.
const SEARCH_STEP: f64 = 1.0 / 32.0;
/// A jump by more than this share of the scan's radius is a seam or a horizon, and cuts the path.
const MAX_JUMP: f64 = 0.1;
const MAX_ROUNDS: usize = 48;
const MAX_SAMPLES_ON_EDGE: usize = 1 << 14;

/// A transformed position on an edge, and what lies between it and the next one.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub fraction: f64,
    pub mapped: Vec2,
    pub onward: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Span {
    /// Still undecided, after passing this many tests of straightness in a row.
    Open(u8),
    Straight,
    /// Joined, though not shown to be within the tolerance.
    OutOfTolerance,
    Broken,
}

#[derive(Clone, Copy)]
struct Node {
    fraction: f64,
    sample: Sample,
    onward: Span,
    /// The round in which it was added, if that was half way between its neighbours.
    halved_in: Option<usize>,
}

pub(super) struct Edge<'a> {
    pipeline: &'a Pipeline<'a>,
    start: Vec2,
    end: Vec2,
    precision: Precision,
}

impl<'a> Edge<'a> {
    pub async fn follow(
        pipeline: &'a Pipeline<'a>,
        mut ends: [(Vec2, Sample); 2],
        precision: Precision,
    ) -> Vec<Vertex> {
        let backwards = (ends[1].0.x, ends[1].0.y) < (ends[0].0.x, ends[0].0.y);
        if backwards {
            ends.reverse();
        }
        let edge = Self { pipeline, start: ends[0].0, end: ends[1].0, precision };
        let node =
            |fraction, sample| Node { fraction, sample, onward: Span::Straight, halved_in: None };
        let mut nodes = edge.sample(node(0.0, ends[0].1), node(1.0, ends[1].1)).await;
        if precision.simplify {
            nodes = edge.simplify(&nodes);
        }
        let vertex =
            |n: &Node| Vertex { fraction: n.fraction, mapped: n.sample.mapped, onward: n.onward };
        let mut edge_vertices: Vec<_> = nodes.iter().map(vertex).collect();
        if backwards {
            edge_vertices.reverse();
            for index in 0..edge_vertices.len() {
                edge_vertices[index].fraction = 1.0 - edge_vertices[index].fraction;
                edge_vertices[index].onward =
                    edge_vertices.get(index + 1).map_or(Span::Straight, |next| next.onward);
            }
        }
        edge_vertices
    }

    /// Cuts all doubtful spans in rounds, so that running out of work leaves an even result.
    async fn sample(&self, start: Node, end: Node) -> Vec<Node> {
        let (first, last) = (start.sample, end.sample);
        let Precision { tolerance, tracing, .. } = self.precision;
        let straightness = tolerance * self.pipeline.interpolation_share();
        let onward = match is_finite(first.mapped) && is_finite(last.mapped) {
            whole if tolerance.is_infinite() || self.start == self.end => {
                if whole {
                    Span::Straight
                } else {
                    Span::Broken
                }
            }
            _ => {
                let length =
                    (last.before - first.before).norm() + (last.after - first.after).norm();
                Span::Open(u8::from(length < 2.0 * SHORT_EDGE * tolerance))
            }
        };
        let (mut nodes, mut traced) = (vec![Node { onward, ..start }, end], 2);
        for round in 0..=MAX_ROUNDS {
            let may_go_on = round < MAX_ROUNDS && traced < MAX_SAMPLES_ON_EDGE;
            let mut cuts = Vec::new();
            for index in 1..nodes.len() {
                let (a, b) = (nodes[index - 1], nodes[index]);
                let Span::Open(passes) = a.onward else { continue };
                if may_go_on && self.is_worth_cutting(&a, &b) {
                    let detail = (passes == 0 || round == 0).then(|| self.detail(&a, &b)).flatten();
                    let fraction = a.fraction + detail.unwrap_or(0.5) * (b.fraction - a.fraction);
                    cuts.push((fraction, detail.is_none()));
                } else {
                    nodes[index - 1].onward = self.settle(&a, &b, passes);
                }
            }
            if cuts.is_empty() {
                break;
            }
            let sources: Vec<_> = cuts.iter().map(|&(fraction, _)| self.at(fraction)).collect();
            // How far an edge has come is not known.
            let samples = stage(0.0..0.0, self.pipeline.trace_all(&sources, tracing)).await;
            traced += samples.len();
            pause(0.0).await;
            let mut cuts = cuts.into_iter().zip(samples);
            let mut finer = Vec::with_capacity(nodes.len() + sources.len());
            for &[a, b] in nodes.array_windows() {
                if let Span::Open(passes) = a.onward
                    && let Some(((fraction, is_middle), sample)) = cuts.next()
                {
                    let allowed = straightness / f64::from(passes + 1);
                    let holds = is_middle && self.off_chord(&sample, [&a, &b], 0.5) <= allowed;
                    let passes = if holds { passes + 1 } else { 0 };
                    let onward = if passes == PASSES { Span::Straight } else { Span::Open(passes) };
                    let halved_in = is_middle.then_some(round);
                    finer.extend([
                        Node { onward, ..a },
                        Node { fraction, sample, onward, halved_in },
                    ]);
                } else {
                    finer.push(a);
                }
            }
            finer.push(end);
            nodes = self.with_curves(&finer, round);
        }
        nodes
    }

    /// Settles each gentle curve whose quarters this round has traced.
    fn with_curves(&self, mut nodes: &[Node], round: usize) -> Vec<Node> {
        let quartered = [Some(round), round.checked_sub(1), Some(round)];
        let mut settled = Vec::with_capacity(nodes.len());
        while let [first, rest @ ..] = nodes {
            let curve = nodes.first_chunk().filter(|[_, b, c, d, _]| {
                round > 0
                    && [b, c, d].map(|node| node.halved_in) == quartered
                    && [b, d].iter().any(|node| node.onward != Span::Straight)
            });
            match curve.and_then(|five| self.chords_along(five)) {
                Some(chords) => {
                    settled.extend(chords);
                    nodes = &rest[3..];
                }
                None => {
                    settled.push(*first);
                    nodes = rest;
                }
            }
        }
        settled
    }

    /// The nodes from the first of five even ones up to the last, if those lie on a gentle curve.
    fn chords_along(&self, five: &[Node; 5]) -> Option<Vec<Node>> {
        let (tolerance, [a, b, c, d, e]) =
            (self.precision.tolerance, five.map(|n| n.sample.mapped));
        let allowed = CURVE_SHARE * self.pipeline.interpolation_share() * tolerance;
        let is_on_parabola = |node: &Node, near: Vec2, far: Vec2| {
            let predicted = c + (3.0 * (near - c) - (far - c)) / 8.0;
            self.pipeline.deviation(&node.sample, predicted) <= allowed
        };
        if !(is_on_parabola(&five[1], a, e) && is_on_parabola(&five[3], e, a)) {
            return None;
        }
        // Newton's forward differences.
        let mut differences = [a, b, c, d, e];
        for order in 1..5 {
            (order..5).rev().for_each(|i| differences[i] -= differences[i - 1]);
        }
        let quartic = |t: f64| {
            let nested =
                |sum: Vec2, i: usize| differences[i] + sum * ((t - i as f64) / (i + 1) as f64);
            (0..5).rev().fold(Vec2::zeros(), nested)
        };
        let sag = |i: usize| self.off_chord(&five[i].sample, [&five[i - 1], &five[i + 1]], 0.5);
        let count = (sag(1).max(sag(3)) / (4.0 * CHORD_SHARE * tolerance)).sqrt().ceil();
        if count > MAX_CHORDS_A_SPAN {
            return None;
        }
        let mut nodes = Vec::new();
        for (index, [from, to]) in five.array_windows().enumerate() {
            nodes.push(Node { onward: Span::Straight, halved_in: None, ..*from });
            for share in (1..count as u32).map(|step| f64::from(step) / count) {
                let fraction = from.fraction + share * (to.fraction - from.fraction);
                let sample = self.pipeline.assume(self.at(fraction), quartic(index as f64 + share));
                nodes.push(Node { fraction, sample, onward: Span::Straight, halved_in: None });
            }
        }
        Some(nodes)
    }

    /// How far `sample` is from the position at `fraction` of the chord between two nodes.
    fn off_chord(&self, sample: &Sample, [a, b]: [&Node; 2], fraction: f64) -> f64 {
        self.pipeline.deviation(sample, a.sample.mapped.lerp(&b.sample.mapped, fraction))
    }

    fn at(&self, fraction: f64) -> Vec2 {
        self.start + (self.end - self.start) * fraction
    }

    fn is_worth_cutting(&self, a: &Node, b: &Node) -> bool {
        let length = (b.sample.before - a.sample.before).norm();
        if is_finite(a.sample.mapped) || is_finite(b.sample.mapped) {
            return length.is_nan() || length > MIN_SPAN * self.precision.tolerance;
        }
        b.fraction - a.fraction > SEARCH_STEP || self.detail(a, b).is_some()
    }

    fn detail(&self, a: &Node, b: &Node) -> Option<f64> {
        let middle = self.pipeline.before(self.at(a.fraction.midpoint(b.fraction)));
        let (a, b) = (a.sample.before, b.sample.before);
        // The search goes along the chord, which must therefore resemble the span.
        let is_straight = (middle - (a + b) / 2.0).norm() <= 0.05 * (b - a).norm();
        let margin = self.precision.tolerance / 4.0;
        is_straight.then(|| self.pipeline.detail_between(a, b, margin)).flatten()
    }

    /// The verdict on a span that is not cut any further.
    fn settle(&self, a: &Node, b: &Node, passes: u8) -> Span {
        let jump = self.off_chord(&a.sample, [a, b], 0.5);
        if jump <= self.precision.tolerance {
            Span::Straight
        } else if jump.is_finite() && (passes > 0 || jump <= MAX_JUMP * self.pipeline.radius()) {
            Span::OutOfTolerance
        } else {
            Span::Broken
        }
    }

    /// Douglas and Peucker's simplification, of each straight stretch.
    fn simplify(&self, nodes: &[Node]) -> Vec<Node> {
        let mut keep = vec![false; nodes.len()];
        let mut stretches = Vec::new();
        let mut start = 0;
        for (index, node) in nodes.iter().enumerate() {
            if node.onward != Span::Straight || index + 1 == nodes.len() {
                stretches.push((start, index));
                start = index + 1;
            }
        }
        while let Some((first, last)) = stretches.pop() {
            (keep[first], keep[last]) = (true, true);
            let (a, b) = (&nodes[first], &nodes[last]);
            let mut worst = (SIMPLIFYING_SHARE * self.precision.tolerance, None);
            for (index, Node { sample, .. }) in nodes.iter().enumerate().take(last).skip(first + 1)
            {
                let fraction = nearest_fraction(sample.mapped, a.sample.mapped, b.sample.mapped);
                let deviation = self.off_chord(sample, [a, b], fraction);
                if deviation > worst.0 {
                    worst = (deviation, Some(index));
                }
            }
            stretches.extend(worst.1.into_iter().flat_map(|at| [(first, at), (at, last)]));
        }
        nodes.iter().zip(keep).filter(|&(_, keep)| keep).map(|(&node, _)| node).collect()
    }
}
