// What is wrong with the fit, and what to do about it.

import type { PointCheck, Suspect, Warning, WarningCode } from 'mapmend'
import { featureNamed } from '../state/edits.ts'
import type { SheetControl } from '../state/project.ts'
import { button, collapsible, hint, row } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { figure } from '../ui/figures.ts'
import { count } from '../ui/words.ts'
import { MAX_SHOWN } from './diagnostics.ts'
import type { Editor } from './editor.ts'
import { type Outdated, whereTo, whySuspect, withSuspectMoved } from './suspects.ts'

const CROSSING =
  'They lie in one order on the old map and in another today. Move one, or leave it out.'
const REMEDIES: Partial<Record<WarningCode, string>> = {
  'conflict-relaxed': CROSSING,
  'points-collide': CROSSING,
  folded: 'Look for swapped points nearby, or choose the method Smooth.',
  blunder: 'Until it is mended or left out, it drags the whole map out of place.',
  'duplicate-point': 'Delete the one that is less exact.',
  'outside-scan': 'Check that the control belongs to this scan, and how it was read in step 1.',
}
/** These mean that the map is in the wrong place, so they are not folded away. */
const URGENT: WarningCode[] = ['blunder', 'outside-scan']

export function advice(editor: Editor): [element: HTMLElement, stop: () => void] {
  const { store } = editor.app
  const { diagnostics } = editor
  const element = h('div', { className: 'stack advice' })
  let open = false

  const note = (text: string, remedy: string | undefined, actions: HTMLElement[]): HTMLElement =>
    h(
      'div',
      { className: 'note warning stack' },
      h('p', {}, text),
      remedy && hint(remedy),
      actions.length > 0 && row(...actions),
    )
  const show = (ids: string[]): HTMLElement[] =>
    ids
      .filter((id) => featureNamed(store.sheet?.control, id))
      .slice(0, 4)
      .map((id) => button(`Show ${id}`, () => editor.reveal(id)))

  const warningNote = ({ code, message, features }: Warning): HTMLElement =>
    note(message, REMEDIES[code], show(features))

  function mirrorNote(control: SheetControl): HTMLElement {
    const { scanMirrored, ...plain } = control
    if (scanMirrored)
      return note('The scan is taken to be a mirror image, but the points say it is not.', '', [
        button('It is not mirrored', () => store.edit('unmirroring the scan', { control: plain })),
      ])
    const mirrored = { ...plain, scanMirrored: true }
    return note(
      'The points on the scan are a mirror image of those on the map.',
      'If its writing reads backwards, the scan is mirrored. If not, two points or two axes are swapped.',
      [
        button('The scan is mirrored', () =>
          store.edit('mirroring the scan', { control: mirrored }),
        ),
      ],
    )
  }

  function suspectNote(control: SheetControl, suspect: Suspect, check: PointCheck): HTMLElement[] {
    const { id } = suspect
    const point = control.points.find((it) => it.id === id)
    if (!point) return []
    const mend = (): void => {
      if (!store.sheet) return
      store.edit(`moving ${id}`, { control: withSuspectMoved(store.sheet.control, suspect) })
      editor.reveal(id)
    }
    const remedy =
      'Check both of its ends. If they are right, the old map is wrong here, and the point should stay.'
    const actions = [
      ...show([id]),
      button('Leave out', () => editor.toggle(point)),
      button('Move it there', mend),
    ]
    return [
      note(
        `Point ${id} is suspect: it ${whySuspect(suspect, check)}`,
        `${remedy} ${whereTo(point.scan, suspect)}`,
        actions,
      ),
    ]
  }

  const outdatedNote = ({ id, error }: Outdated): HTMLElement =>
    note(
      `The suggestion ${id} is out of date: the other points now put it ${figure(error, 2)} px elsewhere.`,
      'It holds the map where it was. Move it to its true place, or leave it out.',
      [
        ...show([id]),
        button('Leave out', () => editor.toggle(featureNamed(store.sheet?.control, id))),
      ],
    )

  function draw(): void {
    if (store.dragging) return
    const control = store.sheet?.control
    const all = store.fit?.warnings ?? []
    const urgent = all.filter(({ code }) => URGENT.includes(code))
    const warnings = all.filter(({ code }) => !URGENT.includes(code))
    const isMirrored = store.correction()?.fault?.code === 'mirrored'
    const check = diagnostics.points
    const suspects = check?.suspects ?? []
    const folds = diagnostics.folds ?? []
    const blamed = show(store.correction()?.fault?.features ?? [])
    const isBegun = Boolean(control?.points.length) && !store.correction()?.fault
    const notes = [
      ...warnings.slice(0, MAX_SHOWN).map(warningNote),
      ...(check && control
        ? suspects.slice(0, MAX_SHOWN).flatMap((it) => suspectNote(control, it, check))
        : []),
      ...diagnostics.outdated.slice(0, MAX_SHOWN).map(outdatedNote),
      ...folds.slice(0, MAX_SHOWN).map((place, i) =>
        note('The map folds over itself in the purple ring.', REMEDIES.folded, [
          button(`Show fold ${i + 1}`, () => {
            void editor.centre('scan', [place.scan])
            void editor.centre('map', [place.map])
          }),
        ]),
      ),
    ]
    const kinds = [
      [warnings.length, 'warning'],
      [suspects.length + diagnostics.outdated.length, 'suspect'],
      [folds.length, 'fold'],
    ] as const
    const summary = kinds
      .filter(([n]) => n > 0)
      .map(([n, noun]) => count(n, noun))
      .join(', ')
    const list = Object.assign(collapsible(`Worth a look: ${summary}`, ...notes), { open })
    list.ontoggle = () => {
      if (list.open && !open) list.scrollIntoView({ block: 'nearest' })
      open = list.open
    }
    const verdict = diagnostics.isTooSparse
      ? 'There are too few points to check each other.'
      : 'No conflicts, suspects or folds.'
    const calm = store.fit
      ? hint(diagnostics.folds ? verdict : 'Examining the fit…')
      : isBegun && hint('Add more points, and the map is corrected.')
    fill(
      element,
      blamed.length > 0 &&
        note('These stop the fit.', 'Move one of them, leave it out, or undo.', blamed),
      isMirrored && control && mirrorNote(control),
      ...urgent.map(warningNote),
      notes.length > 0 ? list : urgent.length === 0 && calm,
    )
  }

  const inputs = (): unknown[] => (store.dragging ? [] : [diagnostics.flagged, diagnostics.folds])
  return [element, store.watch(inputs, draw)]
}
