// A folder that shows the maps on any static host, as a zip.

import type { JobOptions, Mapmend, Scan } from 'mapmend'
import { type Member, zip } from '../files/zip.ts'
import { type Sheet, titleOf } from '../state/project.ts'
import type { Destination } from '../ui/download.ts'
import { type PageOptions, pageFiles } from './page.ts'
import { imageService, tilesOf } from './tiles.ts'
import { viewerFiles } from './viewer-files.ts'

/** Maps on one sheet share their `scan`, and so their tiles. */
export interface PublishedMap {
  sheet: Sheet
  scan: Scan
}

type Job = JobOptions & { signal: AbortSignal }

/** `maps` run from the bottom up. */
export function writeSite(
  mm: Mapmend,
  maps: PublishedMap[],
  page: PageOptions,
  job: Job,
  to?: Destination,
): Promise<Blob | undefined> {
  return zip(members(mm, maps, page, job), job.signal, to)
}

async function* members(
  mm: Mapmend,
  maps: PublishedMap[],
  page: PageOptions,
  { signal, onProgress }: Job,
): AsyncGenerator<Member> {
  const tiled = [...new Set(maps.map(({ scan }) => scan))].filter(({ iiif }) => !iiif)
  const folderOf = (scan: Scan): string => `scans/${tiled.indexOf(scan) + 1}`
  const items: unknown[] = []
  for (const { sheet, scan } of maps) {
    const annotation = await mm.writeControl(sheet.control, 'annotation', {
      ...(scan.iiif ?? { service: folderOf(scan), serviceVersion: 3 }),
      fitOptions: sheet.options,
      title: titleOf(sheet),
      // Tiles hold the scan as it is displayed.
      exifOrientation: 1,
      signal,
    })
    items.push(JSON.parse(annotation))
  }
  const context = 'http://www.w3.org/ns/anno.jsonld'
  yield* pageFiles(page)
  yield ['annotation.json', JSON.stringify({ '@context': context, type: 'AnnotationPage', items })]
  yield* await viewerFiles('mapmend', signal)
  const total = tiled.reduce((sum, scan) => sum + tilesOf(scan).length, 0)
  let done = 0
  for (const scan of tiled)
    yield* imageService(mm, scan, folderOf(scan), signal, () => onProgress?.(++done / total))
}
