import assert from 'node:assert/strict'
import { test } from 'node:test'
import { load } from 'mapmend'
import { parseCoordinate } from '../../www/src/control/coordinates.js'

test('convert carries positions between systems', async (t) => {
  const mm = await load({ threads: 1 })
  t.after(() => mm.close())
  // Web Mercator's equator ends at π times the semi-major axis, and its poles lie nowhere.
  const [x, y, ...beyond] = await mm.convert([90, 0, 0, 95], 'EPSG:4326', 'EPSG:3857')
  assert.ok(Math.hypot(x - (Math.PI / 2) * 6378137, y) < 1e-6)
  assert.deepEqual(beyond, [Number.NaN, Number.NaN])
  await assert.rejects(mm.convert([0, 0], 'EPSG:4326', 'nowhere'), { code: 'unknown-crs' })
  await assert.rejects(mm.convert([0], 'EPSG:4326', 'EPSG:3857'), { code: 'invalid-option' })
})

test('the workbench reads typed angles', () => {
  for (const [typed, value] of Object.entries({
    '7,5': 7.5,
    '−7.25': -7.25,
    '47° 30′ N': 47.5,
    '47°30\'36"S': -47.51,
    '0 30 W': -0.5,
    '-0° 30′': -0.5,
    '12E': 12,
  })) {
    assert.ok(Math.abs(parseCoordinate(typed, true) - value) < 1e-12, typed)
  }
  for (const typed of ['', '47° 61′', 'north', '1.2.3'])
    assert.ok(Number.isNaN(parseCoordinate(typed, true)), typed)
  assert.ok(Number.isNaN(parseCoordinate('600 000', false)))
})
