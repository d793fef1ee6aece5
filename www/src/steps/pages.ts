import type { AppContext } from '../app/context.ts'
import { nameOf, type Opener } from '../files/opener.ts'
import type { Sidecars } from '../files/reading.ts'
import { fileNameOf } from '../state/project.ts'
import { button, field, form, row, submit } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'

/** For a PDF, or a TIFF of several pages: which page is worked on, and how finely a PDF is drawn. */
export function pageChoice({ store }: AppContext, opener: Opener): [HTMLElement, () => void] {
  const element = h('div', { className: 'optional' })

  /** The files that the current map's control was read from. */
  const sidecars = (): Sidecars | undefined => {
    const { given } = opener
    return given?.state === 'applied' && given.sheetId === store.sheet?.id
      ? given.sidecars
      : undefined
  }

  const choice = (): HTMLElement | undefined => {
    const { sheet, scan } = store
    const isPdf = sheet !== undefined && /\.pdf$/i.test(fileNameOf(sheet))
    if (!sheet || !scan || (scan.pageCount === 1 && !isPdf)) return undefined
    const page = h('input', {
      type: 'number',
      required: true,
      min: '1',
      max: `${scan.pageCount}`,
      value: `${sheet.pageChoice?.page ?? 1}`,
    })
    const dpi = h('input', {
      type: 'number',
      min: '1',
      step: 'any',
      placeholder: 'Auto',
      value: `${sheet.pageChoice?.dpi ?? ''}`,
    })
    const open = (files?: Sidecars): void => {
      if (!page.form?.reportValidity()) return
      const { sheet: current = sheet } = store
      opener.openPage(
        current,
        { page: page.valueAsNumber, dpi: dpi.valueAsNumber || undefined },
        files,
      )
    }
    const control = sidecars()
    return form(
      open,
      row(
        field(`Page, of ${scan.pageCount}`, page),
        isPdf && field('Draw at dpi', dpi),
        submit('Open the page'),
      ),
      control && button(`Move ${nameOf(control)} to that page`, () => open(control), 'quiet link'),
    )
  }

  const stop = store.watch(
    () => [store.sheet?.id, store.scan, sidecars()],
    () => fill(element, choice()),
  )
  return [element, stop]
}
