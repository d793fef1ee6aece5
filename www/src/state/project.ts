// The user's work as plain data. It is never changed in place, so undo is a list of old copies.

import type {
  Control,
  ControlLine,
  ControlPoint,
  FeatureCollection,
  FitOptions,
  GeoJson,
  OpenScanOptions,
} from 'mapmend'
import { stem } from '../ui/words.ts'

interface Named {
  id: string
  /** One side is where the fit expected it, and nobody has moved it since. */
  suggested?: boolean
}

export type Point = ControlPoint & Named
export type Line = ControlLine & Named

/** Every feature has an id of its own, and scan positions are the image's pixels, y down. */
export interface SheetControl extends Control {
  points: Point[]
  lines: Line[]
}

/** Spot heights on the map, as rows of x, y and height, and the interval of their contours. */
export interface Heights {
  name: string
  rows: number[][]
  crs?: string
  interval?: number
}

export type PageChoice = Pick<OpenScanOptions, 'page' | 'dpi'>

/** One old map. */
export interface Sheet {
  id: string
  name: string
  /** The name of the scan's file, where the map has another. */
  fileName?: string
  /** The image file, or its address. Maps on one sheet of paper have the same. */
  source: Blob | string
  /** Which page of the file it is, and at what dpi, if the user has chosen. */
  pageChoice?: PageChoice
  control: SheetControl
  options: FitOptions
  /** The scan's pixels to an inch, if known. */
  dpi?: number
  /** What the user has traced, in scan coordinates. */
  traced: FeatureCollection
  heights?: Heights
  /** The id of the sample that it is. A sample makes way when the user opens a scan. */
  sample?: string
  /** Left out of the stack, unless it is the current one. */
  hidden?: boolean
}

/** Something of the present day to match against. With no `crs` it lies on a plain plane. */
export type ReferenceContent = { name: string } & (
  | { kind: 'geojson'; geojson: GeoJson; crs?: string }
  | { kind: 'image'; source: Blob; control: Control; options?: FitOptions }
  | { kind: 'tiles'; url: string; attribution: string; link?: string }
)

export type Reference = ReferenceContent & { id: string; sample?: string; hidden?: boolean }

export interface Project {
  sheets: Sheet[]
  currentId?: string
  references: Reference[]
  /** Maps that can be reopened, the last one first. */
  closed?: Sheet[]
}

export const EMPTY: Project = { sheets: [], references: [] }

/** Options with no method mean the flow, as they did when older work was stored. */
export const NEW_MAP_OPTIONS: FitOptions = { method: 'smooth' }

export function newId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join('-')
}

export function newSheet(name: string, source: Blob | string, control: SheetControl): Sheet {
  const traced: FeatureCollection = { type: 'FeatureCollection', features: [] }
  return { id: newId(), name, source, control, options: NEW_MAP_OPTIONS, traced }
}

export type ScanChoice = Pick<Sheet, 'source' | 'pageChoice'>

export function isSameScan(a: ScanChoice, b: ScanChoice): boolean {
  const pageOf = ({ pageChoice }: ScanChoice): string =>
    `${pageChoice?.page ?? 1} ${pageChoice?.dpi}`
  return a.source === b.source && pageOf(a) === pageOf(b)
}

export function fileNameOf({ name, fileName }: Sheet): string {
  return fileName ?? name
}

/** Its name, without the extension of the scan's file. */
export function titleOf(sheet: Sheet): string {
  const [name, fileName] = [sheet.name, fileNameOf(sheet)]
  return name.slice(stem(name).length) === fileName.slice(stem(fileName).length) ? stem(name) : name
}

/** What the files that are made from it are called. */
export function fileStemOf(sheet: Sheet | undefined): string {
  // Programs find a scan's sidecar files by its name, so that is changed as little as can be.
  return (sheet ? titleOf(sheet) : 'map').replace(/[\\/:*?"<>|\p{Cc}]/gu, '-')
}

/** Gives out ids that are not taken yet: the prefix and a number. */
export function idGenerator(taken: (string | undefined)[]): (prefix: string) => string {
  const used = new Set(taken)
  const last = new Map<string, number>()
  return (prefix) => {
    let number = last.get(prefix) ?? 1
    while (used.has(`${prefix}${number}`)) number++
    last.set(prefix, number + 1)
    return `${prefix}${number}`
  }
}

export function withIds(control: Control): SheetControl {
  const { points, lines = [] } = control
  const next = idGenerator([...points, ...lines].map(({ id }) => id))
  const seen = new Set<string>()
  const named = <T extends { id?: string }>(feature: T, prefix: string): T & { id: string } => {
    const { id: given } = feature
    const id = !given ? next(prefix) : seen.has(given) ? next(`${given}-`) : given
    seen.add(id)
    return { ...feature, id }
  }
  return {
    ...control,
    points: points.map((point) => named(point, '')),
    lines: lines.map((line) => named(line, 'Line ')),
  }
}

/** What is left when the samples are put away. */
export function withoutSamples({ sheets, references, ...rest }: Project): Project {
  return {
    ...rest,
    sheets: sheets.filter(({ sample }) => !sample),
    references: references.filter(({ sample }) => !sample),
  }
}
