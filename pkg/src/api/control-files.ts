// The public interface to control files and projects.

import type {
  Control,
  ControlFile,
  ControlLoss,
  ReadControlOptions as CoreReadOptions,
  FitOptions,
  HeightsFile,
  ReadHeightsOptions,
  WriteControlOptions,
} from '../generated/types.js'
import type { JobOptions, Scan, XY } from './common.js'
import type { Feature } from './geojson.js'

export type {
  ControlEntry,
  ControlFile,
  ControlFormat,
  ControlLoss,
  DenseOptions,
  DensePoints,
  HeightsFile,
  LossKind,
  ReadHeightsOptions,
  WriteControlOptions,
} from '../generated/types.js'

/** The content of a file. A string is its text, never an address. */
export type FileContent = Uint8Array | ArrayBuffer | Blob | string

/** The formats that `writeControl` writes. More can be read. */
export type WritableControlFormat = 'qgis' | 'gdal' | 'csv' | 'geojson' | 'annotation' | 'json'

/** What a control file may leave unsaid. */
export interface ReadControlOptions extends Omit<CoreReadOptions, 'worldFile'> {
  /** The world file or `.aux.xml` that the scan had when the points were placed. */
  worldFile?: FileContent
}

/** How to find a project's scan again. The pixels are not part of the project. */
export interface ScanReference {
  /** The name of its file. */
  name?: string
  /** Its address. */
  image?: string
  /** The address of its IIIF image service. */
  service?: string
  /** Its width and height in pixels. */
  size?: XY
  /** Which page of a PDF or TIFF file it is, from 1. */
  page?: number
  /** The `dpi` at which that page of a PDF was drawn. */
  pageDpi?: number
  /** The digest of its file, in hexadecimal. */
  sha256?: string
}

/** What is saved of the work on a map. Members of your own are kept, at any depth. */
export interface ProjectDraft {
  control: Control
  /** What to give `mm.fit` with the control. */
  fitOptions?: FitOptions
  /** What was traced, in scan coordinates, so that it follows every later fit. */
  features?: Feature[]
  scan?: ScanReference
  title?: string
  /** Further maps, which lie on this one in their order. They have no `others` of their own. */
  others?: ProjectDraft[]
  [member: string]: unknown
}

/** A project as it is read. */
export interface Project extends ProjectDraft {
  format: 'mapmend-project'
  version: number
  fitOptions: FitOptions
  features: Feature[]
  scan: ScanReference
}

/** The part of an instance that reads and writes control files and projects. */
export interface ControlFileMethods {
  /**
   * Reads control in any known format and encoding, or the georeference of a GeoTIFF, which may be
   * open already. Show its `warnings` to the user.
   */
  readControl(
    content: FileContent | Scan,
    options?: ReadControlOptions & JobOptions,
  ): Promise<ControlFile>
  /** Reads spot heights for `fit.contours` from a table or GeoJSON. Show its `warnings` to the user. */
  readHeights(content: FileContent, options?: ReadHeightsOptions & JobOptions): Promise<HeightsFile>
  /**
   * Reads a typed position, such as `6° 15′ W` and `53,35`, in `crs` or else on a plain plane. It
   * fails if either text could be read in two ways, with a message to show to the user.
   */
  parsePosition(x: string, y: string, crs?: string): Promise<XY>
  /** The text of a control file, to be saved as UTF-8. */
  writeControl(
    control: Control,
    format: WritableControlFormat,
    options?: WriteControlOptions & JobOptions,
  ): Promise<string>
  /** What `writeControl` with the same arguments cannot hold, and how far that moves the map. */
  controlLosses(
    control: Control,
    format: WritableControlFormat,
    options?: WriteControlOptions & JobOptions,
  ): Promise<ControlLoss[]>
  /** Reads a project. One of a newer version fails with the code `newer-version`. */
  readProject(content: FileContent): Promise<Project>
  /** The text of a project file, with the defaults of the fit written out. */
  writeProject(project: ProjectDraft): Promise<string>
}
