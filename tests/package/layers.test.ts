import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { promisify } from 'node:util'
import { build as vite } from 'vite'
import webpack from 'webpack'
import { resultPath } from '../support/browser.js'
import { dataset, difference, RGB, translate } from '../support/gdal.js'
import { assertLandmark, eventually, redSpot, VIEW, YORK } from '../support/landmark.js'
import { LAYERS, screenOf, setUpApp, UNBUNDLED } from '../support/layers.js'
import { testPattern } from '../support/pattern.js'
import { drawUnwarped } from '../support/scans.js'

const app = setUpApp()

/** Each builds the page, and returns its script tags. */
const BUILDS = {
  'no bundler': async () => UNBUNDLED,
  async Vite() {
    const rollupOptions = {
      input: join(app.folder, 'main.js'),
      output: { entryFileNames: 'main.js' },
    }
    const build = { outDir: 'vite', rollupOptions }
    await vite({ root: app.folder, base: '/vite/', configFile: false, logLevel: 'error', build })
    return '<script type="module" src="/vite/main.js"></script>'
  },
  async webpack() {
    const stats = await promisify(webpack)({
      mode: 'production',
      context: app.folder,
      entry: './main.js',
      output: { path: join(app.folder, 'webpack') },
      // Minifying the map libraries would take longer than all the rest.
      optimization: { minimize: false },
      performance: false,
    })
    const { errors, warnings } = stats.toJson()
    const ours = warnings.filter(({ moduleName }) => !moduleName?.includes('maplibre-gl'))
    assert.deepEqual([...errors, ...ours], [])
    return '<script defer src="/webpack/main.js"></script>'
  },
}

async function open(scripts, options = {}) {
  const opened = await app.open({ scripts, ...options })
  const given = { ...VIEW, src: '/maps/britain.json' }
  return { ...opened, mode: await opened.page.evaluate((given) => start(given), given) }
}

for (const [name, build] of Object.entries(BUILDS)) {
  describe(name, () => {
    let scripts: string
    before(async () => {
      scripts = await build()
    })
    for (const mode of ['workers', 'shared-memory']) {
      test(`each layer and the element put the landmark on its pixel: ${mode}`, async (t) => {
        const opened = await open(scripts, { isolated: mode === 'shared-memory' })
        t.after(opened.close)
        assert.equal(opened.mode, mode)
        for (const id of LAYERS) await assertLandmark(opened.page.locator(`#${id}`))
        await assertLandmark(opened.page.getByRole('application'))
        assert.deepEqual(opened.problems, [])
      })
    }
    test('the decoders of JPEG 2000 and PDF are found', async (t) => {
      const { page, problems, close } = await open(scripts)
      t.after(close)
      await page.evaluate(`globalThis.drawUnwarped = ${drawUnwarped}; undefined`)
      const pattern = testPattern(60, 40)
      for (const [extension, options] of [
        ['jp2', 'REVERSIBLE=YES QUALITY=100'],
        ['pdf', ''],
      ]) {
        const drawn = await page.evaluate(
          async (file) => drawUnwarped(mm, await mm.openScan(file)),
          new Uint8Array(readFileSync(translate(dataset(pattern), extension, `${RGB} ${options}`))),
        )
        assert.equal(difference(drawn, pattern.data).most, 0)
      }
      assert.deepEqual(problems, [])
    })
  })
}

