// The accuracy of proposed control on real scans, how it refuses wrong references, and its speed.

import { readFileSync } from 'node:fs'
import { load } from 'mapmend'
import { dataPath, readJson } from '../support/data.js'
import { bentCopy } from '../support/drawings.js'
import { mismatches, PLACES } from '../support/mismatches.js'
import {
  COASTS,
  distance,
  latticeOn,
  leftOutMiss,
  median,
  placedOnItself,
  realSheet,
  roughened,
  trial,
  worldCoast,
} from '../support/proposals.js'
import { drawUnwarped } from '../support/scans.js'
import { inPage, seconds } from './measure.js'

const PARIS = '53010772z 530589233 53085158f 53085242q 530875593 550044782 8492690n'.split(' ')
const coastline = () => readJson('matching/coast/coastline.geojson')
const px = (value) => `${value.toFixed(1)} px`

/** Runs a benchmark with an instance in this process. */
const withInstance = (rows) =>
  async function* () {
    const mm = await load({ mode: 'shared-memory', threads: 2 })
    try {
      yield* rows(mm)
    } finally {
      await mm.close()
    }
  }

const againstStart = (job, { miss, start, points }) => ({
  job,
  ours: `${px(miss)}, ${points.length} points`,
  other: `the rough points, ${px(start)}`,
  result: miss / start,
  atMost: 1,
})

export const proposedFromLines = withInstance(async function* (mm) {
  const [reference, results] = [coastline(), []]
  for (const name of COASTS) {
    const { scan, control } = realSheet(`coast/${name}`)
    const [opened, person] = [await mm.openScan(scan), await leftOutMiss(mm, control)]
    for (const seed of [1, 2, 3])
      results.push({
        seed,
        person,
        ...(await trial(mm, opened, control, reference, 3 + (seed % 2), seed)),
      })
    opened.dispose()
  }
  for (const seed of [1, 2, 3]) {
    const own = results.filter((result) => result.seed === seed)
    yield {
      job: `Ten coasts from ${3 + (seed % 2)} points, seed ${seed}: as good as the person's points`,
      ours: px(median(own.map(({ miss }) => miss))),
      other: `those, left out in turn, ${px(median(own.map(({ person }) => person)))}`,
      result: own.filter(({ miss, person }) => miss <= person).length,
      unit: 'sheets',
      atLeast: 8,
    }
  }
  const worst = results.reduce((a, b) => (b.miss / b.start > a.miss / a.start ? b : a))
  yield againstStart('The least improved of those thirty', worst)

  const brue = realSheet('graticule/brue-europe')
  yield againstStart(
    'Brué, at its crossings',
    await trial(mm, brue.scan, brue.control, worldCoast()),
  )
  const village = realSheet('streets/west-village')
  const blocks = await latticeOn(mm, village.control, [0.2, 0.35, 0.8, 0.78])
  const centreLines = readJson('matching/streets/west-village.geojson')
  yield againstStart(
    'West Village, blank streets',
    await trial(mm, village.scan, blocks, centreLines),
  )
})

