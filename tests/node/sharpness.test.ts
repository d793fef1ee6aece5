// Reduced pictures against those of GDAL's Lanczos filter.

import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { load } from 'mapmend'
import { dataset, readWithGdal, translate } from '../support/gdal.js'

const SIDE = 600
const mm = await load({ threads: 1 })
after(() => mm.close())
const corners = [0, 1, 2].map((i) => [(i & 1) * SIDE, (i >> 1) * SIDE])
const points = corners.map(([x, y]) => ({ scan: [x, y], map: [x, -y] }))
const fit = await mm.fit({ points }, { method: 'affine' })

/** Stripes that turn out so many cycles to a pixel, at `size`. */
function stripes(cycles, size) {
  const data = new Uint8Array(4 * SIDE * SIDE).fill(255)
  for (let i = 0; i < SIDE * SIDE; i++) {
    const phase = (2 * Math.PI * cycles * size * (i % SIDE)) / SIDE
    data.fill(Math.round(128 + 100 * Math.sin(phase)), 4 * i, 4 * i + 3)
  }
  return { width: SIDE, height: SIDE, data }
}

/** Of the middle row, as a share of the stripes' own. */
function contrast(data, size) {
  const start = 4 * size * (size >> 1)
  const row = Array.from({ length: size - 12 }, (_, x) => data[start + 4 * (x + 6)] - 128)
  return Math.sqrt((2 * row.reduce((sum, value) => sum + value * value, 0)) / row.length) / 100
}

async function ours(scan, size, resampling) {
  return contrast((await fit.warp(scan, { size: [size, size], resampling })).data, size)
}

// Each lies at another place between two levels of the pyramid.
for (const size of [460, 330, 290, 220, 170, 140, 110, 85]) {
  test(`lanczos keeps fine lettering as GDAL does, and drops what would shimmer: ${size} px`, async (t) => {
    const fine = stripes(0.3, size)
    const reduced = translate(dataset(fine), 'tif', `-r lanczos -outsize ${size} ${size}`)
    const theirs = contrast(readWithGdal(reduced), size)
    const [sharp, soft] = [await ours(fine, size, 'lanczos'), await ours(fine, size, 'bilinear')]
    const shimmer = size > 400 ? 0 : await ours(stripes(0.75, size), size, 'lanczos')
    t.diagnostic(`${sharp} against ${theirs} of GDAL and ${soft}; shimmer ${shimmer}`)
    assert.ok(Math.abs(sharp / theirs - 1) < 0.12, `${sharp} against ${theirs}`)
    // This much passes the filter that halves the scan.
    assert.ok(shimmer < 0.1, `${shimmer}`)
  })
}
