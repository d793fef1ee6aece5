//! The border of the map on a small copy of the sheet: four curves that meet and end in corners.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

use nalgebra::Rotation2;

use super::side::{Candidate, Side, candidates};
use super::strip::SECTIONS;
use crate::detection::polyline::{intersection, position_at};
use crate::geometry::{Bounds, Vec2, centroid, signed_area};
use crate::task;
use crate::vision::Channel;

/// The least share of the sheet that a frame encloses. Smaller boxes are legends and insets.
const MIN_AREA: f64 = 0.1;
const MIN_SUPPORT: f64 = 0.76;
const MAX_OVERSHOOT: f64 = 0.44;
/// Less detail than this is bare paper or background, and more than that is surely a map.
const BLANK: f64 = 0.02;
const BUSY: f64 = 0.32;
/// A frame within an outline is preferred if it stands clear by this share of the diagonal, and its
/// score is lower by at most this much.
const NESTING: [[f64; 2]; 2] = [[0.012, 2.0], [0.035, 14.0]];

/// The top, right, bottom and left sides, each running clockwise from corner to corner.
pub(super) type Sides = [Vec<Vec2>; 4];

/// A choice of one candidate for each side.
struct Quadrangle {
    choice: [usize; 4],
    /// The shares of each candidate at its two corners.
    spans: [[f64; 2]; 4],
    corners: [Vec2; 4],
    sides: [Side; 4],
    /// Its share of the sheet.
    area: f64,
    /// How far it is from the middle of the sheet, as a share of the diagonal.
    offset: f64,
}

/// The border, if there is one. The sheet covers `extent` along axes that are rotated by `angle`.
pub(super) async fn find_border(picture: &Channel, angle: f64, extent: Bounds) -> Option<Sides> {
    let sheet = extent.corners().map(|corner| Rotation2::new(angle) * corner);
    let work = |side| candidates(picture, sheet, angle + side as f64 * FRAC_PI_2);
    let candidates = task::stage(0.0..0.9, task::join(4, work)).await;
    let size = Vec2::new(picture.width as f64, picture.height as f64);
    let all = task::stage(0.9..1.0, quadrangles(&candidates, size, sheet)).await;
    let best = |allows: &dyn Fn(&Quadrangle) -> bool| {
        let scored = all.iter().filter(|q| allows(q)).map(|q| (q.score(), q));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, quadrangle)| quadrangle)
    };
    let mut border = best(&|_| true)?;
    // The edge of the paper may cast a shadow, and a page may have a rule round map and text.
    while border.may_be_outline()
        && let Some(inner) =
            NESTING.iter().find_map(|&limits| best(&|q| q.is_frame_within(border, limits)))
    {
        border = inner;
    }
    border.is_convincing().then(|| {
        from_fn(|side| {
            let [from, to] = border.spans[side];
            let path = &candidates[side][border.choice[side]].path;
            let share = |i: usize| from + (to - from) * i as f64 / SECTIONS as f64;
            (0..=SECTIONS).map(|i| position_at(path, share(i))).collect()
        })
    })
}

/// Every choice of sides that could be a frame, in a picture of this `size`.
async fn quadrangles(
    candidates: &[Vec<Candidate>],
    size: Vec2,
    sheet: [Vec2; 4],
) -> Vec<Quadrangle> {
    let counts: [usize; 4] = from_fn(|side| candidates[side].len());
    let meetings: [Vec<Vec<[f64; 2]>>; 4] = from_fn(|side| {
        let next = &candidates[(side + 1) % 4];
        let meet =
            |this: &Candidate| next.iter().map(|c| intersection(&this.path, &c.path)).collect();
        candidates[side].iter().map(meet).collect()
    });
    let picture = Bounds { min: Vec2::zeros(), max: size }.grown(0.01 * size.norm());
    let judge = |number: usize| {
        let choice: [usize; 4] =
            from_fn(|side| number / counts[..side].iter().product::<usize>() % counts[side]);
        let meeting = |side: usize| meetings[side % 4][choice[side % 4]][choice[(side + 1) % 4]];
        let spans: [[f64; 2]; 4] = from_fn(|side| [meeting(side + 3)[1], meeting(side)[0]]);
        let side = |i: usize| candidates[i][choice[i]].between(spans[i][0], spans[i][1]);
        let sides = [side(0)?, side(1)?, side(2)?, side(3)?];
        let corners = from_fn(|i| position_at(&candidates[i][choice[i]].path, spans[i][0]));
        let area = signed_area(&corners) / signed_area(&sheet);
        let offset = (centroid(corners) - centroid(sheet)).norm() / (sheet[2] - sheet[0]).norm();
        let quadrangle = Quadrangle { choice, spans, corners, sides, area, offset };
        (corners.iter().all(|&corner| picture.contains(corner)) && quadrangle.is_possible())
            .then_some(quadrangle)
    };
    let each = counts[..3].iter().product::<usize>();
    let with_left =
        |&left: &usize| Vec::from_iter((left * each..(left + 1) * each).filter_map(judge));
    task::map(&Vec::from_iter(0..counts[3]), with_left).await.into_iter().flatten().collect()
}

