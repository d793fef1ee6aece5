// Downloading the corrected map.

import type { ExportOptions, Grid, GridOptions, Resampling } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import { DEGREES, MERCATOR } from '../geo/systems.ts'
import { button, collapsible, field, hint, row, section, select } from '../ui/controls.ts'
import { h } from '../ui/dom.ts'
import { download } from '../ui/download.ts'
import { figure } from '../ui/figures.ts'
import { isOutdated } from '../ui/messages.ts'
import { task } from '../ui/task.ts'
import { messageOf, stem } from '../ui/words.ts'
import { systemField, systemTyped } from './system-field.ts'

type Format = NonNullable<ExportOptions['format']>

const FORMATS: Record<Format, string> = {
  geotiff: 'GeoTIFF, for QGIS and ArcGIS',
  png: 'PNG, for print and slides',
  pmtiles: 'PMTiles, for web maps',
}
const EXTENSIONS: Record<Format, string> = { geotiff: 'tif', png: 'png', pmtiles: 'pmtiles' }

function pixelText({ crs, geoTransform: [, width] }: Grid): string {
  return figure(width) + (crs === DEGREES ? '°' : ' map units')
}

/** Made once, so that a long export goes on while the user looks at other steps. */
export function pictureExport({ store, mm, messages }: AppContext): {
  element: HTMLElement
  update(): void
} {
  const format = select(FORMATS, 'geotiff', update)
  const crs = h('input', { placeholder: 'that of the control', onchange: update })
  const pixel = h('input', {
    type: 'number',
    min: '0',
    step: 'any',
    placeholder: 'as in the scan',
    oninput: update,
  })
  const resampling = select<Resampling>(
    { bilinear: 'Smooth', cubic: 'Sharp', nearest: 'Exact colours' },
    'bilinear',
  )
  const credit = h('input')
  const creditField = field('Attribution', credit)
  const size = h('p', { className: 'hint steady', role: 'status' })
  const name = (): string => `${stem(store.sheet?.name ?? 'map')}-corrected`
  let grid: Grid | undefined
  let generation = 0

  const options = (): GridOptions => ({
    crs: format.value === 'pmtiles' ? MERCATOR : systemTyped(crs),
    resolution: pixel.value ? pixel.valueAsNumber : undefined,
    resampling: resampling.value as Resampling,
  })

  const save = task(messages, 'Download the map', async (job) => {
    const { sheet, scan } = store
    if (!sheet || !scan) throw new Error('No scan is open.')
    const chosen = format.value as Format
    const file = `${name()}.${EXTENSIONS[chosen]}`
    const tiles = chosen === 'pmtiles' && {
      name: sheet.name,
      attribution: credit.value || undefined,
    }
    const wanted = { ...options(), ...tiles, ...job, format: chosen, priority: -1 }
    // A fit of its own, since the page's may still be that of the edit before.
    const fit = await mm.fit(sheet.control, sheet.options)
    download(await fit.export(scan, wanted).finally(() => fit.dispose()), file)
  })

  const sidecar = (
    label: string,
    ending: string,
    write: (grid: Grid) => Promise<string>,
  ): HTMLElement =>
    button(label, async () => {
      try {
        if (grid) download(await write(grid), `${name()}.${ending}`)
      } catch (error) {
        messages.fail('export', error)
      }
    })
  const sidecars = h(
    'div',
    { className: 'stack' },
    hint('A PNG does not know its place. For a GIS, keep one of these beside it.'),
    row(
      sidecar('World file', 'pgw', (it) => mm.worldFile(it)),
      sidecar('GDAL .aux.xml', 'png.aux.xml', (it) => mm.auxXml(it)),
    ),
  )

  async function update(): Promise<void> {
    const { fit, scan, sheet } = store
    const mine = ++generation
    const tiled = format.value === 'pmtiles'
    crs.disabled = tiled || !sheet?.control.crs
    if (!sheet?.control.crs) crs.value = ''
    creditField.hidden = !tiled
    sidecars.hidden = format.value !== 'png' || !fit
    save.element.hidden = !fit
    grid = undefined
    try {
      if (!fit || !scan) throw new Error(store.whyNoFit)
      if (tiled && !sheet?.control.crs)
        throw new Error('Web tiles need a coordinate system. Choose one under Open.')
      const found = await fit.grid(scan, options())
      if (mine !== generation) return
      grid = found
      const [width, height] = [grid.width, grid.height].map((side) => side.toLocaleString('en'))
      size.textContent = tiled
        ? 'One file of tiles, at every zoom that the scan has detail for.'
        : `${width} × ${height} pixels, each ${pixelText(grid)} wide.`
    } catch (error) {
      if (mine === generation && !isOutdated(error)) size.textContent = messageOf(error)
    }
  }

  // A size in one map's units means nothing for another.
  store.watch(
    () => [store.sheet?.id, store.sheet?.control.crs],
    () => {
      crs.value = pixel.value = ''
    },
  )

  const settings = collapsible(
    'Size and projection',
    systemField(mm, 'Coordinate system of the file', crs),
    row(field('Pixel size, in its units', pixel), field('Resampling', resampling)),
    creditField,
  )
  return {
    element: section(
      'The corrected map',
      field('Picture format', format),
      size,
      settings,
      save.element,
      sidecars,
    ),
    update,
  }
}
