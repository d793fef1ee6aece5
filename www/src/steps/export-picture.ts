// Downloading the corrected map.

import type { ExportOptions, Fit, Grid, GridOptions, Resampling, Scan } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import { DEGREES, EQUATOR, MERCATOR } from '../geo/systems.ts'
import { fileStemOf, titleOf } from '../state/project.ts'
import { setting } from '../state/settings.ts'
import { button, checkbox, collapsible, field, hint, row, section, select } from '../ui/controls.ts'
import { fill, find, h } from '../ui/dom.ts'
import { download, saveFile } from '../ui/download.ts'
import { bytesText, figure } from '../ui/figures.ts'
import { isOutdated } from '../ui/messages.ts'
import { task } from '../ui/task.ts'
import { messageOf } from '../ui/words.ts'
import { systemField, systemTyped } from './system-field.ts'

type Format = NonNullable<ExportOptions['format']>

const FORMATS: Record<Format, string> = {
  geotiff: 'GeoTIFF, for QGIS and ArcGIS',
  png: 'PNG, for print and slides',
  pmtiles: 'PMTiles, for web maps',
}
const EXTENSIONS: Record<Format, string> = { geotiff: 'tif', png: 'png', pmtiles: 'pmtiles' }
const RESAMPLINGS: Record<Resampling, string> = {
  bilinear: 'Smooth',
  cubic: 'Sharp',
  lanczos: 'Sharpest',
  nearest: 'Exact colours',
}
/** What a scanned map usually takes once it is compressed without loss. */
const BYTES_PER_PIXEL = 2
/** A file is questioned beyond `always`, or beyond `pixels` if it has `times` those of the scan. */
const ABSURD = { always: 2e9, pixels: 5e7, times: 10 }

function pixelText({ crs, geoTransform: [, width] }: Grid): string {
  return figure(width) + (crs === DEGREES ? '°' : ' map units')
}

function sizeText({ width, height }: Grid): string {
  return `${width.toLocaleString('en')} × ${height.toLocaleString('en')} pixels`
}

/** What to ask before a file of an unlikely size is made. */
function doubtAbout(grid: Grid, scan: Scan): string | undefined {
  const pixels = grid.width * grid.height
  const times = pixels / (scan.width * scan.height)
  const isEnlarged = pixels > ABSURD.pixels && times > ABSURD.times
  const size = `The file would have ${sizeText(grid)}, and may take ${bytesText(BYTES_PER_PIXEL * pixels)}.`
  if (!isEnlarged) return pixels > ABSURD.always ? size : undefined
  return `${size} That is ${figure(times, 2)} times the scan’s pixels, and adds no detail. Check the pixel size, and look for a stray point.`
}

