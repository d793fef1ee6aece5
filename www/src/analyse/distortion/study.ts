import type {
  Distortion,
  DistortionFeatures,
  DistortionLayer,
  DistortionLayerOptions,
  DistortionOptions,
  Fit,
  Mapmend,
  Scan,
  XY,
} from 'mapmend'
import { flip } from '../../panes/scan-pane.ts'
import type { Sheet } from '../../state/project.ts'
import { isOutdated } from '../../ui/messages.ts'
import { messageOf } from '../../ui/words.ts'
import type { Units } from '../figures.ts'
import { reachOf } from './reach.ts'

/** What distortion is read from: a method, or the correction's own. */
export type Basis = 'tps' | 'multiquadric' | 'affine' | 'correction'

export interface Scope {
  basis: Basis
  /** Also far from the control, where a fit only guesses. */
  wholeSheet: boolean
}

/** Its `scaleDenominator` is for 1 dpi, so that a typed resolution needs no new survey. */
export interface Report extends Distortion {
  units: Units
}

const INCH = 0.0254
const MOST_KEPT = 24

/** A fit that changes nothing. It draws a scan or an overlay where it lies, cut to `mask`. */
export function unmovedFit(mm: Mapmend, mask?: XY[]): Promise<Fit> {
  const points = [0, 1024].map((x) => ({ scan: [x, 0] as XY, map: flip([x, 0]) }))
  return mm.fit({ points, mask }, { method: 'similarity' })
}

/** A fit made for analysis, and what has been computed from it. */
export class Study {
  readonly #sheet: Sheet
  readonly #scope: Scope
  readonly #kept = new Map<string, Promise<unknown>>()
  readonly #closing = new AbortController()
  readonly fit: Promise<Fit>
  /** Lays an overlay on the part of the sheet that is studied. */
  readonly unmoved: Promise<Fit>
  /** Why the correction's method stands in for the one asked for. */
  refusal: string | undefined

  constructor(mm: Mapmend, sheet: Sheet, scan: Scan, { basis, wholeSheet }: Scope) {
    this.#sheet = sheet
    this.#scope = { basis, wholeSheet }
    const drawn = sheet.control.mask?.length ? sheet.control.mask : undefined
    const mask = wholeSheet ? undefined : (drawn ?? reachOf(sheet.control, scan))
    const control: Sheet['control'] = {
      scanSize: [scan.width, scan.height],
      ...sheet.control,
      mask,
    }
    this.unmoved = unmovedFit(mm, mask)
    const own = (): Promise<Fit> => mm.fit(control, sheet.options)
    this.fit =
      basis === 'correction'
        ? own()
        : mm.fit(control, { method: basis, plane: sheet.options.plane }).catch((error) => {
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
    return this.#once(['report', options], async (fit, signal) => {
      const survey = await fit.distortion({ ...options, dpi: 1, signal })
      const metres = ((survey.scaleDenominator ?? Number.NaN) * INCH) / survey.unitsPerPixel
      // A projection's scale factor takes a little off or on.
      const isMetric = Boolean(this.#sheet.control.crs) && Math.abs(metres - 1) < 0.05
      return { ...survey, units: isMetric ? 'm' : 'map' }
    })
  }

  layer(layer: DistortionLayer, options: DistortionLayerOptions): Promise<DistortionFeatures> {
    // Leaving out what a layer does not depend on lets it be reused.
    const wanted = {
      ...options,
      buffer: undefined,
      measure: layer === 'isolines' ? options.measure : undefined,
    }
    return this.#once([layer, wanted], (fit, signal) =>
      fit.distortionLayer(layer, { ...wanted, signal }),
    )
  }

  close(): void {
    this.#closing.abort()
    // Whoever awaited the fit has reported its failure.
    for (const made of [this.fit, this.unmoved])
      made.then(
        (fit) => fit.dispose(),
        () => {},
      )
  }

  #once<T>(inputs: unknown[], make: (fit: Fit, signal: AbortSignal) => Promise<T>): Promise<T> {
    const key = JSON.stringify(inputs)
    if (!this.#kept.has(key)) {
      if (this.#kept.size >= MOST_KEPT) this.#kept.clear()
      const made = this.fit.then((fit) => make(fit, this.#closing.signal))
      made.catch(() => this.#kept.delete(key))
      this.#kept.set(key, made)
    }
    return this.#kept.get(key) as Promise<T>
  }
}
