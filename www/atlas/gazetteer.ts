// Cuts the names of towns into shards, in the order of their search keys.

import { type GazetteerIndex, searchKey, type TownRecord } from '../src/places/format.ts'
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
    for (const [i, [from, shard]] of shards(members.flatMap(entriesOf)).entries()) {
      index[tier].push(from)
      yield [`${tier}/${i}`, records(shard)]
    }
  }
  yield ['gazetteer', index]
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
