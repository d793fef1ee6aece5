// Written by src/typescript.rs from the Rust types. Do not edit.

/**
 * What is known about a map: places and lines found on both the scan and the present-day map.
 */
export type Control = {
/**
 * Places that must land exactly.
 */
points: Array<ControlPoint>,
/**
 * Lines whose segments must stay straight.
 */
lines?: Array<ControlLine>,
/**
 * The map side's system: `EPSG:n`, a PROJ string or WKT. Absent: a plain plane, y up.
 */
crs?: string,
/**
 * Which way y runs on the scan side.
 */
scanAxis?: ScanAxis,
/**
 * Width and height of the sheet in scan coordinates. An image of another size is taken to
 * be a resized copy of it.
 */
scanSize?: [number, number],
/**
 * Whether scan coordinates refer to the image before or after its EXIF tag has turned it.
 */
scanOrientation?: ScanOrientation,
/**
 * `true` if the picture is a mirror image of the map, as from a slide laid face down. Such
 * control is otherwise refused, because its usual cause is a wrong axis.
 */
scanMirrored?: boolean,
/**
 * A polygon on the scan. Only what lies inside it is drawn.
 */
mask?: Array<[number, number]>, };

/**
 * One place on both sides.
 */
export type ControlPoint = {
/**
 * The name used in errors and warnings. Absent: `points[n]`, counting from 0.
 */
id?: string,
/**
 * Its position on the scan. The first pixel's centre is (0.5, 0.5).
 */
scan: [number, number],
/**
 * Its position on the present-day map.
 */
map: [number, number],
/**
 * `false` leaves it out of the fit.
 */
enabled?: boolean,
/**
 * `true` says that a program found it, and not a person. The fit takes no notice of that.
 */
proposed?: boolean, };

/**
 * One line on both sides. Equally many vertices are paired one by one, others by fraction of
 * length.
 */
export type ControlLine = {
/**
 * The name used in errors and warnings. Absent: `lines[n]`, counting from 0.
 */
id?: string,
/**
 * Its vertices on the scan.
 */
scan: Array<[number, number]>,
/**
 * Its vertices on the present-day map.
 */
map: Array<[number, number]>,
/**
 * `false` leaves it out of the fit.
 */
enabled?: boolean, };

/**
 * Which way y runs in scan coordinates.
 */
export type ScanAxis = "down" | "up";

/**
 * Browsers turn an image by its EXIF tag and GDAL does not, so control must say which it saw.
 */
export type ScanOrientation = "displayed" | "stored";

/**
 * What a control file holds.
 */
export type ControlFile = {
/**
 * The format that was found.
 */
format: ControlFormat,
/**
 * Further maps and insets. Their control is never merged with the first map's.
 */
others: Array<ControlEntry>,
/**
 * Its points, lines and mask.
 */
control: Control,
/**
 * What had to be assumed or left out, and the option that settles it.
 */
warnings: Array<Warning>,
/**
 * The method, plane and direction by which the file's own program places the map.
 */
fitOptions?: FitOptions,
/**
 * The map's title, or its key in a table of many maps.
 */
title?: string,
/**
 * The address or file name of the scan. Reading does not fetch it.
 */
image?: string,
/**
 * The address of the scan's IIIF image service. Reading does not fetch it.
 */
service?: string,
/**
 * Which page of a PDF or TIFF file the scan is, from 1, as `openScan` takes it.
 */
page?: number,
/**
 * The `dpi` at which `openScan` drew that page of a PDF.
 */
pageDpi?: number,
/**
 * The scan's own file, if it is packed in this one, as in a KMZ.
 */
imageData?: Blob, };

/**
 * What a control file says about one map.
 */
export type ControlEntry = {
/**
 * Its points, lines and mask.
 */
control: Control,
/**
 * What had to be assumed or left out, and the option that settles it.
 */
warnings: Array<Warning>,
/**
 * The method, plane and direction by which the file's own program places the map.
 */
fitOptions?: FitOptions,
/**
 * The map's title, or its key in a table of many maps.
 */
title?: string,
/**
 * The address or file name of the scan. Reading does not fetch it.
 */
image?: string,
/**
 * The address of the scan's IIIF image service. Reading does not fetch it.
 */
service?: string,
/**
 * Which page of a PDF or TIFF file the scan is, from 1, as `openScan` takes it.
 */
page?: number,
/**
 * The `dpi` at which `openScan` drew that page of a PDF.
 */
pageDpi?: number,
/**
 * The scan's own file, if it is packed in this one, as in a KMZ.
 */
imageData?: Blob, };

