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
enabled?: boolean, };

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
 * The kinds of failure. Later releases may add more.
 */
export type ErrorCode = "invalid-control" | "invalid-option" | "invalid-image" | "invalid-geometry" | "not-finite" | "too-few-points" | "degenerate" | "coincident-points" | "contradictory-points" | "mirrored" | "conflict" | "limit-exceeded" | "unknown-crs" | "outside-crs";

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
features: Array<string>, };

/**
 * The kinds of warning. Later releases may add more.
 */
export type WarningCode = "line-reversed" | "lines-as-points" | "conflict-relaxed" | "points-collide" | "no-image" | "tolerance-missed" | "scan-size-differs" | "folded";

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
 * local conformal projection when that is geographic.
 */
plane?: string, };

/**
 * How a `similarity` or `affine` fit lays the scan on the plane of the fit, whichever direction
 * was fitted. The scan is taken as it is seen, with y up: first scaled, then sheared, then turned.
 */
export type FitParameters = {
/**
 * Units of the plane to a scan pixel: the square root of a pixel's area.
 */
scale: number,
/**
 * How far the scan's x axis is turned anticlockwise, from -180 to 180.
 */
rotationDegrees: number,
/**
 * Affine: the width of a scan pixel.
 */
scaleX?: number,
/**
 * Affine: the height of a scan pixel, square to its width. Negative in a mirror image.
 */
scaleY?: number,
/**
 * Affine: the tangent of the angle by which the scan's upright lines lean to the right.
 */
shear?: number, };

/**
 * A method of correction.
 */
export type Method = "flow" | "tin" | "tin-quintic" | "tps" | "multiquadric" | "rubber-sheet" | "mls" | "similarity" | "affine" | "projective" | "polynomial2" | "polynomial3";

/**
 * What the flow does about control features that run into each other.
 */
export type OnConflict = "relax" | "error";

/**
 * One of the two ways across a fit.
 */
export type Direction = "toScan" | "toMap";

/**
 * How to draw. Every field may be left out.
 */
export type GridOptions = {
/**
 * The output's system. Default: the control's.
 */
crs?: string,
/**
 * `[minX, minY, maxX, maxY]` in that system. Default: all of the sheet, or of the mask.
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
 * How far a pixel may be off, in scan or output pixels, whichever are coarser. Default:
 * 0.125. At 0 every pixel is traced.
 */
tolerance?: number, };

/**
 * How colours are read between the scan's pixels.
 */
export type Resampling = "nearest" | "bilinear" | "cubic";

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
 * How to carry shapes. Every field may be left out.
 */
export type CarryOptions = {
/**
 * The system of the shapes on the map side. Default: the control's.
 */
crs?: string,
/**
 * How far a line may be from its true image, in scan pixels. On the map these have their mean
 * size. Default: 0.125.
 */
tolerance?: number,
/**
 * Carries each vertex at full precision, and adds none. Default: false.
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
 * A rectangle of whole pixels.
 */
export type Rect = { x: number, y: number, width: number, height: number, };

export type TileKey = { level: number, column: number, row: number, };
