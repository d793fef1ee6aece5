// The element's attributes, read and checked.

import type { DisplayOptions } from '../api/layers.js'
import { colour } from '../mosaic/display.js'
import { checkOption } from '../support/guards.js'

export const DISPLAY_ATTRIBUTES = [
  'transparent-paper',
  'paper-tolerance',
  'saturation',
  'tint',
  'mask',
] as const

export const ATTRIBUTES = [
  'src',
  'index',
  'label',
  'opacity',
  'swipe',
  'distortion',
  ...DISPLAY_ATTRIBUTES,
  'center',
  'zoom',
  'basemap',
  'attribution',
  'assets',
  'loading',
] as const

export type Attribute = (typeof ATTRIBUTES)[number]

/** The values of `distortion`, and what the menu calls them. */
export const DISTORTIONS = {
  none: 'None',
  area: 'Area',
  angles: 'Angles',
  grid: 'Grid',
  indicatrices: 'Ellipses',
  vectors: 'Displacements',
}

export type Distortion = keyof typeof DISTORTIONS

export function numberIn(name: Attribute, text: string, min: number, max: number): number {
  const value = text.trim() === '' ? Number.NaN : Number(text)
  checkOption(
    value >= min && value <= max,
    `${name} must be a number from ${min} to ${max}, but is "${text}".`,
  )
  return value
}

export function indexNamed(text: string): number | 'all' {
  checkOption(
    /^\s*(all|\d+(\.0*)?)\s*$/.test(text),
    `index must be a whole number from 0, or all, but is "${text}".`,
  )
  return text.trim() === 'all' ? 'all' : Number(text)
}

/** Every option is given, so that an attribute which was removed goes back to its default. */
export function displayOptions(read: (name: Attribute) => string | undefined): DisplayOptions {
  const [paper = 'none', tint = 'none', mask = 'on'] = [
    read('transparent-paper'),
    read('tint'),
    read('mask'),
  ]
  checkOption(mask === 'on' || mask === 'off', `mask must be on or off, but is "${mask}".`)
  const isNamed = paper === 'auto' || paper === 'none'
  if (!isNamed) colour('transparent-paper', paper)
  if (tint !== 'none') colour('tint', tint)
  return {
    transparentPaper: isNamed ? paper === 'auto' : paper,
    paperTolerance: numberIn('paper-tolerance', read('paper-tolerance') ?? '0.1', 0, 1),
    saturation: numberIn('saturation', read('saturation') ?? '1', 0, 4),
    tint: tint !== 'none' && tint,
    mask: mask === 'on',
  }
}

export function place(text: string): [number, number] {
  const parts = text.trim().split(/\s*,\s*|\s+/)
  const [longitude = Number.NaN, latitude = Number.NaN] = parts.map(Number.parseFloat)
  checkOption(
    parts.length === 2 && Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90,
    `center must be a longitude and a latitude, such as "7.59, 47.56", but is "${text}".`,
  )
  return [longitude, latitude]
}

export function distortionNamed(text: string): Distortion {
  checkOption(
    Object.hasOwn(DISTORTIONS, text),
    `distortion must be one of ${Object.keys(DISTORTIONS).join(', ')}, but is "${text}".`,
  )
  return text as Distortion
}

export function tileTemplate(text: string): string {
  checkOption(
    [/\{z\}/, /\{x\}/, /\{-?y\}/].every((part) => part.test(text)),
    `basemap must be an address with {z}, {x} and {y} in it, but is "${text}".`,
  )
  return text
}
