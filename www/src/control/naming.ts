// Lets a place from the search box be the present-day half of a pair.

import type { XY } from 'mapmend'
import { boundingExtent, buffer, getHeight, getWidth } from 'ol/extent.js'
import { fromLonLat } from 'ol/proj.js'
import { getDistance } from 'ol/sphere.js'
import { DEGREES, EQUATOR } from '../geo/systems.ts'
import { pairs } from '../panes/pane.ts'
import type { Place, Vicinity } from '../places/place.ts'
import { same } from '../state/edits.ts'
import type { Draft } from './draft.ts'
import type { Editor } from './editor.ts'

/** In metres: what is shown round a first point, and how far a place may move on a round trip. */
const [SURROUNDINGS, MAX_DRIFT] = [400_000, 100]
/** As a share of the scan's diagonal. Even a bad old map seldom puts a town further off. */
const MAX_MISS = 0.2

/** Returns the way to stop. */
export function pairByName(editor: Editor, draft: Draft): () => void {
  const { mm, store, messages, placeSearch, referencePane, scanPane } = editor.app
  /** The place that was last taken, and where the points before it put it on the scan. */
  let predicted: { place: Place; own: XY; onScan: ArrayLike<number> } | undefined
  const waiting = (): XY | undefined =>
    draft.tool === 'point' && draft.first === 'scan' ? draft.vertices.scan[0]?.own : undefined
  const inDegrees = async (flat: ArrayLike<number>): Promise<XY[]> =>
    pairs(await mm.convert(flat, store.sheet?.control.crs ?? DEGREES, DEGREES))

  /** Where the control so far puts the waiting point, and how far off that may well be. */
  async function expected(): Promise<Vicinity | undefined> {
    const [at, { fit, scan }] = [waiting(), store]
    if (!at || !fit || !scan) return undefined
    const aside = [at[0] + MAX_MISS * Math.hypot(scan.width, scan.height), at[1]]
    const [centre, edge] = await inDegrees(await fit.toMap([...at, ...aside]))
    const radius = getDistance(centre, edge)
    return Number.isFinite(radius) ? { centre, radius } : undefined
  }

  async function take(place: Place): Promise<void> {
    const { sheet } = store
    if (!sheet?.control.crs) return
    const { crs, points } = sheet.control
    const own = place.own ?? pairs(await mm.convert(place.at, DEGREES, crs))[0]
    // Far from its own country, a grid gives numbers that lead somewhere else.
    const [back] = await inDegrees(own)
    if (!(getDistance(back, place.at) < MAX_DRIFT))
      throw new Error('It lies outside the map’s coordinate system.')
    const twin = points.find(({ map, enabled }) => enabled !== false && same(map, own))
    if (twin) throw new Error(`The point ${twin.id} is already there.`)
    const [onScan, [pane, ...others]] = await Promise.all([
      store.fit?.toScan(own).catch(() => undefined),
      referencePane.toPane([own, ...points.map(({ map }) => map)]),
    ])
    if (store.sheet?.id !== sheet.id) return
    const completes = waiting() !== undefined
    if (draft.tool !== 'point') draft.reset('point')
    if (completes && !store.fit) frame(fromLonLat(place.at), others)
    else await editor.centre('map', [own], { ifHidden: true })
    predicted = onScan && { place, own, onScan }
    scanPane.target.focus({ preventScroll: true })
    await draft.place('map', { pane, own, name: place.pointName })
  }

  /** Shows the first points together, so that one on the wrong continent is seen. */
  function frame([x, y]: number[], others: XY[]): void {
    const near = x + EQUATOR * Math.round(((others[0]?.[0] ?? x) - x) / EQUATOR)
    const extent = boundingExtent([[near, y], ...others])
    const span = Math.max(getWidth(extent), getHeight(extent))
    referencePane.frame(buffer(extent, span / 2 || SURROUNDINGS))
  }

  /** The warning stays for as long as the pair does. */
  function questionNamesake(): void {
    const { sheet, scan } = store
    if (!predicted || !scan) return
    const { place, own, onScan } = predicted
    const point = sheet?.control.points.find(({ map }) => same(map, own))
    const miss = point ? Math.hypot(point.scan[0] - onScan[0], point.scan[1] - onScan[1]) : 0
    if (miss < MAX_MISS * Math.hypot(scan.width, scan.height) || point?.enabled === false)
      messages.clear('place')
    else {
      const text = `${place.name} (${place.detail}) is far from where the other points put it. Either it or one of them may be the wrong place.`
      messages.say('place', text, 'warning')
    }
  }
  const stop = store.watch(() => [store.sheet?.control], questionNamesake)

  placeSearch.pairing = {
    isWaiting: () => waiting() !== undefined,
    vicinity: () => expected().catch(() => undefined),
    take(place) {
      messages.clear('place')
      take(place).catch((error) => messages.fail('place', error, `${place.name} was not used.`))
    },
  }
  return () => {
    stop()
    placeSearch.pairing = undefined
  }
}
