// Runs the benchmarks named on the command line, or all, and prints a table in Markdown.
// Where a figure is a ratio, both measurements come from the same run.

import { cpus } from 'node:os'
import { launchChromium } from '../support/browser.js'
import { dataFolder } from '../support/data.js'
import { distortionTable, heldOutErrors } from './analysis.js'
import { batch } from './batch.js'
import { callGrowth, heavyCalls, sharedMemory } from './calls.js'
import { readingRows } from './control-files.js'
import { frameAccuracy, graticuleAccuracy, tracingAccuracy } from './detection.js'
import { geoTiff } from './export.js'
import { largeScan } from './memory.js'
import { splineFit, splineWarp } from './methods.js'
import {
  eckertExperiment,
  optimisers,
  searchTime,
  syntheticTrial,
  throughProjection,
} from './projection.js'
import {
  proposalsRefused,
  proposalTime,
  proposedFromLines,
  proposedFromPictures,
} from './propose.js'
import { smoothAccuracy, smoothGrowth, smoothSpeed } from './smooth.js'
import { againstGdal, againstScalarLoop, manyFeatures, preview, workersMode } from './warp.js'
import { hundredSheets, oneSheet, thousandSheets } from './web-maps/compare.js'
import { dragging } from './workbench.js'

const BENCHMARKS = {
  scalar: againstScalarLoop,
  gdal: againstGdal,
  preview,
  features: manyFeatures,
  workers: workersMode,
  calls: heavyCalls,
  'call-growth': callGrowth,
  'shared-memory': sharedMemory,
  memory: largeScan,
  rows: readingRows,
  'tps-fit': splineFit,
  'tps-warp': splineWarp,
  geotiff: geoTiff,
  batch,
  distortion: distortionTable,
  'held-out': heldOutErrors,
  'smooth-accuracy': smoothAccuracy,
  'smooth-speed': smoothSpeed,
  'smooth-growth': smoothGrowth,
  frame: frameAccuracy,
  graticule: graticuleAccuracy,
  tracing: tracingAccuracy,
  workbench: dragging,
  'one-sheet': oneSheet,
  'hundred-sheets': hundredSheets,
  'thousand-sheets': thousandSheets,
  'propose-lines': proposedFromLines,
  'propose-pictures': proposedFromPictures,
  'propose-wrong': proposalsRefused,
  'propose-time': proposalTime,
  'projection-time': searchTime,
  'projection-trial': syntheticTrial,
  'projection-fit': throughProjection,
  'projection-optimisers': optimisers,
  'projection-eckert': eckertExperiment,
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS)
const unknown = names.find((name) => !(name in BENCHMARKS))
if (unknown)
  throw new Error(`No benchmark ${unknown}. There are: ${Object.keys(BENCHMARKS).join(', ')}.`)
if (!dataFolder)
  throw new Error('The benchmarks run on real maps. Set MAPMEND_DATA to their folder.')

const browser = await launchChromium()
console.log(
  `${cpus().length} cores of ${cpus()[0].model}, Chromium ${browser.version()}, 2 threads\n`,
)
console.log(
  '| Job | mapmend | Compared with | Result | Target | Met |\n| --- | --- | --- | --- | --- | --- |',
)
const figure = (value) => String(Number(value.toPrecision(3)))
try {
  for (const name of names) {
    for await (const { job, ours, other, result, unit = '×', atMost, atLeast } of BENCHMARKS[name](
      browser,
    )) {
      const limits = [
        atLeast !== undefined && `≥ ${atLeast}`,
        atMost !== undefined && `≤ ${atMost}`,
      ]
      const stated = limits.filter(Boolean).join(', ')
      const target = stated && `${stated} ${unit}`
      const isMet = result >= (atLeast ?? -Infinity) && result <= (atMost ?? Infinity)
      const met = stated && (isMet ? 'yes' : '**no**')
      console.log(
        `| ${job} | ${ours} | ${other} | ${figure(result)} ${unit} | ${target} | ${met} |`,
      )
    }
  }
} finally {
  await browser.close()
}
