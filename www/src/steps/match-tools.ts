// The tools of step 2, in the bar over the maps.

import { Crop, Hand, type IconNode, MapPin, MousePointer2, Waypoints } from 'lucide'
import type { Draft, Tool } from '../control/draft.ts'
import type { Editor } from '../control/editor.ts'
import type { FrameOffer } from '../finding/frame.ts'
import { button, hint, row, segments } from '../ui/controls.ts'
import { withIcon } from '../ui/icons.ts'
import { onKeys } from '../ui/keys.ts'
import { forPointer } from '../ui/touch.ts'

const TOOLS: Record<Tool, [label: string, icon: IconNode, key: string, purpose: string]> = {
  point: [
    'Point',
    MapPin,
    'p',
    'Click a place on one map, then on the other. Drag a point to adjust it.',
  ],
  drag: [
    'Drag',
    Hand,
    'o',
    'Each drag on the overlay makes a pair. To move the view, drag beside it or on the old map.',
  ],
  line: [
    'Line',
    Waypoints,
    'l',
    'Draw the same street or river on both maps. Its segments stay straight.',
  ],
  mask: ['Mask', Crop, 'm', 'Outline the part of the old map to keep, without its margins.'],
  select: ['Select', MousePointer2, 's', 'Click a point or line to select it. Drag to adjust.'],
}

/** Fills the toolbar. Returns the functions that clear up. */
export function matchTools({ app }: Editor, draft: Draft, frames: FrameOffer): (() => void)[] {
  const { store, paneSwitch } = app
  const tools = Object.keys(TOOLS) as Tool[]
  const choose = (tool: Tool): void => {
    draft.reset(tool)
    if (tool === 'mask') paneSwitch.bringForward('scan')
    if (tool === 'drag') paneSwitch.bringForward('reference')
  }
  const buttons = tools.map((tool) => {
    const [label, icon, key] = TOOLS[tool]
    const element = button(label, () => choose(tool))
    element.title = `${label} (${key.toUpperCase()})`
    return withIcon(icon, element)
  })
  const purpose = hint()
  const unmask = button('Remove the mask', () => {
    if (store.sheet)
      store.edit('removing the mask', { control: { ...store.sheet.control, mask: undefined } })
  })
  const frameSearch = frames.searchButton()
  const masking = row(frameSearch.element, unmask)
  const following = draft.ink.checkbox()
  app.toolbar.append(segments('Tools', buttons), purpose, following, masking)

  const update = (): void => {
    for (const [i, tool] of tools.entries()) buttons[i].ariaPressed = String(tool === draft.tool)
    purpose.textContent = forPointer(TOOLS[draft.tool][3])
    following.hidden = draft.tool !== 'line'
    masking.hidden = draft.tool !== 'mask'
    unmask.hidden = !store.sheet?.control.mask
  }
  return [
    store.watch(() => [draft.tool, store.sheet?.control.mask], update),
    onKeys(Object.fromEntries(tools.map((tool) => [TOOLS[tool][2], () => choose(tool)]))),
    frameSearch.cancel,
  ]
}
