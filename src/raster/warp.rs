//! One output of one fit: its grid, and how to find each of its pixels on the scan.

use serde::{Deserialize, Serialize};

use super::image::{Raster, Scan, check_scan_size};
use super::image_frame::ImageFrame;
use super::outline::Outline;
use super::paint::Painting;
use super::probes::Probes;
use super::tiles::TileCache;
use super::{Grid, Rect, Resolution};
use crate::control::Pair;
use crate::error::{Error, ErrorCode, Result};
use crate::exif::Orientation;
use crate::geometry::{Bounds, Mat2, NOWHERE, Vec2, is_finite};
use crate::sorting::sort_by_number;
use crate::transform::{Affine, Direction, Fit, OutputTransform, Similarity};
use crate::{limits, task};

const DEFAULT_TOLERANCE: f64 = 0.125;
/// The share of the tolerance that tracing may use. Interpolation gets the rest.
const TRACING_SHARE: f64 = 0.25;
/// What "every pixel" is traced to, in px.
const FINEST_TRACING: f64 = 0.002;
const TRACES_A_TASK: usize = 32;

/// How to draw. Every field may be left out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields, rename = "GridOptions"))]
#[serde(rename_all = "camelCase", default)]
#[non_exhaustive]
pub struct WarpOptions {
    /// The output's system. Default: the control's.
    pub crs: Option<String>,
    /// `[minX, minY, maxX, maxY]` in that system. Default: all of the scan, or of the mask.
    pub extent: Option<[f64; 4]>,
    /// Width and height in pixels. The extent is stretched to fill them.
    pub size: Option<[u32; 2]>,
    /// The size of a pixel, instead of `size`. Default: the mean size of a scan pixel.
    pub resolution: Option<Resolution>,
    /// How colours are read between the scan's pixels. Default: `bilinear`.
    pub resampling: Option<Resampling>,
    /// What takes its place if the output is coarser than the scan.
    pub downsampling: Option<Resampling>,
    /// How far a pixel may be off, in scan or output pixels, whichever are coarser. Default:
    /// 0.125. At 0 every pixel is traced.
    pub tolerance: Option<f64>,
}

/// How colours are read between the scan's pixels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Resampling {
    /// The scan's own bytes, never mixed or reduced.
    Nearest,
    /// A mix of four pixels.
    #[default]
    Bilinear,
    /// Catmull-Rom over sixteen pixels.
    Cubic,
    /// A Lanczos filter as wide as an output pixel. It keeps small lettering sharpest, and is slowest.
    Lanczos,
}

/// A fit, and an image that is stored at this `size` and displayed in this `orientation`.
pub(crate) struct FittedScan {
    pub fit: Fit,
    pub size: [u32; 2],
    pub orientation: Orientation,
}

impl FittedScan {
    pub fn upright(fit: &Fit, size: [u32; 2]) -> Self {
        Self { fit: fit.clone(), size, orientation: Orientation::default() }
    }

    pub async fn grid(&self, options: &WarpOptions) -> Result<Grid> {
        Ok(Warp::of(self, options).await?.grid)
    }
}

pub(crate) struct Warp {
    fit: Fit,
    pub(super) output_transform: OutputTransform,
    pub grid: Grid,
    pub(super) frame: ImageFrame,
    pub(super) outline: Outline,
    pub(super) probes: Probes,
    pub(super) resampling: Resampling,
    pub(super) tolerance: f64,
    pub(super) lattice_tolerance: f64,
    /// Image pixels to an output pixel, over the map as a whole, and at least 1.
    pub(super) reduction: f64,
}

impl Warp {
    pub fn new(fit: &Fit, scan_size: [u32; 2], options: &WarpOptions) -> Result<Self> {
        task::finish(Self::of(&FittedScan::upright(fit, scan_size), options))
    }

    pub async fn of(scan: &FittedScan, options: &WarpOptions) -> Result<Self> {
        let &FittedScan { ref fit, size: scan_size, orientation } = scan;
        check_scan_size(scan_size)?;
        let tolerance =
            limits::not_negative(options.tolerance, "tolerance")?.unwrap_or(DEFAULT_TOLERANCE);
        let frame = ImageFrame::new(fit, scan_size, orientation);
        let plane =
            fit.plane().clone().for_sheet(&frame.bounds().transformed(|p| frame.to_sheet(p)))?;
        let output_transform = plane.output_transform(options.crs.as_deref())?;
        let outline = Outline::new(&frame, fit.mask());
        let scale = mean_scale(fit, &output_transform)? / frame.zoom();
        let natural = scale.determinant().abs().sqrt();
        let mut grid =
            Grid::lay_out(options, natural, drawn_extent(fit, &output_transform, &frame, &outline))
                .await?;
        grid.crs.clone_from(&output_transform.crs);
        grid.warnings.extend(frame.warning.clone().into_iter().chain(frame.missed_by(fit)));

        let reduction = |axis: usize| grid.pixel_size()[axis].abs() / scale.row(axis).norm();
        let reduction = reduction(0).min(reduction(1)).max(1.0);
        let downsampling = options.downsampling.filter(|_| reduction > 1.0 + 1e-6);
        Ok(Self {
            probes: Probes::new(fit.transform().landmarks(), &output_transform, &grid, &frame),
            resampling: downsampling.or(options.resampling).unwrap_or_default(),
            reduction,
            fit: fit.clone(),
            output_transform,
            grid,
            frame,
            outline,
            tolerance,
            lattice_tolerance: tolerance * fit.transform().interpolation_share(),
        })
    }

