// What lies under the present-day side: the built-in map, or one that the user has asked for.

import { Layers } from 'lucide'
import Control from 'ol/control/Control.js'
import type { BuiltInMap } from '../places/built-in-map.ts'
import { newId, type Reference } from '../state/project.ts'
import { setting } from '../state/settings.ts'
import { checkbox, hint } from '../ui/controls.ts'
import { h } from '../ui/dom.ts'
import { iconButton } from '../ui/icons.ts'
import type { AppContext } from './context.ts'
import './base-maps.css'

export const ONLINE_MAPS = [
  {
    name: 'OpenStreetMap',
    url: 'https://tile.openstreetmap.org/{z}/{x}/{y}.png',
    attribution: '© OpenStreetMap contributors',
    link: 'https://www.openstreetmap.org/copyright',
    maxZoom: 19,
  },
  {
    name: 'OpenTopoMap',
    url: 'https://a.tile.opentopomap.org/{z}/{x}/{y}.png',
    attribution: '© OpenStreetMap contributors, SRTM; style © OpenTopoMap (CC BY-SA)',
    link: 'https://opentopomap.org/about',
    maxZoom: 17,
  },
  {
    name: 'Satellite',
    url: 'https://tiles.maps.eox.at/wmts/1.0.0/s2cloudless_3857/default/g/{z}/{y}/{x}.jpg',
    attribution:
      'Sentinel-2 cloudless by EOX IT Services GmbH (contains modified Copernicus Sentinel data 2016)',
    link: 'https://s2maps.eu',
    maxZoom: 14,
  },
]
export type OnlineMap = (typeof ONLINE_MAPS)[number]

export function maxZoomOf(url: string): number {
  return ONLINE_MAPS.find((it) => it.url === url)?.maxZoom ?? 19
}

export function hostOf({ url }: OnlineMap): string {
  return new URL(url).hostname.split('.').slice(-2).join('.')
}

function onlineMapOf(reference: Reference): OnlineMap | undefined {
  return ONLINE_MAPS.find(({ url }) => reference.kind === 'tiles' && reference.url === url)
}

/** The one on top, of those that are not hidden. */
function shownOnlineMap({ store }: AppContext): OnlineMap | undefined {
  return store.project.references.flatMap((it) => (!it.hidden && onlineMapOf(it)) || []).at(-1)
}

export function showBaseMaps(app: AppContext): void {
  const { store, messages, referencePane: pane } = app
  const showsDetails = setting('base.details', true)
  const fail = (error: unknown): void =>
    messages.fail('world', error, 'A part of the built-in map could not be loaded.')
  let builtIn: Promise<BuiltInMap> | undefined

  const choose = (map: OnlineMap | undefined): void => {
    const references = store.project.references.filter((it) => !onlineMapOf(it))
    if (map) references.push({ ...asReference(map), id: newId() })
    store.editProject('changing the base map', { ...store.project, references })
  }
  const choices = [undefined, ...ONLINE_MAPS].map((map) => {
    const input = h('input', { type: 'radio', name: 'base-map', onchange: () => choose(map) })
    const origin = hint(map ? `from ${hostOf(map)}` : '')
    return {
      map,
      input,
      label: h('label', { className: 'check' }, input, map?.name ?? 'Built in', origin),
    }
  })
  const details = checkbox('Built-in coast, rivers and towns', showsDetails.value, (on) => {
    showsDetails.value = on
    update()
  })
  const control = menu(...choices.map(({ label }) => label), details)

  function update(): void {
    const isOnEarth = Boolean(pane.crs && store.sheet)
    const online = shownOnlineMap(app)
    control.setMap(isOnEarth ? pane.map : null)
    for (const { map, input } of choices) input.checked = map === online
    details.hidden = online !== undefined
    if (isOnEarth)
      builtIn ??= import('../places/built-in-map.ts').then((it) => new it.BuiltInMap(pane, fail))
    builtIn?.then((map) => {
      map.ground.setVisible(isOnEarth)
      for (const layer of map.details) layer.setVisible(isOnEarth && showsDetails.value && !online)
    }, fail)
  }
  store.watch(() => [store.project.references, pane.crs, !store.sheet], update)

  async function sparePoints(): Promise<void> {
    const points = store.sheet?.control.points ?? []
    const [map, positions] = await Promise.all([builtIn, pane.toPane(points.map((it) => it.map))])
    if (map && points === store.sheet?.control.points) map.controlPoints = positions
  }
  // A failure is reported by the points' own marks, or by the map.
  store.watch(
    () => [store.dragging || store.sheet?.control.points, builtIn],
    () => void (store.dragging || sparePoints().catch(() => {})),
  )
}

export function asReference({ name, url, attribution, link }: OnlineMap) {
  return { kind: 'tiles', name, url, attribution, link } as const
}

/** A button on the map that unfolds `items`. */
function menu(...items: HTMLElement[]): Control {
  const list = h('div', { className: 'base-maps', role: 'group', ariaLabel: 'Base map' }, ...items)
  const unfold = (open: boolean): void => {
    list.hidden = !open
    opener.ariaExpanded = String(open)
  }
  const opener = iconButton(Layers, 'Choose the base map', () => unfold(Boolean(list.hidden)), '')
  const element = h('div', { className: 'ol-control base-map-menu' }, opener, list)
  unfold(false)
  element.onkeydown = (event) => {
    if (event.key !== 'Escape' || list.hidden) return
    event.preventDefault()
    opener.focus()
    unfold(false)
  }
  for (const type of ['pointerdown', 'focusin'])
    document.addEventListener(type, ({ target }) => {
      // A press on a label first gives the focus to the map, which holds the menu.
      const isMap = type === 'focusin' && (target as Node).contains(element)
      if (!isMap && !element.contains(target as Node)) unfold(false)
    })
  return new Control({ element })
}
