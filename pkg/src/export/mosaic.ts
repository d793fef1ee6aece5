// Many maps drawn into one file.

import type { Mapmend, StreamMosaicOptions, XY } from '../api/index.js'
import type { MapSources } from '../api/layers.js'
import type { Control, Grid, GridOptions, Rect } from '../generated/types.js'
import { Collection } from '../mosaic/collection.js'
import { entryOf, named } from '../mosaic/description.js'
import { EQUATOR, type Extent, longerSide, MERCATOR, union } from '../mosaic/mercator.js'
import { Painter } from '../mosaic/painter.js'
import { planWarp } from '../raster/drawing.js'
import { gridOptions } from '../raster/warp.js'
import { CoreObject, callMethod } from '../runtime/calls.js'
import type { Job } from '../runtime/job.js'
import type { ToolsPool } from '../runtime/pool.js'
import { abortable, checkOption } from '../support/guards.js'
import { bytesOf } from '../support/rect.js'
import { writeFile } from './export.js'
import { FileWriter } from './file-writer.js'

/** It is the same in every runtime mode, so that the file is too. */
const BLOCK_SIDE = 1024
const PERIODS: Record<string, number> = { [MERCATOR]: EQUATOR, 'EPSG:4326': 360 }

export function exportMosaic(
  { mm, pool, job }: { mm: Mapmend; pool: ToolsPool; job: Job },
  sources: MapSources,
  options: Partial<StreamMosaicOptions>,
): Promise<Blob | undefined> {
  const { index = 'all', onWarning } = options
  const { signal, priority } = job
  const asked = gridOptions(options)
  return writeFile(job, options, async (file, sink) => {
    const list = Array.isArray(sources) ? sources : [sources]
    const use = { isForFile: true, onWarning }
    const collection = await Collection.open(mm, list, { ...options, index, signal }, use)
    const held: { release(): void }[] = [{ release: () => collection.dispose() }]
    try {
      const stated = asked.crs ?? (file.format === 'pmtiles' ? MERCATOR : undefined)
      const { crs, extent, resolution } = await abortable(measure(collection, stated), signal)
      const { control, size } = blankSheet(crs, extent)
      const fit = new CoreObject('Fit', [control, { method: 'affine', plane: 'control' }])
      held.push(fit)
      const wanted: GridOptions = asked.size
        ? asked
        : { ...asked, resolution: asked.resolution ?? resolution }
      const planned = await callMethod({ pool, job }, fit, 'planExport', [
        ...size,
        1,
        wanted,
        file,
        BLOCK_SIDE,
      ])
      const warp = planWarp(fit, { width: size[0], height: size[1] }, planned.warp ?? {}, false)
      held.push(warp)
      const grid = await callMethod({ pool, job }, warp, 'grid', [])
      const painter = new Painter(collection, { priority, tolerance: asked.tolerance })
      const read = async (rect: Rect): Promise<Uint8Array> => {
        const area = { crs, period: PERIODS[crs], extent: extentOf(grid, rect) }
        const key = `${rect.x} ${rect.y}`
        const { pixels } = await painter.draw(
          { ...area, key, size: [rect.width, rect.height] },
          signal,
        )
        return pixels ? new Uint8Array(pixels.data.buffer) : new Uint8Array(bytesOf(rect))
      }
      await new FileWriter(pool, job, planned).run(read, sink)
    } finally {
      for (const part of held) part.release()
    }
  })
}

/** What holds all maps, and the pixel that keeps the detail of the finest. */
async function measure(
  collection: Collection,
  stated: string | undefined,
): Promise<{ crs: string; extent: Extent; resolution: XY }> {
  checkOption(collection.maps.length > 0, 'A mosaic needs at least one map.')
  let crs = stated
  const extents: Extent[] = []
  let resolution: XY = [Infinity, Infinity]
  for (const map of collection.maps) {
    const grid = await collection.open
      .use(map, async (open) => {
        const fit = await open.fit(collection.display.mask)
        crs ??= entryOf(fit).control.crs
        return fit.grid(await open.size(), { crs })
      })
      .catch((failure) => Promise.reject(named(map.description, failure)))
    const [, across, , , , down] = grid.geoTransform
    extents.push(extentOf(grid, { ...grid, x: 0, y: 0 }))
    resolution = [Math.min(resolution[0], across), Math.min(resolution[1], -down)]
  }
  return {
    crs: crs as string,
    extent: union(extents, PERIODS[crs as string] ?? Infinity),
    resolution,
  }
}

/** The core plans a file for one fit. So it is given that of a sheet which spans all the maps. */
function blankSheet(crs: string, extent: Extent): { control: Control; size: XY } {
  const [left, bottom, right, top] = extent
  const pixels = (length: number): number => Math.ceil((4096 * length) / longerSide(extent))
  const [width, height] = [pixels(right - left), pixels(top - bottom)]
  const points: Control['points'] = [
    { scan: [0, 0], map: [left, top] },
    { scan: [width, 0], map: [right, top] },
    { scan: [0, height], map: [left, bottom] },
  ]
  return { control: { crs, points }, size: [width, height] }
}

function extentOf({ geoTransform }: Grid, { x, y, width, height }: Rect): Extent {
  const [left, across, , top, , down] = geoTransform
  return [left + x * across, top + (y + height) * down, left + (x + width) * across, top + y * down]
}
