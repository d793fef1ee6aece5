//! Proposing control by matching the scan against lines, or against another picture.
//!
//! Both kinds of reference become *edgels*, short pieces of edge with a direction. They are laid
//! over the scan by the rough control and cut into `patches`, each of which is slid over the scan's
//! own `edges`. A `consensus` picks the offsets that agree with one smooth `deformation`, and says
//! how much likelier that is than chance. Then `passes` repeat this at finer scales, and
//! turn the matches into `ties`, of which `thinning` chooses a few.
//!
//! Lengths are in units of the diagonal of what is matched, from its top left corner.

mod bands;
mod consensus;
mod copies;
mod correlation;
mod deformation;
mod edges;
mod keypoints;
mod levels;
mod lines;
mod passes;
mod patches;
mod picture;
mod pictures;
mod planes;
mod proposal;
mod reference;
mod refinement;
mod refusal;
mod registration;
mod selection;
mod strokes;
#[cfg(test)]
mod tests;
mod thinning;
mod ties;

pub(crate) use lines::propose_from_lines;
pub(crate) use pictures::{locate_copy, propose_from_picture};
pub(crate) use proposal::Proposal;