/**
 * A kind of control file. Later releases may add more.
 */
export type ControlFormat = "qgis" | "arcgis" | "gdal" | "mapwarper" | "mapanalyst" | "maplat" | "annotation" | "geojson" | "csv" | "json" | "project" | "world-file" | "geotiff" | "georeferenced-map" | "kml" | "ozi" | "mapinfo";

/**
 * What a control file does not say itself. Every field may be left out.
 */
export type ReadControlOptions = {
/**
 * The file's name. It is a hint where the content leaves the format open.
 */
name?: string,
/**
 * The program that wrote a table, where tables of several look alike.
 */
format?: ControlFormat,
/**
 * The text's encoding, such as `shift_jis`. Default: detected.
 */
encoding?: string,
/**
 * What a table's columns hold, in order: `id`, `scanX`, `scanY`, `mapX`, `mapY`, `lon`, `lat`,
 * `enabled`, any other heading such as `lon (W)`, or an empty name for one to pass over.
 * Default: by the header.
 */
columns?: Array<string>,
/**
 * Whether `1,234` is a little over one. Default: by the other numbers in the table.
 */
decimalComma?: boolean,
/**
 * The map side's system, in place of the file's. Positions are not converted.
 */
crs?: string,
/**
 * Whether the file has map y before x, or latitude before longitude.
 */
swapMapAxes?: boolean,
/**
 * How the file counts y on the scan. Default: by the format, the signs and the map side.
 */
scanY?: ScanY,
/**
 * The scan's width and height in pixels.
 */
scanSize?: [number, number],
/**
 * The text of the world file that the scan had when the points were placed, or of an
 * `.aux.xml` with its geotransform.
 */
worldFile?: string,
/**
 * The geotransform that the scan has as a GeoTIFF. It is used like a world file, if the
 * positions are in its units.
 */
geoTransform?: [number, number, number, number, number, number],
/**
 * The scan's resolution, for positions measured on the sheet.
 */
dpi?: number,
/**
 * The unit of positions measured on the sheet. Default: metres if they are below 5, but inches
 * for ArcGIS.
 */
scanUnit?: ScanUnit, };

/**
 * What a file of spot heights holds.
 */
export type HeightsFile = {
/**
 * x, y and height. The heights are in the file's own unit.
 */
heights: Array<[number, number, number]>,
/**
 * The system of x and y, if the file or the options give one.
 */
crs?: string,
/**
 * What had to be assumed or left out.
 */
warnings: Array<Warning>, };

/**
 * What a file of spot heights does not say itself. Every field may be left out.
 */
export type ReadHeightsOptions = {
/**
 * The text's encoding, such as `shift_jis`. Default: detected.
 */
encoding?: string,
/**
 * Headings for a table's columns, such as `id`, `x`, `y` and `height`. Default: its own.
 */
columns?: Array<string>,
/**
 * Whether `1,234` is a little over one. Default: by the other numbers in the table.
 */
decimalComma?: boolean,
/**
 * The system of x and y, in place of the file's. Positions are not converted.
 */
crs?: string, };

/**
 * How a file counts y on the scan.
 */
export type ScanY = "down" | "up" | "negated";

/**
 * A unit of length on the sheet.
 */
export type ScanUnit = "m" | "cm" | "mm" | "in";

/**
 * What to write beside the control. Every field may be left out.
 */
export type WriteControlOptions = {
/**
 * The method and its options. An annotation or GeoJSON holds them, and losses are measured
 * against their fit.
 */
fitOptions?: FitOptions,
/**
 * Points from the fit's `densePoints`, which other programs then see in place of the control.
 */
dense?: Array<ControlPoint>,
/**
 * The map's title, for an annotation or GeoJSON.
 */
title?: string,
/**
 * The address of the scan's IIIF image service, which viewers of an annotation need.
 */
service?: string,
/**
 * The service's version of the Image API: 1, 2 or 3. Default: 2.
 */
serviceVersion?: number,
/**
 * The address of the scan, for an annotation with no service.
 */
image?: string,
/**
 * The scan's EXIF orientation, from 1 to 8, and 1 if it has none. With it and the control's
 * `scanSize`, positions are turned to the pixels that the format refers to.
 */
exifOrientation?: number,
/**
 * The geotransform that the scan has already, as a GeoTIFF or by a world file. QGIS counts
 * positions on such a scan in its map units.
 */
geoTransform?: [number, number, number, number, number, number], };

/**
 * Something that a format cannot hold.
 */
