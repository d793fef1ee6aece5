// Makes each pane follow the other while the user moves it.

import type { XY } from 'mapmend'
import { type Pane, pairs } from '../panes/pane.ts'
import type { AppContext } from './context.ts'

/** Where the middle of `leader` lies in the other pane, at what scale, and at what rotation. */
async function counterpart({ store, scanPane, referencePane }: AppContext, leader: Pane) {
  const follower = leader === scanPane ? referencePane : scanPane
  const [x, y] = leader.view.getCenter() ?? [0, 0]
  const resolution = leader.view.getResolution() ?? 1
  // A long base keeps local distortion from making the other pane pump.
  const arm = 120 * resolution
  const cross: XY[] = [
    [x, y],
    [x - arm, y],
    [x + arm, y],
    [x, y - arm],
    [x, y + arm],
  ]
  const own = (await leader.fromPane(cross)).flat()
  const transformed = await store.fit?.[leader === scanPane ? 'toMap' : 'toScan'](own)
  if (!transformed) return undefined
  const [centre, west, east, south, north] = await follower.toPane(pairs(transformed))
  const cos = east[0] - west[0] + north[1] - south[1]
  const sin = east[1] - west[1] - north[0] + south[0]
  const scale = Math.hypot(cos, sin) / (4 * arm)
  if (!(scale > 0) || !Number.isFinite(scale + centre[0])) return undefined
  return { centre, resolution: resolution * scale, angle: Math.atan2(sin, cos) }
}

/** Rotates the old map to lie as the present-day one does. */
export async function alignRotation(app: AppContext): Promise<void> {
  const there = await counterpart(app, app.scanPane).catch(() => undefined)
  if (there) app.scanPane.view.setRotation(app.referencePane.view.getRotation() - there.angle)
}

export function linkPanes(app: AppContext, isOn: () => boolean): () => void {
  const panes: Pane[] = [app.scanPane, app.referencePane]
  const listening = new AbortController()
  const { signal } = listening
  let leader: Pane | undefined
  let [running, again] = [false, false]

  async function follow(): Promise<void> {
    again = true
    if (running) return
    running = true
    while (again && leader) {
      again = false
      const from: Pane = leader
      // Where the fit has no answer, the other pane simply stays.
      const there = await counterpart(app, from).catch(() => undefined)
      if (!there || from !== leader || signal.aborted) continue
      const { view } = panes[1 - panes.indexOf(from)]
      view.setResolution(there.resolution)
      view.setCenter(there.centre)
    }
    running = false
  }

  // The pane that was last touched leads, so that a follower's moves never echo. What a button
  // in its footer does is meant for that pane alone.
  const touch = ({ target }: Event): void => {
    leader = panes.find(
      ({ element, footer }) => element.contains(target as Node) && !footer.contains(target as Node),
    )
  }
  for (const type of ['pointerdown', 'wheel', 'keydown']) {
    document.addEventListener(type, touch, { signal, capture: true, passive: true })
  }
  for (const [i, pane] of panes.entries()) {
    const listener = ({ key, oldValue }: { key: string; oldValue: number }): void => {
      if (pane !== leader || !isOn() || !app.store.fit) return
      if (key === 'rotation') panes[1 - i].view.adjustRotation(pane.view.getRotation() - oldValue)
      else void follow()
    }
    pane.view.on('propertychange', listener)
    signal.addEventListener('abort', () => pane.view.un('propertychange', listener))
  }
  return () => listening.abort()
}
