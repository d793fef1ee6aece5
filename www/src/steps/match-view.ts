// How the maps are shown in step 2: the settings under them, and which is in front.

import { Compass } from 'lucide'
import { alignRotation, linkPanes } from '../app/link-panes.ts'
import type { Draft } from '../control/draft.ts'
import type { Editor } from '../control/editor.ts'
import type { Side } from '../state/edits.ts'
import { setting } from '../state/settings.ts'
import { button, toggle } from '../ui/controls.ts'
import { withIcon } from '../ui/icons.ts'
import { OverlaySettings } from './overlay-settings.ts'

/** The overlay fades to this while a partner is sought, or people would match it against itself. */
const FAINT = 0.15
const OPACITY = 0.6

/** Fills the panes' footers. Returns the functions that clear up. */
export function matchView(editor: Editor, draft: Draft): (() => void)[] {
  const { app } = editor
  const { store, scanPane, paneSwitch } = app
  const turn = withIcon(
    Compass,
    button('Turn to match', () => alignRotation(app)),
  )
  turn.title = 'Turn the old map to lie as the present-day one does'
  const isLinked = setting('match.linked', true)
  const linked = toggle('Move together', isLinked)
  linked.title = 'Move and zoom both maps together'
  const snapping = toggle('Snap', editor.snapping)
  snapping.title = 'Snap to control and reference vertices'
  scanPane.footer.append(turn, linked, snapping)
  const overlay = new OverlaySettings(app, 'match', OPACITY)
  // What cannot be seen cannot be dragged.
  const showForDrag = (): void => {
    if (draft.tool !== 'drag' || overlay.opacity.value >= FAINT) return
    overlay.opacity.value = OPACITY
  }

  // When a pair is made, the side on which it was begun comes back for the next.
  let begun: Side | undefined
  const follow = (): void => {
    const side = draft.awaited ?? begun
    begun = draft.first
    if (side) paneSwitch.bringForward(side === 'scan' ? 'scan' : 'reference')
  }
  return [
    store.watch(() => [draft.tool], showForDrag),
    ...overlay.show(() => (draft.awaited === 'map' ? FAINT : 1)),
    linkPanes(app, () => isLinked.value),
    store.watch(() => [draft.awaited], follow),
    store.watch(
      () => [!store.fit],
      () => {
        turn.disabled = !store.fit
      },
    ),
  ]
}