/** Made once, so that a long export goes on while the user looks at other steps. */
export function pictureExport({ store, mm, messages }: AppContext): {
  element: HTMLElement
  update(): void
} {
  const format = setting('export.picture', 'geotiff', Object.keys(FORMATS) as Format[])
  const resampling = setting(
    'export.resampling',
    'bilinear',
    Object.keys(RESAMPLINGS) as Resampling[],
  )
  const crs = h('input', { placeholder: 'Automatic', onchange: update })
  const pixel = h('input', {
    type: 'number',
    min: '0',
    step: 'any',
    placeholder: 'as in the scan',
    oninput: update,
  })
  /** The user's answer, if any. */
  let keepsSystem: boolean | undefined
  const own = checkbox('Keep the system of the control', false, (on) => {
    keepsSystem = on
    void update()
  })
  const credit = h('input')
  const creditField = field('Attribution', credit)
  const size = h('p', { className: 'hint steady', role: 'status' })
  const question = h('div', { className: 'optional' })
  const name = (): string => `${fileStemOf(store.sheet)}-corrected`
  let generation = 0

  /** The screen's system, unless it cuts off a pole, or a GIS is better served by a projection. */
  async function suitsScreen(fit: Fit, scan: Scan): Promise<boolean> {
    const { geoTransform } = await fit.grid(scan, { crs: MERCATOR, size: [1, 1] })
    const [, width, , top, , height] = geoTransform
    if (Math.max(top, -top - height) > 0.999 * (EQUATOR / 2)) return false
    // A degree is some 100,000 times as long as any unit of a projection.
    const isInDegrees = width / (await fit.grid(scan, { size: [1, 1] })).geoTransform[1] > 1e4
    return format.value === 'png' || isInDegrees
  }

  async function options(fit: Fit, scan: Scan): Promise<GridOptions> {
    const chosen = format.value === 'pmtiles' ? MERCATOR : systemTyped(crs)
    const isOpen = !chosen && store.sheet?.control.crs
    const isAsShown = isOpen && !(keepsSystem ?? !(await suitsScreen(fit, scan).catch(() => false)))
    return {
      crs: isAsShown ? MERCATOR : chosen,
      resolution: pixel.value ? pixel.valueAsNumber : undefined,
      resampling: resampling.value,
    }
  }

  /** Resolves to whether the user wants it all the same. */
  function ask(doubt: string, signal: AbortSignal): Promise<boolean> {
    return new Promise<boolean>((resolve) => {
      const yes = button('Make it anyway', () => resolve(true))
      const no = button('Do not make it', () => resolve(false))
      const text = h('p', { role: 'alert' }, doubt)
      fill(question, h('div', { className: 'note warning stack' }, text, row(yes, no)))
      save.element.hidden = true
      no.focus()
      signal.addEventListener('abort', () => resolve(false))
    }).finally(() => {
      fill(question)
      save.element.hidden = !store.fit
    })
  }

  const save = task(messages, 'Download the map', async (job) => {
    const { sheet, scan } = store
    if (!sheet || !scan) throw new Error('No scan is open.')
    const [chosen, file] = [format.value, `${name()}.${EXTENSIONS[format.value]}`]
    const tiles = chosen === 'pmtiles' && {
      name: titleOf(sheet),
      attribution: credit.value || undefined,
    }
    // A fit of its own, since the page's may still be that of the edit before.
    const fit = await mm.fit(sheet.control, sheet.options)
    try {
      const where = await options(fit, scan)
      const planned = await fit.grid(scan, where)
      const doubt = doubtAbout(planned, scan)
      if (doubt && !(await ask(doubt, job.signal))) return
      const wanted = { ...where, ...tiles, ...job, format: chosen, priority: -1 }
      await saveFile(file, BYTES_PER_PIXEL * planned.width * planned.height, async (to) =>
        to ? void (await fit.export(scan, { ...wanted, to })) : fit.export(scan, wanted),
      )
    } finally {
      fit.dispose()
    }
  })

  const sidecar = (
    label: string,
    ending: string,
    write: (grid: Grid) => Promise<string>,
  ): HTMLElement =>
    button(label, async () => {
      try {
        const { fit, scan } = store
        if (fit && scan)
          download(
            await write(await fit.grid(scan, await options(fit, scan))),
            `${name()}.${ending}`,
          )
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
    // The question was about the settings as they were.
    if (question.hasChildNodes()) save.cancel()
    crs.disabled = tiled || !sheet?.control.crs
    if (!sheet?.control.crs) crs.value = ''
    const ownBox = find('input', HTMLInputElement, own)
    ownBox.disabled = crs.disabled || crs.value !== ''
    creditField.hidden = !tiled
    sidecars.hidden = format.value !== 'png' || !fit
    save.element.hidden = !fit
    try {
      if (!fit || !scan) throw new Error(store.whyNoFit)
      if (tiled && !sheet?.control.crs)
        throw new Error('Web tiles need a coordinate system. Choose one under Open.')
      const where = await options(fit, scan)
      const grid = await fit.grid(scan, where)
      if (mine !== generation) return
      ownBox.checked = !where.crs
      const system = where.crs === MERCATOR ? ' It is in Web Mercator, as on the screen.' : ''
      size.textContent = tiled
        ? 'One file of tiles, at every zoom that the scan has detail for.'
        : `${sizeText(grid)}, each ${pixelText(grid)} wide.${system}`
    } catch (error) {
      if (mine === generation && !isOutdated(error)) size.textContent = messageOf(error)
    }
  }

  // A size in one map's units means nothing for another.
  store.watch(
    () => [store.sheet?.id, store.sheet?.control.crs],
    () => {
      crs.value = pixel.value = ''
      keepsSystem = undefined
    },
  )

  const formats = select(FORMATS, format.value, (value) => {
    format.value = value
    void update()
  })
  const resamplings = select(RESAMPLINGS, resampling.value, (value) => {
    resampling.value = value
  })
  const settings = collapsible(
    'Size and projection',
    own,
    systemField(mm, 'Coordinate system of the file', crs),
    row(field('Pixel size, in its units', pixel), field('Resampling', resamplings)),
    creditField,
  )
  return {
    element: section(
      'The corrected map',
      field('Picture format', formats),
      size,
      settings,
      question,
      save.element,
      sidecars,
    ),
    update,
  }
}
