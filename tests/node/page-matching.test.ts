// The parts of the workbench's matching that need no browser.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { load } from 'mapmend'
import { pairColour } from '../../www/src/control/colours.ts'
import { labelOffsets } from '../../www/src/control/labels.ts'
import { outdatedSuggestions, whereTo } from '../../www/src/control/suspects.ts'
import { handleOn, moved } from '../../www/src/state/edits.ts'
import { evidenceIn } from '../../www/src/state/suggestions.ts'
import { recommended } from '../../www/src/steps/recommendation.ts'
import { seededRandom, syntheticControl } from '../support/data.js'

test('no name covers another name or a point, and sparse points are all named', () => {
  const random = seededRandom(3)
  for (const count of [20, 100, 600]) {
    const points = Array.from({ length: count }, (_, i) => ({
      text: `${i + 1}`,
      pixel: [450 * random() - 200, 550 * random() - 300] as [number, number],
    }))
    const names = labelOffsets(points).flatMap((offset, i) => {
      const { text, pixel } = points[i]
      return offset
        ? { x: pixel[0] + offset[0], y: pixel[1] + offset[1], half: 3.5 * text.length }
        : []
    })
    assert.ok(names.length >= Math.min(0.9 * count, 100), `${names.length} of ${count}`)
    const dots = points.map(({ pixel: [x, y] }) => ({ x, y, half: 3 }))
    for (const a of names)
      for (const b of [...names, ...dots])
        assert.ok(a === b || Math.abs(a.x - b.x) >= a.half + b.half || Math.abs(a.y - b.y) >= 9)
  }
})

test('eight pairs have eight colours whatever their names, and keep them when one is deleted', () => {
  const coloursOf = (ids: string[]): string[] => {
    const control = { points: ids.map((id) => ({ id, scan: [0, 0], map: [0, 0] })), lines: [] }
    return ids.map((id) => pairColour(control, id))
  }
  const numbers = Array.from({ length: 8 }, (_, i) => `${i + 1}`)
  const names = ['Suva', 'Apia', 'Nuku‘alofa', '1', '9', '東京', 'p17', '9'.repeat(400)]
  for (const ids of [numbers, names]) assert.equal(new Set(coloursOf(ids)).size, 8)
  assert.deepEqual(coloursOf(numbers.slice(1)), coloursOf(numbers).slice(1))
})

test('a suggestion becomes evidence when it is moved, and not when it is typed again', () => {
  const point = { id: '1', scan: [1, 2], map: [3, 4], suggested: true }
  const line = {
    id: 'L',
    scan: [
      [5, 5],
      [6, 6],
    ],
    map: [
      [7, 7],
      [8, 8],
    ],
    suggested: true,
  }
  const control = { points: [point], lines: [line] }
  const counts = (it) => [evidenceIn(it).points.length, evidenceIn(it).lines.length]
  assert.deepEqual(counts(moved(control, handleOn(point), [1, 2], [3, 4])), [0, 0])
  assert.deepEqual(counts(moved(control, handleOn(point), [1, 2], [3, 5])), [1, 0])
  assert.deepEqual(counts(moved(control, { side: 'map', at: [8, 8] }, [9, 9])), [0, 1])
})

test('a suggestion that later points contradict is found, and one that they bear out is not', async (t) => {
  const mm = await load({ threads: 1 })
  t.after(() => mm.close())
  const { points, scanSize } = syntheticControl({ points: 16 })
  const fit = await mm.fit({ points, scanSize }, { method: 'smooth' })
  const map = [...(await fit.toMap([200, 200]))]
  const taken = [0, 60].map((shift) => ({
    id: `${shift}`,
    scan: [200 + shift, 200],
    map,
    suggested: true,
  }))
  const control = { points: [...points, ...taken], lines: [], scanSize }
  const found = await outdatedSuggestions(fit, control, t.signal)
  assert.deepEqual(
    found.map(({ id, error }) => [id, Math.round(error)]),
    [['60', 60]],
  )
})

test('the way that a suspect would move is named as on the sheet', () => {
  const ways = {
    right: [9, 1],
    'top left': [-7, -7],
    bottom: [0, 9],
    left: [-9, -0.1],
    top: [1, -9],
  }
  for (const [way, expectedScan] of Object.entries(ways))
    assert.match(whereTo([0, 0], { expectedScan }), new RegExp(`towards the ${way} of`))
})

test('a method that folds is never recommended, however well it predicts', async () => {
  const score = (method, mean, folds = 0, count = 100) => ({
    method,
    folds,
    heldOutError: { mean, median: mean, count },
  })
  const best = async (scores, folding: string[] = []) =>
    (await recommended(scores, async (method) => folding.includes(method)))?.method
  const scores = [
    score('tps', 5, 1),
    score('tin', 6, 0, 60),
    score('affine', 7),
    score('smooth', 9),
  ]
  assert.equal(await best(scores), 'affine')
  assert.equal(await best(scores, ['affine']), 'smooth')
  assert.equal(await best(scores, ['affine', 'smooth']), undefined)
  assert.equal(
    await best([score('mls', Number.NaN), score('tps', 8.5), score('smooth', 9)]),
    'smooth',
  )
  assert.equal(await best([]), undefined)
})
