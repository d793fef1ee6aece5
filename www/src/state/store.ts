import type { Fit, Mapmend, Scan } from 'mapmend'
import { Correction } from './correction.ts'
import { OpenScans } from './open-scans.ts'
import { EMPTY, type Project, type ScanChoice, type Sheet } from './project.ts'
import { withReopened } from './stack.ts'

interface Entry {
  label: string
  project: Project
}

const MAX_UNDOS = 200

/** The work, its history, and the scans and fits that follow from it. */
export class Store {
  readonly #mm: Mapmend
  readonly #listeners = new Set<() => void>()
  readonly #corrections = new Map<string, Correction>()
  readonly #scans: OpenScans
  readonly #past: Entry[] = []
  #future: Entry[] = []
  #project = EMPTY
  #isUntouched = true
  #takeBack: (() => boolean) | undefined
  /** The project before the drag in progress. */
  #beforeDrag: Project | undefined

  constructor(mm: Mapmend) {
    this.#mm = mm
    this.#scans = new OpenScans(mm)
  }

  get project(): Project {
    return this.#project
  }

  /** The current map: its control, fit options, dpi and traced features. */
  get sheet(): Sheet | undefined {
    const { sheets, currentId } = this.#project
    return sheets.find(({ id }) => id === currentId) ?? sheets.at(-1)
  }

  /** The current map's scan, with its size, once it is open. */
  get scan(): Scan | undefined {
    return this.correction()?.scan
  }

  /**
   * The current map's fit, unless there is too little control or it fails. It follows an edit a
   * moment later, and the one before is then disposed: do not keep it.
   */
  get fit(): Fit | undefined {
    return this.correction()?.fit
  }

  /** Why the current map has no fit, in words. */
  get whyNoFit(): string {
    return this.correction()?.fault
      ? 'There is no corrected map while the control is at fault. Step 2 shows where.'
      : 'There is no corrected map yet. Match a few points first.'
  }

  get dragging(): boolean {
    return this.#beforeDrag !== undefined
  }

  /** Whether the user has made no edit since the page was opened. */
  get isUntouched(): boolean {
    return this.#isUntouched
  }

  get undoLabel(): string | undefined {
    return this.#past.at(-1)?.label
  }

  get redoLabel(): string | undefined {
    return this.#future.at(-1)?.label
  }

  correction(sheet = this.sheet): Correction | undefined {
    return sheet && this.#corrections.get(sheet.id)
  }

  /** Calls `listener` after any change. Returns the way to stop. */
  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  /** Calls `listener` now, and whenever one of the values that `pick` lists is another. */
  watch(pick: () => unknown[], listener: () => void): () => void {
    let last = pick()
    listener()
    return this.subscribe(() => {
      const now = pick()
      if (now.length === last.length && now.every((value, i) => Object.is(value, last[i]))) return
      last = now
      listener()
    })
  }

  /** Changes the current map, as one step that can be undone. `label` is like "moving point 3". */
  edit(label: string, change: Partial<Sheet>): void {
    this.editProject(label, this.#changed(change))
  }

  editProject(label: string, project: Project): void {
    this.#past.push({ label, project: this.#beforeDrag ?? this.#project })
    if (this.#past.length > MAX_UNDOS) this.#past.shift()
    this.#future = []
    this.#isUntouched = false
    this.replace(project)
  }

  /** Shows a state in the middle of a drag. The `edit` that ends it makes one step of it all. */
  preview(change: Partial<Sheet>): void {
    this.#beforeDrag ??= this.#project
    this.#set(this.#changed(change))
  }

  abandonPreview(): void {
    if (this.#beforeDrag) this.replace(this.#beforeDrag)
  }

  /** Changes the project without a step in the history. */
  replace(project: Project): void {
    this.#beforeDrag = undefined
    this.#set(project)
  }

  /** Starts from saved work. Undo then reopens the maps that were closed, the last one first. */
  restore(project: Project): void {
    let earlier = project
    for (const sheet of project.closed ?? []) {
      earlier = withReopened(earlier, sheet)
      this.#past.unshift({ label: `closing ${sheet.name}`, project: earlier })
    }
    this.replace(project)
  }

  undo(): void {
    if (!this.#takeBack?.()) this.#step(this.#past, this.#future)
  }

  /**
   * Lets undo first take back the vertices of an unfinished shape. `takeBack` returns whether there
   * was one. Returns the way to stop.
   */
  beforeUndo(takeBack: () => boolean): () => void {
    this.#takeBack = takeBack
    return () => {
      this.#takeBack = undefined
    }
  }

  redo(): void {
    this.#step(this.#future, this.#past)
  }

  /** Hands over an open scan, for a sheet that is about to be added. Returns whether it is taken. */
  adopt(choice: ScanChoice, scan: Scan): boolean {
    return this.#scans.adopt(choice, scan)
  }

  #step(from: Entry[], to: Entry[]): void {
    const entry = this.dragging ? undefined : from.pop()
    if (!entry) return
    this.#isUntouched = false
    to.push({ label: entry.label, project: this.#project })
    this.replace(entry.project)
  }

  #changed(change: Partial<Sheet>): Project {
    const current = this.sheet
    const sheets = this.#project.sheets.map((sheet) =>
      sheet === current ? { ...sheet, ...change } : sheet,
    )
    return { ...this.#project, sheets }
  }

  #set(project: Project): void {
    this.#project = project
    const gone = [...this.#corrections].filter(([id]) => !project.sheets.some((s) => s.id === id))
    for (const [id] of gone) this.#corrections.delete(id)
    for (const sheet of project.sheets) {
      const correction = this.#corrections.get(sheet.id) ?? this.#open(sheet)
      correction.follow(sheet, this.dragging)
    }
    this.notify()
    for (const [, correction] of gone) correction.close()
    this.#scans.keepOnly(this.#project.sheets)
  }

  #open(sheet: Sheet): Correction {
    const correction = new Correction(this.#mm, this.#scans.of(sheet), () => this.notify())
    this.#corrections.set(sheet.id, correction)
    return correction
  }

  /** Tells the listeners of a change. A step may call it for state of its own. */
  notify(): void {
    for (const listener of [...this.#listeners]) if (this.#listeners.has(listener)) listener()
  }
}
