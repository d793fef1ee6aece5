import { realMap } from '../support/data.js'
import { inPage, median, seconds } from './measure.js'

async function baselTable(control) {
  const times = []
  for (let run = 0; run < 8; run++) {
    const start = performance.now()
    await (await mm.fit(control, { method: 'tps' })).distortion({ spacing: 500, buffer: 8000 })
    times.push((performance.now() - start) / 1000)
  }
  return times
}

export async function* distortionTable(browser) {
  const [first, ...later] = await inPage(browser, baselTable, realMap('basel'))
  const row = (job, time) => ({
    job,
    ours: seconds(time),
    other: 'the paper, about 2 s',
    result: time,
    unit: 's',
    atMost: 0.1,
  })
  yield row('The Basel distortion table, fit included', median(later))
  yield row('The same, as the first call in a fresh page', first)
}

/** Prints the table of docs/quality.md. It has no target, so it adds no row to the main one. */
export async function* heldOutErrors(browser) {
  const maps = ['basel', 'castle', 'nara', 'paper-size', 'uno']
  const rows = new Map()
  for (const [column, name] of maps.entries()) {
    for (const { method, heldOutError, folds } of await inPage(
      browser,
      (control) => mm.compareMethods(control),
      realMap(name),
    )) {
      if (!rows.has(method))
        rows.set(
          method,
          maps.map(() => ''),
        )
      rows.get(method)[column] = `${heldOutError.mean.toFixed(1)} (${folds})`
    }
  }
  console.log(`\n| Method | ${maps.join(' | ')} |\n|${' --- |'.repeat(maps.length + 1)}`)
  for (const [method, cells] of rows) console.log(`| \`${method}\` | ${cells.join(' | ')} |`)
  yield* []
}
