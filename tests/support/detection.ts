// Synthetic sheets with a known frame, graticule and lines, and the measures of finding them.

import { readdirSync, readFileSync } from 'node:fs'
import { dataPath, readJson } from './data.js'
import { blankSheet, rivers, sampled, stroke, toSegment } from './drawings.js'
import { project, randomFrom } from './projected.js'
import { drawUnwarped } from './scans.js'

export const distance = ([a, b], [c, d]) => Math.hypot(a - c, b - d)

/** How far the worst of `positions` is from a path. */
export function strayFrom(path, positions) {
  const nearest = (p) => Math.min(...path.slice(1).map((end, i) => toSegment(p, path[i], end)))
  return Math.max(...positions.map(nearest))
}

/** The Hausdorff distance between the vertices of two rings and the other's edges. */
export function ringDistance(a, b) {
  return Math.max(strayFrom([...a, a[0]], b), strayFrom([...b, b[0]], a))
}

/** A map in a thin neatline, with rules at these distances outside it. `place` is as for `rivers`. */
export function framedSheet(place, { rules = [0.02], size = [800, 640], seed = 1 } = {}) {
  const ring = (out) => {
    const side = (t) => -out + t * (1 + 2 * out)
    const sides = [
      (t) => [side(t), -out],
      (t) => [1 + out, side(t)],
      (t) => [1 - side(t), 1 + out],
      (t) => [-out, 1 - side(t)],
    ]
    return sides.flatMap((at) => sampled(40, (t) => place(at(t))))
  }
  const sheet = blankSheet(...size)
  rivers(sheet, 60, seed, place)
  stroke(sheet, [ring(0)], 1.2)
  for (const out of rules) stroke(sheet, [ring(out)], 3)
  return { sheet, mask: ring(0), corners: [0, 41, 82, 123].map((i) => ring(0)[i]) }
}

/**
 * A graticule that PROJ has projected, among rivers. `window` is west, south, east and north, and
 * is fitted into the sheet. With `marks`, only a small cross is drawn at each crossing.
 */
export function graticuleSheet(
  definition,
  [west, south, east, north],
  step,
  { size = [900, 700], turn = 0, thickness = 1.2, marks = false } = {},
) {
  const values = (from, to) =>
    sampled(Math.round((to - from) / step), (t) => from + t * (to - from))
  const [lons, lats] = [values(west, east), values(south, north)]
  const maps = lons.flatMap((lon) => lats.map((lat) => [lon, lat]))
  const arm = step / 22
  const lines = marks
    ? maps.flatMap(([lon, lat]) => [
        sampled(60, (t) => [lon + (2 * t - 1) * arm * 1.3, lat]),
        sampled(60, (t) => [lon, lat + (2 * t - 1) * arm]),
      ])
    : [
        ...lons.map((lon) => sampled(60, (t) => [lon, south + t * (north - south)])),
        ...lats.map((lat) => sampled(60, (t) => [west + t * (east - west), lat])),
      ]
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)]
  const plane = project(definition, [...maps, ...lines.flat()]).map(([x, y]) => [
    cos * x - sin * y,
    -sin * x - cos * y,
  ])
  const [low, high] = [Math.min, Math.max].map((end) =>
    [0, 1].map((axis) => end(...plane.map((p) => p[axis]))),
  )
  const scale = 0.92 * Math.min(...size.map((side, axis) => side / (high[axis] - low[axis])))
  const pixels = plane.map((p) =>
    p.map((value, axis) => size[axis] / 2 + scale * (value - (low[axis] + high[axis]) / 2)),
  )
  const sheet = blankSheet(...size)
  rivers(sheet, 70, 2)
  for (const i of lines.keys())
    stroke(sheet, [pixels.slice(maps.length + 61 * i).slice(0, 61)], thickness)
  const wrapped = ([lon, lat]) => [lon > 180 ? lon - 360 : lon, lat]
  return { sheet, crossings: maps.map((map, i) => ({ scan: pixels[i], map: wrapped(map) })) }
}

/** The known point with the coordinates of `map`, to a hundredth. */
export const crossingAt = (known, map) => known.find((point) => distance(point.map, map) < 0.01)

