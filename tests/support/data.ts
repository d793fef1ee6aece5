// The real maps, which are not part of the repository, and synthetic stand-ins.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'

export const dataFolder = process.env.MAPMEND_DATA

/** Options for a test that reads real data. */
export const needsData = { skip: dataFolder ? false : 'MAPMEND_DATA is not set' }

export function dataPath(path) {
  return join(dataFolder, path)
}

export function readJson(path) {
  return JSON.parse(readFileSync(dataPath(path), 'utf8'))
}

/** A real map's control, with its scan side scaled by `factor`. */
export function realMap(name, factor = 1) {
  const control = readJson(`control/${name}.json`)
  const scale = ([x, y]) => [x * factor, y * factor]
  for (const point of control.points) point.scan = scale(point.scan)
  for (const line of control.lines) line.scan = line.scan.map(scale)
  return { ...control, scanSize: scale(control.scanSize).map(Math.ceil) }
}

export function seededRandom(seed) {
  let state = seed
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return state / 2 ** 32
  }
}

/** Synthetic control: a square sheet, smoothly bent, with points and short lines on a jittered lattice. */
export function syntheticControl({ points = 25, lines = 0, side = 400, seed = 1 } = {}) {
  const random = seededRandom(seed)
  const bend = ([x, y]) => [
    2 * (x + 0.03 * side * Math.sin((5 * y) / side)),
    -2 * (y + 0.03 * side * Math.cos((4 * x) / side)),
  ]
  const across = Math.ceil(Math.sqrt(points + lines))
  const cell = side / across
  const cells = Array.from({ length: across * across }, (_, index) => ({ index, order: random() }))
  const spots = cells
    .sort((a, b) => a.order - b.order)
    .map(({ index }) => () => [
      ((index % across) + 0.1 + 0.8 * random()) * cell,
      (Math.floor(index / across) + 0.1 + 0.8 * random()) * cell,
    ])
  return {
    scanSize: [side, side],
    points: spots.slice(0, points).map((spot, index) => {
      const scan = spot()
      return { id: `p${index}`, scan, map: bend(scan) }
    }),
    lines: spots.slice(points, points + lines).map((spot, index) => {
      const scan = [spot(), spot()]
      return { id: `l${index}`, scan, map: scan.map(bend) }
    }),
  }
}