export type ControlLoss = {
/**
 * What is lost.
 */
kind: LossKind,
/**
 * The same for people.
 */
message: string,
/**
 * For `method`: the greatest distance on the ground between the map as the other program places
 * it and as the fit does. It is 0 below a tenth of a scan pixel.
 */
metres?: number,
/**
 * For `speed`: roughly how long Allmaps takes to open the file.
 */
seconds?: number, };

/**
 * The things that a format may lose. Later releases may add more.
 */
export type LossKind = "lines" | "ids" | "disabled" | "mask" | "scan-size" | "scan-orientation" | "method" | "image" | "speed" | "proposed";

/**
 * How closely dense points are to follow a fit. Every field may be left out.
 */
export type DenseOptions = {
/**
 * Points are added until half the sheet is within this many scan pixels, and 95% within six
 * times as many. Default: 0.8.
 */
tolerance?: number,
/**
 * Allmaps takes 1 s to open 500 points, and 21 s for 1,500. Default: 1,500, or twice the
 * control's vertices up to 3,000.
 */
maxPoints?: number, };

/**
 * Points that lie on a fit, and how well a thin plate spline through them follows it.
 */
export type DensePoints = {
/**
 * The control's vertices, then the added points.
 */
points: Array<ControlPoint>,
/**
 * The median distance between spline and fit over the sheet, in scan pixels.
 */
medianError: number,
/**
 * The greatest such distance that was found.
 */
maxError: number, };

/**
 * A coordinate system, with a name for people.
 */
export type NamedCrs = {
/**
 * Its code, to give as a `crs`.
 */
crs: string,
/**
 * Its country and its usual name, in English.
 */
name: string, };

/**
 * What the keys say.
 */
export type GeoTiffCrs = { crs?: string,
/**
 * Multiplies the file's coordinates, so that angles become degrees.
 */
coordinateFactor: number, warnings: Array<Warning>, };

/**
 * The kinds of failure. Later releases may add more.
 */
export type ErrorCode = "invalid-control" | "invalid-option" | "invalid-image" | "invalid-geometry" | "invalid-file" | "unknown-format" | "newer-version" | "not-finite" | "too-few-points" | "degenerate" | "coincident-points" | "contradictory-points" | "mirrored" | "conflict" | "limit-exceeded" | "unknown-crs" | "outside-crs";

/**
 * Something that was mended or given up on the way to a result.
 */
export type Warning = {
/**
 * The kind of warning.
 */
code: WarningCode,
/**
 * What happened.
 */
message: string,
/**
 * Ids of the points and lines concerned.
 */
features: Array<string>,
/**
 * The options that settle the doubt, where the message names some.
 */
options?: Array<string>,
/**
 * The message without its advice on `options`, for a program that has a form for them.
 */
cause?: string, };

/**
 * The kinds of warning. Later releases may add more.
 */
export type WarningCode = "line-reversed" | "lines-as-points" | "conflict-relaxed" | "degrees-assumed" | "points-collide" | "no-image" | "tolerance-missed" | "encoding-guessed" | "table-assumed" | "rows-skipped" | "crs-missing" | "unknown-crs" | "datum-approximated" | "axes-assumed" | "scan-units" | "edited-elsewhere" | "scan-size-differs" | "scan-size-missing" | "damaged-scan" | "method-differs" | "blunder" | "duplicate-point" | "contradictory-points" | "outside-scan" | "folded" | "self-intersection" | "nothing-found" | "partly-matched";

/**
 * How to fit. Every field may be left out.
 */
export type FitOptions = {
/**
 * The method of correction. Default: `flow`.
 */
method?: Method,
/**
 * Flow: the exponent of the inverse-distance weight, above 1. Default: 3.
 */
power?: number,
/**
 * Flow: a fixed number of Runge-Kutta steps, as published. Default: error-controlled steps.
 */
steps?: number,
/**
 * Flow: what to do when control features run into each other. Default: `relax`.
 */
onConflict?: OnConflict,
/**
 * The direction that is fitted; the other is its true inverse. Default: `toScan`, but `toMap`
 * for `rubber-sheet`. `flow` and `tin` need no choice.
 */
fitted?: Direction,
/**
 * Thin plate spline: 0 hits every point, and more gives a stiffer sheet. It has no unit; try
 * 0.001 to 1. Default: 0.
 */
smoothing?: number,
/**
 * Multiquadric: the distance over which the peak at each point is rounded, in the units of the
 * side that is fitted from. Default: a quarter of the median distance between neighbours.
 */
delta?: number,
/**
 * The system in which the fit is made and lines are straight. Default: the control's, or a
 * local conformal projection when that is geographic. A geographic `plane` means a fit in raw
 * longitudes and latitudes, as GDAL and world files have it. With a candidate from
 * `estimateProjection`, the fit undoes that projection and corrects only what remains.
 * `control` stands for the control's own system, even if that is geographic.
 */
plane?: string | ProjectionSpec, };

