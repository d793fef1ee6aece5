//! The scan at each scale and in each style, made when first needed.

use super::bands;
use super::correlation::Target;
use super::edges::Edges;
use super::picture::Picture;
use crate::task::stage;

/// Pixels to the diagonal on the two levels below the finest.
pub(super) const COARSE: f64 = 700.0;
pub(super) const MEDIUM: f64 = 1400.0;
/// Finer pixels add time and no accuracy.
pub(super) const FINEST: f64 = 3000.0;

/// How the scan shows the lines of the reference.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// As lines of ink, or as the borders of tints.
    Edges,
    /// As blank bands, in whose middles they run.
    Bands,
    /// As strokes of any width, on two pictures.
    Strokes,
}

impl Style {
    pub async fn edges(self, picture: &Picture, scale: f64) -> Edges {
        let drawn = if self == Self::Bands { MEDIUM.min(picture.scale) } else { scale };
        let picture = stage(0.0..0.1, picture.resized(drawn)).await;
        match self {
            Self::Edges => stage(0.1..1.0, Edges::of(&picture)).await,
            Self::Strokes => stage(0.1..1.0, super::strokes::middles(&picture)).await,
            Self::Bands => {
                let sides = stage(0.1..0.6, Edges::of(&picture)).await;
                stage(0.6..1.0, bands::middles(&sides, scale)).await
            }
        }
    }
}

pub(super) struct Levels<'a> {
    pub scan: &'a Picture,
    targets: Vec<(Style, Target)>,
}

impl<'a> Levels<'a> {
    pub fn new(scan: &'a Picture) -> Self {
        Self { scan, targets: Vec::new() }
    }

    pub async fn target(&mut self, style: Style, scale: f64) -> &Target {
        let known =
            self.targets.iter().position(|(s, target)| *s == style && target.scale == scale);
        if known.is_none() {
            let edges = stage(0.0..0.9, style.edges(self.scan, scale)).await;
            self.targets.push((style, stage(0.9..1.0, Target::new(&edges)).await));
        }
        &self.targets[known.unwrap_or(self.targets.len() - 1)].1
    }
}
