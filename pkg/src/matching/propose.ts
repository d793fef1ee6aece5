// Proposes control: reads what is needed of the scan and the reference, and hands it to the core.

import { MapmendError } from '../api/errors.js'
import type {
  Control,
  GeoJson,
  Proposal,
  ProposeOptions,
  Scan,
  ScanSource,
  XY,
} from '../api/index.js'
import { callFunction } from '../runtime/calls.js'
import type { Job } from '../runtime/job.js'
import { checkOption, snapshot } from '../support/guards.js'
import { viewLayer } from '../vector/read.js'
import { buffersIn } from '../worker/serve.js'
import { type Instance, proposeFromPicture } from './pictures.js'
import { MAX_PIXELS, Sheet } from './sheet.js'

const TICK_MS = 250

export async function proposeControl(
  instance: Instance,
  source: Scan | ScanSource,
  given: Control,
  { reference }: ProposeOptions,
  job: Job,
): Promise<Proposal> {
  const { tools, scans } = instance
  checkOption(
    typeof reference === 'object' && reference !== null,
    'reference must be parsed GeoJSON, or a placed picture such as { scan, fit }.',
  )
  const rough = snapshot(given, 'The rough control', 'invalid-control')
  const picture = 'scan' in reference && !('type' in reference) ? reference : undefined
  const lines = picture ? undefined : linesOf(reference as GeoJson)
  await callFunction(tools, 'checkRough', [rough], job)

  // Decoding and reducing a scan cannot tell how far they have come.
  const ticker = setInterval(job.onShare, TICK_MS)
  return Sheet.use(scans, source, rough, job.signal, async (sheet) => {
    if (picture) return proposeFromPicture(instance, sheet, rough, picture, job)
    await job.part(0.1, (part) => sheet.maskByFrame(tools, placesOf(rough), 1, part))
    const excerpt = await job.part(0.1, (part) => sheet.read(sheet.area, MAX_PIXELS, part))
    const args = [...excerpt, { ...rough, mask: sheet.mask }, ...(lines as Lines)] as const
    return job.part(0.8, (part) =>
      callFunction(tools, 'proposeFromLines', [...args], part, buffersIn(args)),
    )
  }).finally(() => clearInterval(ticker))
}

function placesOf({ points, lines }: Control): XY[] {
  const features = [...(points ?? []), ...(lines ?? [])].filter(({ enabled }) => enabled !== false)
  return features.flatMap(({ scan }) => (Array.isArray(scan[0]) ? (scan as XY[]) : [scan as XY]))
}

type Lines = [positions: Float64Array, lengths: Uint32Array, crs: string | undefined]

function linesOf(geojson: GeoJson): Lines {
  const { items, crs } = viewLayer(geojson)
  const shapes = items.flatMap((item) => item.shapes).filter(({ kind }) => kind !== 'Point')
  const paths = shapes.flatMap((shape) => shape.paths)
  if (paths.length === 0)
    throw new MapmendError('invalid-geometry', 'The reference has no lines or polygons.')
  const lengths = Uint32Array.from(paths, (path) => path.length)
  const positions = new Float64Array(2 * lengths.reduce((sum, length) => sum + length))
  let next = 0
  for (const path of paths) {
    for (const position of path) {
      positions[next++] = position[0] as number
      positions[next++] = position[1] as number
    }
  }
  return [positions, lengths, crs]
}
