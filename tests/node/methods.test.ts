import assert from 'node:assert/strict'
import { after, before, test } from 'node:test'
import { load, type Mapmend } from 'mapmend'
import { syntheticControl } from '../support/data.js'

let mm: Mapmend
before(async () => {
  mm = await load({ threads: 1 })
})
after(() => mm.close())

test('every method that is fitted one way comes back from the other', async () => {
  const control = syntheticControl({ points: 30, lines: 2 })
  const scans = [0, 0, 123, 45, 400, 400]
  const local = ['tps', 'multiquadric', 'rubber-sheet', 'mls'] as const
  const global = ['similarity', 'affine', 'projective', 'polynomial2', 'polynomial3'] as const
  for (const method of [...local, ...global]) {
    for (const fitted of ['toScan', 'toMap'] as const) {
      const fit = await mm.fit(control, { method, fitted })
      const back = await fit.toScan(await fit.toMap(scans))
      assert.ok(
        scans.every((value, i) => Math.abs(value - back[i]) < 1e-6),
        `${method}, ${fitted}`,
      )
      assert.deepEqual(
        fit.warnings.map(({ code }) => code),
        ['lines-as-points'],
      )
      assert.equal(fit.parameters !== undefined, method === 'similarity' || method === 'affine')
    }
  }
})

test('a similarity reports its scale and rotation, and a spline refuses a row', async () => {
  const points = [0, 100, 300].map((x) => ({ scan: [x, 0], map: [0, 2 * x] }))
  const { parameters } = await mm.fit({ points }, { method: 'similarity' })
  assert.deepEqual(Object.keys(parameters), ['scale', 'rotationDegrees'])
  assert.ok(Math.hypot(parameters.scale - 2, parameters.rotationDegrees - 90) < 1e-9)
  await assert.rejects(mm.fit({ points }, { method: 'tps' }), {
    code: 'degenerate',
    message: /in a row.*'similarity'/,
  })
})
