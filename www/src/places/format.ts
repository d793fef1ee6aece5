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

/** A country or region. Its bounds, west, south, east and north, are those of its towns. */
export type AreaRecord = [name: string, bounds: number[], population: number, country: string]

export interface Shard {
  towns: TownRecord[]
  areas: AreaRecord[]
}

/** The coordinate systems of the EPSG Dataset. Each names one of the `areas` by its index. */
export interface SystemsFile {
  systems: [code: number, name: string, area: number, unit: string][]
  areas: [name: string, bounds: number[]][]
}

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

/** The zoom levels of the base map's tiles, in the XYZ scheme of Web Mercator. */
export const LEVELS = [0, 2, 4, 6]
/** A tile's side in its own coordinates, which begin at its top left. Shapes reach a little beyond. */
export const TILE_SIDE = 32768

/** For each level, a letter for each tile, row by row: all Sea, bare Land, or a File. */
export type TileIndex = Record<number, string>

/** x and y of the first vertex, and then the steps to each next one. */
export type Path = number[]

export interface TileFile {
  /** Rings, to be filled by the even-odd rule. */
  sea: Path[]
  lakes: Path[]
  rivers: Path[]
  borders: Path[]
  /** A town of more `weight` is labelled first. */
  towns: [name: string, x: number, y: number, weight: number][]
}
