import { type Step, step } from '../app/context.ts'
import { advice } from '../control/advice.ts'
import type { Editor } from '../control/editor.ts'
import { swipe } from '../panes/swipe.ts'
import { setting } from '../state/settings.ts'
import { hint, section, toggle } from '../ui/controls.ts'
import { isTouch } from '../ui/touch.ts'
import { methodSection } from './methods.ts'
import { OverlaySettings } from './overlay-settings.ts'
import { sheetList } from './sheets.ts'

export function correctStep(editor: Editor): Step {
  const { app } = editor
  const { store, referencePane: pane } = app
  const overlay = new OverlaySettings(app, 'correct', 0.9)
  const isSwiping = setting('correct.swipe', false)
  const showsControl = setting('correct.control', true)

  return step('Correct', (panel) => {
    app.show('reference')
    const cleanups = [...editor.attach(), ...overlay.show()]
    let stopSwipe: (() => void) | undefined
    const placeSwipe = (): void => {
      stopSwipe?.()
      stopSwipe = isSwiping.value && store.sheet ? swipe(pane, store.sheet.id) : undefined
    }
    const showControl = (): void => editor.marks.map.layer.setVisible(showsControl.value)
    showControl()
    pane.footer.append(
      toggle('Swipe', isSwiping, placeSwipe),
      toggle('Show points and lines', showsControl, showControl),
    )

    const lead = hint()
    const describe = (): void => {
      lead.textContent = store.fit ? 'Drag a point, and the old map follows.' : store.whyNoFit
    }
    const [notes, stopNotes] = advice(editor)
    const [methods, stopMethods] = methodSection(app)
    const [sheets, stopSheets] = sheetList(app)
    const stacking = `${isTouch() ? 'Open' : 'Drop'} another old map of this place to lay it on top.`
    panel.append(section('Overlay', lead, notes), methods, section('Stack', sheets, hint(stacking)))
    return [
      ...cleanups,
      stopNotes,
      stopMethods,
      stopSheets,
      store.watch(() => [!store.fit, store.whyNoFit], describe),
      store.watch(() => [store.sheet?.id], placeSwipe),
      () => stopSwipe?.(),
    ]
  })
}
