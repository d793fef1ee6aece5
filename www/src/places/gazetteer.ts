// Finds towns, regions and countries by name in the built-in gazetteer.

import { getDistance } from 'ol/sphere.js'
import type { ReadFile } from './atlas.ts'
import {
  type AreaRecord,
  type GazetteerIndex,
  type Shard,
  searchKey,
  type TownRecord,
} from './format.ts'
import type { Place, Vicinity } from './place.ts'

const MAX_RESULTS = 8
/** The names that begin with a few letters fill many shards. Whole names are in the first. */
const MAX_SHARDS = 2
/**
 * These are added to the logarithm of the population, so each 1 is worth a tenfold size.
 * A few letters are more likely the start of a name, so a whole name counts by its length.
 */
const SCORE = {
  wholeName: 4.5,
  eachLetter: 1.2,
  otherName: -1,
  partOfOtherName: -2,
  area: -2.5,
  inView: 3,
}
/** In metres. However close the view is, towns this far round it are near. */
const MIN_RADIUS = 300_000

/** Maps shorten these words, and gazetteers are of two minds about them. */
const SHORT_FORMS: [RegExp, string[]][] = [
  [/^(st|saint|sankt)[.\s-]+/i, ['saint', 'st', 'sankt', 'sint']],
  [/^s[.\s]+/i, ['san', 'santa', 'santo', 'sao', 'saint']],
  [/^ste[.\s-]+/i, ['sainte']],
  [/^sta[.\s]+/i, ['santa']],
  [/^ft[.\s]+/i, ['fort']],
  [/^mt[.\s]+/i, ['mount', 'mont', 'monte']],
  [/^pt[.\s]+/i, ['port', 'point', 'puerto']],
  [/^c[.\s]+/i, ['cape', 'cap', 'cabo']],
]
const OTHER_COUNTRY_NAMES: Record<string, string> = {
  GB: 'UK, Great Britain',
  US: 'USA, America',
  NL: 'Holland',
  TR: 'Turkey',
  CZ: 'Czech Republic',
}
const countries = new Intl.DisplayNames('en', { type: 'region' })
const roughly = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 })

type Candidate = { place: Place; score: number }
type Maker = (isExact: boolean) => Candidate

