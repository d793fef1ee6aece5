// What the user chooses to see, and the controls for it.

import type { DistortionLayer, DistortionOptions, Measure } from 'mapmend'
import { setting } from '../../state/settings.ts'
import {
  checkbox,
  collapsible,
  field,
  hint,
  row,
  section,
  select,
  slider,
} from '../../ui/controls.ts'
import { h } from '../../ui/dom.ts'
import { numberField } from '../parts.ts'
import { ALL_LAYERS, LAYERS } from './layers.ts'
import { ALL_MEASURES, MEASURES } from './measures.ts'
import type { Basis, Scope } from './study.ts'

export interface Choices extends Scope {
  measure: Measure
  coloured: boolean
  opacity: number
  layers: Set<DistortionLayer>
  /** The scan's own colours would be mistaken for those of a measure. */
  greyed: boolean
  options: DistortionOptions
  magnify?: number
}

const BASES: Record<Basis, string> = {
  tps: 'Thin plate spline (advised)',
  multiquadric: 'Multiquadric, as in MapAnalyst',
  affine: 'Affine',
  correction: 'The method of the correction',
}

/** The choices as they were last made, and the way to keep them. Lengths suit one map alone. */
export function keptChoices(): [Choices, keep: () => void] {
  const layers = setting('distortion.layers', 'grid')
  const kept = {
    measure: setting('distortion.measure', 'log2AreaScale', ALL_MEASURES),
    basis: setting('distortion.basis', 'tps', Object.keys(BASES) as Basis[]),
    coloured: setting('distortion.coloured', true),
    opacity: setting('distortion.opacity', 0.8),
    wholeSheet: setting('distortion.wholeSheet', false),
    greyed: setting('distortion.greyed', true),
  }
  const choices = {
    ...Object.fromEntries(Object.entries(kept).map(([key, { value }]) => [key, value])),
    layers: new Set(ALL_LAYERS.filter((layer) => layers.value.split(' ').includes(layer))),
    options: {},
  } as Choices
  const keep = (): void => {
    for (const [key, each] of Object.entries(kept)) each.value = choices[key as keyof typeof kept]
    layers.value = [...choices.layers].join(' ')
  }
  return [choices, keep]
}

export function showSection(
  choices: Choices,
  changed: () => void,
  restyled: () => void,
): HTMLElement {
  const meaning = hint(MEASURES[choices.measure].meaning)
  const names = Object.fromEntries(ALL_MEASURES.map((key) => [key, MEASURES[key].name]))
  const measure = select<Measure>(names, choices.measure, (value) => {
    choices.measure = value
    meaning.textContent = MEASURES[value].meaning
    changed()
  })
  const colours = checkbox('Colours', choices.coloured, (on) => {
    choices.coloured = on
    opacity.disabled = !on
    changed()
  })
  const opacity = slider(choices.opacity, (value) => {
    choices.opacity = value
    restyled()
  })
  Object.assign(opacity, { ariaLabel: 'Strength of the colours', disabled: !choices.coloured })
  const layers = ALL_LAYERS.map((layer) =>
    checkbox(LAYERS[layer].name, choices.layers.has(layer), (on) => {
      choices.layers[on ? 'add' : 'delete'](layer)
      changed()
    }),
  )
  return section(
    'Where the map is wrong',
    field('Measure for colours and isolines', measure),
    meaning,
    h(
      'div',
      { className: 'pairs' },
      colours,
      opacity,
      ...layers,
      checkbox('Grey scan', choices.greyed, (on) => {
        choices.greyed = on
        restyled()
      }),
      checkbox('Whole sheet', choices.wholeSheet, (on) => {
        choices.wholeSheet = on
        changed()
      }),
    ),
  )
}

export function settingsSection(choices: Choices, changed: () => void): HTMLElement {
  const set = (options: DistortionOptions): void => {
    choices.options = { ...choices.options, ...options }
    changed()
  }
  const { setting: frame, direction = 'toScan', spacing, radius, buffer } = choices.options
  const basis = select(BASES, choices.basis, (value) => {
    choices.basis = value
    changed()
  })
  const references = { auto: 'Whichever suits', map: 'A flat modern map', globe: 'The globe' }
  const reference = select(references, frame ?? 'auto', (value) =>
    set({ setting: value === 'auto' ? undefined : value }),
  )
  const directions = { toScan: 'Modern to old', toMap: 'Old to modern' }
  const enlarge = (magnify: number | undefined): void => {
    choices.magnify = magnify
    changed()
  }
  return collapsible(
    'Settings',
    field('Analyse with', basis),
    row(
      field('Compare with', reference),
      field(
        'Direction',
        select(directions, direction, (value) => set({ direction: value })),
      ),
    ),
    row(
      numberField('Spacing', spacing, (value) => set({ spacing: value })).element,
      numberField('Radius', radius, (value) => set({ radius: value })).element,
      numberField('Buffer', buffer, (value) => set({ buffer: value }), 'none').element,
    ),
    hint(
      'Spacing is between grid lines, ellipses and samples. The averaged measures use the points ' +
        'within the radius. The table reaches a buffer beyond the points. All are in the map’s ' +
        'unit, or in metres if that is degrees.',
    ),
    numberField('Enlarge arrows, circles and ellipses by', choices.magnify, enlarge, '1').element,
  )
}
