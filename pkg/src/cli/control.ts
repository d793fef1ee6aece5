// Reads a map's control, with the help of its scan and of the files beside that, and fits it.

import { basename } from 'node:path'
import type {
  Control,
  ControlEntry,
  ControlFile,
  Fit,
  FitOptions,
  MapmendError,
  ReadControlOptions,
  Scan,
  Warning,
  XY,
} from '../index.js'
import { contentOf, isAddress, openScan } from './inputs.js'
import type { ReadFlags } from './options.js'
import { Failure, inFile, problem } from './problems.js'
import type { Session } from './session.js'
import { type Sidecars, sidecarsOf, stemOf } from './sidecars.js'

export const DEGREES = 'EPSG:4326'

/** An open scan, with its path or address and the files that lie beside it. */
export interface NamedScan {
  name: string
  scan: Scan
  sidecars: Sidecars
}

export interface Reading extends ControlEntry {
  /** The path or address that it was read from. */
  name: string
  format: ControlFile['format']
  /** How many maps the file holds. */
  mapCount?: number
}

export async function namedScan(
  session: Session,
  name: string,
  flags: ReadFlags,
): Promise<NamedScan> {
  const sidecars = isAddress(name) ? { controls: [] } : await sidecarsOf(name)
  return { name, sidecars, scan: await openScan(session, name, flags) }
}

/** The scan's size as the control counts it. */
export function sizeSeen(scan: Scan, { scanOrientation }: Partial<Control>): XY {
  const isTurned = scanOrientation === 'stored' && scan.orientation >= 5
  return isTurned ? [scan.height, scan.width] : [scan.width, scan.height]
}

export function hasFeatures({ points, lines = [] }: Control): boolean {
  return points.length + lines.length > 0
}

/** The warning that its scan positions are in some other unit, if there is one. */
export function notInPixels({ warnings }: ControlEntry): Warning | undefined {
  return warnings.find(({ code, options }) => code === 'scan-units' && options?.includes('dpi'))
}

/** Its warnings are left to the caller. `content` saves reading `name` again. */
export async function readControl(
  session: Session,
  name: string,
  flags: ReadFlags,
  image?: NamedScan,
  content?: Blob | Scan,
): Promise<Reading> {
  const { scan, sidecars } = image ?? {}
  const { columns, decimalComma, encoding, scanUnit, scanY, swapMapAxes, controlCrs } = flags
  const given = content ?? (await contentOf(name))
  const options: ReadControlOptions = {
    ...{ columns, decimalComma, encoding, scanUnit, scanY, swapMapAxes },
    name: basename(name),
    format: flags.controlFormat,
    crs: controlCrs === 'none' ? undefined : controlCrs,
    scanSize: flags.scanSize ?? (scan && sizeSeen(scan, {})),
    geoTransform: scan?.geoTransform,
  }
  const world = flags.worldFile ?? (name === sidecars?.world ? undefined : sidecars?.world)
  if (world) options.worldFile = await contentOf(world)
  const read = async (more: ReadControlOptions): Promise<Reading> => {
    const file = await session.mm.readControl(given, { ...options, ...more }).catch(inFile(name))
    Object.assign(options, more)
    const mapCount = 1 + file.others.length
    return { ...chooseMap(file, flags, image?.name), name, format: file.format, mapCount }
  }

  let reading = await read({})
  if (image?.name && (reading.page ?? flags.page ?? 1) !== (flags.page ?? 1)) {
    const message = `${name} holds control for page ${reading.page}. Give --page ${reading.page}.`
    throw new Failure('invalid-option', message)
  }
  // The rest is for the few files that turn out to need more.
  if (scan && scan.orientation >= 5 && !flags.scanSize)
    reading = await read({ scanSize: sizeSeen(scan, reading.control) })
  const aux = name === sidecars?.aux ? undefined : sidecars?.aux
  if (notInPixels(reading) && aux && !world)
    reading = await read({ worldFile: await contentOf(aux) }).catch(() => reading)
  const dpi = flags.dpi ?? (reading.format === 'arcgis' ? scan?.dpi?.[0] : undefined)
  if (notInPixels(reading) && dpi) reading = await read({ dpi })
  if (!reading.control.crs && !controlCrs) {
    const crs = await systemBeside(
      session,
      sidecars?.system,
      name === sidecars?.world ? aux : undefined,
    )
    if (crs) reading = await read({ crs })
  }
  if (controlCrs !== 'none') return reading
  const warnings = reading.warnings.filter(({ code }) => code !== 'crs-missing')
  return { ...reading, control: { ...reading.control, crs: undefined }, warnings }
}

async function systemBeside(
  { mm }: Session,
  prj?: string,
  aux?: string,
): Promise<string | undefined> {
  if (prj) return (await (await contentOf(prj)).text()).trim()
  const file = aux && (await mm.readControl(await contentOf(aux)).catch(() => undefined))
  return file ? file.control.crs : undefined
}