describe('on a dense screen, each layer', () => {
  let opened: Awaited<ReturnType<typeof open>>
  const MOVED = [YORK[0] - 0.6, YORK[1] + 0.2]
  before(async () => {
    opened = await open(UNBUNDLED, { deviceScaleFactor: 2 })
  })
  after(() => opened.close())

  test('follows a new fit, with tiles as fine as the screen', async () => {
    const { page } = opened
    for (const id of LAYERS) await assertLandmark(page.locator(`#${id}`))
    const shifts = await page.evaluate(async () => {
      const { control, fitOptions } = await (await fetch('/maps/britain.json')).json()
      for (const point of control.points) point.map = [point.map[0] - 0.6, point.map[1] + 0.2]
      globalThis.asked = {}
      const shifts = []
      for (const [id, layer] of Object.entries(layers)) {
        const fit = await mm.fit(control, fitOptions)
        const warp = fit.warp.bind(fit)
        asked[id] = []
        fit.warp = (scan, options) => {
          asked[id].push(options)
          // While `stalled`, a tile ends only by being cancelled.
          if (!globalThis.stalled) return warp(scan, options)
          return new Promise((_, reject) => options.signal.addEventListener('abort', reject))
        }
        const [west] = layer.bounds
        await layer.setFit(fit)
        shifts.push(layer.bounds[0] - west)
      }
      return shifts
    })
    for (const shift of shifts) assert.ok(Math.abs(shift + 0.6) < 0.1, `${shift}`)
    const devicePixel = 40075016.686 / 256 / 2 ** VIEW.zoom / 2
    for (const id of LAYERS) {
      await assertLandmark(page.locator(`#${id}`), MOVED)
      await eventually(async () => {
        const { extent, size } = await page.evaluate((id) => asked[id].at(-1), id)
        assert.ok((extent[2] - extent[0]) / size[0] < 1.2 * devicePixel, id)
      })
    }
    await page.screenshot({ path: resultPath('layers.png') })
  })

  test('cancels the tiles that leave the view, and draws them when they return', async () => {
    const { page } = opened
    const look = (...view) => page.evaluate((view) => look(...view), view)
    await page.evaluate(() => {
      globalThis.stalled = true
      for (const list of Object.values(asked)) list.length = 0
    })
    await look([-6.26, 53.35], 10)
    await page.waitForFunction(() => Object.values(asked).every((list) => list.length > 0))
    await look([100, -20], 10)
    await page.waitForFunction(() =>
      Object.values(asked)
        .flat()
        .every(({ signal }) => signal.aborted),
    )
    await page.evaluate('stalled = false')
    await look(VIEW.center, VIEW.zoom)
    for (const id of LAYERS) await assertLandmark(page.locator(`#${id}`), MOVED)
  })

  test('draws a map that lies across 180°, from either side', async () => {
    const { page } = opened
    // York goes to 181°, and the view with it.
    const turn = 181 - YORK[0]
    await page.evaluate(async (turn) => {
      const { control } = await (await fetch('/maps/britain.json')).json()
      for (const point of control.points) point.map[0] += turn
      const fit = await mm.fit(control)
      for (const layer of Object.values(layers)) await layer.setFit(fit)
    }, turn)
    for (const lon of [VIEW.center[0] + turn, VIEW.center[0] + turn - 360]) {
      await page.evaluate(
        (center) => {
          maps.leaflet.panTo(center.toReversed(), { animate: false })
          maps.maplibre.jumpTo({ center })
          maps.openlayers
            .getView()
            .setCenter([(center[0] * 40075016.686) / 360, fromLonLat(center)[1]])
          maps.openlayers.renderSync()
        },
        [lon, VIEW.center[1]],
      )
      for (const id of LAYERS) await assertLandmark(page.locator(`#${id}`))
    }
  })

  test('lets go of the old fit once `setFit` resolves, also when a later call fails', async () => {
    const outcomes = await opened.page.evaluate(async () => {
      const { control } = await (await fetch('/maps/britain.json')).json()
      const [good, placeless] = [await mm.fit(control), await mm.fit({ points: control.points })]
      const outcomes = []
      for (const layer of Object.values(layers)) {
        const before = layer.fit
        const [, later] = await Promise.allSettled([layer.setFit(good), layer.setFit(placeless)])
        outcomes.push([layer.fit === good, later.reason.code])
        await layer.setFit(before)
      }
      return outcomes
    })
    assert.deepEqual(outcomes, Array(3).fill([true, 'invalid-control']))
  })

  test('names what is wrong with a map', async () => {
    const codes = await opened.page.evaluate(async () => {
      const points = [
        [0, 0],
        [9, 0],
      ].map((at) => ({ scan: at, map: at }))
      const nowhere = { fit: await mm.fit({ points }), scan: '/maps/britain.jpg' }
      const tries = [
        [nowhere],
        [{}],
        ['/maps/britain.json', { index: 1 }],
        ['/maps/britain.json', { signal: AbortSignal.abort() }],
      ]
      const codeOf = (make, given) => make(mm, ...given).catch(({ code }) => code)
      return Promise.all(
        [forLeaflet, forMapLibre, forOpenLayers].map((make) =>
          Promise.all(tries.map((given) => codeOf(make, given))),
        ),
      )
    })
    const wanted = ['invalid-control', 'invalid-option', 'invalid-option', 'aborted']
    assert.deepEqual(codes, [wanted, wanted, wanted])
  })

  test('is gone when disposed, and leaves a fit that it was given', async () => {
    const { page, problems } = opened
    await page.evaluate(async () => {
      for (const layer of Object.values(layers)) layer.dispose()
      await layers.leaflet.fit.toMap([1, 1])
    })
    for (const id of LAYERS) {
      await eventually(async () =>
        assert.equal(await redSpot(page.locator(`#${id}`)), undefined, id),
      )
    }
    assert.deepEqual(problems, [])
  })
})

