import type { Manifest, MapmendError } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import { changeSystem } from '../control/system.ts'
import { featuresOf } from '../state/edits.ts'
import { fileNameOf, type PageChoice, type ReferenceContent, type Sheet } from '../state/project.ts'
import { isBlank } from '../state/stack.ts'
import { type Batch, isAddress, nameAt, sortFiles, unwrapped } from './kinds.ts'
import { MapFile } from './map-file.ts'
import { liesOn, suits } from './on-scan.ts'
import { readText } from './present-day.ts'
import { unzipped } from './project-parts.ts'
import {
  hasFeatures,
  mainFile,
  type NamedScan,
  packedScan,
  type Reading,
  readSidecars,
  type Sidecars,
  scanAddress,
} from './reading.ts'
import { addReference, openReferences, readGeoJson } from './reference-files.ts'
import { addSheet, type OpenedScan, replaceControl, withScan } from './sheets.ts'

/** The last control that was given and what became of it, so that it can be read in another way. */
export type GivenControl = { sidecars: Sidecars; reading?: Reading } & (
  | { state: 'applied'; sheetId: string }
  // It has no scan yet. `misfit` is a scan that it does not suit.
  | { state: 'waiting'; reading: Reading; misfit?: string }
  // It is that of `mapFile`.
  | { state: 'several' }
  // It could not be used. `source` is the scan that came with it.
  | { state: 'failed'; source?: File }
)

/** Turns files and addresses into maps. Nothing changes until all of one map has been read. */
export class Opener {
  given: GivenControl | undefined
  /** The last file of several maps. Some may still wait for their scans. */
  mapFile: MapFile | undefined
  /** The images of a manifest, for the user to choose from. */
  manifest: Manifest | undefined
  /** The same for the members of a collection. */
  collection: Manifest | undefined
  /** What is being opened. */
  busy: string | undefined
  readonly #app: AppContext
  #queue = Promise.resolve()

  constructor(app: AppContext) {
    this.#app = app
  }