/**
 * A projection of the catalogue, with its parameters.
 */
export type ProjectionSpec = {
/**
 * The projection's name in the catalogue, which is PROJ's where it has one.
 */
id: string,
/**
 * Follows from the parameters, and is not read.
 */
aspect?: Aspect,
/**
 * The angles that fix the projection.
 */
parameters: ProjectionParameters, };

/**
 * Angles in degrees, under PROJ's names. Longitudes count from Greenwich.
 */
export type ProjectionParameters = {
/**
 * The central meridian. With a moved pole, the meridian opposite that pole. Default: 0.
 */
lon_0?: number,
/**
 * The latitude of an azimuthal projection's centre. Default: 0.
 */
lat_0?: number,
/**
 * The standard parallel, also where PROJ calls it `lat_ts`. Default: 0.
 */
lat_1?: number,
/**
 * The second standard parallel. Default: the first.
 */
lat_2?: number,
/**
 * The latitude of a moved pole. Default: 90.
 */
o_lat_p?: number,
/**
 * The longitude of the North Pole, counted round a moved pole. Default: 0.
 */
o_lon_p?: number, };

/**
 * How a projection's own axis lies to the Earth's.
 */
export type Aspect = "normal" | "transverse" | "oblique";

/**
 * The affine map from the projected sphere of radius 1 to scan pixels, in GDAL's order:
 * (x, y) lies at `(p[0] + p[1] * x + p[2] * y, p[3] + p[4] * x + p[5] * y)`.
 */
export type Placement = [number, number, number, number, number, number];

/**
 * How to draw a graticule. Only `scanSize` is needed.
 */
export type GraticuleOptions = {
/**
 * The width and height of the scan, to which lines are clipped.
 */
scanSize: [number, number],
/**
 * Degrees between lines. Default: a round figure that gives ten or more across the scan.
 */
spacing?: number,
/**
 * Degrees east of Greenwich from which meridians count, such as -17.6667 for Ferro.
 */
primeMeridian?: number,
/**
 * How far a line may be off, in pixels, 0.01 at least. Default: 0.25.
 */
tolerance?: number,
/**
 * Default: `geojson`.
 */
format?: GraticuleFormat, };

/**
 * The formats of a graticule.
 */
export type GraticuleFormat = "geojson" | "svg" | "dxf";

/**
 * What a record is made from. Only `scanSize` is needed.
 */
export type MarcOptions = {
/**
 * The width and height of the scan, which give the bounding coordinates.
 */
scanSize: [number, number],
/**
 * A polygon on the scan, such as the map's frame. What lies outside it does not count.
 */
mask?: Array<[number, number]>,
/**
 * The scan's pixels to an inch of paper. Without it, no scale is recorded.
 */
dpi?: number,
/**
 * Default: `text`.
 */
format?: MarcFormat, };

/**
 * The formats of a record.
 */
export type MarcFormat = "text" | "marcxml";

/**
 * How a `similarity` or `affine` fit lays the scan on the plane of the fit, whichever direction
 * was fitted. The scan is taken as it is seen, with y up: first scaled, then sheared, then
 * rotated.
 */
export type FitParameters = {
/**
 * Units of the plane to a scan pixel: the square root of a pixel's area.
 */
scale: number,
/**
 * How far the scan's x axis is rotated anticlockwise, from -180 to 180.
 */
rotationDegrees: number,
/**
 * Affine: the width of a scan pixel.
 */
scaleX?: number,
/**
 * Affine: the height of a scan pixel, perpendicular to its width. Negative in a mirror image.
 */
scaleY?: number,
/**
 * Affine: the tangent of the angle by which the scan's vertical lines lean to the right.
 */
shear?: number, };

/**
 * A method of correction.
 */
export type Method = "flow" | "tin" | "tin-quintic" | "tps" | "multiquadric" | "rubber-sheet" | "mls" | "similarity" | "affine" | "projective" | "polynomial2" | "polynomial3" | "smooth";

/**
 * What the flow does about control features that run into each other.
 */
export type OnConflict = "relax" | "error";

/**
 * One of the two ways across a fit.
 */
export type Direction = "toScan" | "toMap";

/**
 * How to search for a projection. Every field may be left out.
 */
