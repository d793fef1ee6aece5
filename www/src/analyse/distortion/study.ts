import type {
  Distortion,
  DistortionFeatures,
  DistortionLayer,
  DistortionLayerOptions,
  DistortionOptions,
  Fit,
  Mapmend,
  Measure,
  Overlay,
  Scan,
} from 'mapmend'
import { identityFit } from '../../panes/scan-pane.ts'
import type { Sheet } from '../../state/project.ts'
import { evidenceIn } from '../../state/suggestions.ts'
import { INCH, type Units } from '../../ui/figures.ts'
import { isOutdated } from '../../ui/messages.ts'
import { messageOf } from '../../ui/words.ts'
import { bufferedHull } from './hull.ts'

/** What distortion is read from: a method, or the correction's own. */
export type Basis = 'tps' | 'multiquadric' | 'affine' | 'correction'

export interface Scope {
  basis: Basis
  /** Also far from the control, where a fit only guesses. */
  wholeSheet: boolean
}

/** Its `scaleDenominator` is for 1 dpi, so that a typed resolution needs no new sampling. */
export interface Report extends Distortion {
  units: Units
}

const MAX_KEPT = 24

/** A fit made for analysis, and what has been computed from it. */
export class Study {
  readonly #sheet: Sheet
  readonly #scope: Scope
  readonly #kept = new Map<string, Promise<unknown>>()
  readonly #scan: Scan
  readonly #closing = new AbortController()
  /** How to give up each layer that is being computed for the screen. */
  readonly #pending = new Map<string, AbortController>()
  #overlay: { key: string; made: Promise<Overlay> } | undefined
  readonly fit: Promise<Fit>
  /** Lays an overlay on the part of the sheet that is studied. */
  readonly identity: Promise<Fit>
  /** Why the correction's method stands in for the one asked for. */
  refusal: string | undefined

  constructor(mm: Mapmend, sheet: Sheet, scan: Scan, { basis, wholeSheet }: Scope) {
    this.#sheet = sheet
    this.#scan = scan
    this.#scope = { basis, wholeSheet }
    const drawn = sheet.control.mask?.length ? sheet.control.mask : undefined
    const mask = wholeSheet ? undefined : (drawn ?? bufferedHull(sheet.control, scan))
    const control: Sheet['control'] = {
      scanSize: [scan.width, scan.height],
      ...evidenceIn(sheet.control),
      mask,
    }
    this.identity = identityFit(mm, mask)
    const own = (): Promise<Fit> => mm.fit(control, sheet.options)
    // Annotations are fitted in Web Mercator, whose own distortion is not the old map's.
    const plane = sheet.options.plane === 'EPSG:3857' ? undefined : sheet.options.plane
    this.fit =
      basis === 'correction'
        ? own()
        : mm.fit(control, { method: basis, plane }).catch((error) => {
            if (isOutdated(error)) throw error
            this.refusal = messageOf(error)
            return own()
          })
  }

  get isThroughProjection(): boolean {
    return typeof this.#sheet.options.plane === 'object'
  }

  isOf({ control, options }: Sheet, { basis, wholeSheet }: Scope): boolean {
    return (
      control === this.#sheet.control &&
      options === this.#sheet.options &&
      basis === this.#scope.basis &&
      wholeSheet === this.#scope.wholeSheet
    )
  }

  report(options: DistortionOptions): Promise<Report> {
    const { signal } = this.#closing
    return this.#once(JSON.stringify(options), async (fit) => {
      const survey = await fit.distortion({ ...options, dpi: 1, signal })
      const metres = ((survey.scaleDenominator ?? Number.NaN) * INCH) / survey.unitsPerPixel
      // A projection's scale factor takes a little off or on.
      const isMetric = Boolean(this.#sheet.control.crs) && Math.abs(metres - 1) < 0.05
      return { ...survey, units: isMetric ? 'm' : 'map' }
    })
  }

  layer(layer: DistortionLayer, options: DistortionLayerOptions): Promise<DistortionFeatures> {
    return this.#layer(layer, options, this.#closing.signal)
  }

  /** The layers for the screen. Those of the last call that are not among them are given up. */
  layers(
    wanted: DistortionLayer[],
    options: DistortionLayerOptions,
  ): Promise<DistortionFeatures>[] {
    const keys = wanted.map((layer) => keyOf(layer, options))
    for (const [key, work] of this.#pending) {
      if (keys.includes(key)) continue
      work.abort()
      this.#pending.delete(key)
    }
    return wanted.map((layer, i) => {
      const work = this.#pending.get(keys[i]) ?? new AbortController()
      this.#pending.set(keys[i], work)
      return this.#layer(layer, options, work.signal)
    })
  }

  /** The same one for as long as the same is asked for, since its tiles are costly. */
  overlay(options: DistortionOptions & { measure: Measure }): Promise<Overlay> {
    const key = JSON.stringify(options)
    if (key !== this.#overlay?.key) {
      discard(this.#overlay?.made)
      const made = this.fit.then((fit) => fit.distortionOverlay(this.#scan, options))
      made.catch(() => {
        if (made === this.#overlay?.made) this.#overlay = undefined
      })
      this.#overlay = { key, made }
    }
    return this.#overlay.made
  }

  close(): void {
    for (const work of [this.#closing, ...this.#pending.values()]) work.abort()
    for (const made of [this.fit, this.identity, this.#overlay?.made]) discard(made)
  }

  #layer(
    layer: DistortionLayer,
    options: DistortionLayerOptions,
    signal: AbortSignal,
  ): Promise<DistortionFeatures> {
    return this.#once(keyOf(layer, options), (fit) =>
      fit.distortionLayer(layer, { ...options, signal }),
    )
  }

  #once<T>(key: string, make: (fit: Fit) => Promise<T>): Promise<T> {
    if (!this.#kept.has(key)) {
      if (this.#kept.size >= MAX_KEPT) this.#kept.clear()
      const made = this.fit.then(make)
      made.catch(() => this.#kept.delete(key))
      this.#kept.set(key, made)
    }
    return this.#kept.get(key) as Promise<T>
  }
}

/** Leaving out what a layer does not depend on lets it be reused. */
function keyOf(layer: DistortionLayer, options: DistortionLayerOptions): string {
  const measure = layer === 'isolines' ? options.measure : undefined
  const magnify = ['grid', 'isolines', 'folds'].includes(layer) ? undefined : options.magnify
  return JSON.stringify([layer, { ...options, buffer: undefined, measure, magnify }])
}

/** Whoever awaited it has reported any failure. */
function discard(made: Promise<{ dispose(): void }> | undefined): void {
  made?.then(
    (it) => it.dispose(),
    () => {},
  )
}
