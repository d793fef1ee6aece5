// Writes the MARC fields 034, 255 and 342 for each control file in a folder.
//   node examples/marc.js CONTROL_FOLDER OUTPUT_FOLDER [DPI]

import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { load } from 'mapmend'

const [from, to, dpi] = process.argv.slice(2)
if (!to) {
  console.error('usage: node marc.js CONTROL_FOLDER OUTPUT_FOLDER [DPI]')
  process.exit(2)
}

const mm = await load()
await mkdir(to, { recursive: true })
for (const name of (await readdir(from)).sort()) {
  try {
    const { control, warnings } = await mm.readControl(await readFile(join(from, name)), { name })
    const { candidates, ambiguous } = await mm.estimateProjection(control)
    const fields = await mm.marc(candidates[0], { ...sheetOf(control), dpi: dpi && Number(dpi) })
    await writeFile(join(to, `${name}.marc.txt`), fields)
    console.log(`${name}: ${candidates[0].name}${ambiguous ? ', but others fit as well' : ''}`)
    for (const { message } of warnings) console.log(`  ${message}`)
  } catch (error) {
    // One bad file does not stop the batch.
    console.error(`${name}: ${error.message}`)
    process.exitCode = 1
  }
}

/** Most control files do not say how large the sheet is. The bounds are then those of the points. */
function sheetOf({ scanSize, mask, points }) {
  if (scanSize) return { scanSize, mask }
  const [xs, ys] = [0, 1].map((axis) => points.map(({ scan }) => scan[axis]))
  const [left, top, right, bottom] = [
    Math.min(...xs),
    Math.min(...ys),
    Math.max(...xs),
    Math.max(...ys),
  ]
  const box = [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ]
  return { scanSize: [right, bottom], mask: mask ?? box }
}
