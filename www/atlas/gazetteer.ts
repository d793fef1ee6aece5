// Cuts the names of towns into shards, in the order of their search keys.

import {
  type AreaRecord,
  type GazetteerIndex,
  searchKey,
  type TownRecord,
} from '../src/places/format.ts'
import type { Town } from './geonames.ts'

const NAMES_IN_SHARD = 1000
const CITY_POPULATION = 100_000

interface Entry {
  key: string
  name: string
  town: Town
}

export function* gazetteer(towns: Town[]): Generator<[string, unknown]> {
  const isCity = ({ population, kind }: Town): boolean =>
    population >= CITY_POPULATION || kind === 'PPLC'
  const namesakes = new Map<string, number>()
  const address = ({ name, region, country }: Town): string => `${name},${region},${country}`
  for (const town of towns) namesakes.set(address(town), (namesakes.get(address(town)) ?? 0) + 1)

  function records(shard: Entry[]): TownRecord[] {
    const byTown = new Map<Town, TownRecord>()
    for (const { town, name } of shard) {
      const { longitude, latitude, population, country, region, district } = town
      const within = namesakes.get(address(town)) === 1 ? [region] : [district, region]
      const regions = within.filter(Boolean).join(', ')
      const [x, y] = [longitude, latitude].map((value) => Number(value.toFixed(4)))
      const record = byTown.get(town) ?? [town.name, x, y, population, country, regions]
      if (name !== town.name) record.push(name)
      byTown.set(town, record)
    }
    return [...byTown.values()]
  }

  const index: GazetteerIndex = { cities: [], towns: [] }
  for (const tier of ['cities', 'towns'] as const) {
    const members = towns.filter((town) => isCity(town) === (tier === 'cities'))
    const cut = shards(members.flatMap(entriesOf))
    const starts = cut.map(([from]) => from)
    index[tier] = starts
    const areas = (tier === 'cities' ? areasOf(towns) : []).map((record) => {
      const key = searchKey(record[0])
      return { record, shard: starts.findLastIndex((from) => from <= key) }
    })
    for (const [i, [, shard]] of cut.entries()) {
      const own = areas.flatMap((area) => (area.shard === i ? [area.record] : []))
      yield [`${tier}/${i}`, { towns: records(shard), areas: own }]
    }
  }
  yield ['gazetteer', index]
}

/** The countries, which name no `country` of their own, and their regions. */
function areasOf(towns: Town[]): AreaRecord[] {
  const countries = new Intl.DisplayNames('en', { type: 'region' })
  const members = new Map<string, Town[]>()
  for (const town of towns)
    for (const key of [`${countries.of(town.country)}\t`, `${town.region}\t${town.country}`])
      if (!members.get(key)?.push(town)) members.set(key, [town])
  return [...members].flatMap(([key, within]): AreaRecord[] => {
    const [name, country] = key.split('\t')
    // Longitudes are taken on the side of the first town, so that Fiji stays in one piece.
    const near = ({ longitude }: Town): number =>
      longitude - 360 * Math.round((longitude - within[0].longitude) / 360)
    const [xs, ys] = [within.map(near), within.map(({ latitude }) => latitude)]
    const bounds = [Math.min, Math.max].flatMap((end) =>
      [xs, ys].map((values) => Number(values.reduce((a, b) => end(a, b)).toFixed(2))),
    )
    const population = within.reduce((sum, town) => sum + town.population, 0)
    return name ? [[name, bounds, population, country]] : []
  })
}

/** One for each key. Of spellings with the same key, the town's own wins, then one with accents. */
function entriesOf(town: Town): Entry[] {
  const byKey = new Map<string, string>([[searchKey(town.name), town.name]])
  for (const name of town.otherNames) {
    const key = searchKey(name)
    const held = byKey.get(key)
    if (held === undefined || (held !== town.name && /^[ -~]*$/.test(held))) byKey.set(key, name)
  }
  byKey.delete('')
  return [...byKey].map(([key, name]) => ({ key, name, town }))
}

/** Each with the shortest text that sorts after all keys before it. Equal keys stay together. */
function shards(entries: Entry[]): [from: string, entries: Entry[]][] {
  entries.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
  const all: [string, Entry[]][] = [['', []]]
  for (const [i, entry] of entries.entries()) {
    const before = entries[i - 1]?.key
    if (all[all.length - 1][1].length >= NAMES_IN_SHARD && entry.key !== before) {
      let length = 1
      while (entry.key.slice(0, length) <= before) length++
      all.push([entry.key.slice(0, length), []])
    }
    all[all.length - 1][1].push(entry)
  }
  return all
}
