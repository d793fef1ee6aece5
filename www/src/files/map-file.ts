// A file of several maps, or a project with all that belongs to it. Each map opens when its scan is
// at hand, and the others wait for theirs.

import type { Scan } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import {
  fileNameOf,
  isSameScan,
  newId,
  newSheet,
  type Reference,
  type ReferenceContent,
  type Sheet,
  withoutSamples,
} from '../state/project.ts'
import { isBlank, unusedName } from '../state/stack.ts'
import { count, messageOf, stem } from '../ui/words.ts'
import { liesOn } from './on-scan.ts'
import { documentOf, isZipped, referenceIn, unpack } from './project-parts.ts'
import {
  contentOf,
  type NamedScan,
  packedScan,
  type Reading,
  readSidecars,
  type Sidecars,
  scanAddress,
  warningsOf,
} from './reading.ts'
import { byName, byShape, type Candidate, doubtAbout, type Group, groupsOf } from './scan-groups.ts'
import { copyOf, type OpenedScan } from './sheets.ts'

/** Each map of the stack is fitted and drawn all the time. */
const MAX_AT_ONCE = 100

export class MapFile {
  readonly sidecars: Sidecars
  readonly #app: AppContext
  readonly #text: File
  readonly #groups: Group[]
  /** By the map's index in the file. */
  readonly #sheetIds = new Map<number, string>()
  #references: unknown[] = []
  #current: unknown = 0
  /** Until it has looked among the files that came with it. */
  #isNew = true

  private constructor(app: AppContext, sidecars: Sidecars, text: File, maps: Reading[]) {
    this.#app = app
    this.sidecars = sidecars
    this.#text = text
    this.#groups = groupsOf(maps)
  }

  /** Nothing for a file that only holds the control of one map. */
  static async read(
    app: AppContext,
    sidecars: Sidecars,
    image?: NamedScan,
  ): Promise<MapFile | undefined> {
    const { text } = sidecars
    const first = await readSidecars(app.mm, sidecars, image, 0)
    if (!text || !first) return undefined
    const project = first.format === 'project' ? await documentOf(app.mm, text) : undefined
    const references = Array.isArray(project?.references) ? project.references : []
    const hasMore = isZipped(text) || first.page || first.pageDpi || references.length > 0
    if (first.titles.length === 1 && !hasMore) return undefined
    const maps = [first]
    for (let index = 1; index < first.titles.length; index++)
      maps.push((await readSidecars(app.mm, sidecars, image, index)) as Reading)
    const file = new MapFile(app, sidecars, text, maps)
    file.#references = references
    file.#current = project?.current
    return file
  }

  get isProject(): boolean {
    return this.#groups[0].maps[0].format === 'project'
  }

  /** The names of the scans that are still wanted, and how many maps lie on them. */
  get waiting(): { names: string[]; maps: number; hosts: string[] } {
    const groups = this.#groups.filter(({ found }) => !found)
    const hosts = groups.flatMap(({ maps }) => scanAddress(maps[0])?.split('/')[2] ?? [])
    return {
      names: groups.map(({ name }) => name).filter(Boolean),
      maps: groups.reduce((sum, { maps }) => sum + maps.length, 0),
      hosts: [...new Set(hosts)],
    }
  }

