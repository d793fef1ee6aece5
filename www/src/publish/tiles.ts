// Cuts a scan into the files of a static IIIF image service (Image API 3, level 0). A visitor then
// fetches only what is in view, and the host needs no range requests.

import type { Fit, Mapmend, Pixels, Scan } from 'mapmend'
import type { Member } from '../files/zip.ts'
import { identityFit } from '../panes/scan-pane.ts'

const SIDE = 512
const JPEG_QUALITY = 0.9
/** Tiles that are drawn and encoded at once. */
const BATCH = 4

interface Tile {
  /** Left, top, width and height on the scan. */
  region: number[]
  size: [number, number]
}

function scaleFactors({ width, height }: Scan): number[] {
  const levels = 1 + Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / SIDE)))
  return Array.from({ length: levels }, (_, level) => 2 ** level)
}

export function tilesOf(scan: Scan): Tile[] {
  const tiles: Tile[] = []
  for (const scale of scaleFactors(scan)) {
    const step = SIDE * scale
    for (let y = 0; y < scan.height; y += step) {
      for (let x = 0; x < scan.width; x += step) {
        const [width, height] = [Math.min(step, scan.width - x), Math.min(step, scan.height - y)]
        const size: Tile['size'] = [Math.ceil(width / scale), Math.ceil(height / scale)]
        tiles.push({ region: [x, y, width, height], size })
      }
    }
  }
  return tiles
}

/** The tiles in `folder`, and then its `info.json`. */
export async function* imageService(
  mm: Mapmend,
  scan: Scan,
  folder: string,
  signal: AbortSignal,
  onTile: () => void,
): AsyncGenerator<Member> {
  const { width, height } = scan
  const tiles = tilesOf(scan)
  const fit = await identityFit(mm)
  try {
    const format = hasHoles(await draw(fit, scan, tiles[tiles.length - 1], signal)) ? 'png' : 'jpg'
    const member = async (tile: Tile): Promise<Member> => {
      const [, , across, down] = tile.region
      const region = across === width && down === height ? 'full' : tile.region.join()
      const size = region === 'full' && tile.size[0] === width ? 'max' : tile.size.join()
      const picture = await encode(await draw(fit, scan, tile, signal), format)
      onTile()
      return [`${folder}/${region}/${size}/0/default.${format}`, picture]
    }
    for (let first = 0; first < tiles.length; first += BATCH)
      yield* await Promise.all(tiles.slice(first, first + BATCH).map(member))
    const info = {
      '@context': 'http://iiif.io/api/image/3/context.json',
      id: folder,
      type: 'ImageService3',
      protocol: 'http://iiif.io/api/image',
      profile: 'level0',
      width,
      height,
      tiles: [{ width: SIDE, height: SIDE, scaleFactors: scaleFactors(scan) }],
      preferredFormats: [format],
    }
    yield [`${folder}/info.json`, JSON.stringify(info, undefined, 2)]
  } finally {
    fit.dispose()
  }
}

function draw(fit: Fit, scan: Scan, { region, size }: Tile, signal: AbortSignal): Promise<Pixels> {
  const [x, y, width, height] = region
  // Lanczos keeps lettering legible where the scan is reduced.
  const resampling = size[0] === width && size[1] === height ? 'nearest' : 'lanczos'
  const extent: [number, number, number, number] = [x, -y - height, x + width, -y]
  return fit.warp(scan, { extent, size, resampling, signal, priority: -1 })
}

/** Whether the scan is transparent in places, as one that was warped before is. */
function hasHoles({ data }: Pixels): boolean {
  return data.some((value, at) => at % 4 === 3 && value < 128)
}

function encode({ width, height, data }: Pixels, format: 'png' | 'jpg'): Promise<Blob> {
  const canvas = new OffscreenCanvas(width, height)
  const context = canvas.getContext('2d', { willReadFrequently: true })
  if (!context) throw new Error('The browser has no room for another picture.')
  context.putImageData(new ImageData(new Uint8ClampedArray(data), width, height), 0, 0)
  if (format === 'png') return canvas.convertToBlob()
  // A JPEG would turn what little is transparent black.
  Object.assign(context, { globalCompositeOperation: 'destination-over', fillStyle: '#fff' })
  context.fillRect(0, 0, width, height)
  return canvas.convertToBlob({ type: 'image/jpeg', quality: JPEG_QUALITY })
}
