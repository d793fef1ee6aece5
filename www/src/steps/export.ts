import { type Bench, type Step, step } from '../bench.ts'
import { controlExport, projectExport } from './export-control.ts'
import { pictureExport } from './export-picture.ts'

export function exportStep(bench: Bench): Step {
  const { store } = bench
  const [picture, control, project] = [
    pictureExport(bench),
    controlExport(bench),
    projectExport(bench),
  ] as const
  return step('Export', (panel) => {
    bench.show('reference')
    void bench.referencePane.showAll()
    panel.append(picture.element, control.element, project)
    return [
      store.watch(() => [store.fit, store.scan], picture.update),
      store.watch(() => [store.sheet, store.scan], control.update),
    ]
  })
}
