// Coordinates as maps print them, and systems by name, against PROJ.

import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { after, test } from 'node:test'
import { load } from 'mapmend'
import { MERIDIANS } from '../../www/src/geo/angles.ts'
import { notationsOf } from '../../www/src/geo/notations.ts'
import { readCoordinates } from '../../www/src/places/coordinates.ts'
import { findSystems, readSystems } from '../../www/src/places/systems.ts'
import { atlasReader } from '../support/atlas.js'
import { seededRandom } from '../support/data.js'

const mm = await load({ threads: 1 })
after(() => mm.close())

/** PROJ's answer, in the order of the target's own axes. It takes all angles in degrees. */
function cs2cs(input: string, from: string, to: string): number[] {
  const args = ['-f', '%.9f', ...from.split(' '), '+to', ...to.split(' ')].filter(
    (it) => it !== '+to' || from.startsWith('+'),
  )
  return execFileSync('cs2cs', args, { input }).toString().split(/\s+/).slice(0, 2).map(Number)
}

function assertNear(found: number[], expected: number[], tolerance: number, what: string): void {
  const miss = Math.hypot(found[0] - expected[0], found[1] - expected[1])
  assert.equal(miss < tolerance, true, `${what}: ${found} is not ${expected}`)
}

async function notation(crs: string, label: string) {
  return (await notationsOf(mm, crs)).find((it) => it.label === label)
}

test('angles typed for a grid are on its own datum, as PROJ has it', async () => {
  // The system, the notation, what is typed, and the latitude and longitude in PROJ's system.
  const cases = [
    ['27700', 'Degrees from Greenwich', ['1° 30′ W', '52° 15′ 30″ N'], '4277', `52d15'30" -1.5`],
    ['27572', 'Grads from Paris', ['0ᴳ50′ W', '54ᴳ30′'], '4807', `${54.3 * 0.9} ${-0.5 * 0.9}`],
    ['27572', 'Degrees from Greenwich', ['3', '47'], '4275', '47 3'],
    ['31282', 'Degrees from Ferro', ['31 20', '47° 45′'], '4805', `47.75 31d20'`],
    ['21781', 'Degrees from Paris', ['5° 10′', '47°'], '4149', `47 ${5 + 1 / 6 + 2.337229167}`],
    ['5514', 'Degrees from Ferro', ['32°', '50°'], '4818', '50 32'],
    ['2065', 'Degrees from Ferro', ['32°', '50°'], '4818', '50 32'],
    ['26718', 'Degrees from Greenwich', ['74 W', '41 N'], '4267', '41 -74'],
    ['2263', 'Degrees from Greenwich', ['74 W', '41 N'], '4269', '41 -74'],
  ] as const
  for (const [code, label, typed, base, position] of cases) {
    const expected = cs2cs(position, `EPSG:${base}`, `EPSG:${code}`)
    // EPSG has this one with the northing first.
    if (code === '31282') expected.reverse()
    const wkt = execFileSync('projinfo', ['-q', '-o', 'WKT1_GDAL', `EPSG:${code}`]).toString()
    // Esri's .prj has no code at its end.
    const bare = wkt.replace(/,\s*AUTHORITY\["EPSG","\d+"\]\]\s*$/, ']')
    for (const crs of [
      `EPSG:${code}`,
      wkt,
      ...(code === '27700' || code === '27572' ? [bare] : []),
    ]) {
      const { read, from } = await notation(crs, label)
      const found = await read([...typed])
      assertNear(found, expected, 0.1, `${crs.slice(0, 40)}, ${label}`)
      assertNear(await read(await from(found)), found, 0.01, 'there and back')
    }
  }
})

test('every meridian is where PROJ has it, by choice and by name', async () => {
  for (const name of Object.keys(MERIDIANS)) {
    const pm = name.toLowerCase().replace('á', 'a')
    const datum = '+proj=longlat +datum=WGS84'
    const expected = cs2cs(`10d30' 40`, `${datum} +pm=${pm}`, datum)
    // EPSG moved Madrid's by 47 m, and later releases of PROJ follow it.
    const tolerance = name === 'Madrid' ? 6e-4 : 1e-5
    const chosen = await notation('EPSG:4326', `Degrees from ${name}`)
    assertNear(await chosen.read(['10° 30′', '40']), expected, tolerance, name)
    const other = await notation('EPSG:4326', 'Degrees from Ferro')
    assertNear(await other.read([`10° 30′ E ${name}`, '40']), expected, tolerance, name)
  }
})