export type EstimateOptions = {
/**
 * The ids of the projections to try. Default: the whole catalogue.
 */
projections?: Array<string>,
/**
 * The aspects to try. Default: all three.
 */
aspects?: Array<Aspect>,
/**
 * The most candidates to return. Default: 10.
 */
limit?: number,
/**
 * Whether the paper may have shrunk unevenly. Default: true, unless a `method` is named.
 */
stretch?: boolean,
/**
 * Whether to look for outliers, which only the objective `residuals` does. Default: true.
 */
robust?: boolean,
/**
 * How the projection is laid on the scan. Default: `m6-modified`.
 */
method?: EstimateMethod,
/**
 * Default: `bfgs` for the objective `residuals`, and `nelder-mead` for the others.
 */
optimiser?: Optimiser,
/**
 * What is minimised. Default: `residuals`.
 */
objective?: Objective,
/**
 * One start anywhere in the domain, in place of several guessed ones. Default: false.
 */
randomStart?: boolean,
/**
 * For differential evolution and random starts. Default: 0.
 */
seed?: number, };

/**
 * Bayer's ways of finding the constants of the map.
 */
export type EstimateMethod = "m5" | "m6" | "m6-modified" | "m7";

/**
 * A way of minimising.
 */
export type Optimiser = "bfgs" | "nelder-mead" | "differential-evolution";

/**
 * A measure of how unlike the scan a projection is.
 */
export type Objective = "residuals" | "cross-nearest" | "turning-lines" | "turning-faces" | "turning";

/**
 * The projections that a map may be in.
 */
export type Estimate = {
/**
 * Whether the control fails to single out the first candidate.
 */
ambiguous: boolean,
/**
 * Why it is ambiguous; empty when it is not.
 */
reasons: Array<Ambiguity>,
/**
 * Best first, and never empty.
 */
candidates: Array<Candidate>,
/**
 * What was assumed about the control.
 */
warnings: Array<Warning>, };

/**
 * One reason why no projection can be named with confidence.
 */
export type Ambiguity = {
/**
 * The kind of reason.
 */
code: AmbiguityCode,
/**
 * The reason in words.
 */
message: string, };

/**
 * The kinds of reason. Later releases may add more.
 */
export type AmbiguityCode = "small-area" | "few-points" | "noisy" | "close-rivals";

/**
 * A projection, fitted to the control.
 */
export type Candidate = {
/**
 * Its name in the catalogue, which is PROJ's where it has one.
 */
id: string,
/**
 * Its name for people.
 */
name: string,
/**
 * How its axis lies to the Earth's.
 */
aspect: Aspect,
/**
 * The angles that fix it.
 */
parameters: ProjectionParameters,
/**
 * Its definition for PROJ, where PROJ has it.
 */
proj?: string,
/**
 * The root mean square of the residuals in scan pixels, outliers left out.
 */
rms: number,
/**
 * Its share of the evidence, from 0 to 1.
 */
weight: number,
/**
 * Where its plane lies on the scan.
 */
placement: Placement,
/**
 * Metres in a scan pixel, where the projection is true to scale.
 */
scale: number,
/**
 * Degrees by which the map is rotated anticlockwise on the scan.
 */
rotation: number,
/**
 * The scale along the scan's x over that along its y: 1 unless the paper shrank unevenly.
 */
stretch: number,
/**
 * How well the control fixes each figure.
 */
standardErrors: StandardErrors,
/**
 * One for each point, and for each vertex of a line that was used.
 */
residuals: Array<ProjectionResidual>,
/**
 * Ids of the points and lines that were left out as blunders.
 */
outliers: Array<string>,
/**
 * Other projections that take this very shape, and were merged into this one.
 */
sameShape: Array<Namesake>, };

/**
 * Standard errors, each in the unit of its figure. One is absent where the figure was not
 * estimated, or the control says next to nothing about it.
 */
export type StandardErrors = {
/**
 * Of the central meridian.
 */
lon_0?: number,
/**
 * Of the latitude of the centre.
 */
lat_0?: number,
/**
 * Of the first standard parallel.
 */
lat_1?: number,
/**
 * Of the second.
 */
lat_2?: number,
/**
 * Of the latitude of a moved pole.
 */
o_lat_p?: number,
/**
 * Of the longitude of the North Pole round that.
 */
o_lon_p?: number,
/**
 * Of the scale.
 */
scale?: number,
/**
 * Of the rotation.
 */
rotation?: number,
/**
 * Of the stretch.
 */
stretch?: number, };

/**
 * How far a point lies from where a projection puts it.
 */
