// What a project file holds besides control. Anyone may have edited it, so all is checked.

import type { Control, Mapmend, Project, ProjectDraft } from 'mapmend'
import type { Reference, ReferenceContent, Sheet } from '../state/project.ts'
import { messageOf, stem } from '../ui/words.ts'
import { baseName, isAddress } from './kinds.ts'
import { parseShapes } from './present-day.ts'

type Unpack = (path: unknown) => Promise<Blob> | undefined

const documents = new WeakMap<File, Promise<Project>>()
/** For a project that came in a zip, the way to what lay beside it. */
const archives = new WeakMap<File, Unpack>()

/** The project in a zip, or the file itself if it is anything else. */
export async function unzipped(file: File): Promise<File> {
  const start = await file.slice(0, 2).text()
  if (start !== 'PK' || /\.(kmz|xlsx|ods)$/i.test(file.name)) return file
  const { unzip } = await import('./zip.ts')
  const damaged = (cause: unknown): never => {
    throw new Error(`The archive is damaged or incomplete: ${messageOf(cause)}.`, { cause })
  }
  const members = await unzip(file).catch((cause) =>
    /\.zip$/i.test(file.name) ? damaged(cause) : undefined,
  )
  // It may have been unpacked, and packed again within a folder.
  const [path] = [...(members?.keys() ?? [])]
    .filter((it) => /\.mapmend\.json$/i.test(it) && !/(^|\/)(__MACOSX\/|\._)/.test(it))
    .sort((a, b) => a.length - b.length)
  const content = await members?.get(path)?.().catch(damaged)
  if (!content) return file
  const folder = path.slice(0, path.lastIndexOf('/') + 1)
  const project = new File([content], file.name)
  archives.set(project, (name) => members?.get(`${folder}${name}`.normalize())?.().catch(damaged))
  return project
}

export function isZipped(file: File): boolean {
  return archives.has(file)
}

export function unpack(project: File, path: unknown): Promise<Blob> | undefined {
  return archives.get(project)?.(path)
}

export function documentOf(mm: Mapmend, file: File): Promise<Project> {
  const document = documents.get(file) ?? mm.readProject(file)
  documents.set(file, document)
  return document
}

export interface MapParts {
  rest: Partial<Sheet>
  /** The name of the scan's file, and its length. */
  fileName?: string
  bytes?: number
  control: Control
}

/** `control` is that map's as `readControl` gave it, which knows nothing of suggestions. */
export function mapParts(project: Project, index: number, control: Control): MapParts {
  const map: ProjectDraft = (index > 0 && project.others?.[index - 1]) || project
  const { features = [], dpi, heights, hidden, scan, title } = map
  const marked = <T>(read: T[], written: object[] = []): T[] =>
    read.map((it, i) => (Object(written[i]).suggested === true ? { ...it, suggested: true } : it))
  const { bytes } = Object(scan)
  const fileName = scan?.name ? baseName(scan.name) : undefined
  // A map that was never renamed takes the name of the scan that it is opened with.
  const isRenamed = typeof title === 'string' && title && title !== stem(fileName ?? '')
  return {
    rest: {
      ...(isRenamed && { name: title }),
      traced: { type: 'FeatureCollection', features },
      ...(typeof dpi === 'number' && dpi > 0 && { dpi }),
      ...(isHeights(heights) && { heights }),
      ...(hidden === true && { hidden }),
    },
    fileName,
    bytes: typeof bytes === 'number' ? bytes : undefined,
    control: {
      ...control,
      points: marked(control.points, map.control.points ?? undefined),
      lines: marked(control.lines ?? [], map.control.lines ?? undefined),
    },
  }
}

function isHeights(value: unknown): value is Sheet['heights'] {
  const { name, rows } = Object(value)
  return typeof name === 'string' && Array.isArray(rows) && rows.every(Array.isArray)
}

const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined)

/** One of a project's `references`. It fails if that cannot be used. */
export async function referenceIn(
  mm: Mapmend,
  project: File,
  written: unknown,
): Promise<ReferenceContent & Pick<Reference, 'hidden'>> {
  const { kind, name, file, geojson, crs, control, options, url, attribution, link, hidden } =
    Object(written)
  const common = { name: text(name) ?? 'Untitled', hidden: hidden === true }
  if (kind === 'tiles' && isAddress(text(url))) {
    const credit = { attribution: text(attribution) ?? '', ...(isAddress(text(link)) && { link }) }
    // A file must not make the page call a server. The user ticks it.
    return { ...common, kind, url, ...credit, hidden: true }
  }
  const source = await unpack(project, file)
  if (kind === 'image' && source) {
    const checked = await mm.readProject(await mm.writeProject({ control, fitOptions: options }))
    return { ...common, kind, source, control: checked.control, options: options ?? undefined }
  }
  const shapes =
    kind === 'geojson' && parseShapes((await source?.text()) ?? JSON.stringify(geojson))
  if (!shapes) throw new Error('It is damaged, or its file is missing.')
  return { ...common, kind, geojson: shapes.geojson, crs: text(crs) }
}