/** The best first. After the name, `query` may give a region or country, as in “Perth, Scotland”. */
export async function findTowns(query: string, near: Vicinity, read: ReadFile): Promise<Place[]> {
  const [name, ...regions] = query.trim().split(/[,(]/)
  // Some names have commas or brackets of their own.
  const asTyped = regions.length > 0 ? await search(query, [], near, read) : []
  const found = [
    ...asTyped.filter((it) => it.isExact),
    ...(await search(name, regions, near, read)),
  ]
  if (found.length > 0) return distinct(found)
  // The comma may have been left out.
  const words = name.trim().split(/\s+/)
  for (let end = words.length - 1; end >= Math.max(1, words.length - 3); end--) {
    const within = [words.slice(end).join(' '), ...regions]
    const whole = await search(words.slice(0, end).join(' '), within, near, read)
    if (whole.some(({ isExact }) => isExact)) return whole
  }
  return []
}

async function search(
  typed: string,
  regions: string[],
  near: Vicinity,
  read: ReadFile,
): Promise<Place[]> {
  const keys = keysOf(typed)
  const within = regions.map(searchKey).filter(Boolean)
  const shards = (await Promise.all(keys.map((key) => shardsFor(key, read)))).flat()
  // The data has one of the spellings that share a key, and it may be another language's.
  const isWrittenOut = /^\p{Lu}.*\p{Ll}/u.test(typed) && keys.length === 1
  const asWritten = (spelling: string): string => (isWrittenOut ? typed.trim() : spelling)
  const candidates: Candidate[] = []
  const consider = (spelling: string, country: string, regions: string, make: Maker): void => {
    const key = searchKey(spelling)
    if (!keys.some((start) => key.startsWith(start))) return
    if (within.every((it) => liesIn(country, regions, it)))
      candidates.push(make(keys.includes(key)))
  }
  for (const { towns, areas } of shards) {
    for (const town of towns) {
      const [name, , , , country, regions, ...otherNames] = town
      for (const it of [name, ...otherNames])
        consider(it, country, regions, (isExact) =>
          townAs(town, isExact && it !== name ? asWritten(it) : it, isExact),
        )
    }
    for (const area of areas) consider(area[0], area[3], '', (isExact) => areaAs(area, isExact))
  }
  const forWholeName = Math.min(SCORE.wholeName, SCORE.eachLetter * (keys[0]?.length ?? 0))
  for (const candidate of candidates) {
    const { at, isExact } = candidate.place
    const nearness = Math.min(1, Math.max(near.radius, MIN_RADIUS) / getDistance(near.centre, at))
    candidate.score += (isExact ? forWholeName : 0) + SCORE.inView * nearness
  }
  return distinct(candidates.sort((a, b) => b.score - a.score).map(({ place }) => place))
}

/** The first few, each under the first of its names. */
function distinct(found: Place[]): Place[] {
  const places = new Map<string, Place>()
  for (const place of found) {
    const id = place.at + place.detail
    if (!places.has(id)) places.set(id, place)
    if (places.size === MAX_RESULTS) break
  }
  return [...places.values()]
}

function keysOf(name: string): string[] {
  const forms = SHORT_FORMS.flatMap(([short, words]) =>
    short.test(name) && searchKey(name.replace(short, ''))
      ? words.map((word) => name.replace(short, word))
      : [],
  )
  return [...new Set([name, ...forms].map(searchKey))].filter(Boolean)
}

/** Those that hold the keys which begin with `key`. */
async function shardsFor(key: string, read: ReadFile): Promise<Shard[]> {
  const index = await read<GazetteerIndex>('gazetteer')
  const names = Object.entries(index).flatMap(([tier, starts]) => {
    const first = starts.findLastIndex((start) => start <= key)
    return starts
      .slice(first, first + MAX_SHARDS)
      .flatMap((start, i) => (i === 0 || start.startsWith(key) ? `${tier}/${first + i}` : []))
  })
  return Promise.all(names.map((name) => read<Shard>(name)))
}

function countryName(code: string): string {
  return code && (countries.of(code) ?? code)
}

function liesIn(country: string, regions: string, key: string): boolean {
  const names = [regions, countryName(country), country, OTHER_COUNTRY_NAMES[country]]
  return names
    .join()
    .split(',')
    .some((name) => searchKey(name).startsWith(key))
}

function townAs(record: TownRecord, spelling: string, isExact: boolean): Candidate {
  const [name, longitude, latitude, population, country, regions] = record
  const whereabouts = [regions, countryName(country)].filter(Boolean).join(', ')
  const forOtherName = isExact ? SCORE.otherName : SCORE.partOfOtherName
  return {
    score: Math.log10(population + 500) + (spelling === name ? 0 : forOtherName),
    place: {
      name: spelling === name ? name : `${name} (${spelling})`,
      detail:
        population > 0 ? `${whereabouts} · ${roughly.format(population)} people` : whereabouts,
      at: [longitude, latitude],
      // With both names, a point shows which town its name was taken for.
      pointName: isExact && spelling !== name ? `${spelling} (${name})` : name,
      isExact,
    },
  }
}

function areaAs([name, bounds, population, country]: AreaRecord, isExact: boolean): Candidate {
  const [west, south, east, north] = bounds
  return {
    score: Math.log10(population + 500) + SCORE.area,
    place: {
      name,
      detail: country ? `A region of ${countryName(country)}` : 'A country',
      at: [(west + east) / 2, (south + north) / 2],
      bounds,
      isArea: true,
      isExact,
    },
  }
}
