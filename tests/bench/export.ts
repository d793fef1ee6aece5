import { run, save } from '../support/written.js'
import { inPage, seconds } from './measure.js'
import { basel } from './warp.js'

async function encodeBasel({ control, image, warpOptions }) {
  const raster = await (await mm.fit(control)).warp(`/data/${image}`, warpOptions)
  const start = performance.now()
  const file = await mm.encode(raster, 'geotiff')
  const time = (performance.now() - start) / 1000
  const reader = new FileReader()
  reader.readAsDataURL(new Blob([file]))
  await new Promise((resolve) => reader.addEventListener('load', resolve))
  return { time, file: reader.result.split(',')[1] }
}

export async function* geoTiff(browser) {
  const { time, file } = await inPage(browser, encodeBasel, basel(4096))
  // GDAL starts from the same pixels, uncompressed and without overviews.
  const plain = save('plain.tif', '')
  run('gdal_translate', ['-q', save('ours.tif', Buffer.from(file, 'base64')), plain])
  const options = [
    'COMPRESS=DEFLATE',
    'PREDICTOR=2',
    'LEVEL=3',
    'RESAMPLING=AVERAGE',
    'NUM_THREADS=2',
  ]
  const start = performance.now()
  run('gdal_translate', [
    '-q',
    '-of',
    'COG',
    ...options.flatMap((option) => ['-co', option]),
    plain,
    save('theirs.tif', ''),
  ])
  const peer = (performance.now() - start) / 1000
  yield {
    job: 'Basel, 4096 × 4096, encoded as a GeoTIFF',
    ours: seconds(time),
    other: `gdal_translate, ${seconds(peer)}`,
    result: time / peer,
    atMost: 1.5,
  }
}
