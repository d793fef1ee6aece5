import type { Command } from 'commander'
import { openMap } from '../maps.js'
import { type DrawFlags, examples, subcommand, withDrawFlags } from '../options.js'
import { checkNotInput, formatByEnding, writing } from '../output.js'
import { draw, fitForPicture, RASTER_FORMATS } from '../picture.js'
import { qualityOf } from '../quality.js'
import { type Outcome, run, type Session } from '../session.js'
import { stemOf } from '../sidecars.js'

interface Flags extends DrawFlags {
  output: string
}

export function addWarp(program: Command): void {
  const command = subcommand(program, 'warp', 'correct one map')
    .argument('<scan>', 'a file, or the address of an image or an IIIF service or manifest')
    .argument('[control]', 'a file or an address (default: the file that lies beside the scan)')
    .requiredOption('-o, --output <file>', 'a .tif (cloud-optimised GeoTIFF), .png or .pmtiles')
  withDrawFlags(command)
    .addHelpText(
      'after',
      examples(
        'mapmend warp map.jpg map.jpg.points -o map.tif',
        'mapmend warp map.jp2 map.csv --control-crs EPSG:21781 --resolution 5 -o map.png',
        'mapmend warp annotation.json -o map.pmtiles    # a file that names its scan',
      ),
    )
    .action((scan: string, control: string | undefined, flags: Flags) =>
      run(flags, (session) => warp(session, scan, control, flags)),
    )
}

async function warp(
  session: Session,
  first: string,
  second: string | undefined,
  flags: Flags,
): Promise<Outcome> {
  const { output } = flags
  const format = formatByEnding(output, RASTER_FORMATS)
  await checkNotInput(output, first, second)
  return writing(output, async (write) => {
    const [{ name, scan }, reading] = await openMap(session, first, second, flags)
    await checkNotInput(output, name)
    const fitted = await fitForPicture(session, reading, scan, flags)
    const quality = await qualityOf(session, fitted)
    const picture = { ...fitted, scan, format, path: output, title: reading.title ?? stemOf(name) }
    const grid = await draw(session, picture, flags, write)
    const { method } = fitted.fit
    return { result: { scan: name, control: reading.name, output, method, ...grid, quality } }
  })
}
