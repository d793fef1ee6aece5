// Finds towns by name in the built-in gazetteer.

import { getDistance } from 'ol/sphere.js'
import { type GazetteerIndex, searchKey, type TownRecord } from './format.ts'
import type { Place, Vicinity } from './place.ts'

export type ReadFile = <Content>(name: string) => Promise<Content>

const MAX_RESULTS = 8
/** The names that begin with a few letters fill many shards. Whole names are in the first. */
const MAX_SHARDS = 2
/** These are added to the logarithm of the population, so each 1 is worth a tenfold size. */
const SCORE = { wholeName: 4.5, otherName: -1, partOfOtherName: -2, inView: 3 }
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

/** The best first. After the name, `query` may give a region or country, as in “Perth, Scotland”. */
export async function findTowns(query: string, near: Vicinity, read: ReadFile): Promise<Place[]> {
  const [name, ...regions] = query.trim().split(/[,(]/)
  const found = await search(name, regions, near, read)
  if (found.length > 0) return found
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
  const records = (await Promise.all(keys.map((key) => recordsFrom(key, read)))).flat()
  const matches = records.flatMap((record) => {
    const [name, , , , , , ...otherNames] = record
    const hits = [name, ...otherNames].flatMap((spelling) => {
      const key = searchKey(spelling)
      if (!keys.some((start) => key.startsWith(start))) return []
      return { record, spelling, isExact: keys.includes(key) }
    })
    return hits.length > 0 && within.every((region) => liesIn(record, region)) ? hits : []
  })
  const scored = matches.map((match) => {
    const [name, longitude, latitude, population] = match.record
    const forOther = match.isExact ? SCORE.otherName : SCORE.partOfOtherName
    const distance = getDistance(near.centre, [longitude, latitude])
    const nearness = Math.min(1, Math.max(near.radius, MIN_RADIUS) / distance)
    const score =
      Math.log10(population + 500) +
      (match.isExact ? SCORE.wholeName : 0) +
      (match.spelling === name ? 0 : forOther) +
      SCORE.inView * nearness
    return { ...match, score }
  })
  const places = new Map<string, Place>()
  for (const { record, spelling, isExact } of scored.sort((a, b) => b.score - a.score)) {
    const id = String(record.slice(0, 3))
    if (!places.has(id)) places.set(id, placeOf(record, spelling, isExact))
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

/** From the shards that hold the keys which begin with `key`. */
async function recordsFrom(key: string, read: ReadFile): Promise<TownRecord[]> {
  const index = await read<GazetteerIndex>('gazetteer')
  const names = Object.entries(index).flatMap(([tier, starts]) => {
    const first = starts.findLastIndex((start) => start <= key)
    return starts
      .slice(first, first + MAX_SHARDS)
      .flatMap((start, i) => (i === 0 || start.startsWith(key) ? `${tier}/${first + i}` : []))
  })
  return (await Promise.all(names.map((name) => read<TownRecord[]>(name)))).flat()
}

function liesIn([, , , , country, regions]: TownRecord, key: string): boolean {
  const names = [regions, countries.of(country), country, OTHER_COUNTRY_NAMES[country]]
  return names
    .join()
    .split(',')
    .some((name) => searchKey(name).startsWith(key))
}

function placeOf(record: TownRecord, spelling: string, isExact: boolean): Place {
  const [name, longitude, latitude, population, country, regions] = record
  const whereabouts = [regions, countries.of(country)].filter(Boolean).join(', ')
  const size = population.toLocaleString('en', { maximumSignificantDigits: 2 })
  return {
    name: spelling === name ? name : `${name} (${spelling})`,
    detail: population > 0 ? `${whereabouts} · ${size} people` : whereabouts,
    at: [longitude, latitude],
    pointName: isExact ? spelling : name,
    isExact,
  }
}
