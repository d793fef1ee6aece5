// The part of every map layer, and of the element, that finds a map from the address of a file.

import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { zipSync } from 'fflate'
import { load } from 'mapmend'
import { Collection } from '../../pkg/src/mosaic/collection.ts'
import { dataset, translate } from '../support/gdal.js'
import { startServer } from '../support/server.js'
import { greatestGap, pairsOf } from '../support/sheets.js'

test('a layer puts a KML, a KMZ, a VRT and a GeoTIFF in degrees in the same place', async (t) => {
  const blank = dataset({ width: 80, height: 20, data: new Uint8Array(80 * 20 * 4) })
  const png = readFileSync(translate(blank, 'png'))
  const kml = `<kml><GroundOverlay><Icon><href>a.png</href></Icon><LatLonBox><north>70</north>
    <south>35</south><west>-10</west><east>30</east></LatLonBox></GroundOverlay></kml>`
  const pages = {
    '/a.png': png,
    '/a.kml': kml,
    '/a.kmz': zipSync({ 'doc.kml': Buffer.from(kml), 'a.png': png }),
    '/a.vrt': `<VRTDataset rasterXSize="80" rasterYSize="20"><SRS>EPSG:4326</SRS>
      <GeoTransform>-10,0.5,0,70,0,-1.75</GeoTransform><VRTRasterBand><SimpleSource>
      <SourceFilename>C:\\maps\\a.png</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>`,
    '/a.tif': readFileSync(translate(blank, 'tif', '-a_srs EPSG:4326 -a_ullr -10 70 30 35')),
  }
  const server = await startServer({ folders: {}, pages, isolated: false })
  const mm = await load({ threads: 1 })
  t.after(() => Promise.all([mm.close(), server.close()]))
  for (const ending of ['kml', 'kmz', 'vrt', 'tif']) {
    const { single, maps } = await Collection.open(mm, `${server.origin}/a.${ending}`, {})
    const { fit, open } = single
    assert.equal((await open.scan()).width, 80)
    const many = await Collection.open(mm, [`${server.origin}/a.${ending}`], {})
    assert.deepEqual(many.maps[0].bounds.map(Math.round), maps[0].bounds.map(Math.round))
    assert.ok(greatestGap([[0, 52.5]], pairsOf(await fit.toMap([20, 10]))) < 1e-9, ending)
  }
})
