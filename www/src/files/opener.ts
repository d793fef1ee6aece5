import type { Control, MapmendError, Scan } from 'mapmend'
import type { Bench } from '../bench.ts'
import { featuresOf } from '../control/edits.ts'
import { DEGREES } from '../panes/reference-pane.ts'
import { crsOf } from '../panes/references.ts'
import { newSheet, type Project, type Sheet, withoutSamples } from '../state/project.ts'
import { isAddress, serviceOf, sortFiles } from './kinds.ts'
import { cornersOf, movedGeoJson, onScan, sizeDoubt, suits, toPixels } from './on-scan.ts'
import { type Papers, type Reading, readPapers } from './reading.ts'
import { addReference, openReferences, readGeoJson } from './reference-files.ts'

/** Turns files and addresses into maps. Nothing changes until all of one map has been read. */
export class Opener {
  /** The last control that was given, so that it can be read again in another way. */
  papers: Papers | undefined
  titles: string[] = []
  /** Control that has no scan yet, with the address that it gives for one. */
  waiting: { name: string; address?: string } | undefined
  /** What is being opened. */
  busy: string | undefined
  readonly #bench: Bench
  /** The sheet that `papers` went to, or the image that they failed with. */
  #target: string | File | undefined
  #queue = Promise.resolve()

  constructor(bench: Bench) {
    this.#bench = bench
  }

  openFiles(files: File[]): void {
    this.#run(namesOf(files), async () => {
      const { images, texts, world, system } = await sortFiles(files)
      const controls: File[] = []
      const references = []
      for (const file of texts) {
        const reference = (await this.#holdsControl(file))
          ? undefined
          : await readGeoJson(this.#bench, file)
        if (reference) references.push(reference)
        else controls.push(file)
      }
      if (controls.length > 1 || (images.length > 1 && (controls.length > 0 || world))) {
        throw new Error('Open one scan at a time, with one control file.')
      }
      const [text] = controls
      if (text || world || system) {
        // A world or .prj file that comes later belongs to the control that came before.
        const sameMap = images.length === 0 && this.#target === this.#bench.store.sheet?.id
        const earlier = this.waiting || sameMap ? this.papers : undefined
        const lastText = text ? undefined : earlier?.text
        this.papers = {
          text: text ?? lastText,
          world: world ?? earlier?.world,
          system: system ?? earlier?.system,
        }
        if (!this.papers.text && !this.papers.world)
          throw new Error('Give it together with a control or world file.')
        await this.#apply(this.papers, images[0])
      } else for (const image of images) await this.#openScan(image, image.name)
      for (const reference of references) addReference(this.#bench, reference)
    })
  }

  openAddress(address: string): void {
    this.#run(address, async () => {
      if (!isAddress(address)) throw new Error('An address begins with https:// or http://.')
      const name = (serviceOf(address) ?? address).split('/').at(-1) || address
      await this.#openScan(address, name)
    })
  }

  openReferences(files: File[]): void {
    this.#run(namesOf(files), () => openReferences(this.#bench, files))
  }

  /** Reads the last control again, with other answers. */
  reread(change: Pick<Papers, 'options' | 'index'>): void {
    const papers = { ...this.papers, ...change }
    const image = this.#target instanceof File ? this.#target : undefined
    this.papers = papers
    this.#run(nameOf(papers), () => this.#apply(papers, image))
  }

  #run(name: string, work: () => Promise<void>): void {
    const { store, messages } = this.#bench
    this.#queue = this.#queue.then(async () => {
      this.busy = name
      for (const topic of ['file', 'reading']) messages.clear(topic)
      store.notify()
      await work().catch((error) => messages.fail('file', error, `${name} was not used.`))
      this.busy = undefined
      store.notify()
    })
  }

  #holdsControl(file: File): Promise<boolean> {
    return this.#bench.mm.readControl(file).then(
      ({ control }) => control.points.length + (control.lines?.length ?? 0) > 0,
      () => false,
    )
  }

  async #apply(papers: Papers, file: File | undefined): Promise<void> {
    const { mm, store } = this.#bench
    this.#target = file
    this.waiting = undefined
    if (file) return this.#openScan(file, file.name, papers)
    const { sheet } = store
    const scan = sheet?.sample ? undefined : store.scan
    const reading = await readPapers(mm, papers, scan)
    if (!reading) return
    this.titles = reading.titles
    if (!sheet || !scan || !suits(reading.control, scan)) {
      const { service, image } = reading
      const address = [service && `${serviceOf(service) ?? service}/info.json`, image].find(
        isAddress,
      )
      this.waiting = { name: nameOf(papers), address }
      return
    }
    const change = await contentOf(reading, scan)
    if (store.fit) {
      const fit = await mm.fit(change.control, change.options).catch((error: MapmendError) => {
        if (error.code !== 'too-few-points' || featuresOf(change.control).length === 0) throw error
      })
      fit?.dispose()
    }
    if (store.sheet?.id !== sheet.id) throw new Error('Another map was chosen meanwhile.')
    store.edit(`reading ${nameOf(papers)}`, change)
    this.#target = sheet.id
    this.#report(reading, scan)
    await this.#bench.referencePane.showAll()
  }

  async #openScan(source: File | string, name: string, given?: Papers): Promise<void> {
    const { mm, store } = this.#bench
    const papers = given ?? (this.waiting && this.papers)
    // A copy, since a file cannot be read again once it has been changed or moved on the disk.
    const kept =
      source instanceof File && source.size < 2 ** 28
        ? new Blob([await source.arrayBuffer()])
        : source
    const scan = await mm.openScan(kept)
    try {
      const reading = papers && (await readPapers(mm, papers, scan))
      const own = withoutSamples(store.project)
      const corners = cornersOf(scan)
      const control: Control = corners ?? { points: [], crs: systemOf(own) }
      const sheet: Sheet = {
        ...newSheet(name, kept, await onScan(control, scan)),
        dpi: scan.dpi?.[0],
        ...(reading && (await contentOf(reading, scan))),
      }
      store.adopt(kept, scan)
      store.editProject(`opening ${name}`, {
        ...own,
        sheets: [...own.sheets, sheet],
        currentId: sheet.id,
      })
      this.waiting = undefined
      this.papers = papers
      this.titles = reading?.titles ?? []
      this.#target = sheet.id
      if (reading) this.#report(reading, scan)
    } catch (error) {
      scan.dispose()
      throw error
    }
  }

  #report({ control, warnings }: Reading, scan: Scan): void {
    // The step itself asks for a missing system.
    const told = warnings.filter(({ code }) => code !== 'crs-missing' || control.crs)
    const text = [...told.map(({ message }) => message), sizeDoubt(control, scan) ?? '']
      .join(' ')
      .trim()
    if (text) this.#bench.messages.say('reading', text, 'warning')
  }
}

async function contentOf(
  { control, fitOptions, rest }: Reading,
  scan: Scan,
): Promise<Partial<Sheet> & Pick<Sheet, 'control'>> {
  const traced = rest.traced && { traced: movedGeoJson(rest.traced, toPixels(control, scan)) }
  return { ...rest, ...traced, control: await onScan(control, scan), options: fitOptions ?? {} }
}

/** A new map joins the maps and references that are there already. */
function systemOf({ sheets, references }: Project): string | undefined {
  const last = sheets.at(-1)
  if (last) return last.control.crs
  return references.length > 0 && !references.some(crsOf) ? undefined : DEGREES
}

function namesOf(files: File[]): string {
  return files.map(({ name }) => name).join(', ')
}

function nameOf({ text, world }: Papers): string {
  return (text ?? world)?.name ?? 'The control'
}