    /// The RGBA bytes of a part of the output, from a scan that is in memory.
    pub fn draw(&self, scan: &Scan<'_>, rect: Rect, cache: &mut TileCache) -> Vec<u8> {
        const BLOCK: u32 = 512;
        let mut data = vec![0; 4 * rect.area()];
        for block in rect.blocks(BLOCK) {
            let mut painting = task::finish(Painting::new(self, block, 0));
            while let Some(wanted) = painting.advance(self, cache) {
                wanted.into_iter().for_each(|key| cache.insert(0, key, &scan.level(key.level)));
            }
            for (y, row) in ((block.y - rect.y) as usize..)
                .zip(painting.pixels().flat_map(|rows| rows.chunks(block.width as usize)))
            {
                let start = 4 * (y * rect.width as usize + (block.x - rect.x) as usize);
                data[start..][..4 * row.len()].copy_from_slice(row.as_flattened());
            }
        }
        data
    }

    /// Replaces the columns and rows of output pixels by their positions on the image.
    pub(super) async fn trace(&self, pixels: &mut [Vec2]) {
        let tolerance = (TRACING_SHARE * self.tolerance).max(FINEST_TRACING) * self.reduction
            / self.frame.zoom();
        task::for_chunks(pixels, TRACES_A_TASK, |_, chunk| {
            chunk
                .iter_mut()
                .for_each(|p| *p = self.output_transform.to_plane.apply(self.grid.centre_of(*p)));
            transform_drawn(&self.fit, Direction::ToScan, tolerance, chunk);
            chunk.iter_mut().for_each(|p| *p = self.frame.to_image(*p));
        })
        .await;
    }
}

/// Transforms positions in place. They become NaN where nothing is to be drawn.
fn transform_drawn(fit: &Fit, direction: Direction, tolerance: f64, positions: &mut [Vec2]) {
    let sources = positions.to_vec();
    fit.transform().approximate_coarsely(direction, tolerance, positions);
    for (mapped, source) in positions.iter_mut().zip(sources) {
        if fit.transform().is_spurious_branch(&Pair::across(direction, source, *mapped)) {
            *mapped = NOWHERE;
        }
    }
}

/// Output units to a scan unit, along the axes of the plane, in the middle of the control.
fn mean_scale(fit: &Fit, output_transform: &OutputTransform) -> Result<Mat2> {
    let network = fit.network();
    let on_plane = network.mean_radius(|pair| pair.plane);
    // Degrees of longitude and latitude differ in length, so no one scale serves both.
    let scale = match fit.plane().is_geographic() {
        true => Affine::fit(&network.vertices, Direction::ToMap).matrix,
        false => Mat2::identity() * network.mean_scale(),
    };
    let scale_at =
        |centre: Vec2| output_transform.from_plane.jacobian(centre, 1e-3 * on_plane) * scale;
    // The median of a few places, because one may be a pole or a seam of the output's system.
    let offsets = [[0.0, 0.0], [0.5, 0.1], [-0.5, -0.1], [0.1, -0.5], [-0.1, 0.5]];
    let scales =
        offsets.map(|offset| scale_at(fit.plane().centre() + Vec2::from(offset) * on_plane));
    let mut scales: Vec<_> =
        scales.into_iter().filter(|scale| scale.determinant().is_normal()).collect();
    sort_by_number(&mut scales, |scale| scale.determinant().abs());
    scales.get(scales.len() / 2).copied().ok_or_else(|| outside(output_transform))
}

