import type { AppContext } from '../app/context.ts'
import type { SheetControl } from '../state/project.ts'

/** Lets the overlay follow one drag, as fast as it can be fitted and drawn. */
export class Preview {
  readonly #app: AppContext
  readonly #result: () => Promise<SheetControl | undefined>
  #isBehind = false
  #isRunning = false
  #isOver = false

  /** `result` gives the control as the drag stands, if it can be had there. */
  constructor(app: AppContext, result: () => Promise<SheetControl | undefined>) {
    this.#app = app
    this.#result = result
  }

  /** Says that the pointer has moved. */
  update(): void {
    this.#isBehind = true
    if (!this.#isRunning) void this.#run()
  }

  stop(): void {
    this.#isOver = true
  }

  async #run(): Promise<void> {
    this.#isRunning = true
    while (this.#isBehind) {
      // Fits that follow each other closely would leave the workers no time to draw any.
      await this.#app.referencePane.whenUpToDate()
      this.#isBehind = false
      const control = await this.#result()
      if (this.#isOver) break
      if (control) this.#app.store.preview({ control })
    }
    this.#isRunning = false
  }
}
