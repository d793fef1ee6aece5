#!/usr/bin/env node
// The command `mapmend`. It uses the package's public API and nothing else.

import { createRequire } from 'node:module'
import { Command, CommanderError } from 'commander'
import { addBatch } from './batch/command.js'
import { addCheck } from './commands/check.js'
import { addConvert } from './commands/convert.js'
import { addDistortion } from './commands/distortion.js'
import { addFrame } from './commands/frame.js'
import { addMosaic } from './commands/mosaic.js'
import { addProjection } from './commands/projection.js'
import { addPropose } from './commands/propose.js'
import { addTransform } from './commands/transform.js'
import { addWarp } from './commands/warp.js'
import { examples } from './options.js'
import { problemOf } from './problems.js'
import { printJson } from './terminal.js'

const USAGE_ERROR = 2
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 }

// Ending this way lets unfinished files be removed.
for (const [name, number] of Object.entries(SIGNALS))
  process.on(name, () => process.exit(128 + number))
// A reader such as `head` has had enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') console.error(`mapmend: ${error.message}`)
  process.exit(error.code === 'EPIPE' ? undefined : 1)
})

const program = new Command('mapmend')
  .description('Lays old maps over the modern world.')
  .version(createRequire(import.meta.url)('../../package.json').version)
  .showHelpAfterError('Add --help for the options and some examples.')
  .exitOverride()
  .addHelpText(
    'after',
    examples(
      'mapmend warp map.jpg map.jpg.points -o map.tif',
      'mapmend batch scans -o corrected',
      'mapmend transform --help',
    ),
  )
for (const add of [
  addWarp,
  addBatch,
  addMosaic,
  addConvert,
  addTransform,
  addCheck,
  addDistortion,
  addProjection,
  addPropose,
  addFrame,
])
  add(program)

try {
  await program.parseAsync()
} catch (failure) {
  if (!(failure instanceof CommanderError)) throw failure
  process.exitCode = failure.exitCode === 0 ? 0 : USAGE_ERROR
  if (process.exitCode && process.argv.includes('--json'))
    printJson({ error: { ...problemOf(failure), code: 'invalid-option' } })
}
