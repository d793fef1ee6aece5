// Which of the images at hand the page takes for the scans of a file of several maps.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { byName, byShape, doubtAbout, groupsOf } from '../../www/src/files/scan-groups.ts'

const image = (name: string, bytes = 1) => ({ name, source: new Blob([new Uint8Array(bytes)]) })
const groups = (...maps: object[]) =>
  groupsOf(maps.map((it) => ({ format: 'project', control: { scanSize: [40, 30] }, ...it })))
const SCAN = { width: 40, height: 30, orientation: 1 }

test('insets share a scan, and the keys of a table do not', () => {
  const sizes = (...maps: object[]) => groups(...maps).map(({ maps }) => maps.length)
  assert.deepEqual(sizes({ image: 'a.jpg' }, { image: 'b.jpg' }, { image: 'a.jpg' }), [2, 1])
  assert.deepEqual(sizes({ title: 'Town' }, { title: 'Inset' }), [2])
  assert.deepEqual(sizes({ format: 'csv', title: 'a' }, { format: 'csv', title: 'b' }), [1, 1])
})

test('two scans of one name are told apart by their lengths, or not at all', () => {
  const found = (all, images) => all.map((it) => images.indexOf(byName(it, all, images)))
  const twins = groups({ image: 'scan.jpg', bytes: 5 }, { image: 'scan.jpg', bytes: 7 })
  assert.deepEqual(found(twins, [image('scan.jpg', 7)]), [-1, 0])
  const folders = groups({ image: '1890/scan.jpg' }, { image: '1910/scan.jpg' })
  assert.deepEqual(found(folders, [image('scan.jpg')]), [-1, -1])
  const kinds = groups({ image: 'a.jpg' }, { image: 'a.png' }, { image: 'C:\\maps\\B.tif' })
  assert.deepEqual(found(kinds, [image('a.png'), image('b.jpg')]), [-1, 0, 1])
})

test('another sheet of the same size is not taken unasked, and never in silence', () => {
  const all = groups({ image: 'a.jpg', bytes: 5 })
  assert.equal(byShape(all, image('b.jpg'), SCAN, false), undefined)
  assert.equal(byShape(all, image('b.jpg', 5), SCAN, false), all[0])
  assert.equal(byShape(all, image('b.jpg'), SCAN, true), all[0])
  assert.match(doubtAbout(all[0], image('b.jpg', 5)), /b\.jpg is taken for a\.jpg/)
  assert.match(doubtAbout(all[0], image('a.jpg')), /not the very file/)
  assert.equal(doubtAbout(all[0], image('a.jpg', 5)), '')
})
