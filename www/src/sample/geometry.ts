export type XY = [number, number]

/** Four corners, clockwise on the sheet from the top left. */
export type Quad<Corner = XY> = [Corner, Corner, Corner, Corner]

export function mix(a: XY, b: XY, fraction: number): XY {
  return [a[0] + (b[0] - a[0]) * fraction, a[1] + (b[1] - a[1]) * fraction]
}

export function distance(a: XY, b: XY): number {
  return Math.hypot(b[0] - a[0], b[1] - a[1])
}

export function heading(a: XY, b: XY): number {
  return Math.atan2(b[1] - a[1], b[0] - a[0])
}

/** How far along the segment from `a` to `b` its nearest position to `p` lies, from 0 to 1. */
export function fractionAlong(a: XY, b: XY, p: XY): number {
  const dot = (p[0] - a[0]) * (b[0] - a[0]) + (p[1] - a[1]) * (b[1] - a[1])
  return Math.min(1, Math.max(0, dot / distance(a, b) ** 2))
}

export function distanceToSegment(a: XY, b: XY, p: XY): number {
  return distance(p, mix(a, b, fractionAlong(a, b, p)))
}

/** Bilinear position: `u` runs across the quad and `v` down it. */
export function inQuad([a, b, c, d]: Quad, u: number, v: number): XY {
  return mix(mix(a, b, u), mix(d, c, u), v)
}

export function partOfQuad(quad: Quad, u0: number, v0: number, u1: number, v1: number): Quad {
  return [inQuad(quad, u0, v0), inQuad(quad, u1, v0), inQuad(quad, u1, v1), inQuad(quad, u0, v1)]
}

/** Mean width and mean height. */
export function quadSize([a, b, c, d]: Quad): XY {
  return [(distance(a, b) + distance(d, c)) / 2, (distance(a, d) + distance(b, c)) / 2]
}

export function insetQuad(quad: Quad, margin: number): Quad {
  const [width, height] = quadSize(quad)
  return partOfQuad(quad, margin / width, margin / height, 1 - margin / width, 1 - margin / height)
}

/** The same quad, starting from its next corner. */
export function turnQuad<Corner>([a, b, c, d]: Quad<Corner>): Quad<Corner> {
  return [b, c, d, a]
}

/** Rounds a polyline by Chaikin's corner cutting, keeping its ends. */
export function rounded(line: XY[], passes: number): XY[] {
  if (passes === 0) return line
  const cut = line.slice(1).flatMap((end, i) => [mix(line[i], end, 0.25), mix(line[i], end, 0.75)])
  return rounded([line[0], ...cut.slice(1, -1), line[line.length - 1]], passes - 1)
}

/** A parallel of a gently bending polyline; `reach` gives the offset at each vertex. */
export function beside(line: XY[], reach: (index: number) => number): XY[] {
  return line.map(([x, y], i) => {
    const angle = heading(line[Math.max(0, i - 1)], line[Math.min(line.length - 1, i + 1)])
    const offset = reach(i)
    return [x - offset * Math.sin(angle), y + offset * Math.cos(angle)]
  })
}

/** Positions from a flat list: x0, y0, x1, y1, ... */
export function positions(...flat: number[]): XY[] {
  return Array.from({ length: flat.length / 2 }, (_, i) => [flat[2 * i], flat[2 * i + 1]])
}