/// The bounds, in the output's system, of all that is drawn.
async fn drawn_extent(
    fit: &Fit,
    output_transform: &OutputTransform,
    frame: &ImageFrame,
    outline: &Outline,
) -> Result<Bounds> {
    let may_diverge = fit.method().properties().may_diverge;
    // What these methods draw may end at a fold or a horizon, anywhere within the scan.
    let steps: u16 = if may_diverge { 64 } else { 16 };
    let size = frame.bounds().size();
    let mut positions = outline.boundary(size.max() / 384.0);
    if positions.is_empty() {
        return Err(Error::new(
            ErrorCode::InvalidControl,
            "The mask lies wholly outside the scan.",
        ));
    }
    // The inside reaches beyond the edge where a method folds, or round a pole.
    let share = |i: u16| (f64::from(i) + 0.5) / f64::from(steps);
    let lattice = (0..steps * steps)
        .map(|i| size.component_mul(&Vec2::new(share(i % steps), share(i / steps))));
    positions.extend(lattice.filter(|&p| outline.contains(p)));
    positions.iter_mut().for_each(|p| *p = frame.to_sheet(*p));
    let near = sensible_reach(fit, &positions);
    let reach = may_diverge.then_some(near);
    task::for_chunks(&mut positions, TRACES_A_TASK, |_, chunk| {
        transform_drawn(
            fit,
            Direction::ToMap,
            TRACING_SHARE * DEFAULT_TOLERANCE / frame.zoom(),
            chunk,
        );
        for p in chunk.iter_mut().filter(|p| is_finite(**p)) {
            *p = output_transform.from_plane.apply(reach.map_or(*p, |reach| reach.clamp(*p)));
        }
    })
    .await;
    // A projection's own edge may run through the scan, and so may a pole.
    let mut extremes = output_transform.from_plane.chart_extremes();
    extremes.retain(|[p, _]| reach.is_none_or(|reach| reach.contains(*p)));
    let mut on_sheet: Vec<_> = extremes.iter().map(|[on_plane, _]| *on_plane).collect();
    transform_drawn(fit, Direction::ToScan, DEFAULT_TOLERANCE / frame.zoom(), &mut on_sheet);
    let drawn = extremes.iter().zip(on_sheet).filter(|(_, p)| outline.contains(frame.to_image(*p)));
    positions.extend(drawn.map(|([_, mapped], _)| mapped));
    let is_drawn = |on_plane: Vec2| {
        near.contains(on_plane) && {
            let mut p = [on_plane];
            transform_drawn(fit, Direction::ToScan, DEFAULT_TOLERANCE / frame.zoom(), &mut p);
            outline.contains(frame.to_image(p[0]))
        }
    };
    Some(fit.plane().reach_poles(Bounds::of(positions), output_transform, &is_drawn))
        .filter(|bounds| bounds.size().min() > 0.0)
        .ok_or_else(|| outside(output_transform))
}

/// Where in the plane a default extent ends, however far the fit throws these positions of the
/// sheet: one scan's width beyond the control, and beyond where a similarity would put them.
fn sensible_reach(fit: &Fit, positions: &[Vec2]) -> Bounds {
    let vertices = &fit.network().vertices;
    let similarity = Similarity::fit(vertices, Direction::ToMap);
    let placed = positions.iter().map(|&p| similarity.apply(p));
    let width = similarity.scale() * Bounds::of(positions.iter().copied()).size().max();
    Bounds::of(placed.chain(vertices.iter().map(|pair| pair.plane))).grown(width)
}

fn outside(output_transform: &OutputTransform) -> Error {
    let system = output_transform.crs.as_deref().unwrap_or("the plane");
    Error::new(ErrorCode::OutsideCrs, format!("The map covers no area in {system}."))
}

impl Fit {
    /// The grid that [`Fit::warp`] would draw for a scan of this width and height.
    ///
    /// # Errors
    ///
    /// When the options make no sense or are beyond the limits.
    pub fn grid(&self, scan_size: [u32; 2], options: &WarpOptions) -> Result<Grid> {
        Ok(Warp::new(self, scan_size, options)?.grid)
    }

    /// Draws the corrected map, or any window on it.
    ///
    /// ```
    /// # use mapmend::{Control, ControlPoint, Fit, FitOptions};
    /// # let point = |[x, y]: [f64; 2]| ControlPoint::new([x, y], [2.0 * x, -2.0 * y]);
    /// # let corners = [[0.0, 0.0], [90.0, 0.0], [90.0, 90.0], [0.0, 90.0]].map(point);
    /// # let fit = Fit::new(&Control::new(corners.to_vec(), vec![]), &FitOptions::default())?;
    /// use mapmend::{Resolution, Scan, WarpOptions};
    ///
    /// // In this fit a scan pixel is 2 units of the map.
    /// let scan = Scan::new(90, 90, vec![255; 90 * 90 * 4])?;
    /// let mut options = WarpOptions::default();
    /// options.resolution = Some(Resolution::Square(4.0));
    /// let raster = fit.warp(&scan, &options)?;
    /// assert_eq!((raster.grid.width, raster.data.len()), (45, 45 * 45 * 4));
    /// # Ok::<(), mapmend::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// When the options make no sense or are beyond the limits.
    pub fn warp(&self, scan: &Scan<'_>, options: &WarpOptions) -> Result<Raster> {
        let warp = Warp::new(self, scan.size(), options)?;
        warp.grid.check_in_one_piece()?;
        let whole = Rect::whole([warp.grid.width, warp.grid.height]);
        let data = warp.draw(scan, whole, &mut TileCache::new(64 << 20));
        Ok(Raster { grid: warp.grid, data })
    }
}
