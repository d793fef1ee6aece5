import { analyseStep } from '../analyse/index.ts'
import type { Bench, Step } from '../bench.ts'
import { Editor } from '../control/editor.ts'
import { correctStep } from './correct.ts'
import { exportStep } from './export.ts'
import { matchStep } from './match.ts'
import { openStep } from './open.ts'

/** The steps, in their order. */
export function makeSteps(bench: Bench): Step[] {
  const editor = new Editor(bench)
  return [
    openStep(bench),
    matchStep(editor),
    correctStep(editor),
    analyseStep(bench),
    exportStep(bench),
  ]
}
