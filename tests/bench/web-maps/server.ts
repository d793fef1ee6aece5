// A site with a static IIIF service, on loopback, behind one link of 20 Mbit/s and 40 ms.

import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { extname } from 'node:path'
import { setTimeout as pause } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { TYPES } from '../../support/server.js'
import { inPage } from '../measure.js'

const [BYTES_A_MILLISECOND, LATENCY_MS, PACKET] = [20e6 / 8 / 1000, 40, 16_384]
export const SIDE = 4096
const SCALES = [1, 2, 4, 8, 16]

/** A square of a real scan as JPEG tiles, by their IIIF regions. */
export async function cutTiles(browser, tileSide) {
  const scales = SCALES.filter((scale) => scale * tileSide <= SIDE)
  const cut = async ({ scan, side, tileSide, scales }) => {
    const image = await createImageBitmap(await (await fetch(`/data/${scan}`)).blob())
    const tiles = []
    for (const scale of scales) {
      const [span, zoom] = [scale * tileSide, Math.min(image.width, image.height) / side]
      for (let y = 0; y < side; y += span) {
        for (let x = 0; x < side; x += span) {
          const canvas = Object.assign(document.createElement('canvas'), {
            width: tileSide,
            height: tileSide,
          })
          const context = Object.assign(canvas.getContext('2d'), { imageSmoothingQuality: 'high' })
          context.drawImage(
            image,
            x * zoom,
            y * zoom,
            span * zoom,
            span * zoom,
            0,
            0,
            tileSide,
            tileSide,
          )
          tiles.push([[x, y, span, span].join(), canvas.toDataURL('image/jpeg', 0.8).split(',')[1]])
        }
      }
    }
    return tiles
  }
  const scan = 'matching/graticule/brue-europe.jpg'
  const tiles = await inPage(browser, cut, { scan, side: SIDE, tileSide, scales })
  const images = new Map(tiles.map(([region, text]) => [region, Buffer.from(text, 'base64')]))
  return { tileSide, scales, images }
}

const zipped = new Map()

/** `files` maps addresses to content, and `folders` prefixes to folders. Every sheet has the same tiles. */
export async function startSite({ tileSide, scales, images }, files, folders) {
  const log = {
    code: 0,
    codeBeforeImages: 0,
    images: 0,
    imageCount: 0,
    infos: new Set(),
    open: 0,
    lastAt: 0,
  }
  let freeAt = 0
  function answer(path) {
    const [, sheet, region] = /^(\/sheets\/\d+)\/([^/]+)/.exec(path) ?? []
    if (region && region !== 'info.json') {
      if (log.imageCount++ === 0) log.codeBeforeImages = log.code
      return {
        kind: 'images',
        body: images.get(region === 'full' ? `0,0,${SIDE},${SIDE}` : region),
      }
    }
    if (sheet) {
      log.infos.add(sheet)
      const info = {
        '@context': 'http://iiif.io/api/image/3/context.json',
        ...{ id: origin + sheet, type: 'ImageService3', protocol: 'http://iiif.io/api/image' },
        ...{ profile: 'level0', width: SIDE, height: SIDE },
        tiles: [{ width: tileSide, scaleFactors: scales }],
      }
      return { body: gzipSync(JSON.stringify(info)) }
    }
    const prefix = Object.keys(folders).find((prefix) => path.startsWith(prefix))
    const content = files[path] ?? (prefix && folders[prefix] + path.slice(prefix.length))
    if (content && !zipped.has(content))
      zipped.set(content, gzipSync(files[path] ?? readFileSync(content)))
    return { kind: path.endsWith('.json') ? undefined : 'code', body: zipped.get(content) }
  }
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, origin)
    const { kind, body } = answer(pathname)
    if (!body) return response.writeHead(404).end()
    log.open++
    await pause(LATENCY_MS)
    response.writeHead(200, {
      'Content-Type': TYPES[extname(pathname)] ?? 'application/octet-stream',
      'Cache-Control': 'max-age=3600',
      ...(kind !== 'images' && { 'Content-Encoding': 'gzip' }),
    })
    for (let start = 0; start < body.length && !response.destroyed; start += PACKET) {
      const packet = body.subarray(start, start + PACKET)
      freeAt = Math.max(freeAt, performance.now() - 2) + packet.length / BYTES_A_MILLISECOND
      await pause(freeAt - performance.now())
      response.write(packet)
      if (kind) log[kind] += packet.length
    }
    response.end()
    log.open--
    log.lastAt = performance.now()
  })
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  const origin = `http://127.0.0.1:${server.address().port}`
  const close = () => server.close().closeAllConnections()
  return { origin, log, close }
}
