// A field for a coordinate system, which takes a definition or finds one by name.

import type { Mapmend, NamedCrs, XY } from 'mapmend'
import { MERCATOR } from '../geo/systems.ts'
import type { System } from '../places/systems.ts'
import { Combobox } from '../ui/combobox.ts'
import { hint } from '../ui/controls.ts'
import { h } from '../ui/dom.ts'
import { messageOf } from '../ui/words.ts'

const MAX_SUGGESTIONS = 12
/** A code, an address, a PROJ string or WKT. */
const DEFINITION = /^(epsg|esri)?[:\s]*\d+$|^[\w-]+:\S|[+]\w+=|\[|^(crs|wgs)84$/i

/** What the user typed as a system: a bare number is an EPSG code. */
export function systemTyped({ value }: HTMLInputElement): string | undefined {
  return value.trim().replace(/^(epsg:?\s*)?(?=\d+$)/i, 'EPSG:') || undefined
}

let common: Promise<NamedCrs[]> | undefined
let all: Promise<System[]> | undefined

/** Without them, systems can still be typed and are shown by their codes. */
function commonSystems(mm: Mapmend): Promise<NamedCrs[]> {
  common ??= mm.commonCrs().catch(() => [])
  return common
}

function allSystems(): Promise<System[]> {
  all ??= Promise.all([import('../places/systems.ts'), import('../places/atlas.ts')]).then(
    ([{ readSystems }, { fromAtlas }]) => readSystems(fromAtlas),
  )
  all.catch(() => {
    all = undefined
  })
  return all
}

export async function listedSystem(crs: string): Promise<System | undefined> {
  return (await allSystems().catch(() => [])).find((it) => it.crs === crs)
}

export async function systemName(mm: Mapmend, crs: string): Promise<string | undefined> {
  const known = (await commonSystems(mm)).find((it) => it.crs === crs)
  return (known ?? (!crs.includes('[') ? await listedSystem(crs) : undefined))?.name
}

/** Systems that are used at the longitude and latitude of `whereabouts` are offered first. */
export function systemField(
  mm: Mapmend,
  label: string,
  input: HTMLInputElement,
  whereabouts?: () => Promise<XY | undefined>,
): HTMLElement {
  const box = new Combobox(Object.assign(input, { ariaLabel: label }), 'Systems')
  const chosen = Object.assign(hint(), { hidden: true })

  async function suggest(query: string): Promise<System[]> {
    const { findSystems } = await import('../places/systems.ts')
    const [systems, preferred, at] = await Promise.all([
      allSystems(),
      commonSystems(mm),
      whereabouts?.(),
    ])
    const found = findSystems(query, systems, preferred, at).slice(0, 2 * MAX_SUGGESTIONS)
    // The list of names is longer than the package's table, and some datums have no known shift.
    const usable = await Promise.all(
      found.map(({ crs }) => mm.convert([], crs, MERCATOR).catch(() => false)),
    )
    return found.filter((_, i) => usable[i]).slice(0, MAX_SUGGESTIONS)
  }
  const choose = ({ crs, name }: System): void => {
    box.close()
    input.value = crs
    Object.assign(chosen, { textContent: name, hidden: false })
    input.dispatchEvent(new Event('change', { bubbles: true }))
  }
  input.addEventListener('input', async () => {
    const query = input.value.trim()
    chosen.hidden = true
    if (!query || DEFINITION.test(query)) return box.close()
    box.outdate()
    let status =
      'No system that can be used has that name. Try a country, or paste its PROJ string or WKT.'
    const found = await suggest(query).catch((error) => {
      status = `The names of systems could not be loaded. ${messageOf(error)}`
      return []
    })
    if (query !== input.value.trim() || document.activeElement !== input) return
    const suggestions = found.map((it) => ({
      label: it.name,
      detail: it.detail,
      choose: () => choose(it),
    }))
    box.show(suggestions, 0, found.length > 0 ? '' : status)
  })
  const title = h('span', { onclick: () => input.focus() }, label)
  return h('div', { className: 'field' }, title, box.element, chosen)
}
