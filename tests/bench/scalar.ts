/**
 * The flow as published, as a plain scalar f64 loop on one thread: power 2, five Runge-Kutta
 * steps, every feature summed at every step. It stands alone, so that a page can run it.
 * `rotation` is the alignment angle in radians. Returns the scan positions and the seconds taken.
 */
export function scalarLoop({ control, rotation, positions }) {
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)]
  const upright = (scan, map) => [
    scan[0],
    -scan[1],
    cos * map[0] - sin * map[1],
    sin * map[0] + cos * map[1],
  ]
  const points = control.points.map(({ scan, map }) => upright(scan, map))
  const lines = control.lines.map(({ scan, map }) =>
    scan.map((vertex, i) => upright(vertex, map[i])),
  )
  const counted = [
    ...points,
    ...new Map(lines.flat().map((vertex) => [String(vertex), vertex])).values(),
  ]
  const mean = (of) => counted.reduce((sum, vertex) => sum + of(vertex), 0) / counted.length
  const centre = [0, 1, 2, 3].map((k) => mean((vertex) => vertex[k]))
  const size = [0, 2].map((k) =>
    mean((vertex) => Math.hypot(vertex[k] - centre[k], vertex[k + 1] - centre[k + 1])),
  )
  const standard = (vertex) => vertex.map((value, k) => (value - centre[k]) / size[k >> 1])
  const track = (vertex) => {
    const [x, y, x1, y1] = standard(vertex)
    return [x, y, x1 - x, y1 - y]
  }
  const p = Float64Array.from(
    points.map(track).flatMap((t) => [...t, 1 / Math.hypot(t[2], t[3], 1)]),
  )
  const s = Float64Array.from(
    lines.flatMap((line) => line.slice(1).flatMap((end, i) => [line[i], end].flatMap(track))),
  )

  const slope = new Float64Array(2)
  function field(x, y, z) {
    let su = 0
    let sv = 0
    let sw = 0
    for (let i = 0; i < p.length; i += 5) {
      const dx = p[i] + p[i + 2] * z - x
      const dy = p[i + 1] + p[i + 3] * z - y
      const w = p[i + 4] / (dx * dx + dy * dy)
      su += w * p[i + 2]
      sv += w * p[i + 3]
      sw += w
    }
    for (let i = 0; i < s.length; i += 8) {
      const ax = s[i] + s[i + 2] * z - x
      const ay = s[i + 1] + s[i + 3] * z - y
      const bx = s[i + 4] + s[i + 6] * z - x
      const by = s[i + 5] + s[i + 7] * z - y
      const toStart = Math.sqrt(ax * ax + ay * ay)
      const t = toStart / (toStart + Math.sqrt(bx * bx + by * by))
      const dx = ax + t * (bx - ax)
      const dy = ay + t * (by - ay)
      const u = s[i + 2] + t * (s[i + 6] - s[i + 2])
      const v = s[i + 3] + t * (s[i + 7] - s[i + 3])
      const w = 1 / ((dx * dx + dy * dy) * Math.sqrt(1 + u * u + v * v))
      su += w * u
      sv += w * v
      sw += w
    }
    slope[0] = su / sw
    slope[1] = sv / sw
  }

  const STAGES = [0, 0.5, 0.5, 1]
  const h = -1 / 5
  function trace(map) {
    let [, , x, y] = standard(upright([0, 0], map))
    for (let step = 0; step < 5; step++) {
      let u = 0
      let v = 0
      for (let stage = 0; stage < 4; stage++) {
        const ahead = STAGES[stage] * h
        field(x + ahead * slope[0], y + ahead * slope[1], 1 + step * h + ahead)
        const weight = stage % 3 === 0 ? 1 : 2
        u += weight * slope[0]
        v += weight * slope[1]
      }
      x += (u * h) / 6
      y += (v * h) / 6
    }
    return [x * size[0] + centre[0], -(y * size[0] + centre[1])]
  }

  // The compiler gets its warm-up, so that the comparison is with the loop at its best.
  positions.slice(0, 500).forEach(trace)
  const start = performance.now()
  const traced = positions.map(trace)
  return { traced, time: (performance.now() - start) / 1000 }
}
