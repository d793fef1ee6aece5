// What the synthetic atlas sheet names. Positions are longitude and latitude.

import type { XY } from '../geometry.ts'

/** Towns and capes, which are also the control. `left` puts the name on the west side. */
export const PLACES: { name: string; at: XY; left?: boolean }[] = [
  { name: 'Panama', at: [-79.52, 8.98], left: true },
  { name: 'Cartagena', at: [-75.51, 10.4], left: true },
  { name: 'Caracas', at: [-66.9, 10.49] },
  { name: 'Georgetown', at: [-58.16, 6.8] },
  { name: 'Cayenne', at: [-52.33, 4.93] },
  { name: 'Bogotá', at: [-74.07, 4.71] },
  { name: 'Quito', at: [-78.47, -0.18] },
  { name: 'Belém', at: [-48.5, -1.46] },
  { name: 'Manaus', at: [-60.02, -3.12] },
  { name: 'Iquitos', at: [-73.25, -3.75] },
  { name: 'Fortaleza', at: [-38.53, -3.73] },
  { name: 'Paita', at: [-81.11, -5.09], left: true },
  { name: 'Recife', at: [-34.88, -8.05] },
  { name: 'Lima', at: [-77.04, -12.05], left: true },
  { name: 'Salvador', at: [-38.5, -12.97] },
  { name: 'Cuiabá', at: [-56.1, -15.6] },
  { name: 'La Paz', at: [-68.15, -16.5] },
  { name: 'Rio de Janeiro', at: [-43.17, -22.91] },
  { name: 'Antofagasta', at: [-70.4, -23.65], left: true },
  { name: 'Asunción', at: [-57.58, -25.26] },
  { name: 'Porto Alegre', at: [-51.22, -30.03] },
  { name: 'Valparaíso', at: [-71.62, -33.05], left: true },
  { name: 'Buenos Aires', at: [-58.38, -34.6], left: true },
  { name: 'Valdivia', at: [-73.25, -39.81], left: true },
  { name: 'Puerto Deseado', at: [-65.9, -47.75] },
  { name: 'Cape Horn', at: [-67.27, -55.98] },
]

export const WATERS: { name: string; at: XY; angle: number }[] = [
  { name: 'PACIFIC OCEAN', at: [-88, -22], angle: 1.35 },
  { name: 'ATLANTIC OCEAN', at: [-38, 7], angle: 0.5 },
]

export const REGIONS: { name: string; at: XY; angle: number }[] = [
  { name: 'AMAZONIA', at: [-60, -7.5], angle: 0 },
  { name: 'GRAN CHACO', at: [-61.5, -22], angle: -0.5 },
  { name: 'PATAGONIA', at: [-69.3, -44], angle: -1.5 },
]

/** The crest of the Andes. */
export const ANDES: XY[] = [
  [-71, 8.5],
  [-75.8, 3],
  [-78.6, -2.5],
  [-77.6, -8.5],
  [-73.5, -13.5],
  [-69, -18],
  [-67.5, -23],
  [-69.5, -30],
  [-70.6, -37],
  [-72, -44],
  [-73, -50],
]
