// The small reader for viewers gives what the full one gives, or nothing.

import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { load } from 'mapmend'
import { readPublished } from '../../pkg/src/control-files/published.ts'
import { dataPath, needsData } from '../support/data.js'
import { series } from '../support/series.js'

const mm = await load({ threads: 1 })
after(() => mm.close())
const locate = (name) => new URL(`../../pkg/dist/${name}`, import.meta.url)

/** Whether the small reader takes the file. */
async function isRead(text, name) {
  const small = await readPublished(Buffer.from(text), {}, locate)
  // Any option leads to the full reader, and this one is the default's equal.
  if (small) assert.deepEqual(small, await mm.readControl(text, { decimalComma: false }), name)
  return small !== undefined
}

const page = () => series({ columns: 2, rows: 2, step: 0.1 }).page('https://example.org')

function changed(change) {
  const [annotation] = page().items
  change(annotation.body, annotation.body.features)
  return JSON.stringify(annotation)
}

test('annotations and projects in degrees need no tools, and keep their warnings', async () => {
  const { control, fitOptions } = await mm.readControl(changed(() => {}))
  const files = {
    page: JSON.stringify(page()),
    spline: changed((body) => (body.transformation = { type: 'thinPlateSpline' })),
    mirrored: changed((_, all) => all.map(({ geometry }) => geometry.coordinates.reverse())),
    outside: changed((_, [first]) => (first.properties.resourceCoords = [-9000, 0])),
    ours: await mm.writeControl(control, 'annotation', { fitOptions, service: 'https://a.org/1' }),
    project: await mm.writeProject({ control, fitOptions }),
  }
  for (const [name, text] of Object.entries(files)) assert.ok(await isRead(text, name), name)
  assert.equal((await mm.readControl(files.mirrored)).warnings[0].code, 'axes-assumed')
})

test('what takes a fit or a coordinate system is never read otherwise than by the tools', async () => {
  const { control } = await mm.readControl(changed(() => {}))
  const ours = await mm.writeControl(control, 'annotation', { service: 'https://a.org/1' })
  const edited = JSON.parse(ours)
  edited.body.features[0].properties.resourceCoords[0] += 5
  for (const text of [
    changed((body) => (body.transformation = { type: 'straight' })),
    changed((body) => (body.resourceCrs = { definition: '+proj=bonne +lat_1=45' })),
    changed((_, [first]) => (first.geometry.coordinates = [10, 120])),
    changed((_, [first]) => (first.geometry.coordinates = ['east'])),
    JSON.stringify(edited),
    await mm.writeProject({ control: { ...control, crs: 'EPSG:4267' } }),
    await mm.writeProject({ control, fitOptions: { plane: 'control' } }),
  ])
    await isRead(text, text)
})

test('a closed instance reads no annotation', async () => {
  const own = await load({ threads: 1 })
  await own.close()
  await assert.rejects(own.readControl(JSON.stringify(page())), { code: 'closed' })
})

for (const [folder, options] of [
  [join(import.meta.dirname, '../fixtures'), {}],
  [process.env.MAPMEND_DATA && dataPath('.'), needsData],
]) {
  test(
    `the two readers agree on ${options === needsData ? 'real' : 'stored'} files`,
    options,
    async () => {
      const names = readdirSync(folder, { recursive: true }).filter((name) => /\.json$/.test(name))
      let count = 0
      for (const name of names)
        count += await isRead(readFileSync(join(folder, name), 'utf8'), name)
      assert.ok(count >= 3, `${count} were read`)
    },
  )
}