export type ProjectionResidual = {
/**
 * The id of the point or line.
 */
id: string,
/**
 * Its position on the scan.
 */
scan: [number, number],
/**
 * That position less the projection's, in scan pixels. NaN where the projection has none.
 */
offset: [number, number],
/**
 * Whether it was left out as a blunder.
 */
outlier: boolean, };

/**
 * Another name for a candidate's shape.
 */
export type Namesake = {
/**
 * Its name in the catalogue.
 */
id: string,
/**
 * Its name for people.
 */
name: string,
/**
 * The aspect in which it takes the shape.
 */
aspect: Aspect, };

/**
 * How to draw. Every field may be left out.
 */
export type GridOptions = {
/**
 * The output's system. Default: the control's.
 */
crs?: string,
/**
 * `[minX, minY, maxX, maxY]` in that system. Default: all of the scan, or of the mask.
 */
extent?: [number, number, number, number],
/**
 * Width and height in pixels. The extent is stretched to fill them.
 */
size?: [number, number],
/**
 * The size of a pixel, instead of `size`. Default: the mean size of a scan pixel.
 */
resolution?: Resolution,
/**
 * How colours are read between the scan's pixels. Default: `bilinear`.
 */
resampling?: Resampling,
/**
 * What takes its place if the output is coarser than the scan.
 */
downsampling?: Resampling,
/**
 * How far a pixel may be off, in scan or output pixels, whichever are coarser. Default:
 * 0.125. At 0 every pixel is traced.
 */
tolerance?: number, };

/**
 * How colours are read between the scan's pixels.
 */
export type Resampling = "nearest" | "bilinear" | "cubic" | "lanczos";

/**
 * The size of an output pixel, in the units of the output's system.
 */
export type Resolution = number | [number, number];

/**
 * The pixels of an output, and where they lie.
 */
export type Grid = {
/**
 * Columns.
 */
width: number,
/**
 * Rows.
 */
height: number,
/**
 * As in GDAL: left edge, pixel width, 0, top edge, 0, negative pixel height.
 */
geoTransform: [number, number, number, number, number, number],
/**
 * The system of its coordinates; absent for a plain plane.
 */
crs?: string,
/**
 * Doubts about the scan that it is drawn from.
 */
warnings: Array<Warning>, };

/**
 * How to transform shapes. Every field may be left out.
 */
export type CarryOptions = {
/**
 * The system of the shapes on the map side. Default: the control's.
 */
crs?: string,
/**
 * How far a line may be from the exactly transformed one, in scan pixels. On the map these
 * have their mean size. Default: 0.125.
 */
tolerance?: number,
/**
 * Transforms each vertex at full precision, and adds none. Default: false.
 */
verticesOnly?: boolean, };

/**
 * How to read spot heights. Every field may be left out.
 */
export type ReliefOptions = {
/**
 * The system of spot heights and contours on the map side. Default: the control's.
 */
crs?: string,
/**
 * Puts a level at every multiple of this height. Default: a round number that gives 6 to 15.
 */
interval?: number,
/**
 * The levels themselves, in rising order, instead of `interval`.
 */
levels?: Array<number>, };

/**
 * What is known about the quality of a fit, over the scan or its mask.
 */
export type Check = {
/**
 * The number of separate zones in which the map is folded.
 */
folds: number,
/**
 * Those zones, largest first.
 */
foldPlaces: Array<Place>,
/**
 * Zones in which a position cannot be transformed, or does not come back to itself.
 */
notInvertible: Array<Place>,
/**
 * How far positions are from themselves after going across and back, in scan pixels.
 */
roundTrip: RoundTrip,
/**
 * The area between the control lines and their transformed partners, in squared plane units.
 */
straightnessArea: number,
/**
 * How many crossings a square grid gains in the correction.
 */
gridCrossings: number,
/**
 * One for each enabled point, in their order.
 */
residuals: Array<Residual>,
/**
 * The root mean square of their errors, in scan pixels; 0 with no points.
 */
rms: number,
/**
 * Points that may be misplaced, worst first.
 */
suspects: Array<Suspect>, };

/**
 * What is known about the control points of a fit.
 */
export type PointCheck = {
/**
 * One for each enabled point, in their order.
 */
residuals: Array<Residual>,
/**
 * The root mean square of their errors, in scan pixels; 0 with no points.
 */
rms: number,
/**
 * Points that may be misplaced, worst first.
 */
suspects: Array<Suspect>, };

/**
 * How one control point fares. Lengths are in scan pixels.
 */
export type Residual = {
/**
 * The point's id.
 */
id: string,
/**
 * From its scan position to where the fit puts its map position.
 */
offset: [number, number],
/**
 * The length of that. Methods that hit every point have none, however wrong the point is.
 */
error: number,
/**
 * How far it is from where the other points would put it, whatever the method. NaN with
 * fewer than three points.
 */
leftOutError: number, };

