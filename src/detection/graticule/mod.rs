//! Finds the crossings of a graticule or grid, with their coordinates, from a few of them.
//!
//! Lines are not counted. Each is sought where a model of the whole graticule puts its coordinate,
//! and only once the model is too sure of that place to take the next line for it.

mod checks;
mod crossings;
mod fitting;
mod guess;
mod interval;
mod lattice;
mod marks;
mod model;
mod probe;
mod ridges;
mod rough;
mod search;
mod shape;
mod sheet;
mod spacing;
mod stages;

use serde::Serialize;

use self::checks::nothing_found;
use self::crossings::Node;
use self::guess::Guess;
use self::ridges::Ridges;
use self::rough::Rough;
use self::search::{CARE, Search};
use self::sheet::Sheet;
use super::find_frame;
use crate::control::Control;
use crate::error::{Result, Warning};
use crate::geometry::{Bounds, XY};
use crate::polygon::Polygon;
use crate::task;
use crate::vision::Excerpt;

/// No smaller copy of a sheet is tried, in pixels.
const MIN_DIAGONAL: f64 = 600.0;

#[derive(Debug, Serialize)]
pub(crate) struct Crossing {
    pub id: String,
    pub scan: XY,
    pub map: XY,
    pub score: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct FoundGraticule {
    pub points: Vec<Crossing>,
    pub warnings: Vec<Warning>,
}

pub(crate) async fn find_graticule(excerpt: &Excerpt, control: &Control) -> Result<FoundGraticule> {
    let mut found = task::stage(0.0..0.8, find_on(excerpt, control)).await?;
    // Bold lines are thin on a smaller copy.
    let mut smaller: Option<Excerpt> = None;
    for range in [0.8..0.95, 0.95..1.0] {
        let larger = smaller.as_ref().unwrap_or(excerpt);
        if !found.points.is_empty() || larger.bounds().size().norm() < 2.0 * MIN_DIAGONAL {
            break;
        }
        let next = task::stage(range, find_on(smaller.insert(larger.halved()), control)).await?;
        if !next.points.is_empty() {
            found = next;
        }
    }
    Ok(found)
}

async fn find_on(excerpt: &Excerpt, control: &Control) -> Result<FoundGraticule> {
    let rough = Rough::read(control, excerpt)?;
    let picture = excerpt.bounds();
    let guesses = guess::guesses(&rough, picture)?;
    let margin = 1.0 + 0.001 * picture.size().norm();
    let mask = match &rough.mask {
        Some(mask) => Some(Polygon::new(mask)),
        None => task::stage(0.0..0.2, neatline_round(&rough, excerpt)).await,
    };
    let brightness = excerpt.brightness();
    task::pause(0.2).await;
    let ridges = task::stage(0.2..0.3, Ridges::new(&brightness)).await;
    let sheet = Sheet { brightness, ridges, picture, mask, margin, is_degrees: rough.is_degrees };
    let (nodes, warnings) = task::stage(0.3..1.0, nodes_on(&sheet, &guesses, &rough)).await;
    let crossing = |node: &Node| {
        let map = rough.wrapped(node.map);
        let [x, y] = [map.x, map.y].map(|value| (value * 1e6).round() / 1e6 + 0.0);
        let (scan, map) = (excerpt.to_scan(node.pixel), rough.to_control(map));
        Crossing { id: format!("{x} {y}"), scan, map, score: node.score }
    };
    Ok(FoundGraticule { points: nodes.iter().map(crossing).collect(), warnings })
}

/// The sheet's neatline, if it holds the rough points. The border's lines and ticks are no crossings.
async fn neatline_round(rough: &Rough, excerpt: &Excerpt) -> Option<Polygon> {
    let mask = find_frame(excerpt).await?.mask;
    let frame = Polygon::new(&Vec::from_iter(mask.into_iter().map(|p| excerpt.to_pixels(p))));
    let slack = 0.01 * excerpt.bounds().size().norm();
    let holds = |pixel| frame.contains(pixel) || frame.meets(&Bounds::of([pixel]).grown(slack));
    rough.seeds.iter().all(|seed| holds(seed.pixel)).then_some(frame)
}

/// The crossings of lines, or else small crosses.
async fn nodes_on(sheet: &Sheet, guesses: &[Guess], rough: &Rough) -> (Vec<Node>, Vec<Warning>) {
    let mut fitted = Vec::new();
    // For each reading of the rough points, the conic says roughly what the sheet shows.
    for reading in guesses.chunk_by(|a, b| a.seeds == b.seeds) {
        if let Some(basic) = reading.get(1).filter(|basic| basic.radius > shape::MIN_RADIUS) {
            let work = fitting::to_seeds(basic, sheet.picture, rough.is_mirrored);
            fitted.extend(task::stage(0.0..0.0, work).await);
        }
    }
    let mut search = task::stage(0.0..0.8, stages::best_search(sheet, guesses, &fitted)).await;
    let mut nodes = task::stage(0.8..0.9, line_crossings(&search, rough)).await;
    if search.intervals.contains(&None) || !nodes.as_ref().is_ok_and(|nodes| nodes.len() > 8) {
        // Without lines there is nothing to choose a shape by, and the conic suits a series sheet.
        if nodes.is_err() {
            search = Search::new(sheet, guesses[1.min(guesses.len() - 1)].clone(), CARE[1]);
        }
        if let Some((crosses, model)) = task::stage(0.9..1.0, marks::crosses(&search)).await
            && search.seeds.iter().all(|seed| checks::is_near(&model, seed, sheet))
        {
            let mut all = nodes.unwrap_or_default();
            all.retain(|node| crosses.iter().all(|cross| cross.map != node.map));
            all.extend(crosses);
            (nodes, search.model) = (Ok(all), model);
        }
    }
    match nodes {
        Ok(nodes) => {
            let warning = checks::odd_proportions(&search, &nodes, rough);
            (nodes, Vec::from_iter(warning))
        }
        Err(warning) => (Vec::new(), vec![warning]),
    }
}

async fn line_crossings(
    search: &Search<'_>,
    rough: &Rough,
) -> std::result::Result<Vec<Node>, Warning> {
    if !task::stage(0.0..0.3, checks::beats_chance(search)).await || checks::follows_edges(search) {
        let message = "No graticule was found through the rough points. Each must be at a \
                       crossing of two drawn lines, and have the coordinates of those lines.";
        return Err(nothing_found(message, Vec::new()));
    }
    checks::no_stray_seeds(search, rough)?;
    let nodes = task::stage(0.3..1.0, crossings::crossings(search)).await;
    if nodes.len() < 3 {
        let message = "Lines were found, but too few of their crossings can be seen.";
        return Err(nothing_found(message, Vec::new()));
    }
    Ok(nodes)
}
