// The files of the atlas, as www/atlas writes them and the page reads them.

/** For each shard of a tier, the search key at which it begins. Cities are the large towns. */
export type GazetteerIndex = Record<'cities' | 'towns', string[]>

/** `otherNames` are only those that belong to the shard. */
export type TownRecord = [
  name: string,
  longitude: number,
  latitude: number,
  population: number,
  country: string,
  regions: string,
  ...otherNames: string[],
]

/** Letters that Unicode does not take apart. */
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ħ: 'h',
  ı: 'i',
  ə: 'a',
  ς: 'σ',
}

/** A name without its case, accents, spaces and punctuation. */
export function searchKey(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]|[ʹ-ʿ]/gu, '')
    .replace(/[ßæœøłđðþħıəς]/g, (letter) => PLAIN_LETTERS[letter])
}