test('printed forms are read, and doubtful ones refused', async () => {
  const [grads] = await notationsOf(mm, 'EPSG:4807')
  assert.equal(grads.label, 'Grads from Paris')
  const random = seededRandom(7)
  for (let i = 0; i < 20; i++) {
    const [g, c, cc] = [99, 100, 100].map((most) => Math.floor(most * random()))
    const decimals = `${c}`.padStart(2, '0') + `${cc}`.padStart(2, '0')
    const angle = 0.9 * (g + c / 100 + cc / 1e4)
    for (const text of [
      `${g},${decimals}`,
      `${g}G${decimals}`,
      `${g}ᴳ,${decimals}`,
      `${g}g ${c}c ${cc}cc`,
      `${g}ᵍ${c}′${cc}″`,
      `${g}.${decimals} gon`,
    ])
      assertNear(await grads.read([`${text} W`, text]), [-angle, angle], 1e-9, text)
  }
  assertNear(await grads.read(['-0,5', '48° 52′']), [-0.45, 48 + 52 / 60], 1e-9, 'mixed')
  for (const text of ['54g 130c', '54 30', '54g30.5', '101', '5 O', ''])
    await assert.rejects(grads.read(['1', text]), text)

  const [degrees] = await notationsOf(mm, 'EPSG:4326')
  const printed = await degrees.read(['31° 20′ östl. L. v. Ferro', '48° 7½′ n. Br.'])
  assertNear(printed, [13 + 40 / 60, 48.125], 1e-9, 'German')
  for (const text of ['48° 70′', '48 75', '91'])
    await assert.rejects(degrees.read(['1', text]), text)
})

test('one line of coordinates gives each reading, and is sure only of a single one', async () => {
  const cases: [text: string, crs: string, readings: number[][]][] = [
    ['47°33′N 7°36′E', 'EPSG:4326', [[7.6, 47.55]]],
    ['47°33′N7°36′E', 'EPSG:4326', [[7.6, 47.55]]],
    ['7 36 E, 47 33 N', 'EPSG:4326', [[7.6, 47.55]]],
    ['N 47 33 W 7 36', 'EPSG:4326', [[-7.6, 47.55]]],
    [
      '47,55; 7,6',
      'EPSG:4326',
      [
        [7.6, 47.55],
        [47.55, 7.6],
      ],
    ],
    ['(-33.9,151.2)', 'EPSG:4326', [[151.2, -33.9]]],
    ['48° N, 34° E of Ferro', 'EPSG:4326', [[16.3333, 48]]],
    ['54ᴳ30 N, 0ᴳ50 W', 'EPSG:4326', [[1.8872, 48.87]]],
    ['47.55 N 7.6 E', 'EPSG:21781', [[7.6, 47.55]]],
    ['Paris 14', 'EPSG:4326', []],
    ['200, 200', 'EPSG:4326', []],
  ]
  for (const [text, crs, readings] of cases) {
    const found = await readCoordinates(mm, text, crs)
    assert.equal(found.length, readings.length, `${text}: ${found.map(({ name }) => name)}`)
    for (const [i, { at, isExact }] of found.entries()) {
      assertNear(at, readings[i], 1e-4, text)
      assert.equal(isExact, readings.length === 1)
    }
  }
  const [chosen] = await readCoordinates(mm, '48° N 34° E', 'EPSG:4326', 'Degrees from Ferro')
  assertNear(chosen.at, [16.3333, 48], 1e-4, 'the chosen notation')
  assert.equal(chosen.isExact, false)
  const [swiss] = await readCoordinates(mm, '611 375, 267 719', 'EPSG:21781')
  assert.deepEqual(swiss.own, [611375, 267719])
  assertNear(swiss.at, cs2cs('611375 267719', 'EPSG:21781', 'EPSG:4326').reverse(), 1e-5, 'LV03')
})

test('systems are found by name and by country', async () => {
  const [all, common] = [await readSystems(atlasReader()), await mm.commonCrs()]
  const expected = {
    ferro: ['Longitudes from Ferro', 'MGI (Ferro)', 'DHDN (Ferro)'],
    Paris: ['Longitudes from Paris', 'NTF (Paris)'],
    'british national': ['OSGB36 / British National Grid'],
    'lv 03': ['CH1903 / LV03'],
    lambert93: ['RGF93 v1 / Lambert-93'],
    'Gauß-Krüger zone 3 germany': ['DHDN / 3-degree Gauss-Kruger zone 3'],
    'wgs 84 utm 33n': ['WGS 84 / UTM zone 33N'],
    soldner: ['DHDN / Soldner Berlin'],
    tokyo: ['Tokyo'],
  }
  for (const [query, names] of Object.entries(expected)) {
    const best = findSystems(query, all, common)
      .slice(0, 5)
      .map(({ name }) => name)
    for (const name of names) assert.equal(best.includes(name), true, `${query}: ${best}`)
  }
  assert.match(findSystems('wgs 84 utm', all, common, [151, -34])[0].name, /56S/)

  const { crs } = all.find(({ name }) => name === 'DHDN (Ferro)')
  const berlin = await mm.convert([31, 52.5], crs, 'EPSG:4326')
  assertNear([...berlin], cs2cs(`52.5 13d20'`, 'EPSG:4314', 'EPSG:4326').reverse(), 5e-5, crs)
})
