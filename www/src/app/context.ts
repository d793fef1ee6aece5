// What a step works with, and what it must offer.

import type { Mapmend } from 'mapmend'
import type { PaneSwitch } from '../panes/pane-switch.ts'
import type { ReferencePane } from '../panes/reference-pane.ts'
import type { ScanPane } from '../panes/scan-pane.ts'
import type { PlaceSearch } from '../places/box.ts'
import type { Store } from '../state/store.ts'
import type { Messages } from '../ui/messages.ts'

/** Which panes are on show. */
export type Layout = 'both' | 'scan' | 'reference'

export interface AppContext {
  mm: Mapmend
  store: Store
  messages: Messages
  /** The old map as scanned. */
  scanPane: ScanPane
  /** The present day, with the corrected map over it. */
  referencePane: ReferencePane
  /** Which of the two is in front on a narrow screen. */
  paneSwitch: PaneSwitch
  /** The bar over the panes. Like the panes' footers, it is emptied for each step. */
  toolbar: HTMLElement
  placeSearch: PlaceSearch
  /** Every step starts with `both`. */
  show(layout: Layout): void
  /** Goes to the step of that title. */
  go(title: string): void
}

/** One stage of the job. Steps are listed in steps/index.ts. */
export interface Step {
  /** One word, for the bar at the top. */
  title: string
  /** Fills the empty side panel, and adds the step's layers, interactions and listeners. */
  enter(panel: HTMLElement): void
  /** Takes away all that `enter` added, except the panel's content. */
  leave(): void
}

/** A step whose `enter` returns the functions that clear up after it. */
export function step(title: string, enter: (panel: HTMLElement) => (() => void)[]): Step {
  let cleanups: (() => void)[] = []
  return {
    title,
    enter(panel) {
      cleanups = enter(panel)
    },
    leave() {
      for (const stop of cleanups.splice(0)) stop()
    },
  }
}
