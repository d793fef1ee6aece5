import { type Bench, type Step, step } from '../../bench.ts'
import { addPresent } from './present.ts'
import { addShapes } from './shapes.ts'

export function measuringTool(bench: Bench): Step {
  const shown = new Set<string>()
  return step('Measure', (panel) => {
    bench.show('scan')
    bench.scanPane.showAll()
    return [...addShapes(bench, panel), ...addPresent(bench, panel, shown)]
  })
}
