// How near the frame, the graticule and a traced line come to the truth.

import { readFileSync } from 'node:fs'
import { load } from 'mapmend'
import { dataPath, readJson } from '../support/data.js'
import {
  cornerError,
  crossingErrors,
  pixelsOf,
  realFrames,
  ringDistance,
  roadAmongRivers,
  roughCrossings,
  strayFrom,
  turnedOnGround,
} from '../support/detection.js'
import { median } from './measure.js'

async function* withInstance(rows) {
  const mm = await load({ threads: 2 })
  try {
    yield* rows(mm)
  } finally {
    await mm.close()
  }
}

export const frameAccuracy = () =>
  withInstance(async function* (mm) {
    const errors = { corners: [], outline: [] }
    for (const { name, path, mask, corners, diagonal } of realFrames()) {
      const frame = await mm.findFrame(readFileSync(path))
      const outline = frame ? (100 * ringDistance(mask, frame.mask)) / diagonal : Infinity
      errors.corners.push((100 * cornerError(corners, frame)) / diagonal)
      errors.outline.push(outline)
      if (diagonal < 1000) continue
      const job = `${name}, the frame's worst place`
      yield {
        job,
        ours: '',
        other: 'its mask',
        result: outline,
        unit: '% of the diagonal',
        atMost: 0.3,
      }
    }
    for (const [degrees, grey] of [
      [9, 255],
      [-28, 0],
    ]) {
      const turned = []
      for (const { path, corners, diagonal } of realFrames().filter((one) => one.diagonal < 1000)) {
        const { sheet, move } = turnedOnGround(await pixelsOf(mm, path), degrees, grey)
        turned.push((100 * cornerError(corners.map(move), await mm.findFrame(sheet))) / diagonal)
      }
      errors[`turned by ${degrees}°, corners`] = turned
    }
    for (const [part, values] of Object.entries(errors)) {
      yield {
        job: `${values.length} frames, ${part} within 1% of the diagonal`,
        ours: `median ${median(values).toFixed(2)}%`,
        other: 'their masks',
        result: values.filter((error) => error <= 1).length,
        unit: 'sheets',
        atLeast: 33,
      }
    }
  })

/** Six draws of three or four rough points, which are off by 0, 0.25% and 0.5% of the diagonal. */
export const graticuleAccuracy = () =>
  withInstance(async function* (mm) {
    for (const [name, within] of Object.entries({ 'brue-europe': 5, 'new-south-wales': 1.5 })) {
      const known = readJson(`matching/graticule/${name}.json`)
      const scan = await mm.openScan(readFileSync(dataPath(`matching/graticule/${name}.jpg`)))
      const draws = []
      for (let seed = 0; seed < 6; seed++) {
        const error = 0.0025 * (seed % 3) * Math.hypot(...known.scanSize)
        const rough = { ...known, points: roughCrossings(known, seed, error) }
        draws.push(crossingErrors(known.points, (await mm.findGraticule(scan, rough)).points))
      }
      scan.dispose()
      const counts = draws.map((errors) => errors.filter((error) => error <= within).length)
      const worst = Math.max(...draws.flat().filter(Number.isFinite))
      yield {
        job: `${name}, crossings within ${within} px in the worst of ${draws.length} draws`,
        ours: `${Math.min(...counts)} to ${Math.max(...counts)}; none over ${worst.toFixed(1)} px`,
        other: `${known.points.length} known`,
        result: (100 * Math.min(...counts)) / known.points.length,
        unit: '%',
        atLeast: 90,
      }
    }
  })

export const tracingAccuracy = () =>
  withInstance(async function* (mm) {
    const errors = []
    for (let seed = 0; seed < 60; seed++) {
      const { sheet, road } = roadAmongRivers(seed)
      const { line } = await mm.traceLine(sheet, road[10], road[240])
      errors.push(line.length > 0 ? strayFrom(road, line) : Infinity)
    }
    yield {
      job: `${errors.length} synthetic roads among rivers, the worst place of each`,
      ours: `${errors.filter((error) => error > 5).length} leave the road; at most ${Math.max(...errors).toFixed(1)} px`,
      other: 'the drawn road',
      result: median(errors),
      unit: 'px in the median',
    }
  })
