import { type Bench, type Step, step } from '../bench.ts'
import { field, section, slider } from '../ui/controls.ts'

export function correctStep({ referencePane: pane }: Bench): Step {
  return step('Correct', (panel) => {
    const opacity = slider(pane.opacity, (value) => {
      pane.opacity = value
    })
    panel.append(section('Overlay', field('Opacity', opacity)))
    return []
  })
}
