import { type AppContext, type Step, step } from '../app/context.ts'
import { controlExport } from './export-control.ts'
import { pictureExport } from './export-picture.ts'
import { projectExport } from './export-project.ts'
import { siteExport } from './export-site.ts'

export function exportStep(app: AppContext): Step {
  const { store } = app
  const [site, picture, control, project] = [
    siteExport(app),
    pictureExport(app),
    controlExport(app),
    projectExport(app),
  ] as const
  return step('Export', (panel) => {
    app.show('reference')
    void app.referencePane.showAll()
    panel.append(site.element, picture.element, project.element, control.element)
    const corrected = (): unknown[] =>
      store.project.sheets.flatMap((it) => [
        it,
        store.correction(it)?.fit,
        store.correction(it)?.scan,
      ])
    return [
      store.watch(() => [store.sheet, ...corrected()], site.update),
      store.watch(() => [store.project], project.update),
      store.watch(() => [store.fit, store.scan], picture.update),
      store.watch(() => [store.sheet, store.scan, store.fit], control.update),
    ]
  })
}