describe('in its own library', () => {
  let opened: Awaited<ReturnType<typeof open>>
  const style = (colour) => ({
    version: 8,
    sources: {},
    layers: [{ id: colour, type: 'background', paint: { 'background-color': colour } }],
  })
  before(async () => {
    const pages = { '/teal.json': JSON.stringify(style('teal')) }
    opened = await open(UNBUNDLED, { pages })
  })
  after(() => opened.close())

  test("MapLibre's layer stays through any change of style, as the user has styled it", async () => {
    const { page } = opened
    await assertLandmark(page.locator('#maplibre'))
    for (const [next, options, addsAgain] of [
      ['/teal.json', {}, true],
      [style('navy'), {}, false],
      ['/teal.json', { diff: false }, false],
    ]) {
      await page.evaluate(
        ([next, options, addsAgain]) => {
          maps.maplibre.setStyle(next, options)
          if (!addsAgain) return
          layers.maplibre.addTo(maps.maplibre)
          maps.maplibre.setPaintProperty(layers.maplibre.id, 'raster-opacity', 0.99)
        },
        [next, options, addsAgain],
      )
      await eventually(async () => {
        const [base, ours] = await page.evaluate(() => maps.maplibre.getStyle().layers)
        assert.deepEqual(
          [base.id, ours.paint['raster-opacity']],
          [next.layers?.[0].id ?? 'teal', 0.99],
        )
      })
      await assertLandmark(page.locator('#maplibre'))
    }
  })

  test("MapLibre's source has bounds, which follow the fit", async () => {
    const gaps = () =>
      opened.page.evaluate(() => {
        const { bounds } = maps.maplibre.getSource(layers.maplibre.id)
        return bounds.map(
          (side, index) => (side - layers.maplibre.bounds[index]) * (index < 2 ? -1 : 1),
        )
      })
    const assertClose = async () => assert.ok((await gaps()).every((gap) => gap > 0 && gap < 1))
    await assertClose()
    await opened.page.evaluate(async () => {
      const { control } = await (await fetch('/maps/britain.json')).json()
      for (const point of control.points) point.map[0] += 40
      await layers.maplibre.setFit(await mm.fit(control))
    })
    await eventually(assertClose)
  })

  test("OpenLayers' `rendercomplete` waits for the picture", async () => {
    const isRedThen = await opened.page.evaluate(async (york) => {
      const map = maps.openlayers
      const layer = await forOpenLayers(mm, '/maps/britain.json', { className: 'fresh' })
      map.addLayer(layer)
      await new Promise((resolve) => map.once('rendercomplete', resolve))
      const context = document.querySelector('.fresh canvas').getContext('2d')
      const [red, green] = context.getImageData(
        ...map.getPixelFromCoordinate(fromLonLat(york)),
        1,
        1,
      ).data
      const isLoading = layer.get('loading')
      map.removeLayer(layer).dispose()
      return [red > 170 && green < 90, isLoading]
    }, YORK)
    assert.deepEqual(isRedThen, [true, false])
  })

  test("OpenLayers' layer keeps to its `extent`, and can be clipped in `prerender`", async () => {
    const { page, problems } = opened
    const map = page.locator('#openlayers')
    const assertHidden = () => eventually(async () => assert.equal(await redSpot(map), undefined))
    const limit = (east) =>
      page.evaluate(
        (east) => layers.openlayers.setExtent([-2e6, 6e6, ...fromLonLat([east, 60])]),
        east,
      )
    await limit(YORK[0] - 0.3)
    await assertHidden()
    await limit(YORK[0] + 0.3)
    await assertLandmark(map)
    await page.evaluate(async () => {
      const { getRenderPixel } = await import('ol/render.js')
      layers.openlayers.on('prerender', (event) => {
        event.context.save()
        event.context.beginPath()
        event.context.rect(0, 0, ...getRenderPixel(event, [globalThis.swipe ?? 300, 340]))
        event.context.clip()
      })
      layers.openlayers.on('postrender', ({ context }) => context.restore())
      maps.openlayers.render()
    })
    await assertHidden()
    await page.evaluate('globalThis.swipe = 400; maps.openlayers.render()')
    await assertLandmark(map)
    assert.deepEqual(problems, [])
  })

  test('Leaflet shows no hairlines between tiles at a fractional zoom', async () => {
    const { page } = opened
    await page.evaluate(async () => {
      const scan = new ImageData(
        new Uint8ClampedArray(400).map((_, at) => (at % 4 === 3 ? 255 : 0)),
        10,
      )
      const points = [
        [0, 0],
        [10, 0],
        [0, 10],
      ].map(([x, y]) => ({ scan: [x, y], map: [2 * x - 12, 60 - y] }))
      const fit = await mm.fit({ crs: 'EPSG:4326', points }, { method: 'affine' })
      layers.leaflet.remove()
      maps.leaflet.setZoom(7.37, { animate: false }).addLayer(await forLeaflet(mm, { fit, scan }))
    })
    await eventually(async () => {
      const [colourAt] = await screenOf(page, ['#leaflet'])
      const row = Array.from({ length: 560 }, (_, x) => colourAt([x - 280, 20])[0])
      const column = Array.from({ length: 300 }, (_, y) => colourAt([20, y - 160])[0])
      assert.ok(Math.max(...row, ...column) <= 4)
    })
  })
})

for (const isolated of [false, true]) {
  test(`an instance for each layer leaves no workers behind, and still works: ${isolated ? 'shared-memory' : 'workers'}`, async (t) => {
    const { page, close } = await app.open({ isolated })
    t.after(close)
    await page.evaluate(async () => {
      const { load } = await import('mapmend')
      const aborting = new AbortController()
      const dropped = forLeaflet(await load(), '/maps/britain.json', aborting).catch(() => {})
      aborting.abort()
      globalThis.mm = await load()
      const layer = await forLeaflet(mm, '/maps/britain.json')
      layer.dispose()
      await dropped
    })
    await eventually(() => assert.equal(page.workers().length, 0))
    assert.equal(
      await page.evaluate(async () => (await mm.openScan('/maps/britain.jpg')).pageCount),
      1,
    )
  })
}
