// What the current map can be compared with, to find more points.

import type { GeoJson, JobOptions, PlacedScan, Proposal, Scan, XY } from 'mapmend'
import { boundingExtent, getHeight, getWidth } from 'ol/extent.js'
import type { AppContext } from '../app/context.ts'
import { crsOf, fitOf } from '../app/references.ts'
import { featuresIn, partsOf } from '../geo/geojson.ts'
import { DEGREES } from '../geo/systems.ts'
import { pairs } from '../panes/pane.ts'
import type { Reference, SheetControl } from '../state/project.ts'

export type Job = JobOptions & { signal: AbortSignal }
type Search = (scan: Scan, rough: SheetControl, job: Job) => Promise<Proposal>

export interface Source {
  id: string
  name: string
  search: Search
}

const MIN_ROUGH_POINTS = 3

/** Those that can work with the control as it stands, the most promising first. */
export function sourcesFor(app: AppContext): Source[] {
  const { mm, store } = app
  const { sheet, project } = store
  if (!sheet || !store.scan) return []
  const { crs, points, lines } = sheet.control
  const used = points.filter(({ enabled }) => enabled !== false)
  const ends = 2 * lines.filter(({ enabled }) => enabled !== false).length
  const isPlaced = used.length + ends >= MIN_ROUGH_POINTS && store.fit !== undefined

  const against =
    (load: (job: Job) => Promise<GeoJson | PlacedScan>): Search =>
    async (scan, rough, job) => {
      const reference = await load(job)
      try {
        return await mm.proposeControl(scan, rough, { ...job, reference })
      } finally {
        if ('scan' in reference) reference.fit?.dispose()
      }
    }
  const loaderOf = (it: Reference): Parameters<typeof against>[0] | false => {
    if (it.kind === 'image') return async () => ({ scan: it.source, fit: await fitOf(mm, it) })
    if (it.kind === 'geojson') return isPlaced && hasLines(it.geojson) && (() => linesOf(app, it))
    return isPlaced && (async (job) => (await import('./tiles.ts')).mosaic(app, it.url, job))
  }
  const references = (areTiles: boolean): Source[] =>
    project.references.flatMap((it) => {
      const load = (it.kind === 'tiles') === areTiles && !crsOf(it) === !crs && loaderOf(it)
      return load ? { id: it.id, name: it.name, search: against(load) } : []
    })
  const sheets = project.sheets.flatMap((it) => {
    const { scan, fit } = store.correction(it) ?? {}
    if (it === sheet || !scan || !fit || !it.control.crs !== !crs) return []
    // A fit of its own, since the stack's may be disposed at any time.
    const search = against(async () => ({ scan, fit: await mm.fit(it.control, it.options) }))
    return { id: it.id, name: it.name, search }
  })
  const coastline: Source = {
    id: 'coastline',
    name: 'The coastline',
    search: against(async ({ signal }) => (await import('./coastline.ts')).coastline(app, signal)),
  }
  const graticule: Source = {
    id: 'graticule',
    name: 'Its graticule',
    search: (scan, rough, job) => mm.findGraticule(scan, rough, job),
  }
  const places = used.map(({ map }) => map)
  const hasCoast = isPlaced && crs !== undefined
  const hasGraticule = isPlaced && used.length >= MIN_ROUGH_POINTS
  const ranked = [
    hasGraticule && places.every(isRound) && graticule,
    ...sheets,
    ...references(false),
    hasCoast && isRegional(places) && coastline,
    ...references(true),
    hasGraticule && graticule,
    hasCoast && coastline,
  ]
  return [...new Set(ranked.filter((source) => source !== false))]
}

/** Crossings are typed in whole minutes, or in hundreds of a grid's unit. A click never gives those. */
function isRound(position: XY): boolean {
  const step = position.every((value) => Math.abs(value) <= 360) ? 1 / 60 : 100
  return position.every((value) => Math.abs(value / step - Math.round(value / step)) < 1e-4)
}

/** Whether they span some 30 km or more, be they degrees or metres. It only orders the list. */
function isRegional(places: XY[]): boolean {
  const extent = boundingExtent(places)
  const metresInUnit = extent.every((value) => Math.abs(value) <= 360) ? 100_000 : 1
  return metresInUnit * Math.max(getWidth(extent), getHeight(extent)) > 30_000
}

function pathsOf(geojson: GeoJson): number[][][] {
  const parts = featuresIn(geojson).flatMap(({ geometry }) => (geometry ? partsOf(geometry) : []))
  return parts.flatMap(({ kind, paths }) => (kind === 'point' ? [] : paths))
}

function hasLines(geojson: GeoJson): boolean {
  return featuresIn(geojson).some((feature) => pathsOf(feature).length > 0)
}

/** In longitude and latitude, or on the plain plane. */
async function linesOf(
  { mm }: AppContext,
  { geojson, crs }: { geojson: GeoJson; crs?: string },
): Promise<GeoJson> {
  const paths = pathsOf(geojson)
  if (!crs || crs === DEGREES) return { type: 'MultiLineString', coordinates: paths }
  const flat = paths.flat().flatMap((position) => position.slice(0, 2))
  const positions = pairs(await mm.convert(flat, crs, DEGREES))
  let next = 0
  const converted = paths.map((path) => path.map(() => positions[next++]))
  const coordinates = converted.filter((path) => path.flat().every(Number.isFinite))
  return { type: 'MultiLineString', coordinates }
}
