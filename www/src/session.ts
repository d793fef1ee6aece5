import type { Mapmend, Resampling, WarpOptions } from 'mapmend'
import { find, messageOf, say } from './dom.ts'
import type { Jobs, Watch } from './jobs.ts'
import { askForRest, pair } from './pairing.ts'
import { encodePng, save } from './png.ts'
import { showWork } from './view.ts'
import { DISPLAY_SIDE, limitSize, openFile, openSample, type Work } from './work.ts'

/** The longest side of the quick picture that stands in while the sharp one is drawn. */
const DRAFT_SIDE = 360

const errors = find('#errors', HTMLElement)
const waiting = find('#waiting', HTMLElement)
const resampling = (): Resampling => find('#resampling', HTMLSelectElement).value as Resampling

/** The work on the page, and what the user can do to it. */
export class Session {
  readonly #mm: Mapmend
  readonly #jobs: Jobs
  /** What the panes show. It is replaced only once its successor has been drawn. */
  #shown?: Work
  /** Whether the picture is finished, rather than a draft or drawn with older settings. */
  #isSharp = false
  /** What they will show, unless drawing it fails. */
  #wanted?: Work
  /** Files that are waiting for their other half. */
  #unpaired: Partial<Work> = {}
  /** Everything that holds engine memory. */
  readonly #held = new Set<{ dispose(): void }>()
  /** Files are taken in the order given, however long each takes to open. */
  #intake: Promise<void> = Promise.resolve()

  constructor(mm: Mapmend, jobs: Jobs) {
    this.#mm = mm
    this.#jobs = jobs
  }

  showSample(): void {
    this.#take(async () => {
      const sample = await openSample(this.#mm)
      say(waiting, [])
      this.#adopt(sample)
    })
  }

  open(files: File[]): void {
    this.#take(async () => {
      say(waiting, [`Opening ${files.map(({ name }) => name).join(' and ')}…`])
      const { opened, problems } = await this.#openEach(files)
      Object.assign(this.#unpaired, opened)
      // When one of the files was bad, the other must not be paired with the old work.
      const work = pair(this.#unpaired, problems.length > 0 ? undefined : this.#wanted)
      if (work) this.#adopt(work)
      say(waiting, askForRest(this.#unpaired))
      say(errors, problems)
    })
  }

  redraw(): void {
    const work = this.#wanted
    if (work) void this.#jobs.run('Correcting…', (watch) => this.#draw(work, watch))
  }

  download(): void {
    const work = this.#wanted
    if (!work) return
    void this.#jobs.run('Drawing the PNG at full size…', async (watch) => {
      // This job may have interrupted the drawing of the page's own picture.
      if (!this.#isSharp) await this.#draw(work, watch)
      const options = { ...watch, resampling: resampling() }
      const raster = await work.control.fit.warp(work.scan.handle, options)
      const png = await encodePng(raster)
      watch.signal.throwIfAborted()
      const stem = work.truePlan ? 'synthetic-sample' : work.scan.name.replace(/\.\w+$/, '')
      save(png, `${stem}-corrected.png`)
      return `Saved a PNG of ${raster.width} × ${raster.height} px.`
    })
  }

  #take(step: () => Promise<void>): void {
    this.#intake = this.#intake
      .then(() => say(errors, []))
      .then(step)
      .catch((error) => this.#jobs.fail(error))
  }

  async #openEach(files: File[]): Promise<{ opened: Partial<Work>; problems: string[] }> {
    const opened: Partial<Work> = {}
    const problems: string[] = []
    for (const file of files) {
      try {
        const half = await openFile(this.#mm, file)
        const rival = (half.scan && opened.scan) ?? (half.control && opened.control)
        if (rival) {
          ;(half.scan ?? half.control)?.dispose()
          throw new Error(`One map is corrected at a time, and ${rival.name} came first.`)
        }
        Object.assign(opened, half)
      } catch (error) {
        problems.push(`${file.name} was not used. ${messageOf(error)}`)
      }
    }
    this.#hold(opened)
    return { opened, problems }
  }

  #adopt(work: Work): void {
    this.#hold(work)
    this.#unpaired = {}
    this.#wanted = work
    this.redraw()
  }

  #hold({ scan, control }: Partial<Work>): void {
    for (const half of [scan, control]) if (half) this.#held.add(half)
  }

  /** Safe only within a job: no other job can then be using what is freed. */
  #freeUnused(): void {
    const works = [this.#shown, this.#wanted, this.#unpaired]
    const used = new Set<unknown>(works.flatMap((work) => [work?.scan, work?.control]))
    for (const half of this.#held) {
      if (used.has(half)) continue
      half.dispose()
      this.#held.delete(half)
    }
  }

  async #draw(work: Work, { signal, onProgress }: Watch): Promise<string> {
    const { fit } = work.control
    const { handle } = work.scan
    const start = performance.now()
    this.#isSharp = false
    try {
      const grid = await fit.grid(handle)
      const paint = async (side: number, extra: WarpOptions): Promise<void> => {
        const options = { signal, size: limitSize(grid, side), resampling: resampling(), ...extra }
        const raster = await fit.warp(handle, options)
        signal.throwIfAborted()
        showWork(work, raster)
        this.#shown = work
      }
      if (work !== this.#shown) await paint(DRAFT_SIDE, { tolerance: 0.5 })
      this.#freeUnused()
      await paint(DISPLAY_SIDE, { onProgress })
    } catch (error) {
      if (!signal.aborted) this.#wanted = this.#shown
      throw error
    }
    this.#isSharp = true
    return `Corrected in ${((performance.now() - start) / 1000).toFixed(1)} s.`
  }
}
