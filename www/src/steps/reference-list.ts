import { asReference, hostOf, ONLINE_MAPS, type OnlineMap } from '../app/base-maps.ts'
import type { AppContext } from '../app/context.ts'
import { crsOf } from '../app/references.ts'
import { isAddress } from '../files/kinds.ts'
import type { Opener } from '../files/opener.ts'
import { addReference } from '../files/reference-files.ts'
import { MERCATOR } from '../geo/systems.ts'
import type { Reference } from '../state/project.ts'
import {
  button,
  checkbox,
  collapsible,
  crossButton,
  field,
  form,
  hint,
  row,
  section,
  submit,
} from '../ui/controls.ts'
import { h, refill } from '../ui/dom.ts'
import { chooseFiles } from '../ui/drop.ts'
import { systemField, systemTyped } from './system-field.ts'

export function streetMapButton(app: AppContext): HTMLButtonElement {
  return onlineMapButton(app, ONLINE_MAPS[0])
}

function onlineMapButton(app: AppContext, map: OnlineMap): HTMLButtonElement {
  const add = button(map.name, () => addReference(app, asReference(map)))
  add.title = `Fetches tiles from ${hostOf(map)}`
  return add
}

export function referenceSection(app: AppContext, opener: Opener): [HTMLElement, () => void] {
  const { mm, store, messages } = app
  const list = h('div')
  const online = ONLINE_MAPS.map((map) => onlineMapButton(app, map))

  const entry = (reference: Reference): HTMLElement => {
    const replaced = (...by: Reference[]) => ({
      ...store.project,
      references: store.project.references.flatMap((it) => (it === reference ? by : it)),
    })
    const { name, hidden } = reference
    const remove = crossButton(`Remove ${name}`, () =>
      store.editProject(`removing ${name}`, replaced()),
    )
    const show = checkbox(name, !hidden, (on) =>
      store.replace(replaced({ ...reference, hidden: !on })),
    )
    const item = h('div', { className: 'item' }, show, remove)
    if (reference.kind === 'tiles' || reference.sample || crsOf(reference)) return item
    const input = h('input', { required: true, placeholder: 'Name, EPSG code, PROJ or WKT' })
    const place = async (): Promise<void> => {
      const crs = systemTyped(input)
      if (!crs) return
      await mm.convert([], crs, MERCATOR)
      store.replace(replaced())
      const isImage = reference.kind === 'image'
      addReference(
        app,
        isImage ? { ...reference, control: { ...reference.control, crs } } : { ...reference, crs },
      )
    }
    const choice = form(
      () => place().catch((error) => messages.fail('reference', error, `${name} was not placed.`)),
      row(systemField(mm, `System of ${name}`, input), submit('Place it')),
    )
    return h('div', {}, item, choice)
  }
  const draw = (): void => {
    const { references } = store.project
    for (const [i, { name }] of ONLINE_MAPS.entries())
      online[i].disabled = references.some((it) => it.name === name)
    refill(
      list,
      ...references.map(entry),
      references.length === 0 &&
        hint('Coasts, large rivers and towns are built in. For more detail, add:'),
    )
  }

  const address = h('input', { required: true, placeholder: 'https://…/{z}/{x}/{y}.png' })
  const credit = h('input')
  const addTiles = (): void => {
    const url = address.value.trim()
    if (isAddress(url) && [/\{z\}/, /\{x\}/, /\{-?y\}/].every((part) => part.test(url))) {
      addReference(app, {
        kind: 'tiles',
        name: url.split('/')[2],
        url,
        attribution: credit.value,
      })
    } else
      messages.say(
        'reference',
        'A tile address begins with https:// and holds {z}, {x} and {y}.',
        'error',
      )
  }
  const own = button('Your own file…', () => chooseFiles((files) => opener.openReferences(files)))
  own.title = 'GeoJSON, a GeoTIFF, a KMZ, or an image with the file that places it'
  const element = section(
    'To match against',
    list,
    row(...online, own),
    collapsible(
      'Another tile service',
      form(
        addTiles,
        field('Tile address', address),
        field('Attribution', credit),
        row(submit('Add tiles')),
      ),
    ),
  )
  return [element, store.watch(() => [store.project.references], draw)]
}