/** The map of that `index`, or else the one that names the scan and its page, or else the first. */
function chooseMap(file: ControlFile, { index, page }: ReadFlags, scanName = ''): ControlEntry {
  const { others, format, ...first } = file
  const maps = [first, ...others]
  const plain = (name = ''): string =>
    stemOf(name.replaceAll('\\', '/').replace(/\/info\.json$/, '')).toLowerCase()
  const named = maps.filter(({ image, service, title }) =>
    [image, service, title].some((name) => name && plain(name) === plain(scanName)),
  )
  const ofScan = named.length > 0 ? named : maps
  const onPage = ofScan.filter((map) => page && (map.page ?? 1) === page)
  const candidates = onPage.length > 0 ? onPage : ofScan
  const map = index === undefined ? candidates[0] : maps[index]
  if (!map)
    throw new Failure(
      'invalid-option',
      `--index must be from 0 to ${others.length}, but is ${index}.`,
    )
  if (index !== undefined || candidates.length === 1) return map
  const message = `The file holds ${maps.length} maps, and that of --index ${maps.indexOf(map)} was taken.`
  const doubt = problem('several-maps', message) as Warning
  return { ...map, warnings: [...map.warnings, doubt] }
}

/** Reads the likeliest control beside a scan, or else the scan's own georeference. */
export async function findControl(
  session: Session,
  image: NamedScan,
  flags: ReadFlags,
): Promise<Reading> {
  const { controls, aux, world } = image.sidecars
  const passedOver: string[] = []
  const attempt = async (name: string, content?: Scan): Promise<Reading | undefined> => {
    try {
      const reading = await readControl(session, name, flags, image, content)
      if (hasFeatures(reading.control)) return reading
      passedOver.push(`${name} holds no points.`)
    } catch (failure) {
      // An archive keeps notes and records beside its scans too. Damaged control is another matter.
      if ((failure as MapmendError).code !== 'unknown-format') throw failure
      passedOver.push((failure as Error).message)
    }
    return undefined
  }
  for (const [i, name] of controls.entries()) {
    const reading = await attempt(name)
    if (!reading) continue
    for (const other of controls.slice(i + 1)) {
      if (await attempt(other).catch(() => undefined))
        session.warn(problem('several-controls', `${name} was used, and not ${other}.`))
    }
    return reading
  }
  const { geoTransform, points } = image.scan
  const unusable = [...passedOver]
  const placed =
    (aux && (await attempt(aux))) ||
    ((geoTransform ?? points) && (await attempt(image.name, image.scan))) ||
    (world && (await attempt(world)))
  if (!placed) {
    const expected = `No control was found, such as ${basename(image.name)}.points or ${stemOf(image.name)}.csv.`
    throw new Failure('no-control', [expected, ...passedOver].join(' '))
  }
  for (const reason of unusable)
    session.warn(problem('several-controls', `${reason} So ${placed.name} was used.`))
  return placed
}

/** The file's own way of fitting, with what the flags change. */
export function fitOptionsOf(
  { fitOptions = {} }: ControlEntry,
  { method = fitOptions.method ?? 'smooth', plane = fitOptions.plane, smoothing }: ReadFlags,
): FitOptions {
  // The other options belong to the file's method.
  const kept = method === (fitOptions.method ?? method) ? fitOptions : {}
  return { ...kept, method, plane, smoothing: smoothing ?? kept.smoothing }
}

/** The control, in WGS 84 if it states no system and its numbers can be degrees. */
export async function settled(
  { mm, warn }: Session,
  { control, warnings }: ControlEntry,
): Promise<Control> {
  warn(...warnings)
  if (control.crs || !warnings.some(({ code }) => code === 'crs-missing')) return control
  const [likeliest] = await mm.guessCrs(mapPositions(control).flat())
  if (likeliest?.crs !== DEGREES) return control
  warn(problem('degrees-assumed', 'The map positions were taken to be degrees in WGS 84.'))
  return { ...control, crs: DEGREES }
}

export function mapPositions({ points, lines = [] }: Control): XY[] {
  const isEnabled = ({ enabled }: { enabled?: boolean }): boolean => enabled !== false
  const vertices = lines.filter(isEnabled).flatMap(({ map }) => map)
  return [...points.filter(isEnabled).map(({ map }) => map), ...vertices]
}

export interface Fitted {
  control: Control
  fit: Fit
}

export async function fitOf(session: Session, reading: Reading, flags: ReadFlags): Promise<Fitted> {
  const control = await settled(session, reading)
  const fit = await session.mm
    .fit(control, fitOptionsOf(reading, flags))
    .catch(inFile(reading.name))
  session.warn(...fit.warnings)
  return { control, fit }
}

/** For the subcommands that take a control file, and the scan only by `--scan`. */
export async function readAlone(
  session: Session,
  name: string,
  flags: ReadFlags,
): Promise<Reading & { named?: NamedScan }> {
  const image = flags.scan ? await namedScan(session, flags.scan, flags) : undefined
  return { ...(await readControl(session, name, flags, image)), named: image }
}

export function sizeOf({ scanSize }: Control, purpose: string): XY {
  if (scanSize) return scanSize
  const message = `${purpose} needs the size of the scan. Give --scan or --scan-size.`
  throw new Failure('invalid-option', message)
}
