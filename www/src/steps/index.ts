import type { Bench, Step } from '../bench.ts'
import { correctStep } from './correct.ts'

/** The steps, in their order. */
export function makeSteps(bench: Bench): Step[] {
  return [correctStep(bench)]
}
