import { isSuggested } from '../state/suggestions.ts'
import { type Child, fill, h } from '../ui/dom.ts'
import { manualLink } from '../ui/manual.ts'
import type { Editor } from './editor.ts'
import { whySuspect } from './suspects.ts'

/** Says what the table's figures mean, or what is special about those of the selected feature. */
export function tableLegend(editor: Editor): [element: HTMLElement, stop: () => void] {
  const { app, diagnostics } = editor
  const element = h('p', { className: 'hint steady' })
  const isEmpty = (): boolean => !app.store.sheet?.control.points.length

  function words(): Child[] {
    const [{ selected }, check] = [editor, diagnostics.points]
    if (selected && isSuggested(selected))
      return [
        'An unchanged suggestion is no evidence. The error figures leave it out until you move it.',
      ]
    const suspect = check?.suspects.find(({ id }) => id === selected?.id)
    if (check && suspect) return [`It ${whySuspect(suspect, check)}`]
    return [
      manualLink('Held out', 'manual/tutorial.html#held-out'),
      ' is how far a point lies from where all the others would put it, in scan pixels.',
    ]
  }
  const draw = (): void => {
    element.hidden = isEmpty()
    fill(element, ...words())
  }
  return [element, app.store.watch(() => [editor.selected, diagnostics.points, isEmpty()], draw)]
}
