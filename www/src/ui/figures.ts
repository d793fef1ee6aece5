// Numbers as people read them.

/** In metres. */
export const INCH = 0.0254

/** Rounded to `digits` significant digits, but never within its whole part. */
export function figure(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return '–'
  const size = Math.abs(value)
  const decimals = size === 0 ? 0 : digits - 1 - Math.floor(Math.log10(size))
  const maximumFractionDigits = Math.min(Math.max(decimals, 0), 6)
  const text = size.toLocaleString('en', { maximumFractionDigits })
  return value < 0 && text !== '0' ? `−${text}` : text
}

/** Of those that are finite. NaN if none is. */
export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort()
  const middle = (sorted.length - 1) / 2
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2
}

/** `m`, or `map` where the unit of the map's coordinates is not known. */
export type Units = 'm' | 'map'

export function lengthText(length: number, units: Units): string {
  if (units === 'map') return `${figure(length)} units`
  return length >= 10_000 ? `${figure(length / 1000)} km` : `${figure(length)} m`
}

export function areaText(area: number, units: Units): string {
  if (units === 'map') return `${figure(area)} units²`
  return area >= 1e6 ? `${figure(area / 1e6)} km²` : `${figure(area)} m²`
}

export function bytesText(bytes: number): string {
  const step = Math.min(Math.max(Math.floor(Math.log10(bytes) / 3), 1), 4)
  return `${figure(bytes / 1000 ** step, 2)} ${'kMGT'[step - 1]}B`
}
