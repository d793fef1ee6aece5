// Which points are named on the map. Names never cover each other or a point, so crowded control
// shows more of them the closer one looks.

import type { XY } from 'mapmend'

export interface Nameable {
  text: string
  /** In screen pixels, y down. */
  pixel: XY
}

type Box = [left: number, top: number, right: number, bottom: number]

/** From a point to the middle of its name, in screen pixels. */
export const LABEL_OFFSET = 13
const LETTER_WIDTH = 7.5
const HALF_HEIGHT = 6
const POINT_RADIUS = 4
const CELL = 32
/** So few are all named, even where names overlap. */
const ALWAYS_NAMED = 12

/** For each point, the offset at which its name has room, if any. Earlier ones come first. */
export function labelOffsets(points: Nameable[]): (XY | undefined)[] {
  const taken = new Map<string, Box[]>()
  const cellsOf = ([left, top, right, bottom]: Box): string[] => {
    const cells = []
    for (let x = Math.floor(left / CELL); x * CELL <= right; x++)
      for (let y = Math.floor(top / CELL); y * CELL <= bottom; y++) cells.push(`${x} ${y}`)
    return cells
  }
  const take = (box: Box): void => {
    for (const cell of cellsOf(box)) {
      const boxes = taken.get(cell) ?? []
      boxes.push(box)
      taken.set(cell, boxes)
    }
  }
  const isFree = (box: Box): boolean =>
    !cellsOf(box).some((cell) =>
      taken
        .get(cell)
        ?.some((it) => it[0] < box[2] && box[0] < it[2] && it[1] < box[3] && box[1] < it[3]),
    )

  for (const [x, y] of points.map(({ pixel }) => pixel))
    take([x - POINT_RADIUS, y - POINT_RADIUS, x + POINT_RADIUS, y + POINT_RADIUS])
  return points.map(({ text, pixel: [x, y] }) => {
    const half = (LETTER_WIDTH * text.length) / 2 + 2
    const boxAt = ([dx, dy]: XY): Box => [
      x + dx - half,
      y + dy - HALF_HEIGHT,
      x + dx + half,
      y + dy + HALF_HEIGHT,
    ]
    const aside = half + POINT_RADIUS + 2
    const choices: XY[] = [
      [0, -LABEL_OFFSET],
      [0, LABEL_OFFSET],
      [aside, 0],
      [-aside, 0],
    ]
    const offset = choices.find((it) => isFree(boxAt(it)))
    if (offset) take(boxAt(offset))
    return offset ?? (points.length <= ALWAYS_NAMED ? choices[0] : undefined)
  })
}