/**
 * A control point that may be misplaced. Lengths are in scan pixels.
 */
export type Suspect = {
/**
 * The point's id.
 */
id: string,
/**
 * How far it is from where the trusted points would put it.
 */
error: number,
/**
 * How far it is from where a robust fit to the whole map puts it.
 */
globalError: number,
/**
 * Where it belongs on the scan, if its map position is right.
 */
expectedScan: [number, number],
/**
 * Where it belongs on the map, if its scan position is right.
 */
expectedMap: [number, number], };

/**
 * A zone of the map.
 */
export type Place = {
/**
 * A position in it, near its middle, on the scan.
 */
scan: [number, number],
/**
 * The same on the map; NaN if it cannot be transformed.
 */
map: [number, number],
/**
 * How far from there it was seen to reach, in scan pixels.
 */
radius: number, };

/**
 * Distances after a round trip, over the samples that can be transformed.
 */
export type RoundTrip = {
/**
 * The middle one.
 */
median: number,
/**
 * The largest.
 */
max: number, };

/**
 * How well one method does on one map.
 */
export type MethodScore = {
/**
 * The method, with its default options.
 */
method: Method,
/**
 * Its error at points that were left out of the fit.
 */
heldOutError: HeldOutError,
/**
 * The number of zones that it folds, when fitted to all the control.
 */
folds: number, };

/**
 * Errors on the scan, in its pixels.
 */
export type HeldOutError = {
/**
 * Their mean, by which methods are ranked.
 */
mean: number,
/**
 * Their median, which a few blunders do not move.
 */
median: number,
/**
 * The number of points that could be predicted.
 */
count: number, };

/**
 * The spread of one quantity over some samples. All NaN for none.
 */
export type Summary = {
/**
 * The mean.
 */
mean: number,
/**
 * The sample standard deviation.
 */
sd: number,
/**
 * The least.
 */
min: number,
/**
 * The greatest.
 */
max: number, };

/**
 * How to analyse. Lengths are in the units of the reference: the plane's, or metres where the
 * control is in degrees or Web Mercator. Every field may be left out.
 */
export type DistortionOptions = {
/**
 * What the old map is compared with. Default: `map`, but `globe` for a map more than about
 * 1,000 km across whose control is in degrees or Web Mercator.
 */
setting?: Setting,
/**
 * `toScan` tells how the modern map must be bent to fit the old one, and `toMap` the reverse.
 * Default: `toScan`.
 */
direction?: Direction,
/**
 * The distance between samples, grid lines or indicatrices. Default: a round one to suit.
 */
spacing?: number,
/**
 * How far samples reach beyond the control's bounds. Default: 0.
 */
buffer?: number,
/**
 * The reach of the local affine fits behind `localScale` and `localRotation`, which
 * `distortion` and `distortionAt` leave out unless this is given.
 */
radius?: number,
/**
 * The scan's pixels to an inch, from which the map's scale follows.
 */
dpi?: number, };

/**
 * What an old map is compared with.
 */
export type Setting = "map" | "globe";

/**
 * One of the two sides of a fit.
 */
export type Side = "scan" | "map";

/**
 * A measure of distortion. Scales are relative to the map's mean scale, so 1 is none.
 */
export type Measure = "a" | "b" | "axis" | "areaScale" | "log2AreaScale" | "maxAngular" | "airy" | "airyShapeArea" | "jordan" | "airyKavrayskiy" | "scaleX" | "scaleY" | "north" | "sign" | "localScale" | "localRotation" | "errorRadius";

/**
 * The distortion of a map as a whole.
 */
export type DistortionFigures = {
/**
 * The setting that was used.
 */
setting: Setting,
/**
 * The distance between samples.
 */
spacing: number,
/**
 * Samples in a row of the grid.
 */
columns: number,
/**
 * Rows of the grid, which run upwards.
 */
rows: number,
/**
 * Units of the reference to a scan pixel, over the map as a whole.
 */
unitsPerPixel: number,
/**
 * The n of the mean scale 1:n, if `dpi` was given.
 */
scaleDenominator?: number,
/**
 * Where north lies on the scan on the whole, in degrees clockwise from up.
 */
rotation: number,
/**
 * How many samples, of the grid and the control, are folded over.
 */
foldedSamples: number,
/**
 * One for each control point, or for each vertex if there are only lines.
 */
displacements: Array<Displacement>, };

/**
 * How far a control point is from where the best similarity would put it.
 */