export const proposedFromPictures = withInstance(async function* (mm) {
  for (const [name, options] of [
    ['copies/berlin-1650', { degrees: 37, zoom: 1.2 }],
    ['copies/bengal-a', { degrees: 160, zoom: 0.7, share: 0.7 }],
    ['coast/L033', { degrees: -75, zoom: 1, share: 0.4 }],
  ]) {
    const scan = await mm.openScan(realSheet(name).scan)
    const original = { width: scan.width, height: scan.height, data: await drawUnwarped(mm, scan) }
    const { copy, toOriginal } = bentCopy(original, options)
    const reference = await placedOnItself(mm, scan)
    const { points } = await mm.proposeControl(copy, { points: [] }, { reference })
    const errors = points.map(({ scan, map }) => distance(toOriginal(scan), [map[0], -map[1]]))
    yield {
      job: `A bent copy of ${name.split('/')[1]}, no rough points: the worst point`,
      ours: `${points.length} points, median ${median(errors)?.toFixed(2)} px`,
      other: '',
      result: points.length > 0 ? Math.max(...errors) : Infinity,
      unit: 'px',
      atMost: 1,
    }
  }

  for (const name of ['bengal', 'goryokaku']) {
    const [a, b] = ['a', 'b'].map((side) => realSheet(`copies/${name}-${side}`))
    const truth =
      name === 'bengal' ? await latticeOn(mm, a.control, [0.5, 0.25, 0.85, 0.7]) : a.control
    const reference = { scan: b.scan, fit: await mm.fit(b.control, { method: 'smooth' }) }
    yield againstStart(`Two drawings: ${name}`, await trial(mm, a.scan, truth, reference, 3))
  }

  const today = await mm.openScan(readFileSync(dataPath('matching/streets/paris-today.png')))
  const [reference, results] = [await placedOnItself(mm, today), []]
  for (const name of PARIS) {
    const { scan, control } = realSheet(`streets/paris-btv1b${name}`, 'png')
    results.push(await trial(mm, scan, control, reference, 3))
  }
  yield {
    job: 'Seven road masks of Paris: the median at their 35 points',
    ours: results.map(({ miss }) => (miss < Infinity ? miss.toFixed(1) : 'refused')).join(', '),
    other: 'published, on 37 of 49 maps',
    result: median(results.flatMap(({ after }) => after)),
    unit: 'px',
    atMost: 16.7,
  }
})

export const proposalsRefused = withInstance(async function* (mm) {
  const all = []
  for await (const outcome of mismatches(mm, PLACES)) all.push(outcome)
  for (const kind of new Set(all.map(({ kind }) => kind))) {
    const outcomes = all.filter((outcome) => outcome.kind === kind)
    const failed = outcomes.filter(({ isRefused }) => !isRefused)
    yield {
      job: `Proposals for the wrong place, against ${kind}`,
      ours: `of ${outcomes.length} pairs`,
      other: failed.map(({ name }) => name).join('; '),
      result: failed.length,
      unit: 'pairs',
      atMost: 0,
    }
  }
})

async function timeProposal(rough) {
  const scan = await (await fetch('/data/matching/coast/L031.jpg')).blob()
  const reference = await (await fetch('/data/matching/coast/coastline.geojson')).json()
  const start = performance.now()
  await mm.proposeControl(scan, rough, { reference })
  return (performance.now() - start) / 1000
}

async function timeCopy() {
  const scan = await (await fetch('/data/matching/coast/L031.jpg')).blob()
  const original = await createImageBitmap(scan)
  const canvas = new OffscreenCanvas(original.width, original.height)
  const context = canvas.getContext('2d')
  context.translate(0.15 * original.width, -0.15 * original.height)
  context.rotate(0.2)
  context.scale(1.1, 1.1)
  context.drawImage(original, 0, 0)
  const copy = await canvas.convertToBlob({ type: 'image/jpeg' })
  const points = [0, 100].map((n) => ({ scan: [n, n], map: [n, -n] }))
  const reference = { scan, fit: await mm.fit({ points }, { method: 'similarity' }) }
  const start = performance.now()
  const proposal = await mm.proposeControl(copy, { points: [] }, { reference })
  return proposal.points.length > 0 ? (performance.now() - start) / 1000 : Infinity
}

export async function* proposalTime(browser) {
  const rough = roughened(realSheet('coast/L031').control, 4, 1)
  for (const [reference, work] of Object.entries({ 'a coast': timeProposal, 'a copy': timeCopy })) {
    for (const isolated of [true, false]) {
      const time = await inPage(browser, work, rough, { isolated })
      const job = `Proposing for 11.7 megapixels from ${reference}, decoding included, ${isolated ? 'with' : 'without'} shared memory`
      yield { job, ours: seconds(time), other: '', result: time, unit: 's', atMost: 5 }
    }
  }
}
