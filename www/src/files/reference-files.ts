// Adding present-day layers to match against.

import type { GeoJson } from 'mapmend'
import GeoJSON from 'ol/format/GeoJSON.js'
import VectorSource from 'ol/source/Vector.js'
import type { Bench } from '../bench.ts'
import { featuresOf } from '../control/edits.ts'
import { DEGREES, MERCATOR } from '../panes/reference-pane.ts'
import { crsOf } from '../panes/references.ts'
import { newId, type ReferenceContent } from '../state/project.ts'
import { sortFiles } from './kinds.ts'
import { cornersOf } from './on-scan.ts'
import { readPapers } from './reading.ts'

const MOST_BYTES = 64 * 2 ** 20

export function addReference({ store, messages }: Bench, content: ReferenceContent): void {
  const reference = { ...content, id: newId() }
  const { project, sheet } = store
  const placed = crsOf(reference) !== undefined
  let { sheets } = project
  messages.clear('reference')
  if (sheet && placed !== (sheet.control.crs !== undefined)) {
    if (featuresOf(sheet.control).length === 0) {
      // With nothing matched yet, the map simply joins its reference.
      const control = { ...sheet.control, crs: placed ? DEGREES : undefined }
      sheets = sheets.map((it) => (it === sheet ? { ...it, control } : it))
    } else {
      const lacking = placed ? sheet.name : content.name
      const text = `${content.name} cannot be shown with this map, because ${lacking} has no coordinate system.`
      messages.say('reference', text, 'warning')
    }
  }
  const references = [...project.references, reference]
  store.editProject(`adding ${content.name}`, { ...project, sheets, references })
}

/** A file's GeoJSON as a reference, or nothing if it holds none. */
export async function readGeoJson(
  { store }: Bench,
  file: File,
): Promise<ReferenceContent | undefined> {
  if (file.size > MOST_BYTES) throw new Error('A file of text may hold at most 64 MB.')
  let geojson: GeoJson & { crs?: { properties?: { name?: unknown } } }
  let extent: number[]
  try {
    geojson = JSON.parse(await file.text())
    extent = new VectorSource({ features: new GeoJSON().readFeatures(geojson) }).getExtent() ?? []
  } catch {
    return undefined
  }
  if (extent.length === 0 || !extent.every(Number.isFinite)) return undefined
  const code = /EPSG:+(\d+)$/.exec(String(geojson.crs?.properties?.name))?.[1]
  const inDegrees = extent.every((value, i) => Math.abs(value) <= (i % 2 ? 90 : 360))
  const own = store.sheet?.sample ? undefined : store.sheet?.control.crs
  const crs = code ? `EPSG:${code}` : inDegrees ? DEGREES : own === DEGREES ? undefined : own
  return { kind: 'geojson', name: file.name, geojson, crs }
}

/** GeoJSON files, or one image that is placed by its own tags or by the files beside it. */
export async function openReferences(bench: Bench, files: File[]): Promise<void> {
  const { mm, store } = bench
  const { images, texts, world, system } = await sortFiles(files)
  if (images.length === 0) {
    if (texts.length === 0) throw new Error('Choose the image together with it.')
    for (const file of texts) {
      const reference = await readGeoJson(bench, file)
      if (!reference) throw new Error('It is neither an image nor GeoJSON with any shapes.')
      addReference(bench, reference)
    }
    return
  }
  if (images.length > 1) throw new Error('Add one image at a time.')
  const [source] = images
  const scan = await mm.openScan(source)
  try {
    const papers = { text: world ? undefined : texts[0], world, system }
    const read = (await readPapers(mm, papers, scan))?.control ?? cornersOf(scan)
    if (!read)
      throw new Error('It does not say where it lies. Choose it together with its world file.')
    // A world file names no system, so it is taken to be in the map's own if it can be.
    const own = store.sheet?.sample ? undefined : store.sheet?.control.crs
    const inDegrees = read.points.every(
      ({ map: [x, y] }) => Math.abs(x) <= 360 && Math.abs(y) <= 90,
    )
    const control = { ...read, crs: read.crs ?? (own === DEGREES && !inDegrees ? undefined : own) }
    if (control.crs) await mm.convert([], control.crs, MERCATOR)
    addReference(bench, { kind: 'image', name: source.name, source, control })
  } finally {
    scan.dispose()
  }
}