  openFiles(files: File[]): void {
    this.#run(namesOf(files), async () => {
      const batch = await sortFiles(await Promise.all(files.map(unzipped)))
      const [image, second] = batch.images
      if (!image || second) return this.#openBatch(batch)
      // The scan comes first, so that a control file is read once, with its size at hand.
      await withScan(this.#app, image, image.name, (opened) => this.#openBatch(batch, opened))
    })
  }

  /** Of an image, a IIIF image service, manifest or collection, or a control file such as an annotation. */
  openAddress(typed: string, title?: string): void {
    this.#run(title ?? typed, async () => {
      const address = unwrapped(typed)
      if (!isAddress(address)) throw new Error('An address begins with https:// or http://.')
      await this.#openScan(address, title ?? nameAt(address)).catch(async (error: MapmendError) => {
        const isOtherFile = error.code === 'invalid-image' && !title
        if (!isOtherFile || !(await this.#openDocument(address))) throw error
      })
    })
  }

  openReferences(files: File[]): void {
    this.#run(namesOf(files), () => openReferences(this.#app, files))
  }

  /**
   * Opens another page of a map's file. It takes the place of that map if that has no control, or
   * hands over the `sidecars` that it was read from.
   */
  openPage(sheet: Sheet, choice: PageChoice, sidecars?: Sidecars): void {
    const { store } = this.#app
    const name = sheet.name.replace(/( \(page \d+\))?(\.\w+)?$/, ` (page ${choice.page})$2`)
    const add = async (opened: OpenedScan): Promise<void> => {
      await this.#addMap(Object.assign(opened, { fileName: fileNameOf(sheet) }), sidecars)
      const isSpent = (it: Sheet): boolean => it.id === sheet.id && Boolean(sidecars || isBlank(it))
      store.replace({ ...store.project, sheets: store.project.sheets.filter((it) => !isSpent(it)) })
    }
    this.#run(name, () => withScan(this.#app, sheet.source, name, add, choice))
  }

  /** Reads the last control again, with other answers. */
  reread(change: Pick<Sidecars, 'options' | 'index'>): void {
    const { given } = this
    const sidecars = { ...given?.sidecars, ...change }
    const source = given?.state === 'failed' ? given.source : undefined
    const earlier = given?.state === 'several' ? this.mapFile : undefined
    this.#run(nameOf(sidecars), async () => {
      const file = earlier && (await MapFile.read(this.#app, sidecars))
      if (file) await this.#keep(file).replace(earlier)
      else if (source) await this.#openScan(source, source.name, sidecars)
      else await this.#apply(sidecars, given)
    })
  }

  /** Fetches the scans that the maps of `mapFile` wait for. */
  fetchScans(): void {
    const { mapFile } = this
    if (mapFile) this.#run(nameOf(mapFile.sidecars), () => mapFile.fetch())
  }

  /** Forgets the control that waits for its scan. */
  discard(): void {
    this.given = this.mapFile = undefined
    this.#app.store.notify()
  }

  #run(name: string, work: () => Promise<void>): void {
    const { store, messages } = this.#app
    this.#queue = this.#queue.then(async () => {
      this.busy = name
      for (const topic of ['file', 'reading']) messages.clear(topic)
      store.notify()
      await work().catch((error) => messages.fail('file', error, `${name} was not used.`))
      this.busy = undefined
      store.notify()
    })
  }

  /** The scan of the user's own current map. */
  #currentScan(): NamedScan | undefined {
    const { sheet, scan } = this.#app.store
    return sheet && scan && !sheet.sample ? { name: fileNameOf(sheet), scan } : undefined
  }

  /** `opened` is the batch's only image, if it has one. */
  async #openBatch({ images, texts, ...files }: Batch, opened?: OpenedScan): Promise<void> {
    const { given } = this
    const waiting = given?.state === 'waiting' ? given.sidecars : undefined
    const image = opened ?? this.#currentScan()
    const controls: Sidecars[] = []
    const references: ReferenceContent[] = []
    for (const text of texts) {
      const sidecars = { ...filesOf(waiting), ...files, text }
      const isControl = await readSidecars(this.#app.mm, sidecars, image).then(
        hasFeatures,
        () => false,
      )
      const reference = !isControl && (await readGeoJson(this.#app, text))
      if (reference) references.push(reference)
      else if (isControl || !(await this.#offerManifest(text, false))) controls.push(sidecars)
    }
    const isPlaced = Boolean(controls.length > 0 || files.world || files.aux)
    if (controls.length > 1) throw new Error('Open one control file at a time.')
    const spare =
      (controls[0] || !isPlaced) && (await this.#openSeveral(controls[0], images, opened))
    if (spare) for (const file of spare) await this.#openScan(file, file.name)
    else if (images.length > 1 && isPlaced)
      throw new Error('Open one scan at a time, with one control file.')
    else if (isPlaced || (files.system && waiting)) {
      // A sidecar file that comes later belongs to the control that came before.
      const isLate =
        !opened && given?.state === 'applied' && given.sheetId === this.#app.store.sheet?.id
      const earlier = isLate && controls.length === 0 ? given : undefined
      const sidecars = controls[0] ?? { ...filesOf(earlier?.sidecars ?? waiting), ...files }
      await (opened ? this.#addMap(opened, sidecars) : this.#apply(sidecars, earlier))
    } else {
      if (opened) await this.#addMap(opened)
      else for (const file of images) await this.#openScan(file, file.name)
      if (files.system) await this.#useSystem((await readText(files.system)).trim())
      if (this.given && files.system) this.given.sidecars = { ...this.given.sidecars, ...files }
    }
    for (const reference of references) addReference(this.#app, reference)
  }

  /**
   * Opens the maps of a file of several, or else those that wait for `images`. Returns the images
   * that are left, or nothing if the files are to be opened in the ordinary way.
   */
  async #openSeveral(
    sidecars: Sidecars | undefined,
    images: File[],
    opened?: OpenedScan,
  ): Promise<File[] | undefined> {
    const waiting = images.length > 0 && this.mapFile?.waiting.maps ? this.mapFile : undefined
    // The ordinary way says why a file cannot be read, and offers the form for that.
    const file = sidecars
      ? await MapFile.read(this.#app, sidecars, opened ?? this.#currentScan()).catch(
          () => undefined,
        )
      : waiting
    if (!file) return undefined
    const before = file.waiting.maps
    const spare = await file.openWith(images, opened)
    if (opened && spare.length > 0 && file.waiting.maps === before && !file.isProject)
      return undefined
    this.#keep(file)
    return spare
  }

  #keep(file: MapFile): MapFile {
    this.mapFile = file
    // A project leaves nothing open that could be misread.
    this.given = file.isProject ? undefined : { sidecars: file.sidecars, state: 'several' }
    return file
  }

  async #useSystem(crs: string | undefined): Promise<void> {
    if (!this.#currentScan()) throw new Error('Give it together with a scan, or after one.')
    await changeSystem(this.#app, crs, false)
  }

  /** Returns whether the address held anything of use. */
  async #openDocument(address: string): Promise<boolean> {
    const response = await fetch(address).catch(() => undefined)
    if (!response?.ok || response.headers.get('content-type')?.startsWith('image/')) return false
    const sidecars = { text: new File([await response.blob()], nameAt(address)) }
    const reading = await readSidecars(this.#app.mm, sidecars).catch(() => undefined)
    const file = reading && (await MapFile.read(this.#app, sidecars))
    if (file) {
      await this.#keep(file).fetch()
      await file.openWith([])
      return true
    }
    if (!reading || !hasFeatures(reading)) return this.#offerManifest(sidecars.text, true)
    const scan = scanAddress(reading)
    if (scan) await this.#openScan(scan, reading.title ?? nameAt(scan), sidecars)
    else await this.#apply(sidecars)
    return true
  }

  /** Returns whether it is a manifest or collection. An only image is fetched if the user has asked. */
  async #offerManifest(file: File, isAsked: boolean): Promise<boolean> {
    const read = await this.#app.mm.readManifest(file).catch(() => undefined)
    if (!read) return false
    const whole = read.title || 'Untitled'
    const images = read.images.map(({ title, address }, i, all) => ({
      address,
      title: all.length > 1 ? `${title || i + 1} · ${whole}` : whole,
    }))
    if (read.members.length > 0) {
      this.collection = read
      this.manifest = undefined
    } else if (images.length === 0) throw new Error('It lists no images.')
    else if (images.length === 1 && isAsked)
      await this.#openScan(images[0].address, images[0].title)
    else this.manifest = { ...read, images }
    return true
  }

  /** For files that come without a scan. `earlier` is what the same files gave before. */
  async #apply(sidecars: Sidecars, earlier?: GivenControl): Promise<void> {
    const { mm, store } = this.#app
    const [sheet, image] = [store.sheet, this.#currentScan()]
    this.given = { sidecars, state: 'failed' }
    const reading = await readSidecars(mm, sidecars, image)
    if (!reading) throw new Error('It holds no georeference.')
    if (mainFile(sidecars) === sidecars.aux && !hasFeatures(reading))
      return this.#useSystem(reading.control.crs)
    const before = earlier?.state === 'applied' ? earlier.reading : undefined
    const isOtherImage =
      before && (before.image !== reading.image || before.service !== reading.service)
    const packed = before && !isOtherImage ? undefined : packedScan(reading)
    if (packed) return this.#openScan(packed, packed.name, sidecars)
    const isMatched = sheet !== undefined && featuresOf(sheet.control).length > 0
    const belongs = isMatched && !earlier ? liesOn : suits
    if (!sheet || !image || isOtherImage || !belongs(reading.control, image.scan)) {
      this.given = { sidecars, reading, state: 'waiting', misfit: image?.name }
      return
    }
    this.given.reading = reading
    await replaceControl(this.#app, sheet, image.scan, reading, nameOf(sidecars))
    this.given = { sidecars, reading, state: 'applied', sheetId: sheet.id }
    await this.#app.referencePane.showAll()
  }

  #openScan(source: File | string, name: string, sidecars?: Sidecars): Promise<void> {
    return withScan(this.#app, source, name, (opened) => this.#addMap(opened, sidecars))
  }

  /** `own` came with the scan. Control that was waiting is used only if it suits the scan. */
  async #addMap(opened: OpenedScan, own?: Sidecars): Promise<void> {
    const { source, name, scan } = opened
    const waiting = this.given?.state === 'waiting' ? this.given : undefined
    const sidecars = own ?? waiting?.sidecars
    if (own) this.given = { sidecars: own, state: 'failed', source: opened.file }
    const reading = sidecars && (await readSidecars(this.#app.mm, sidecars, opened))
    const isNamed = own !== undefined || (waiting && source === scanAddress(waiting.reading))
    const isUsed = reading && (isNamed || suits(reading.control, scan))
    const sheetId = await addSheet(this.#app, opened, isUsed ? reading : undefined)
    if (!this.manifest?.images.some(({ address }) => address === source)) this.manifest = undefined
    if (!sidecars || !reading) this.given = undefined
    else if (isUsed) this.given = { sidecars, reading, state: 'applied', sheetId }
    else this.given = { sidecars, reading, state: 'waiting', misfit: name }
  }
}

/** Without the answers that the user gave for them. */
function filesOf({ options, index, ...files }: Sidecars = {}): Sidecars {
  return files
}

function namesOf(files: File[]): string {
  return files.map(({ name }) => name).join(', ')
}

export function nameOf(sidecars: Sidecars): string {
  return mainFile(sidecars)?.name ?? 'The control'
}
