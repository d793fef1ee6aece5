// The flags that several subcommands share.

import { type Command, InvalidArgumentError, Option } from 'commander'
import type { FitOptions, Method, ReadControlOptions, Resampling, XY } from '../index.js'
import type { SessionFlags } from './session.js'

export interface ReadFlags
  extends SessionFlags,
    Pick<
      ReadControlOptions,
      | 'columns'
      | 'decimalComma'
      | 'dpi'
      | 'encoding'
      | 'scanSize'
      | 'scanUnit'
      | 'scanY'
      | 'swapMapAxes'
    >,
    Pick<FitOptions, 'method' | 'plane' | 'smoothing'> {
  controlCrs?: string
  controlFormat?: ReadControlOptions['format']
  worldFile?: string
  index?: number
  page?: number
  /** For the subcommands that do not need a scan, but can use one. */
  scan?: string
}

export interface DrawFlags extends ReadFlags {
  crs?: string
  extent?: [number, number, number, number]
  resolution?: number
  size?: XY
  resampling?: Resampling
  frame?: boolean
  mask: boolean
  sparse: boolean
  minZoom?: number
  maxZoom?: number
  attribution?: string
}

/** As keys, so that the compiler notices a method that is missing. */
const METHODS: Record<Method, true> = {
  smooth: true,
  flow: true,
  tin: true,
  'tin-quintic': true,
  tps: true,
  multiquadric: true,
  'rubber-sheet': true,
  mls: true,
  similarity: true,
  affine: true,
  projective: true,
  polynomial2: true,
  polynomial3: true,
}

export function number(text: string): number {
  if (text.trim() && Number.isFinite(Number(text))) return Number(text)
  throw new InvalidArgumentError('It must be a number.')
}

export function wholeFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text)
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`)
  }
}

function numbers(count: number): (text: string) => number[] {
  return (text) => {
    const parts = text.trim().split(/\s*[,x×\s]\s*/)
    if (parts.length === count) return parts.map(number)
    throw new InvalidArgumentError(`It must be ${count} numbers, with commas between them.`)
  }
}

export function choice(flags: string, description: string, choices: string[]): Option {
  return new Option(flags, description).choices(choices)
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`
}

export function subcommand(program: Command, usage: string, summary: string): Command {
  return program
    .command(usage)
    .description(summary)
    .helpOption('-h, --help', 'show this help')
    .option('--json', 'print the result, or the error, as one line of JSON')
    .option(
      '--threads <n>',
      'how many threads to work on (default: one for each core)',
      wholeFrom(1),
    )
}

export function withScanFlags(command: Command): Command {
  return command
    .optionsGroup('Reading the scan:')
    .option('--page <n>', 'which page of the file or IIIF manifest, from 1', wholeFrom(1))
    .option('--dpi <n>', "the scan's pixels to an inch, at which a PDF is also drawn", number)
}

function withFitFlags(command: Command): Command {
  return command
    .optionsGroup('Fitting:')
    .addOption(
      choice(
        '-m, --method <name>',
        "default: the file's own, or else smooth",
        Object.keys(METHODS),
      ),
    )
    .option('--plane <crs>', 'the system in which the fit is made')
    .option('--smoothing <n>', 'for tps: 0 hits every point, and more is stiffer', number)
}

export function withControlFlags(command: Command, { isFitted = true } = {}): Command {
  return withScanFlags(isFitted ? withFitFlags(command) : command)
    .optionsGroup('Reading the control:')
    .option('--control-crs <crs>', "the system of its map positions, or 'none' for a plain plane")
    .option('--index <n>', 'which map of a file that holds several, from 0', wholeFrom(0))
    .option('--control-format <name>', 'the program that wrote a table, such as arcgis')
    .option('--columns <names>', "a table's columns, such as id,scanX,scanY,lon,lat", (text) =>
      text.split(','),
    )
    .option('--decimal-comma', '1,234 is a little over one')
    .option('--no-decimal-comma', '1,234 is over a thousand')
    .option('--encoding <name>', 'such as shift_jis')
    .option('--swap-map-axes', 'the file has latitude or northing first')
    .addOption(choice('--scan-y <way>', 'how y is counted on the scan', ['down', 'up', 'negated']))
    .addOption(
      choice('--scan-unit <unit>', 'of positions measured on the sheet', ['m', 'cm', 'mm', 'in']),
    )
    .option('--scan-size <w,h>', 'the size of the scan that the points were placed on', numbers(2))
    .option('--world-file <file>', 'the one that the scan had when the points were placed')
}

/** For the subcommands that work on the control alone. */
export function withOptionalScan(command: Command, use?: { isFitted: boolean }): Command {
  return withControlFlags(
    command.option('--scan <scan>', 'the scan, which gives its size and settles doubts on units'),
    use,
  )
}

export function withDrawFlags(command: Command): Command {
  return withControlFlags(
    command
      .optionsGroup('The picture:')
      .option('--crs <crs>', "default: the control's system, but Web Mercator for degrees")
      .option('--resolution <n>', "the size of a pixel (default: that of the scan's)", number)
      .option('--size <w,h>', 'width and height in pixels, instead', numbers(2))
      .option('--extent <minX,minY,maxX,maxY>', 'default: all of the sheet or mask', numbers(4))
      .addOption(
        choice('--resampling <name>', 'default: bilinear', [
          'nearest',
          'bilinear',
          'cubic',
          'lanczos',
        ]),
      )
      .option('--frame', "find the sheet's neatline, and draw only what lies within it")
      .option('--no-mask', 'draw the whole sheet, even if the control has a mask')
      .option('--no-sparse', 'GeoTIFF: write empty tiles too, for image editors')
      .option('--min-zoom <n>', 'PMTiles: the first zoom', wholeFrom(0))
      .option('--max-zoom <n>', 'PMTiles: the last zoom', wholeFrom(0))
      .option('--attribution <text>', 'PMTiles: the credit that viewers show'),
  )
}
