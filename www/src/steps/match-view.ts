// How the maps are shown in step 2: the settings under them, and which is in front.

import { Compass } from 'lucide'
import { alignRotation } from '../app/link-panes.ts'
import type { Draft } from '../control/draft.ts'
import type { Editor } from '../control/editor.ts'
import type { Side } from '../state/edits.ts'
import { button, checkbox, field, slider } from '../ui/controls.ts'
import { withIcon } from '../ui/icons.ts'

/** The overlay fades to this while a partner is sought, or people would match it against itself. */
const FAINT = 0.15

/** Fills the panes' footers. Returns the functions that clear up. */
export function matchView(editor: Editor, draft: Draft): (() => void)[] {
  const { app } = editor
  const { store, scanPane, referencePane, paneSwitch } = app
  const turn = withIcon(
    Compass,
    button('Turn to match', () => alignRotation(app)),
  )
  turn.title = 'Turn the old map to lie as the present-day one does'
  const linked = checkbox('Move together', editor.linked, (on) => {
    editor.linked = on
  })
  linked.title = 'Move and zoom both maps together'
  const snapping = checkbox('Snap', editor.snapping, (on) => {
    editor.snapping = on
  })
  snapping.title = 'Snap to control and reference vertices'
  scanPane.footer.append(turn, linked, snapping)
  const fade = (): void => {
    referencePane.opacity = Math.min(editor.opacity, draft.awaited === 'map' ? FAINT : 1)
  }
  const opacity = slider(editor.opacity, (value) => {
    referencePane.opacity = editor.opacity = value
  })
  referencePane.footer.append(field('Opacity', opacity))

  // When a pair is made, the side on which it was begun comes back for the next.
  let begun: Side | undefined
  const follow = (): void => {
    const side = draft.awaited ?? begun
    begun = draft.first
    if (side) paneSwitch.bringForward(side === 'scan' ? 'scan' : 'reference')
    fade()
  }
  return [
    store.watch(() => [draft.awaited], follow),
    store.watch(
      () => [!store.fit],
      () => {
        turn.disabled = !store.fit
      },
    ),
    () => {
      referencePane.opacity = 1
    },
  ]
}
