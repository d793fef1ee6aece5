import type { AppContext } from '../app/context.ts'
import { clearPaper } from '../panes/overlay.ts'
import { type Setting, setting } from '../state/settings.ts'
import { field, slider, toggle } from '../ui/controls.ts'

/** How one step shows the corrected map over the present day. */
export class OverlaySettings {
  readonly opacity: Setting<number>
  readonly #isPaperClear: Setting<boolean>
  readonly #app: AppContext

  constructor(app: AppContext, step: string, opacity: number) {
    this.#app = app
    this.opacity = setting(`${step}.opacity`, opacity)
    this.#isPaperClear = setting(`${step}.transparentPaper`, false)
  }

  /**
   * Puts the controls under the map. `limit` is the most that the opacity may be just now. Returns
   * the functions that clear up.
   */
  show(limit: () => number = () => 1): (() => void)[] {
    const { mm, store, referencePane: pane } = this.#app
    const range = slider(this.opacity.value, (value) => {
      this.opacity.value = value
      store.notify()
    })
    const paper = toggle('Transparent paper', this.#isPaperClear, () => store.notify())
    paper.title = 'Show only the old map’s ink'
    pane.footer.append(field('Opacity', range), paper)
    const fade = (): void => {
      range.valueAsNumber = this.opacity.value
      pane.opacity = Math.min(range.valueAsNumber, limit())
    }
    let stopClearing: (() => void) | undefined
    const clear = (): void => {
      const { sheet, scan } = store
      stopClearing?.()
      const isWanted = this.#isPaperClear.value && sheet && scan
      stopClearing = isWanted ? clearPaper(mm, sheet.id, scan, sheet.control.mask) : undefined
    }
    return [
      store.watch(() => [this.opacity.value, limit()], fade),
      store.watch(() => [this.#isPaperClear.value, store.scan, store.sheet?.id], clear),
      () => {
        stopClearing?.()
        pane.opacity = 1
      },
    ]
  }
}