impl Quadrangle {
    fn mean(&self, value: impl Fn(&Side) -> f64) -> f64 {
        self.sides.iter().map(value).sum::<f64>() / 4.0
    }

    fn support(&self) -> f64 {
        self.mean(|side| side.support * side.length) / self.mean(|side| side.length)
    }

    fn weakest(&self) -> f64 {
        self.sides.iter().fold(1.0, |least, side| side.support.min(least))
    }

    fn is_possible(&self) -> bool {
        // An edge that is no line, and has nothing beyond it, is that of the paper.
        let min_ink = if self.mean(|side| side.beyond) < BLANK { 0.8 } else { 0.38 };
        self.area > MIN_AREA + 0.4 * self.offset
            && self.support() > MIN_SUPPORT
            && self.mean(|side| side.ink) > min_ink
            && self.mean(|side| side.overshoot) < MAX_OVERSHOOT
    }

    /// A frame is drawn into its corners and no further, and has the map inside it and one margin
    /// all round it. Size and place only decide between those that are about equally clear.
    fn score(&self) -> f64 {
        let step = |i: usize| (self.sides[i].margins[0] - self.sides[(i + 3) % 4].margins[1]).abs();
        let unevenness = (0..4).map(|i| step(i) / (step(i) + 10.0)).sum::<f64>() / 4.0;
        let drawing = self.mean(|side| 10.0 * side.arms - 14.0 * side.overshoot + 4.0 * side.ink);
        let contents = self.mean(|side| 12.0 * side.inside - 8.0 * side.outside) - 4.0 * unevenness;
        25.0 * self.support() + 3.0 * self.weakest() + drawing + contents + self.area.ln()
            - 15.0 * self.offset
    }

    /// Whether it may be the outline of the whole sheet, with margins on both its sides.
    fn may_be_outline(&self) -> bool {
        self.mean(|side| side.beyond) < 2.0 * BLANK && self.mean(|side| side.inside) < BUSY
    }

    /// Whether it stands clear of `outer`, near the middle, and is no part of a grid. A small
    /// one with the map going on round it is a block of streets.
    fn is_frame_within(&self, outer: &Self, [gap, loss]: [f64; 2]) -> bool {
        let margin = gap * (outer.corners[2] - outer.corners[0]).norm();
        let is_inside = |side: usize| {
            let (start, end) = (outer.corners[side], outer.corners[(side + 1) % 4]);
            self.corners.iter().all(|p| (end - start).normalize().perp(&(p - start)) > margin)
        };
        self.offset < 0.15
            && self.weakest() > 0.5
            && self.mean(|side| side.overshoot) < 0.25
            && (self.area > 2.0 * MIN_AREA || self.mean(|side| side.beyond) < BUSY)
            && (0..4).all(is_inside)
            && self.score() > outer.score() - loss
    }

    /// A small one must be unbroken, or it may be a block of streets. One that is no line must
    /// bound a detailed map.
    fn is_convincing(&self) -> bool {
        self.support() > if self.area < 0.24 { 0.87 } else { 0.8 }
            && (self.mean(|side| side.ink) > 0.6 || self.mean(|side| side.inside) > BUSY)
    }
}
