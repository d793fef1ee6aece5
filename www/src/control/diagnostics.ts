import type { Fit, Place, PointCheck, Residual } from 'mapmend'
import Feature from 'ol/Feature.js'
import Circle from 'ol/geom/Circle.js'
import Point from 'ol/geom/Point.js'
import VectorLayer from 'ol/layer/Vector.js'
import VectorSource from 'ol/source/Vector.js'
import type { AppContext } from '../app/context.ts'
import { Z } from '../panes/pane.ts'
import { flip } from '../panes/scan-pane.ts'
import { featuresOf, verticesOf } from '../state/edits.ts'
import type { SheetControl } from '../state/project.ts'
import { evidenceIn } from '../state/suggestions.ts'
import { type Accuracy, accuracyOf } from './accuracy.ts'
import { FOLD, suspectLeader } from './styles.ts'
import { type Outdated, outdatedSuggestions } from './suspects.ts'

/** How long a fit must stay before it is examined, in milliseconds. */
const DEBOUNCE_MS = 350
/** Fewer vertices than this cannot vouch for each other. */
const MIN_CHECKED = 4
/** No more suspects than this are explained and drawn at a time. */
export const MAX_SHOWN = 8

/** Examines each fit once the edits pause, and marks its folds and where its suspects belong. */
export class Diagnostics {
  points: PointCheck | undefined
  folds: Place[] | undefined
  outdated: Outdated[] = []
  /** By id. These and `accuracy` stay until the next are known, so that nothing blinks. */
  residuals = new Map<string, Residual>()
  accuracy: Accuracy | undefined
  /** The fit that all error figures come from. It is made without the unchanged suggestions. */
  evidence: Fit | undefined
  /** Whether there is too little evidence for a held-out error to mean anything. */
  isTooSparse = false
  /** The ids of suspects, and of features that a warning or an error blames. */
  flagged = new Set<string>()
  readonly #app: AppContext
  readonly #layers = [foldLayer(), foldLayer()]
  #examined: Fit | undefined
  #sheetId: string | undefined
  /** `evidence`, where that is not the store's fit. */
  #ownFit: Fit | undefined

  constructor(app: AppContext) {
    this.#app = app
  }

  /** Whether all that is known is of the present fit. */
  get isExamined(): boolean {
    return this.#examined !== undefined
  }

  follow(): () => void {
    const { store, scanPane, referencePane, messages } = this.#app
    let running = new AbortController()
    let timer: ReturnType<typeof setTimeout> | undefined
    const cancel = (): void => {
      clearTimeout(timer)
      running.abort()
    }
    const stop = store.watch(
      () => [store.fit, store.correction()?.problem, store.dragging],
      () => {
        cancel()
        const { fit } = store
        if (store.dragging || (fit && fit === this.#examined)) return
        running = new AbortController()
        this.#ownFit?.dispose()
        this.outdated = []
        this.#examined = this.#ownFit = this.evidence = this.points = this.folds = undefined
        if (!fit || store.sheet?.id !== this.#sheetId) {
          this.residuals = new Map()
          this.accuracy = undefined
        }
        this.#sheetId = store.sheet?.id
        for (const layer of this.#layers) layer.getSource()?.clear()
        this.#flag()
        if (!fit) return
        const examine = (): Promise<void> =>
          this.#examine(fit, running.signal).catch((error) =>
            messages.fail('check', error, 'The fit could not be examined.'),
          )
        timer = setTimeout(examine, DEBOUNCE_MS)
      },
    )
    const maps = [scanPane.map, referencePane.map]
    for (const [i, map] of maps.entries()) map.addLayer(this.#layers[i])
    return () => {
      stop()
      cancel()
      for (const [i, map] of maps.entries()) map.removeLayer(this.#layers[i])
    }
  }

  async #examine(fit: Fit, signal: AbortSignal): Promise<void> {
    const { mm, store } = this.#app
    const { fitted } = store.correction() ?? {}
    if (!fitted) return
    const control = evidenceIn(fitted.control)
    // What is left may be too little for the method. There are then no figures to give.
    const evidence =
      control === fitted.control
        ? fit
        : await mm.fit(control, { ...fitted.options, signal }).catch(() => undefined)
    if (signal.aborted) return evidence === fit ? undefined : evidence?.dispose()
    this.evidence = evidence
    if (evidence !== fit) this.#ownFit = evidence
    const points = await evidence?.checkPoints({ signal })
    const outdated = evidence ? await outdatedSuggestions(evidence, fitted.control, signal) : []
    signal.throwIfAborted()
    this.outdated = outdated
    this.points = points
    const used = featuresOf(control).filter(({ enabled }) => enabled !== false)
    this.isTooSparse = !points || used.flatMap((it) => verticesOf(it, 'scan')).length < MIN_CHECKED
    this.residuals = new Map(points?.residuals.map((it) => [it.id, it]))
    this.#markSuspects(control)
    this.#flag()
    const folds = await fit.checkFolds({ signal, priority: -1 })
    await this.#markFolds(folds, signal)
    signal.throwIfAborted()
    this.folds = folds
    store.notify()
    const accuracy = evidence && (await accuracyOf(mm, evidence, control, signal))
    signal.throwIfAborted()
    this.accuracy = accuracy
    this.#examined = fit
    store.notify()
  }

  #markSuspects({ points }: SheetControl): void {
    for (const { id, expectedScan } of this.points?.suspects.slice(0, MAX_SHOWN) ?? []) {
      const point = points.find((it) => it.id === id)
      if (point && expectedScan.every(Number.isFinite))
        this.#layers[0].getSource()?.addFeature(suspectLeader(flip(point.scan), flip(expectedScan)))
    }
  }

  #flag(): void {
    const { store } = this.#app
    const warnings = store.fit?.warnings.filter(({ code }) => code !== 'lines-as-points') ?? []
    this.flagged = new Set([
      ...(store.correction()?.fault?.features ?? []),
      ...warnings.flatMap(({ features }) => features),
      ...[...(this.points?.suspects ?? []), ...this.outdated].map(({ id }) => id),
    ])
    queueMicrotask(() => store.notify())
  }

  async #markFolds(places: Place[], signal: AbortSignal): Promise<void> {
    const known = places.map(({ map }) => map).filter((at) => at.every(Number.isFinite))
    const onMap = await this.#app.referencePane.toPane(known)
    if (signal.aborted) return
    const onScan = places.flatMap(({ scan, radius }) => [
      new Circle(flip(scan), radius),
      new Point(flip(scan)),
    ])
    const shapes = [
      onScan,
      onMap.filter((at) => at.every(Number.isFinite)).map((at) => new Point(at)),
    ]
    for (const [i, layer] of this.#layers.entries()) {
      layer.getSource()?.addFeatures(shapes[i].map((shape) => new Feature(shape)))
    }
  }
}

function foldLayer(): VectorLayer {
  const source = new VectorSource({ wrapX: false })
  return new VectorLayer({ source, style: FOLD, zIndex: Z.step, className: 'folds' })
}
