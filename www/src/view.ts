import type { Control, ControlLine, ControlPoint, Raster, Scan, XY } from 'mapmend'
import { count, find, say } from './dom.ts'
import { type Layer, Pane } from './pane.ts'
import { toImageData } from './png.ts'
import type { OpenControl, Work } from './work.ts'

interface Feature {
  id: string
  scan: XY[]
  map: XY[]
}

const scanPane = new Pane('#scan')
const correctedPane = new Pane('#corrected')

/** Puts a piece of work and its corrected picture on the page. */
export function showWork({ scan, control, truePlan }: Work, raster: Raster): void {
  const { width, height } = scan.handle
  const scanLayers = controlLayers(control, 'scan', scanToPixel(control.control, scan.handle))
  scanPane.show(scan.preview, scan.handle, scanLayers, `${scan.name} · ${width} × ${height} px`)

  const [left, pixelWidth, , top, , pixelHeight] = raster.geoTransform
  const toPixel = ([x, y]: XY): XY => [(x - left) / pixelWidth, (y - top) / pixelHeight]
  // The blocks' outlines show the streets between them.
  const plan = (truePlan ?? []).filter(({ kind }) => kind !== 'street' && kind !== 'lane')
  const truth = { className: 'truth', shapes: plan.map(({ map }) => map.map(toPixel)) }
  const layers = [truth, ...controlLayers(control, 'map', toPixel)]

  const points = features(control.control, 'points').length
  const lines = features(control.control, 'lines').length
  const facts = [count(points, 'point'), lines > 0 && count(lines, 'line'), raster.crs]
  correctedPane.show(toImageData(raster), raster, layers, facts.filter(Boolean).join(' · '))

  say(
    find('#warnings', HTMLElement),
    [...control.fit.warnings, ...raster.warnings].map(({ message }) => `Warning: ${message}`),
  )
  find('#show-points', HTMLInputElement).disabled = points === 0
  find('#show-lines', HTMLInputElement).disabled = lines === 0
  find('#show-truth', HTMLInputElement).disabled = !truePlan
  find('#show-sample', HTMLButtonElement).hidden = Boolean(truePlan)
  find('#download', HTMLButtonElement).disabled = false
}

/**
 * Control positions to image pixels, as the engine reads them: y may count upwards, and an image
 * of the stated shape but another size is a resized copy.
 */
function scanToPixel({ scanSize, scanAxis }: Control, { width, height }: Scan): (xy: XY) => XY {
  const [statedWidth, statedHeight] = scanSize ?? [width, height]
  const zoom = [width / statedWidth, height / statedHeight]
  const isCopy = Math.abs(zoom[0] - zoom[1]) <= 1 / statedWidth + 1 / statedHeight
  const [across, down] = isCopy ? zoom : [1, 1]
  return ([x, y]) => [x * across, scanAxis === 'up' ? height - y * down : y * down]
}

/** The enabled features, with the ids by which the engine's messages know them. */
function features(control: Control, kind: 'points' | 'lines'): Feature[] {
  const all: (ControlPoint | ControlLine)[] = control[kind] ?? []
  const vertices = (side: XY | XY[]): XY[] => (kind === 'points' ? [side] : side) as XY[]
  return all.flatMap(({ id, scan, map, enabled }, index) =>
    enabled === false
      ? []
      : { id: id ?? `${kind}[${index}]`, scan: vertices(scan), map: vertices(map) },
  )
}

/** Lines under points; features that a warning names stand out from the rest. */
function controlLayers(
  { control, fit }: OpenControl,
  side: 'scan' | 'map',
  toPixel: (xy: XY) => XY,
): Layer[] {
  const named = new Set(fit.warnings.flatMap((warning) => warning.features))
  return (['lines', 'points'] as const).flatMap((kind) =>
    [false, true].map((flagged) => ({
      className: flagged ? `${kind} flagged` : kind,
      shapes: features(control, kind)
        .filter(({ id }) => named.has(id) === flagged)
        .map((feature) => feature[side].map(toPixel)),
    })),
  )
}
