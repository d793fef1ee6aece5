// Brings both maps back after a reload as the user had moved, zoomed and turned them.

import type { Pane } from '../panes/pane.ts'
import { recall, remember } from '../state/settings.ts'
import type { AppContext } from './context.ts'

function viewOf({ view }: Pane): number[] {
  return [...(view.getCenter() ?? []), view.getResolution() ?? 1, view.getRotation()]
}

function isView(value: unknown): value is number[] {
  return Array.isArray(value) && value.length === 4 && value.every(Number.isFinite) && value[2] > 0
}

export function keepViews({ store, scanPane, referencePane }: AppContext): void {
  const subject = (): string => `${store.sheet?.id} ${store.sheet?.control.crs}`
  // A pane frames its map several times while that opens. The kept view wins until the user acts.
  let isHeld = true
  for (const type of ['pointerdown', 'keydown', 'wheel', 'click']) {
    const release = (): void => {
      isHeld = false
    }
    document.addEventListener(type, release, { capture: true, passive: true, once: true })
  }

  for (const [name, pane] of Object.entries({ scan: scanPane, reference: referencePane })) {
    const { of, view } = Object(recall(`view.${name}`))
    const hold = (): void => {
      if (!isHeld || of !== subject() || !isView(view)) return
      if (viewOf(pane).every((value, i) => value === view[i])) return
      pane.view.setRotation(view[3])
      pane.view.setResolution(view[2])
      pane.view.setCenter(view.slice(0, 2))
    }
    hold()
    pane.map.on('precompose', hold)
    // A view of the whole is not kept, so that it suits the next window too.
    const keep = (): void => {
      if (!isHeld) remember(`view.${name}`, { of: subject(), view: !pane.isFramed && viewOf(pane) })
    }
    pane.map.on('moveend', keep)
    addEventListener('pagehide', keep)
  }
}
