//! The plain data that crosses the boundary: each Rust type with its TypeScript type.
//!
//! Bindings take and return these in place of `JsValue`. So rustc checks the Rust side of a call,
//! and tsc the other. The names exist only in the declaration file, and add nothing to the wasm.

use wasm_bindgen::prelude::*;

use crate::export::messages;
use crate::formats::georeference::Georeference;
use crate::raster;

#[wasm_bindgen(typescript_custom_section)]
const IMPORTS: &str = "
import type * as Api from '../../src/api/index.js';
import type * as T from '../../src/generated/types.js';

/** Text that holds a `Value` as JSON. */
export type Json<Value> = string & { readonly parsed?: Value };

/** A `Task` that ends with a `Value`. */
export type Sliced<Value> = { readonly outcome: Value };
";

/// A JavaScript value that stands for one Rust type.
#[diagnostic::on_unimplemented(note = "use a type from src/wasm/ts.rs, or add a line there")]
pub(super) trait Typed: JsCast {
    type Rust;
}

macro_rules! types {
    ($($name:ident: $rust:ty = $typescript:tt;)*) => {
        #[wasm_bindgen]
        extern "C" {
            $(#[derive(Clone)] #[wasm_bindgen(typescript_type = $typescript)] pub type $name;)*
        }
        $(impl Typed for $name { type Rust = $rust; })*
    };
}

types! {
    Control: crate::Control = "T.Control";
    Direction: crate::Direction = "T.Direction";
    FitOptions: crate::FitOptions = "T.FitOptions";
    FitSummary: (crate::Method, Option<crate::FitParameters>, Vec<crate::Warning>) =
        "[T.Method, T.FitParameters | undefined, T.Warning[]]";
    GeoTiffCrs: crate::formats::geokeys::GeoTiffCrs = "T.GeoTiffCrs";
    NamedCrsList: Vec<crate::NamedCrs> = "T.NamedCrs[]";
    Pair: [u32; 2] = "[number, number]";
    XY: crate::XY = "Api.XY";

    Grid: crate::Grid = "T.Grid";
    Rect: raster::Rect = "T.Rect";
    TileKey: raster::TileKey = "T.TileKey";
    TileRequests: Vec<(raster::TileKey, raster::Rect)> = "[key: T.TileKey, source: T.Rect][]";
    WarpOptions: crate::WarpOptions = "T.GridOptions";

    ControlFormat: crate::ControlFormat = "T.ControlFormat";
    ControlLosses: Vec<crate::ControlLoss> = "T.ControlLoss[]";
    DenseOptions: crate::DenseOptions = "T.DenseOptions";
    DensePoints: crate::DensePoints = "Sliced<T.DensePoints>";
    GeoTiffTags: crate::formats::GeoTiffTags =
        "Pick<Api.Scan, 'geoTransform' | 'points' | 'crs'> & { size: Api.XY }";
    ReadControlOptions: crate::ReadControlOptions = "T.ReadControlOptions";
    ReadHeightsOptions: crate::ReadHeightsOptions = "T.ReadHeightsOptions";
    WriteControlOptions: crate::WriteControlOptions = "T.WriteControlOptions";

    Check: crate::Check = "Sliced<T.Check>";
    MaybePlace: Option<crate::Place> = "Sliced<T.Place | undefined>";
    Method: crate::Method = "T.Method";
    Methods: Vec<crate::Method> = "T.Method[]";
    Places: Vec<crate::Place> = "Sliced<T.Place[]>";
    PointCheck: crate::PointCheck = "Sliced<T.PointCheck>";
    Scores: Vec<crate::MethodScore> = "T.MethodScore[]";
    SlicedScores: Vec<crate::MethodScore> = "Sliced<T.MethodScore[]>";

    CarryOptions: crate::CarryOptions = "T.CarryOptions";
    Levels: Vec<f64> = "number[]";
    MeasureOptions: crate::MeasureOptions = "Pick<Api.MeasureOptions, 'tolerance'>";
    ReliefOptions: crate::ReliefOptions = "T.ReliefOptions";

    DistortionOptions: crate::DistortionOptions = "T.DistortionOptions";
    Figures: Vec<crate::Figure> = "Sliced<Api.DistortionFeatures['features']>";
    Layer: crate::Layer = "T.DistortionLayer";
    LayerOptions: crate::LayerOptions = "T.LayerOptions";
    Legend: crate::Legend = "T.Legend";
    MadeLegend: crate::Legend = "Sliced<T.Legend>";
    MaybeRange: Option<[f64; 2]> = "[number, number] | undefined";
    Measure: crate::Measure = "T.Measure";
    Side: crate::Side = "T.Side";

    Excerpt: crate::vision::Excerpt =
        "{ width: number; height: number; origin: Api.XY; step: Api.XY; whole: Api.XY }";
    Proposal: crate::matching::Proposal = "Sliced<Api.Proposal>";
    FoundGraticule: crate::detection::FoundGraticule = "Sliced<Api.FoundGraticule>";
    MaybeFrame: Option<crate::detection::Frame> = "Sliced<Api.Frame | undefined>";
    TracedLine: crate::detection::TracedLine = "Sliced<Api.TracedLine>";

    Estimate: crate::Estimate = "T.Estimate";
    EstimateOptions: crate::EstimateOptions = "T.EstimateOptions";
    GraticuleOptions: crate::GraticuleOptions = "T.GraticuleOptions";
    MarcOptions: crate::MarcOptions = "T.MarcOptions";
    PlacedProjection: crate::ProjectionSpec = "Api.PlacedProjection";
    Placement: crate::Placement = "T.Placement";

    ExportBlock: messages::Block = "T.ExportBlock";
    ExportLabels: Vec<messages::Label> = "T.ExportLabel[]";
    ExportPieces: Vec<messages::Piece> = "T.ExportPiece[]";
    ExportPlan: crate::export::Plan = "T.PlannedExport['plan']";
    PackedBlock: messages::Packed = "T.PackedBlock";
    PlacedGrid: Georeference = "Api.PlacedGrid";
    Planned: messages::Planned = "T.PlannedExport";
    PlannedForFit: messages::Planned = "Sliced<T.PlannedExport>";
    RasterFileOptions: crate::RasterFileOptions = "T.RasterFileOptions";
}
