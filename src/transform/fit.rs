//! A finished fit: a method, with the coordinate systems on either side of it.

use std::sync::{Arc, OnceLock};

use super::plane::Plane;
use super::smooth::Uncertainty;
use super::{Direction, FitOptions, FitParameters, Method, Transform, one_way, solve};
use crate::control::{Control, Features, Network, ScanAxis, ScanOrientation, screen};
use crate::error::{Error, ErrorCode, Result, Warning, WarningCode};
use crate::geometry::{Mat2, NAN_JACOBIAN, NOWHERE, Vec2, XY, is_finite};
use crate::task::{self, pause, stage};

/// A correction fitted to control. Cloning is cheap.
#[derive(Clone)]
pub struct Fit(Arc<Model>);

struct Model {
    pub transform: Box<dyn Transform>,
    pub plane: Plane,
    /// Whether the user named the plane, and so vouches for it.
    pub plane_was_chosen: bool,
    pub network: Network,
    /// The vertices that are gross errors, worst first.
    blunders: Vec<usize>,
    /// Leads from scan coordinates to the sheet, and so undoes a mirror image too.
    pub scan_axis: ScanAxis,
    is_mirrored: bool,
    pub scan_orientation: ScanOrientation,
    pub scan_size: Option<XY>,
    pub mask: Option<Vec<XY>>,
    /// Scan and map positions that may be partners, in the very numbers that were given.
    pub known: Vec<[XY; 2]>,
    method: Method,
    warnings: Vec<Warning>,
    uncertainty: OnceLock<Uncertainty>,
}

impl Fit {
    /// Fits a correction to `control`.
    ///
    /// ```
    /// use mapmend::{Control, ControlPoint, Fit, FitOptions, Method};
    ///
    /// let mut control = Control::new(
    ///     vec![
    ///         ControlPoint::new([120.0, 80.0], [7.55, 47.58]),
    ///         ControlPoint::new([910.0, 95.0], [7.65, 47.58]),
    ///         ControlPoint::new([500.0, 700.0], [7.60, 47.53]),
    ///     ],
    ///     vec![],
    /// );
    /// control.crs = Some("EPSG:4326".into());
    /// let mut options = FitOptions::default();
    /// options.method = Some(Method::Tps);
    ///
    /// let [x, y] = Fit::new(&control, &options)?.to_scan([7.60, 47.53]);
    /// assert!((x - 500.0).hypot(y - 700.0) < 1e-6);
    /// # Ok::<(), mapmend::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// When the control or the options are unusable. The error names the features to blame.
    pub fn new(control: &Control, options: &FitOptions) -> Result<Self> {
        task::finish(Self::new_sliced(control, options))
    }

    pub(crate) async fn new_sliced(control: &Control, options: &FitOptions) -> Result<Self> {
        let mut features = Features::read(control)?;
        let mut warnings = Vec::from_iter(control.scan_size.and_then(|_| control.outside_scan()));
        let positions: Vec<_> = features.plane_positions().collect();
        let plane = Plane::new(control, options.plane_for(control).as_ref(), &mut features)?;
        warnings.extend(plane.map().and_then(|crs| crs.datum_warning(&positions)));
        let method = options.method.unwrap_or_default();
        let interpolates = (method.properties().interpolates)(options);
        let globe = plane.globe(&features);
        pause(0.02).await;
        let blunders = screen(&mut features, globe, interpolates, &mut warnings)?;
        pause(0.05).await;
        let network = Network::build(&features, interpolates)?;
        pause(0.1).await;
        let blunders: Vec<_> = blunders.iter().map(|&point| network.given_points[point]).collect();
        let transform = match stage(0.1..1.0, solve_in(&plane, &network, options, &mut warnings))
            .await
        {
            Err(error) if error.code == ErrorCode::Degenerate && !blunders.is_empty() => {
                solve_without(&blunders, error, &plane, &network, options, &mut warnings).await?
            }
            transform => transform?,
        };
        Ok(Self(Arc::new(Model {
            transform,
            plane,
            plane_was_chosen: options.plane.is_some(),
            network,
            blunders,
            scan_axis: control.sheet_axis(),
            is_mirrored: control.scan_mirrored == Some(true),
            scan_orientation: control.scan_orientation,
            scan_size: control.scan_size,
            mask: control.mask.clone().filter(|mask| !mask.is_empty()),
            known: control.possible_partners(),
            method,
            warnings,
            uncertainty: OnceLock::new(),
        })))
    }

    /// The method that was fitted.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// The scale and rotation of a `similarity` or `affine` fit. Other methods have no single ones.
    pub fn parameters(&self) -> Option<FitParameters> {
        let describe = self.0.method.properties().parameters?;
        let jacobian = self.0.transform.linearise(Direction::ToMap, Vec2::zeros()).1;
        Some(describe(&(jacobian * self.mirror())))
    }

    /// What was mended or given up to make the fit.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// The map position of a scan position, or NaN where there is none.
    pub fn to_map(&self, scan: XY) -> XY {
        let on_plane = self.across(Direction::ToMap, self.0.scan_axis.upright(scan.into()));
        self.0.plane.to_map.apply(on_plane).into()
    }

    /// The scan position of a map position, or NaN where there is none.
    pub fn to_scan(&self, map: XY) -> XY {
        let on_sheet = self.across(Direction::ToScan, self.0.plane.from_map.apply(map.into()));
        self.0.scan_axis.upright(on_sheet).into()
    }

