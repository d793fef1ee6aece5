// One map of a layer: where it lies and how it is shown, whether it is open or not.

import type { Mapmend } from '../api/index.js'
import type { Bounds, LayerMap, MapSource } from '../api/layers.js'
import type { Warning } from '../generated/types.js'
import type { Description } from './description.js'
import { type Rgb, share } from './display.js'
import type { Estimate } from './estimate.js'
import { contains, type Extent, inDegrees, longerSide, WORLD, widened } from './mercator.js'
import { OpenMap } from './open-map.js'

/** An extent comes from samples of the edge, which may bulge beyond them by this share. */
const MARGIN = 0.02

let mapCount = 0

export type OnWarning = (warning: Warning, map: PlacedMap) => void

/** Nothing else would tell a page's developer that the map may lie in the wrong place. */
function toConsole({ message }: Warning, { description }: PlacedMap): void {
  console.warn(`mapmend, reading ${description.name}: ${message}`)
}

export function withMargin(extent: Extent): Extent {
  return widened(extent, MARGIN * longerSide(extent))
}

export class PlacedMap implements LayerMap {
  readonly source: MapSource
  readonly index: number
  readonly title: string | undefined
  readonly warnings: Warning[] = []
  readonly description: Description
  /** Tells apart the pictures of all maps, and those of one map's fits. */
  revision = ++mapCount
  /** In Web Mercator. */
  extent = WORLD
  /** The colour of its paper, once that has been needed. */
  paper: Rgb | undefined
  /** Why it could not be opened or drawn in `crs`, as long as it has not been since. */
  failure: { crs: string; count: number; retryAt: number } | undefined
  readonly #onChange: () => void
  readonly #onWarning: OnWarning
  #reach = { masked: WORLD, whole: WORLD }
  #visible = true
  #opacity = 1

  constructor(description: Description, onChange: () => void, onWarning: OnWarning = toConsole) {
    this.source = description.source
    this.index = description.index
    this.title = description.entry.title
    this.description = description
    this.#onChange = onChange
    this.#onWarning = onWarning
    if (!description.readWith) this.#warn(description.entry.warnings)
  }

  get bounds(): Bounds {
    return inDegrees(this.extent)
  }

  get visible(): boolean {
    return this.#visible
  }

  set visible(visible: boolean) {
    if (Boolean(visible) !== this.#visible) this.#onChange()
    this.#visible = Boolean(visible)
  }

  get opacity(): number {
    return this.#opacity
  }

  set opacity(opacity: number) {
    if (share('opacity', opacity) !== this.#opacity) this.#onChange()
    this.#opacity = opacity
  }

  get isShown(): boolean {
    return this.#visible && this.#opacity > 0
  }

  /** What holds all that it draws, in Web Mercator. */
  reach(isMasked: boolean): Extent {
    return this.#reach[isMasked ? 'masked' : 'whole']
  }

  setEstimate({ extent, masked, whole }: Estimate): void {
    this.extent = extent
    this.#reach = { masked, whole }
  }

  setExtent(extent: Extent, isMasked: boolean): void {
    // Tiles that it was not expected in have been drawn without it.
    if (!contains(this.reach(isMasked), extent)) this.#onChange()
    this.#reach[isMasked ? 'masked' : 'whole'] = withMargin(extent)
    if (isMasked) this.extent = extent
  }

  /** It has another fit, which puts it at `extent`. */
  move(extent: Extent): void {
    this.setEstimate({ extent, masked: withMargin(extent), whole: WORLD })
    this.revision = ++mapCount
    this.failure = undefined
  }

  open(mm: Mapmend): OpenMap {
    return new OpenMap(mm, this.description, (warnings) => this.#warn(warnings))
  }

  #warn(warnings: Warning[]): void {
    for (const warning of warnings) {
      if (this.warnings.some(({ message }) => message === warning.message)) continue
      this.warnings.push(warning)
      this.#onWarning(warning, this)
    }
  }
}
