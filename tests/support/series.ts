// A synthetic series of sheets that meet edge to edge, each an IIIF service of its own.

import { encodePng } from './iiif.js'

/** A sheet's scan, the white margin outside its mask, and a black square in its middle. */
export const SHEET = { side: 512, margin: 32, ink: 64 }
const MARGIN = [255, 255, 255]

/** The paper of neighbours differs, and none has any green. */
export function paperOf(index) {
  return index % 2 ? [0, 0, 240] : [240, 0, 0]
}

/**
 * `columns` × `rows` sheets, each `step` degrees wide, round `centre` and turned by `turn` radians.
 * `place(column, row)` is a longitude and latitude, counted in sheets from the north-west corner.
 */
export function series({ columns, rows, step, centre = [0, 0], turn = 0, side = SHEET.side }) {
  const { margin } = SHEET
  const place = (column, row) => {
    const [east, north] = [step * (column - columns / 2), step * (rows / 2 - row)]
    const [cos, sin] = [Math.cos(turn), Math.sin(turn)]
    return [centre[0] + cos * east - sin * north, centre[1] + sin * east + cos * north]
  }
  const corners = [0, 1, 3, 2].map((corner) => [corner & 1, corner >> 1])
  const onScan = (corner) => corner.map((end) => (end ? side - margin : margin))
  const annotation = (origin, index) => ({
    '@context': 'http://iiif.io/api/extension/georef/1/context.json',
    id: `${origin}/annotations/${index}`,
    type: 'Annotation',
    motivation: 'georeferencing',
    target: {
      type: 'SpecificResource',
      source: { id: `${origin}/sheets/${index}`, type: 'ImageService3', width: side, height: side },
      selector: {
        type: 'SvgSelector',
        value: `<svg width="${side}" height="${side}"><polygon points="${corners.map(onScan).join(' ')}" /></svg>`,
      },
    },
    body: {
      type: 'FeatureCollection',
      transformation: { type: 'polynomial', options: { order: 1 } },
      features: corners.map(([x, y]) => ({
        type: 'Feature',
        properties: { resourceCoords: onScan([x, y]) },
        geometry: {
          type: 'Point',
          coordinates: place((index % columns) + x, Math.floor(index / columns) + y),
        },
      })),
    },
  })
  const page = (origin) => ({
    type: 'AnnotationPage',
    items: Array.from({ length: columns * rows }, (_, index) => annotation(origin, index)),
  })
  return { place, page }
}

const images = new Map()

function imageOf(index, region, size) {
  const { side, margin, ink } = SHEET
  const [left, top, across, down] =
    region === 'full' ? [0, 0, side, side] : region.split(',').map(Number)
  const [width, height] = size === 'max' ? [across, down] : size.split(',').map(Number)
  const data = new Uint8Array(4 * width * height)
  for (let pixel = 0; pixel < width * height; pixel++) {
    const x = left + (((pixel % width) + 0.5) * across) / width
    const y = top + ((Math.floor(pixel / width) + 0.5) * down) / height
    const away = Math.max(Math.abs(x - side / 2), Math.abs(y - side / 2))
    // The paper runs on a little beyond the mask, so that resampling brings no white into it.
    const colour = away < ink / 2 ? [0, 0, 0] : away < (side - margin) / 2 ? paperOf(index) : MARGIN
    data.set([...colour, 255], 4 * pixel)
  }
  return encodePng({ width, height, data })
}

/** `pages` for `startServer`, with all the sheets' services but those in `missing`. */
export function withSheets(pages, missing = new Set()) {
  const answer = (path) => {
    const [, index, region, size] = /^\/sheets\/(\d+)\/([^/]+)(?:\/([^/]+))?/.exec(path) ?? []
    if (!index || missing.has(Number(index))) return undefined
    if (region === 'info.json') {
      return JSON.stringify({
        '@context': 'http://iiif.io/api/image/3/context.json',
        ...{ type: 'ImageService3', profile: 'level0', width: SHEET.side, height: SHEET.side },
        tiles: [{ width: 128, scaleFactors: [1, 2, 4] }],
      })
    }
    const key = [index % 2, region, size].join()
    if (!images.has(key)) images.set(key, imageOf(index, region, size))
    return images.get(key)
  }
  return new Proxy(pages, { get: (own, path) => own[path] ?? answer(path) })
}

/** The sheets whose `info.json` has been asked for. */
export function openedSheets(requests) {
  const indices = requests.flatMap((path) => /^\/sheets\/(\d+)\/info/.exec(path)?.[1] ?? [])
  return [...new Set(indices.map(Number))].sort((a, b) => a - b)
}