export type Displacement = {
/**
 * The point's id.
 */
id: string,
/**
 * Where the old map has it.
 */
scan: [number, number],
/**
 * Where on the scan a faultless map would have it.
 */
expected: [number, number],
/**
 * The distance between the two, in units of the reference.
 */
length: number, };

/**
 * A way of drawing distortion.
 */
export type DistortionLayer = "vectors" | "circles" | "grid" | "indicatrices" | "isolines" | "folds";

/**
 * How to draw a layer. Every field may be left out.
 */
export type LayerOptions = {
/**
 * The side whose coordinates to draw in. Default: `scan`.
 */
on?: Side,
/**
 * The system of those coordinates on the map side. Default: the control's.
 */
crs?: string,
/**
 * Isolines: of what. Default: `log2AreaScale`.
 */
measure?: Measure,
/**
 * Isolines: at which values. Default: about ten round ones.
 */
levels?: Array<number>,
/**
 * Vectors, circles and indicatrices: a factor on their size. Default: 1.
 */
magnify?: number,
/**
 * The grid: how far its lines may be from the true curves, in px. Default: 0.125.
 */
tolerance?: number, };

/**
 * What a figure stands for. Each layer fills in what applies to it.
 */
export type FigureProperties = {
/**
 * Vectors and circles: the control point's id.
 */
id?: string,
/**
 * A displacement's length, an isoline's level, or the coordinate along a grid line.
 */
value?: number,
/**
 * Grid lines: `x` or `y`, whichever is constant.
 */
constant?: string,
/**
 * Indicatrices: the greatest scale.
 */
a?: number,
/**
 * Indicatrices: the least scale.
 */
b?: number,
/**
 * Indicatrices: the direction of the long axis, in degrees.
 */
axis?: number, };

/**
 * What the colours of an overlay mean.
 */
export type Legend = {
/**
 * The measure shown.
 */
measure: Measure,
/**
 * Evenly spaced and rising. Colours blend between them, and stay the same beyond the ends.
 */
stops: Array<LegendStop>, };

/**
 * The colour of one value.
 */
export type LegendStop = {
/**
 * The value.
 */
value: number,
/**
 * Red, green, blue and straight alpha, from 0 to 255.
 */
color: [number, number, number, number], };

/**
 * A file format for a corrected map.
 */
export type RasterFormat = "geotiff" | "png" | "pmtiles";

/**
 * How to write a corrected map. Every field may be left out.
 */
export type RasterFileOptions = {
/**
 * Default: `geotiff`.
 */
format?: RasterFormat,
/**
 * GeoTIFF: whether to leave out empty tiles, which some image viewers cannot cope with.
 * Default: true.
 */
sparse?: boolean,
/**
 * PMTiles: the first zoom. Default: where the map is at most half a tile across.
 */
minZoom?: number,
/**
 * PMTiles: the last zoom. Default: the first that keeps the scan's detail.
 */
maxZoom?: number,
/**
 * PMTiles: the map's name.
 */
name?: string,
/**
 * PMTiles: the credit that viewers show. It is text, never HTML.
 */
attribution?: string, };

/**
 * A file that is about to be written.
 */
export type PlannedExport = {
/**
 * The full-size blocks, each with the part of it that has pixels.
 */
blocks: Array<[ExportBlock, Rect]>,
/**
 * The start of a file that can be written as it is made.
 */
opening: Uint8Array<ArrayBuffer> | undefined,
/**
 * Only the core looks inside.
 */
plan: object,
/**
 * What to draw, if the file is made from a fit.
 */
warp?: GridOptions, };

/**
 * A unit of work: a rectangle of one level.
 */
export type ExportBlock = { level: number, rect: Rect, };

/**
 * RGBA bytes for a part of a block's source.
 */
export type ExportPiece = { block: ExportBlock, rect: Rect, data: Uint8Array,
/**
 * The pixels in all the pieces of the block.
 */
awaited: number, };

/**
 * Describes a tile or band of the file.
 */
export type ExportLabel = {
/**
 * The file holds its parts in rising order of this.
 */
place: number, length: number, checksum: number, };

/**
 * A tile or band, as the file holds it.
 */
export type ExportPart = { label: ExportLabel, data: Uint8Array<ArrayBuffer>, };

/**
 * What a block gives to the file, and to the blocks of the next level.
 */
export type PackedBlock = { parts: Array<ExportPart>, pieces: Array<ExportPiece>, };

/**
 * A rectangle of whole pixels.
 */
export type Rect = { x: number, y: number, width: number, height: number, };

export type TileKey = { level: number, column: number, row: number, };
