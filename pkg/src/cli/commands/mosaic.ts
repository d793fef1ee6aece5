import type { Command } from 'commander'
import type { Fit, RasterFormat, Scan, ScanSource } from '../../index.js'
import { sizeSeen } from '../control.js'
import { contentOf, isAddress } from '../inputs.js'
import { isScan, openMap } from '../maps.js'
import { type DrawFlags, examples, subcommand, withDrawFlags } from '../options.js'
import { checkNotInput, formatByEnding, writing } from '../output.js'
import { defaultCrs, fitForPicture } from '../picture.js'
import { Failure, warningOf } from '../problems.js'
import { qualityOf } from '../quality.js'
import { type Outcome, run, type Session } from '../session.js'
import { stemOf } from '../sidecars.js'

interface Flags extends DrawFlags {
  output: string
}

interface Sheet {
  fit: Fit
  scan: Scan | ScanSource
  /** What `--json` says of it. */
  report: { scan: string; control: string; [member: string]: unknown }
}

const FORMATS: Record<string, RasterFormat> = {
  '.tif': 'geotiff',
  '.tiff': 'geotiff',
  '.pmtiles': 'pmtiles',
}

export function addMosaic(program: Command): void {
  const command = subcommand(program, 'mosaic', 'join many maps in one file')
    .argument('<maps...>', 'scans with their control beside them, or files that name their scans')
    .requiredOption('-o, --output <file>', 'a .tif (cloud-optimised GeoTIFF) or .pmtiles')
  withDrawFlags(command)
    .addHelpText(
      'after',
      examples(
        'mapmend mosaic sheets/*.jpg --frame -o series.tif',
        'mapmend mosaic atlas.annotation.json -o atlas.pmtiles    # every map of the file',
      ),
    )
    .action((inputs: string[], flags: Flags) =>
      run(flags, (session) => mosaic(session, inputs, flags)),
    )
}

async function mosaic(session: Session, inputs: string[], flags: Flags): Promise<Outcome> {
  const { output, extent, size, resolution, resampling } = flags
  const format = formatByEnding(output, FORMATS)
  if (flags.page) throw new Failure('invalid-option', 'mosaic takes the first page of each scan.')
  await checkNotInput(output, ...inputs)
  return writing(output, async (write) => {
    const sheets: Sheet[] = []
    let { crs } = flags
    for (const input of inputs) {
      const content = isScan(input) ? undefined : await contentOf(input)
      // A scan has one control. Any other file has as many maps as its first reading tells.
      for (let index = 0, count = 1; index < count; index++) {
        const chosen = { ...flags, index: content ? (flags.index ?? index) : flags.index }
        const own = about(session, count > 1 ? `${input}, map ${index}` : input)
        const [{ name, scan, source }, reading] = await openMap(
          own,
          input,
          undefined,
          chosen,
          content,
        )
        if (content && flags.index === undefined) count = reading.mapCount ?? 1
        await checkNotInput(output, name, reading.name)
        // With its size stated, the scan need not be opened again until it is drawn.
        reading.control.scanSize ??= sizeSeen(scan, reading.control)
        const fitted = await fitForPicture(own, reading, scan, flags).finally(() => scan.dispose())
        if (!fitted.control.crs) {
          const message = `${reading.name} states no system, so its map has no place among others.`
          throw new Failure('invalid-control', `${message} Give --control-crs.`)
        }
        crs ??= (await defaultCrs(session, fitted.control, format)) ?? fitted.control.crs
        const { fit } = fitted
        const quality = await qualityOf(own, fitted)
        const report = { scan: name, control: reading.name, method: fit.method, quality }
        const file = source ?? (isAddress(name) ? name : await contentOf(name))
        const { page, pageDpi: dpi } = reading
        // Only an open scan knows its page.
        const drawn = page || dpi ? await session.mm.openScan(file, { page, dpi }) : file
        sheets.push({ fit, scan: drawn, report })
      }
    }
    const { sparse, minZoom, maxZoom, attribution } = flags
    await session.mm.exportMosaic(sheets, {
      ...{ crs, extent, size, resolution, resampling },
      ...{ format, sparse, minZoom, maxZoom, attribution, name: stemOf(output) },
      onProgress: session.onProgress,
      onWarning: (warning, { source }) =>
        about(session, (source as Sheet).report.scan).warn(warning),
      to: new WritableStream({ write }),
    })
    return { result: { output, crs, maps: sheets.map(({ report }) => report) } }
  })
}

/** A session whose warnings say which map they concern. */
function about(session: Session, name: string): Session {
  const warn: Session['warn'] = (...warnings) => {
    for (const given of warnings) {
      const warning = warningOf(given as Parameters<typeof warningOf>[0])
      session.warn({ ...warning, message: `${name}: ${warning.message}` })
    }
  }
  return { ...session, warn }
}
