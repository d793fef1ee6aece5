// Which maps of a file lie on which image, and which of the images at hand that is.

import type { Scan } from 'mapmend'
import type { Sheet } from '../state/project.ts'
import { stem } from '../ui/words.ts'
import { nameAt } from './kinds.ts'
import { suits } from './on-scan.ts'
import type { Reading } from './reading.ts'
import type { OpenedScan } from './sheets.ts'

/** An image that may be the scan of some of the maps. */
export interface Candidate {
  name: string
  source: Sheet['source']
  /** If it is open already, at its first page. */
  opened?: OpenedScan
}

/** The maps that lie on one image file. */
export interface Group {
  /** What the file calls the image, if anything. */
  name: string
  /** Its length, which only a project knows. */
  bytes?: number
  maps: Reading[]
  found?: Candidate
}

const plain = (name: string): string => stem(name).normalize().toLowerCase()
const lengthOf = ({ source }: Candidate): number => (source instanceof Blob ? source.size : -1)

export function groupsOf(maps: Reading[]): Group[] {
  const groups = new Map<string, Group>()
  for (const map of maps) {
    const { service, image, title, format, fileName, bytes } = map
    // A table of many maps has the name of each one's scan in a column.
    const isTable = format === 'csv' || format === 'mapwarper'
    const where = service ?? image ?? (isTable ? title : undefined) ?? ''
    const name = fileName ?? nameAt(where.replaceAll('\\', '/'))
    const group = groups.get(`${bytes} ${where}`) ?? { name, bytes, maps: [] }
    group.maps.push(map)
    groups.set(`${bytes} ${where}`, group)
  }
  return [...groups.values()]
}

/** The image of that name. If several groups have it, only the length of the file can decide. */
export function byName(group: Group, all: Group[], images: Candidate[]): Candidate | undefined {
  const [name, { bytes }] = [plain(group.name), group]
  const namesakes = images.filter((it) => name && plain(it.name) === name)
  if (namesakes.length === 0) return undefined
  const rivals = all.filter((it) => it !== group && plain(it.name) === name)
  const exact = namesakes.filter((it) => it.name === group.name)
  if (rivals.length === 0)
    return namesakes.find((it) => lengthOf(it) === bytes) ?? exact[0] ?? namesakes[0]
  const twins = rivals.filter((it) => it.name === group.name)
  if (twins.length === 0) return exact[0]
  if (twins.some((it) => it.bytes === bytes)) return undefined
  return exact.find((it) => lengthOf(it) === bytes)
}

/**
 * The group for a scan that has been renamed, or that the file does not name. The sheets of a series
 * are all of one size, so that counts only for a scan that `cameWithFile`.
 */
export function byShape(
  groups: Group[],
  image: Candidate,
  scan: Scan,
  cameWithFile: boolean,
): Group | undefined {
  if (cameWithFile && groups.length === 1) return groups[0].found ? undefined : groups[0]
  const alike = groups.filter(({ name, bytes, found, maps: [{ control }] }) => {
    if (found) return false
    if (!name) return suits(control, scan)
    const hasSize = String(control.scanSize) === String([scan.width, scan.height])
    return hasSize && (cameWithFile || bytes === lengthOf(image))
  })
  return alike.length === 1 ? alike[0] : undefined
}

/** What to tell the user if `image` may not be the one that the maps were made on. */
export function doubtAbout({ name, bytes }: Group, image: Candidate): string {
  if (name && plain(name) !== plain(image.name))
    return `${image.name} is taken for ${name}, which the file names. If that is wrong, undo it.`
  if (bytes === undefined || bytes === lengthOf(image)) return ''
  return `${image.name} is not the very file that the project was made with. Check that the points lie on their places.`
}
