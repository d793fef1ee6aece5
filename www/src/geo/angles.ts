// Angles as old maps print them, rewritten in forms that `parsePosition` reads.

import type { XY } from 'mapmend'

export const DEGREES_IN_GRAD = 0.9

/** East of Greenwich, as PROJ has them. Madrid is EPSG's, which is 47 m from that. */
export const MERIDIANS = {
  Greenwich: 0,
  Ferro: -17 - 40 / 60,
  Paris: 2.337229166667,
  Athens: 23.7163375,
  Bern: 7.439583333333,
  Bogotá: -74.080916666667,
  Brussels: 4.367975,
  Copenhagen: 12.577875,
  Jakarta: 106.807719444444,
  Lisbon: -9.131906111111,
  Madrid: -3.687375,
  Oslo: 10.722916666667,
  Rome: 12.452333333333,
  Stockholm: 18.058277777778,
}

const FRACTIONS: Record<string, string> = { '¼': '.25', '½': '.5', '¾': '.75' }
const NUMBER = String.raw`\d+(?:[.,]\d+)?`
/** Grads, and then decimals, or hundredths (c) and ten-thousandths (cc). */
const GRADS = new RegExp(
  String.raw`(\d+)\s*gr?[\s.,]*(${NUMBER})\s*(c(?![a-z])|['′’])?(?:\s*(${NUMBER})\s*(?:cc|''|′′|["″”]))?`,
  'i',
)

export function inDegrees(text: string): string {
  return text
    .trim()
    .replace(/(?<=\d)\s*[¼½¾]/g, (sign) => FRACTIONS[sign.trim()])
    .replace(/^(-?\d{1,3})\s+(\d{1,2}(?:[.,]\d+)?)$/, '$1° $2′')
    .replace(/\bv\.\s*/, 'von ')
    .replace(/\s(Br|L)\.(?=\s|$)/, '')
}

/** A number with no unit counts grads. One with a degree sign stays as it is. */
export function inGrads(typed: string): string {
  const text = typed.replace(/[ᴳᵍ]/g, 'g').replaceAll('ᶜ', 'c')
  if (/[°º˚]/.test(text)) return inDegrees(text)
  const number = (digits = '0'): number => Number(digits.replace(',', '.'))
  const refuse = (): never => {
    throw new Error(`“${typed.trim()}” cannot be read as grads. Type them as in 54g 30c or 54.30.`)
  }
  if (GRADS.test(text))
    return text.replace(GRADS, (_, whole, part, mark, rest) => {
      if (!mark && !rest) return /^\d+$/.test(part) ? `${whole}.${part} g ` : refuse()
      if (number(part) >= 100 || number(rest) >= 100) refuse()
      return `${(number(whole) + number(part) / 100 + number(rest) / 10_000).toFixed(8)} g `
    })
  if (text.match(new RegExp(NUMBER, 'g'))?.length !== 1) refuse()
  if (/\d\s*g(r|on|rade?s?)?\b/i.test(text)) return text
  return text.replace(new RegExp(NUMBER), (digits) => `${number(digits)} g `)
}

export function formatDegrees([longitude, latitude]: XY): string {
  const east = longitude - 360 * Math.round(longitude / 360)
  const angle = (value: number, letters: string): string =>
    `${Number(Math.abs(value).toFixed(5))}° ${letters[Number(value < 0)]}`
  return `${angle(latitude, 'NS')}, ${angle(east, 'EW')}`
}
