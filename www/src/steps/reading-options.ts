import type { ReadControlOptions } from 'mapmend'
import { nameOf, type Opener } from '../files/opener.ts'
import { scanAddress } from '../files/reading.ts'
import {
  button,
  checkbox,
  collapsible,
  field,
  form,
  hint,
  row,
  select,
  submit,
} from '../ui/controls.ts'
import { h } from '../ui/dom.ts'
import { count } from '../ui/words.ts'

/** What the last control file still needs: its scan, or answers to what it leaves open. */
export function controlNotes(opener: Opener): (HTMLElement | undefined)[] {
  const { given } = opener
  const waiting = given?.state === 'waiting' ? given : undefined
  const address = waiting && scanAddress(waiting.reading)
  const misfit = waiting?.misfit ? `, but does not suit ${waiting.misfit}` : ''
  const ready =
    waiting &&
    h(
      'div',
      { className: 'note stack', role: 'status' },
      h('p', {}, `${nameOf(waiting.sidecars)} is ready${misfit}. Now open its scan.`),
      row(
        address &&
          button(`Fetch it from ${address.split('/')[2]}`, () => opener.openAddress(address)),
        button('Discard', () => opener.discard()),
      ),
    )
  return [
    ready || waitingMaps(opener),
    (given?.sidecars.text ?? given?.sidecars.aux) &&
      collapsible('Was the control misread?', answers(opener)),
  ]
}

/** What a file of several maps still needs. */
function waitingMaps(opener: Opener): HTMLElement | undefined {
  const { mapFile } = opener
  if (!mapFile?.waiting.maps) return undefined
  const { names, maps, hosts } = mapFile.waiting
  const listed = names.slice(0, 5).join(', ') + (names.length > 5 ? ' and others' : '')
  const wait = maps > 1 ? 'are ready. Now open their scans' : 'is ready. Now open its scan'
  const text = `${count(maps, 'map')} of ${nameOf(mapFile.sidecars)} ${wait}${listed && `: ${listed}`}.`
  return h(
    'div',
    { className: 'note stack', role: 'status' },
    h('p', {}, text),
    row(
      hosts.length > 0 && button(`Fetch from ${hosts.join(', ')}`, () => opener.fetchScans()),
      button('Discard', () => opener.discard()),
    ),
  )
}

function answers(opener: Opener): HTMLElement {
  const { options = {} } = opener.given?.sidecars ?? {}
  const { titles = [], index = 0 } = opener.given?.reading ?? {}
  let { swapMapAxes } = options
  const comma = select<string>(
    { '': 'Find out', true: 'A little over one', false: 'Over a thousand' },
    String(options.decimalComma ?? ''),
  )
  const which = select<string>(Object.fromEntries(titles.entries()), String(index))
  const scanY = select<string>(
    {
      '': 'Find out',
      down: 'Down from the top',
      up: 'Up from the bottom',
      negated: 'Negative, from the top',
    },
    options.scanY ?? '',
  )
  const columns = h('input', {
    value: options.columns?.join(', ') ?? '',
    placeholder: 'id, scanX, scanY, mapX, mapY',
  })
  const dpi = h('input', {
    type: 'number',
    min: '1',
    step: 'any',
    value: String(options.dpi ?? ''),
  })
  const encoding = h('input', { value: options.encoding ?? '', placeholder: 'shift_jis' })
  const reread = (): void =>
    opener.reread({
      index: Number(which.value),
      options: {
        swapMapAxes,
        decimalComma: comma.value ? comma.value === 'true' : undefined,
        scanY: (scanY.value || undefined) as ReadControlOptions['scanY'],
        columns: columns.value.trim() ? columns.value.split(',').map((it) => it.trim()) : undefined,
        dpi: dpi.valueAsNumber || undefined,
        encoding: encoding.value.trim() || undefined,
      },
    })
  return form(
    reread,
    titles.length > 1 && field('Which of its maps', which),
    checkbox('Latitude or northing comes first', swapMapAxes ?? false, (on) => {
      swapMapAxes = on
    }),
    field('y on the scan runs', scanY),
    field('Columns', columns),
    hint(
      'One heading for each, such as lon (W), lat (DD.MM) or easting (km). An empty one skips a column.',
    ),
    field('A number such as 1,234 is', comma),
    row(field('dpi, if measured on paper', dpi), field('Encoding', encoding)),
    row(submit('Read again')),
  )
}