    /// The Jacobian of the transform at `p`, row by row, in the coordinates of the scan
    /// and of the plane of the fit. `p` is a scan position for `ToMap`, a map position for
    /// `ToScan`.
    pub fn jacobian(&self, direction: Direction, p: XY) -> [XY; 2] {
        let Model { transform, scan_axis, plane, .. } = &*self.0;
        let flip = Mat2::from_diagonal(&scan_axis.upright(Vec2::repeat(1.0)));
        let jacobian_at =
            |p: Vec2| if is_finite(p) { transform.linearise(direction, p).1 } else { NAN_JACOBIAN };
        let jacobian = match direction {
            Direction::ToMap => jacobian_at(scan_axis.upright(p.into())) * flip,
            Direction::ToScan => flip * jacobian_at(plane.from_map.apply(p.into())),
        };
        jacobian.transpose().into()
    }

    /// Transforms many positions in place, on all threads.
    pub fn carry(&self, direction: Direction, positions: &mut [XY]) {
        task::finish(self.carry_sliced(direction, positions));
    }

    pub(crate) async fn carry_sliced(&self, direction: Direction, positions: &mut [XY]) {
        let (is_few, size) = (positions.len() < 100, if self.is_costly() { 1 } else { 16 });
        let work = task::for_chunks(positions, size, |_, chunk| {
            for p in chunk {
                *p = match direction {
                    Direction::ToMap => self.to_map(*p),
                    Direction::ToScan => self.to_scan(*p),
                };
            }
        });
        if is_few { work.await } else { self.prepared(direction, work).await }
    }

    /// Does `work`, which makes many queries in `direction`.
    pub(crate) async fn prepared<T>(
        &self,
        direction: Direction,
        work: impl Future<Output = T> + Send,
    ) -> T {
        let mut start = 0.0;
        if let Some(preparation) = self.0.transform.preparation(direction) {
            start = 0.4;
            task::stage(0.0..start, preparation).await;
        }
        task::stage(start..1.0, work).await
    }

    /// How many exact Jacobians sampling the whole map may take, so as to last a few seconds at most.
    pub(crate) fn affordable_samples(&self) -> f64 {
        let budget = self.0.method.properties().jacobian_budget;
        let features = self.0.network.vertices.len() + self.0.network.segments.len();
        (budget / features as f64).clamp(400.0, 40_000.0)
    }

    /// The same for those of `Transform::estimate`.
    pub(crate) fn affordable_estimates(&self) -> f64 {
        self.affordable_samples().max(4_000.0)
    }

    pub(crate) fn is_costly(&self) -> bool {
        self.0.transform.is_costly()
    }

    /// Made when first needed.
    pub(crate) async fn uncertainty(&self) -> &Uncertainty {
        if let Some(made) = self.0.uncertainty.get() {
            return made;
        }
        let made = Uncertainty::new(&self.0.network, self.0.method.properties().is_kriging).await;
        self.0.uncertainty.get_or_init(|| made)
    }

    pub(crate) fn across(&self, direction: Direction, p: Vec2) -> Vec2 {
        let mapped = if is_finite(p) { self.0.transform.apply(direction, p) } else { NOWHERE };
        if is_finite(mapped) { mapped } else { NOWHERE }
    }
}

/// What the rest of the crate may read.
impl Fit {
    pub(crate) fn transform(&self) -> &dyn Transform {
        &*self.0.transform
    }

    pub(crate) fn plane(&self) -> &Plane {
        &self.0.plane
    }

    pub(crate) fn plane_was_chosen(&self) -> bool {
        self.0.plane_was_chosen
    }

    pub(crate) fn network(&self) -> &Network {
        &self.0.network
    }

    pub(crate) fn blunders(&self) -> &[usize] {
        &self.0.blunders
    }

    /// From the sheet to the picture as it is seen, both with y up. It is its own inverse.
    pub(crate) fn mirror(&self) -> Mat2 {
        Mat2::new(1.0, 0.0, 0.0, if self.0.is_mirrored { -1.0 } else { 1.0 })
    }

    pub(crate) fn scan_axis(&self) -> ScanAxis {
        self.0.scan_axis
    }

    pub(crate) fn scan_orientation(&self) -> ScanOrientation {
        self.0.scan_orientation
    }

    pub(crate) fn scan_size(&self) -> Option<XY> {
        self.0.scan_size
    }

    pub(crate) fn mask(&self) -> Option<&[XY]> {
        self.0.mask.as_deref()
    }

    pub(crate) fn known_pairs(&self) -> &[[XY; 2]] {
        &self.0.known
    }
}

async fn solve_in(
    plane: &Plane,
    network: &Network,
    options: &FitOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Box<dyn Transform>> {
    if !plane.to_map.is_identity() {
        let method = options.method.unwrap_or_default();
        one_way::check_graticule(network, method, &|p| plane.to_map.apply(p))?;
    }
    solve(network, options, warnings).await
}

/// Seen from a point far astray, the rest lie in a heap, and a method may refuse that layout. It is
/// then fitted to the rest. Failing that, its `refusal` says which points are to blame.
async fn solve_without(
    blunders: &[usize],
    mut refusal: Error,
    plane: &Plane,
    network: &Network,
    options: &FitOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Box<dyn Transform>> {
    warnings.retain(|warning| warning.code != WarningCode::LinesAsPoints);
    let transform = solve_in(plane, &network.without(blunders), options, warnings).await;
    for warning in warnings.iter_mut().filter(|warning| warning.code == WarningCode::Blunder) {
        refusal.message = format!("{} {}", warning.message, refusal.message);
        refusal.features.clone_from(&warning.features);
        warning.message += " The method could only be fitted to the rest.";
    }
    transform.map_err(|_| refusal)
}

impl std::fmt::Debug for Fit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fit = f.debug_struct("Fit");
        fit.field("method", &self.0.method)
            .field("warnings", &self.0.warnings)
            .finish_non_exhaustive()
    }
}
