// What the sidecar files of a scan say about it: control, a world file, a system or a project.

import type {
  ControlEntry,
  ControlFile,
  Mapmend,
  MapmendError,
  ReadControlOptions,
  Scan,
} from 'mapmend'
import { NEW_MAP_OPTIONS, type Sheet } from '../state/project.ts'
import { baseName, infoOf, isAddress } from './kinds.ts'
import { movedGeoJson, onScan, sizeDoubt, sizeSeen, toPixels } from './on-scan.ts'
import { documentOf, mapParts } from './project-parts.ts'

export interface Sidecars {
  /** Control or a project. */
  text?: File
  world?: File
  aux?: File
  /** A `.prj` file. */
  system?: File
  /** The user's answers to what the files leave open. */
  options?: ReadControlOptions
  /** Which of the file's maps, from 0. Default: the one that names the scan, or else the first. */
  index?: number
}

/** An open scan, with the name of its file or address. */
export interface NamedScan {
  name: string
  scan: Scan
}

export interface Reading extends ControlEntry {
  format: ControlFile['format']
  index: number
  /** The titles of all the maps in the file. */
  titles: string[]
  /** What only a project holds. */
  rest: Partial<Sheet>
  fileName?: string
  bytes?: number
}

const parsed = new WeakMap<Sidecars, { scan?: Scan; file: ControlFile }>()

export function mainFile({ text, aux, world }: Sidecars): File | undefined {
  return text ?? aux ?? world
}

/** Nothing if they hold no georeference, as when an `.aux.xml` has only statistics. */
export async function readSidecars(
  mm: Mapmend,
  sidecars: Sidecars,
  image?: NamedScan,
  wanted = sidecars.index,
): Promise<Reading | undefined> {
  const main = mainFile(sidecars)
  if (!main) return undefined
  const known = parsed.get(sidecars)
  const isCurrent = known && (known.scan === image?.scan || suitsAnyScan(known.file, !known.scan))
  const file = isCurrent
    ? known.file
    : await parse(mm, main, sidecars, image?.scan).catch((error: MapmendError) => {
        if (main !== sidecars.aux || error.code !== 'unknown-format') throw error
      })
  if (!file) return undefined
  if (!isCurrent) parsed.set(sidecars, { scan: image?.scan, file })
  const entries = [file, ...file.others]
  const { names, titles } = namesIn(file)
  const lowered = image?.name.toLowerCase()
  const named = wanted ?? names.findIndex((it, i) => !entries[i].imageData && it === lowered)
  const index = Math.min(Math.max(named, 0), entries.length - 1)
  const entry = entries[index]
  const parts =
    file.format === 'project' && mapParts(await documentOf(mm, main), index, entry.control)
  return { ...entry, format: file.format, index, titles, rest: {}, ...parts }
}

const listed = new WeakMap<ControlFile, { names: string[]; titles: string[] }>()

/** The names of its maps' scans in lower case, and titles that tell the maps apart. */
function namesIn(file: ControlFile): { names: string[]; titles: string[] } {
  const known = listed.get(file)
  if (known) return known
  const entries = [file, ...file.others]
  const names = entries.map((entry) => baseName(entry.image ?? entry.service ?? ''))
  const areApart = new Set(names).size > 1
  const titles = entries.map(
    ({ title }, i) => [title, areApart && names[i]].filter(Boolean).join(' · ') || `Map ${i + 1}`,
  )
  listed.set(file, { names: names.map((name) => name.toLowerCase()), titles })
  return namesIn(file)
}

/** Whether its maps bring their scans, or state their sizes and leave no doubt. */
function suitsAnyScan(file: ControlFile, wasReadAlone: boolean): boolean {
  return [file, ...file.others].every(
    ({ imageData, control, warnings }) =>
      imageData || (wasReadAlone && control.scanSize && warnings.length === 0),
  )
}

async function parse(
  mm: Mapmend,
  main: File,
  { world, aux, system, options }: Sidecars,
  scan: Scan | undefined,
): Promise<ControlFile> {
  const given: ReadControlOptions = {
    crs: (await system?.slice(0, 65536).text())?.trim(),
    worldFile: main === world ? undefined : world,
    geoTransform: scan?.geoTransform,
    // A size that the file states itself wins, so a resized copy is noticed.
    scanSize: scan && sizeSeen(scan, false),
  }
  const read = (more?: ReadControlOptions): Promise<ControlFile> =>
    mm.readControl(main, Object.assign(given, more, options))
  let file = await read()
  // The rest is for the few files that turn out to need more.
  if (scan && scan.orientation >= 5 && file.control.scanOrientation === 'stored')
    file = await read({ scanSize: sizeSeen(scan, true) })
  const lacksUnit = file.warnings.some(({ code }) => code === 'scan-units')
  if (lacksUnit && aux && main !== aux && !world) return read({ worldFile: aux }).catch(() => file)
  if (lacksUnit && file.format === 'arcgis' && scan?.dpi && !options?.dpi)
    return read({ dpi: scan.dpi[0] })
  return file
}

/** A GeoTIFF's own georeference. `crs` replaces its system. */
export async function readTags(
  mm: Mapmend,
  scan: Scan,
  crs?: string,
): Promise<Reading | undefined> {
  if (!scan.geoTransform && !scan.points) return undefined
  const file = await mm.readControl(scan, { crs }).catch((error: MapmendError) => {
    if (error.code !== 'unknown-format') throw error
  })
  return file ? { ...file, index: 0, titles: [], rest: {} } : undefined
}

export function hasFeatures(reading: Reading | undefined): boolean {
  return Boolean(reading && reading.control.points.length + (reading.control.lines?.length ?? 0))
}

/** Where the file says that its scan is. */
export function scanAddress({ service, image }: Reading): string | undefined {
  return [service && infoOf(service), image].find(isAddress)
}

/** The scan that came packed in the file. */
export function packedScan({ imageData, image = '' }: Reading): File | undefined {
  return imageData && new File([imageData], baseName(image))
}

/** What the file gives to a sheet with this scan. */
export async function contentOf(
  { control, fitOptions, format, rest }: Reading,
  scan: Scan,
): Promise<Partial<Sheet> & Pick<Sheet, 'control'>> {
  const traced = rest.traced && { traced: movedGeoJson(rest.traced, toPixels(control, scan)) }
  // These may hold work that was stored with the flow, and does not say so.
  const mayBeStored = format === 'project' || format === 'annotation' || format === 'geojson'
  const options = { ...(!mayBeStored && NEW_MAP_OPTIONS), ...fitOptions }
  return { ...rest, ...traced, control: await onScan(control, scan), options }
}

/** The warnings in the page's words. */
export function warningsOf({ control, warnings, titles, index }: Reading, scan: Scan): string {
  // The step itself asks for a missing system.
  const told = warnings.filter((it) => !it.options?.includes('crs') || control.crs)
  // A message names the package's options, for which the page has a form.
  const plain = told.map(({ cause, message }) => cause ?? message)
  const options = told.flatMap((warning) => warning.options ?? [])
  const advice = options.includes('worldFile') && 'If the scan has a world file, drop that too.'
  const choice =
    titles.length > 1 && `This is map ${index + 1} of the ${titles.length} in the file.`
  const remedy =
    (options.length > 0 || choice) && 'If that is wrong, see “Was the control misread?”'
  return [...plain, advice, choice, remedy, sizeDoubt(control, scan)].filter(Boolean).join(' ')
}