/** For each known crossing, the distance to the found one of its coordinates. */
export function crossingErrors(known, found) {
  return known.map(({ scan, map }) => {
    const point = crossingAt(found, map)
    return point ? distance(point.scan, scan) : Infinity
  })
}

/** Three or four known crossings that span a fair part of the sheet, each `error` pixels off. */
export function roughCrossings({ points, scanSize }, seed, error) {
  const { between, pick } = randomFrom(seed)
  for (;;) {
    const chosen = [...new Set(sampled(2 + (seed % 2), () => pick(points)))]
    const [[ax, ay], [bx, by], [cx, cy] = [ax, ay]] = [...chosen, ...chosen].map((p) => p.scan)
    const area = Math.abs((bx - ax) * (cy - ay) - (by - ay) * (cx - ax)) / 2
    if (area < 0.06 * scanSize[0] * scanSize[1]) continue
    return chosen.map(({ scan: [x, y], map }) => {
      const angle = between(0, 2 * Math.PI)
      return { scan: [x + error * Math.cos(angle), y + error * Math.sin(angle)], map }
    })
  }
}

/** The real sheets with a mask. Where that has bays, the control points are the corners. */
export function realFrames() {
  const files = readdirSync(dataPath('matching/frames')).filter((name) => name.endsWith('.json'))
  return files.sort().map((file) => {
    const { mask, points, scanSize } = readJson(`matching/frames/${file}`)
    const name = file.replace('.json', '')
    const corners = mask.length === 4 ? mask : points.map(({ scan }) => scan)
    const path = dataPath(`matching/frames/${name}.jpg`)
    return { name, path, mask, corners, diagonal: Math.hypot(...scanSize) }
  })
}

export async function pixelsOf(mm, path) {
  const scan = await mm.openScan(readFileSync(path))
  const pixels = { width: scan.width, height: scan.height, data: await drawUnwarped(mm, scan) }
  scan.dispose()
  return pixels
}

/** A picture turned by `degrees` on a ground of one grey, and where each of its places has gone. */
export function turnedOnGround({ width, height, data }, degrees, grey) {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180))
  const [across, down] = [Math.abs(cos), Math.abs(sin)]
  const size = [width * across + height * down, width * down + height * across].map(Math.ceil)
  const move = ([x, y]) => [
    size[0] / 2 + cos * (x - width / 2) - sin * (y - height / 2),
    size[1] / 2 + sin * (x - width / 2) + cos * (y - height / 2),
  ]
  const turned = new Uint8ClampedArray(4 * size[0] * size[1]).fill(255)
  const at = (x, y, c) =>
    x >= 0 && y >= 0 && x < width && y < height ? data[4 * (y * width + x) + c] : grey
  for (let i = 0; i < size[0] * size[1]; i++) {
    const [u, v] = [(i % size[0]) + 0.5 - size[0] / 2, Math.floor(i / size[0]) + 0.5 - size[1] / 2]
    const [x, y] = [(width - 1) / 2 + cos * u + sin * v, (height - 1) / 2 - sin * u + cos * v]
    const [left, top] = [Math.floor(x), Math.floor(y)]
    const row = (r, c) => at(left, r, c) + (x - left) * (at(left + 1, r, c) - at(left, r, c))
    for (let c = 0; c < 3; c++)
      turned[4 * i + c] = row(top, c) + (y - top) * (row(top + 1, c) - row(top, c))
  }
  return { sheet: { width: size[0], height: size[1], data: turned }, move }
}

/** A winding road among rivers, of which some have nearly its colour. */
export function roadAmongRivers(seed) {
  const { between, pick } = randomFrom(seed)
  const [sheet, length, height] = [blankSheet(600, 400), between(25, 60), between(20, 90)]
  const road = sampled(250, (t) => [50 + 500 * t, 200 + height * Math.sin((500 * t) / length)])
  const [black, red] = [
    [30, 30, 30],
    [190, 50, 40],
  ]
  rivers(sheet, 40, seed)
  return { sheet: stroke(sheet, [road], between(1, 6), pick([black, red])), road }
}

/** The distance of the worst corner from the nearest that was found. */
export function cornerError(corners, frame) {
  const error = (corner) => Math.min(...(frame?.corners ?? []).map((p) => distance(p, corner)))
  return Math.max(...corners.map(error))
}
