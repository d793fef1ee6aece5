// The whole stack as a project file, alone or in a zip with its scans. The page adds `dpi`,
// `heights`, `hidden` and `scan.bytes` to each map, and `current` and `references` to the whole.

import type { ProjectDraft, ScanReference } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import { fileNameOf, type Reference, type Sheet, titleOf } from '../state/project.ts'
import { fileSafe, stem } from '../ui/words.ts'
import type { Member } from './zip.ts'

/** A project may have 64 MB, and the control must always find room. */
const MAX_INLINE_LETTERS = 8e6

export interface ProjectFile {
  text: string
  /** What goes beside it in the zip. */
  members: Member[]
  /** The names of references that need the zip. */
  leftOut: string[]
}

/** Where a scan is on the web, as `writeControl` and a project name it. */
export function addressOf(
  { store }: AppContext,
  sheet: Sheet,
): Pick<ScanReference, 'service' | 'image'> {
  if (typeof sheet.source !== 'string') return {}
  const service = store.correction(sheet)?.scan?.iiif?.service
  return service ? { service } : { image: sheet.source }
}

export async function writeProjectFile(app: AppContext, isZipped: boolean): Promise<ProjectFile> {
  const { project, sheet: current } = app.store
  const paths = new Map<Blob, string>()
  const leftOut: string[] = []
  let room = MAX_INLINE_LETTERS

  const pack = (content: Blob, folder: string, name: string): string => {
    const [start, ending] = [fileSafe(stem(name)), name.slice(stem(name).length)]
    // Numbered, since names may differ only in case, which some disks do not tell apart.
    const path = paths.get(content) ?? `${folder}/${paths.size + 1}-${start}${ending}`
    paths.set(content, path)
    return path
  }

  const mapOf = (sheet: Sheet): ProjectDraft => {
    const { source, pageChoice, control, options, traced, dpi, heights, hidden } = sheet
    const name = fileNameOf(sheet)
    const file = source instanceof Blob ? source : undefined
    const scan = {
      name,
      size: control.scanSize,
      page: pageChoice?.page,
      pageDpi: pageChoice?.dpi,
      bytes: file?.size,
      ...(file && isZipped ? { image: pack(file, 'scans', name) } : addressOf(app, sheet)),
    }
    const own = { dpi, heights, hidden: hidden || undefined }
    const { features } = traced
    return { title: titleOf(sheet), control, fitOptions: options, features, scan, ...own }
  }

  const referenceOf = ({ id, sample, ...reference }: Reference): object[] => {
    if (reference.kind === 'tiles') return [reference]
    const content =
      reference.kind === 'image' ? reference.source : JSON.stringify(reference.geojson)
    if (typeof content === 'string' && content.length <= room) {
      room -= content.length
      return [reference]
    }
    if (!isZipped) {
      leftOut.push(reference.name)
      return []
    }
    const file = pack(new Blob([content]), 'references', reference.name)
    return [{ ...reference, source: undefined, geojson: undefined, file }]
  }

  const [first, ...others] = project.sheets.map(mapOf)
  if (!current) throw new Error('No scan is open.')
  const references = project.references.flatMap(referenceOf)
  const text = await app.mm.writeProject({
    ...first,
    ...(others.length > 0 && { others, current: project.sheets.indexOf(current) }),
    ...(references.length > 0 && { references }),
  })
  return { text, members: [...paths].map(([content, path]) => [path, content]), leftOut }
}