  /**
   * Opens the maps whose scans are packed in the file, among `images`, or on the stack. `opened` is
   * the only image, if it is open. Returns the images that belong to none of the maps.
   */
  async openWith(images: File[], opened?: OpenedScan): Promise<File[]> {
    const given = images.map((file): Candidate => ({ name: file.name, source: file, opened }))
    const { sheets } = withoutSamples(this.#app.store.project)
    const onStack = sheets.map((it): Candidate => ({ name: fileNameOf(it), source: it.source }))
    const pairs = new Map<Group, Candidate>()
    const troubles: string[] = []
    for (const group of this.#groups.filter(({ found }) => !found)) {
      const found = await this.#packed(group).then(
        (packed) => packed ?? byName(group, this.#groups, [...given, ...onStack]),
        (error) => void troubles.push(`${group.name} was not opened. ${messageOf(error)}`),
      )
      if (found) pairs.set(group, found)
    }
    const isUsed = [...pairs.values()].some((it) => given.includes(it))
    const [group, image] = (!isUsed && troubles.length === 0 && this.#unnamed(given)) || []
    if (group && image && !pairs.has(group)) pairs.set(group, image)
    this.#isNew = false
    await this.#open(pairs, troubles)
    const used = new Set([...pairs.values()].map(({ source }) => source))
    return images.filter((image) => !used.has(image))
  }

  /** Opens the maps whose scans are on the web. */
  fetch(): Promise<void> {
    const pairs = new Map<Group, Candidate>()
    for (const group of this.#groups) {
      const source = scanAddress(group.maps[0])
      if (source && !group.found) pairs.set(group, { name: group.name, source })
    }
    return this.#open(pairs)
  }

  /** Puts its maps in place of those that `earlier`, another reading of the same file, opened. */
  replace(earlier: MapFile): Promise<void> {
    const pairs = new Map<Group, Candidate>()
    for (const group of this.#groups) {
      const { found } = earlier.#groups.find(({ name }) => name === group.name) ?? {}
      if (found) pairs.set(group, found)
    }
    const { sheets } = this.#app.store.project
    for (const [index, id] of earlier.#sheetIds)
      if (sheets.some((sheet) => sheet.id === id)) this.#sheetIds.set(index, id)
    this.#isNew = false
    return this.#open(pairs)
  }

  async #packed({ name, maps: [map] }: Group): Promise<Candidate | undefined> {
    const source = packedScan(map) ?? (await unpack(this.#text, map.image))
    return source && { name, source }
  }

  /** The group for the only image that was given, or with none for the current map's scan. */
  #unnamed(given: Candidate[]): [Group | undefined, Candidate] | undefined {
    const { sheet, scan } = this.#app.store
    const [image] = given
    if (image?.opened) return [byShape(this.#groups, image, image.opened.scan, this.#isNew), image]
    if (image || !sheet || !scan || sheet.sample) return undefined
    const current = { name: fileNameOf(sheet), source: sheet.source }
    const group = byShape(this.#groups, current, scan, isBlank(sheet))
    return group?.maps.every(({ control }) => liesOn(control, scan)) ? [group, current] : undefined
  }

  /** All that can be opened is added in one step of undo. */
  async #open(pairs: Map<Group, Candidate>, troubles: string[] = []): Promise<void> {
    const { mm, store, messages } = this.#app
    const made = new Map<number, Sheet>()
    const scans: { sheet: Sheet; scan: Scan; opened?: OpenedScan }[] = []
    const doubts = new Set<string>()
    for (const [group, { name, source: given, opened }] of pairs) {
      if (made.size >= MAX_AT_ONCE) break
      try {
        const source = opened?.source ?? (await copyOf(given))
        for (const { index, page, pageDpi: dpi } of group.maps) {
          const pageChoice = page || dpi ? { page, dpi } : undefined
          const known = scans.find(({ sheet }) => isSameScan(sheet, { source, pageChoice }))
          const reused = (page ?? 1) === 1 && !dpi ? opened : undefined
          const scan = known?.scan ?? reused?.scan ?? (await mm.openScan(source, pageChoice))
          const map = (await readSidecars(mm, this.sidecars, { name, scan }, index)) as Reading
          const content = await contentOf(map, scan)
          const sheet: Sheet = {
            ...newSheet(nameFor(map, name, group, source), source, content.control),
            ...{ id: this.#sheetIds.get(index) ?? newId(), fileName: name, pageChoice },
            ...{ dpi: scan.dpi?.[0], ...content },
          }
          if (!known) scans.push({ sheet, scan, opened: reused })
          made.set(index, sheet)
          doubts.add(warningsOf({ ...map, titles: [] }, scan))
        }
        group.found = { name, source }
        doubts.add(doubtAbout(group, group.found))
      } catch (error) {
        for (const { index } of group.maps) made.delete(index)
        troubles.push(`${name} was not opened. ${messageOf(error)}`)
      }
    }
    const references = made.size > 0 ? await this.#takeReferences(troubles) : []
    for (const { sheet, scan, opened } of scans) {
      const isKept = [...made.values()].includes(sheet) && store.adopt(sheet, scan)
      if (opened) opened.isKept = isKept
      else if (!isKept) scan.dispose()
    }
    if (made.size > 0) this.#add(made, references)
    const doubt = [...doubts].filter(Boolean).slice(0, 3).join(' ')
    if (doubt) messages.say('reading', doubt, 'warning')
    if (troubles.length > 0) messages.say('file', troubles.slice(0, 3).join(' '), 'error')
    else if (references.some(({ kind }) => kind === 'tiles'))
      messages.say('file', 'The project’s base maps are fetched once you tick them.')
  }

  #add(made: Map<number, Sheet>, references: Reference[]): void {
    const { store } = this.#app
    const own = withoutSamples(store.project)
    const added = [...made].sort(([a], [b]) => a - b).map(([, sheet]) => sheet)
    const givesWay = (old: Sheet): boolean =>
      added.some((it) => it.id === old.id || (it.source === old.source && isBlank(old)))
    const sheets = own.sheets.filter((it) => !givesWay(it))
    for (const sheet of added) {
      const name = sheet.name === sheet.fileName ? sheet.name : unusedName(sheets, sheet.name)
      sheets.push({ ...sheet, name })
    }
    for (const [index, { id }] of made) this.#sheetIds.set(index, id)
    store.editProject(`opening ${count(added.length, 'map')} of ${this.#text.name}`, {
      ...own,
      sheets,
      references: [...own.references, ...references],
      currentId: (made.get(Number(this.#current)) ?? added[0]).id,
    })
  }

  async #takeReferences(troubles: string[]): Promise<Reference[]> {
    const { mm, store } = this.#app
    const references: Reference[] = []
    for (const written of this.#references.splice(0)) {
      try {
        const reference = await referenceIn(mm, this.#text, written)
        const isThere = withoutSamples(store.project).references.some(
          (it) => it.name === reference.name && contentKey(it) === contentKey(reference),
        )
        if (!isThere) references.push({ ...reference, id: newId() })
      } catch (error) {
        const { name = 'A reference' } = Object(written)
        troubles.push(`${name} was left out. ${messageOf(error)}`)
      }
    }
    return references
  }
}

function contentKey(reference: ReferenceContent): string {
  if (reference.kind === 'tiles') return reference.url
  if (reference.kind === 'geojson') return JSON.stringify([reference.crs, reference.geojson])
  return JSON.stringify([reference.source.size, reference.control.points.map(({ map }) => map)])
}

function nameFor(map: Reading, fileName: string, { maps }: Group, source: Sheet['source']): string {
  if (map.format === 'project') return map.rest.name ?? fileName
  if (maps.length > 1) return map.title ?? `${stem(fileName)}, map ${map.index + 1}`
  return (typeof source === 'string' && map.title) || fileName
}
