// Our layers against those of Allmaps, in the same map library and on the same site.

import { seconds } from '../measure.js'
import { megabytes } from '../memory.js'
import { cutTiles } from './server.js'
import { visit } from './visit.js'

const LIBRARIES = ['leaflet', 'maplibre', 'openlayers']
/** Widths of a sheet in degrees, a third of a zoom level apart. */
const STEPS = [0.1, 0.126, 0.159]
const kilobytes = (bytes) => `${Math.round(bytes / 1000)} kB`

async function both(scene) {
  return [await visit({ ...scene, layer: 'mapmend' }), await visit({ ...scene, layer: 'allmaps' })]
}

function row(job, [ours, theirs], figure, say, atMost) {
  const [mine, other] = [figure(ours), figure(theirs)]
  return { job, ours: say(mine), other: `Allmaps, ${say(other)}`, result: mine / other, atMost }
}

function imageRow(job, pair, atMost?) {
  const [ours, other] = pair.map((it) => `${kilobytes(it.images)} in ${it.imageCount} requests`)
  return { job, ours, other: `Allmaps, ${other}`, result: pair[0].images / pair[1].images, atMost }
}

/** One sheet, seen whole, then closer, then moved by half a screen. */
export async function* oneSheet(browser) {
  const tiles = await cutTiles(browser, 256)
  const views = [
    [0.5, 0.5, 13],
    [0.4, 0.4, 15],
    [0.67, 0.4, 15],
  ]
  for (const library of LIBRARIES) {
    const scene = { library, tiles, across: 1, views }
    const pair = await both({ ...scene, name: 'sheet' })
    const bare = await visit({ ...scene, layer: 'none', views: views.slice(0, 1) })
    const [ours, theirs] = pair.map(({ code }) => code - bare.code)
    yield {
      job: `Gzipped code to show an annotation in ${library}, the library aside`,
      ours: kilobytes(ours),
      other: `Allmaps, ${kilobytes(theirs)}`,
      ...{ result: ours / 1000, unit: 'kB', atMost: 450 },
    }
    // Which level of the scan is taken depends on where its scale lies between two zoom levels.
    for (const step of STEPS) {
      const job = `Images over a load, a zoom and a pan in ${library}, a sheet of ${step}°`
      yield imageRow(job, step === STEPS[0] ? pair : await both({ ...scene, step }), 1.2)
    }
    yield row(`First picture in ${library}`, pair, ({ first }) => first, seconds, 0.8)
  }
  const scene = { library: 'element', tiles, across: 1, views: views.slice(0, 1) }
  const code = (await visit(scene)).codeBeforeImages
  const job = 'Gzipped code of the element, before its first picture'
  yield { job, ours: kilobytes(code), other: '', result: code / 1000, unit: 'kB', atMost: 650 }
}

export async function* hundredSheets(browser) {
  const tiles = await cutTiles(browser, 256)
  for (const library of LIBRARIES) {
    const scene = { library, tiles, across: 10 }
    const all = await both({ ...scene, views: [[5, 5, 10]], name: 'series' })
    yield row(`100 sheets in ${library}, time to sharp`, all, ({ sharp }) => sharp, seconds, 1)
    yield row(`100 sheets in ${library}, memory`, all, ({ peak }) => peak, megabytes, 1)
    yield imageRow(`100 sheets in ${library}, images`, all)
    const two = await both({ ...scene, views: [[5, 4.5, 15]] })
    yield row(
      `Zoomed in on 2 of 100 in ${library}`,
      two,
      ({ infos }) => infos,
      (count) => `${count} \`info.json\``,
      1,
    )
  }
}

export async function* thousandSheets(browser) {
  const scene = { library: 'openlayers', layer: 'mapmend', tiles: await cutTiles(browser, 256) }
  const few = await visit({ ...scene, across: 10, views: [[5, 5, 10]] })
  const many = await visit({ ...scene, across: 32, step: 1 / 32, views: [[16, 16, 10]] })
  yield {
    job: `1,024 sheets in view in openlayers, sharp in ${seconds(many.sharp)}, memory`,
    ours: megabytes(many.peak),
    other: `100 sheets, ${megabytes(few.peak)}`,
    ...{ result: many.peak / few.peak, atMost: 1 },
  }
}
