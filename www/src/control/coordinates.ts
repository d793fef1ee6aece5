const NUMBER = String.raw`\d+(?:[.,]\d+)?`
const ANGLE = new RegExp(
  String.raw`^(-)?(${NUMBER})\s*°?(?:(?<=[\s°])\s*(${NUMBER})\s*['′’]?(?:(?<=[\s'′’])\s*(${NUMBER})\s*(?:["″”]|'')?)?)?\s*([NSEW])?$`,
  'i',
)

/** A typed number, or with `degrees` also an angle such as 47° 33′ 12″ N. NaN for anything else. */
export function parseCoordinate(typed: string, degrees: boolean): number {
  const text = typed.trim().replace('−', '-')
  const number = (digits = '0'): number => Number(digits.replace(',', '.'))
  if (/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(text)) return number(text)
  const parts = degrees && ANGLE.exec(text)
  if (!parts) return Number.NaN
  const [, minus, whole, minutes, seconds, quarter = ''] = parts
  if (number(minutes) >= 60 || number(seconds) >= 60) return Number.NaN
  const sign = minus || /[SW]/i.test(quarter) ? -1 : 1
  return sign * (number(whole) + number(minutes) / 60 + number(seconds) / 3600)
}

/** Short enough to read, and finer than anyone can click. */
export function formatCoordinate(value: number | undefined, digits: number): string {
  return value === undefined ? '' : String(Number(value.toPrecision(digits)))
}
