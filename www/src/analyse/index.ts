// Step 4: what the old map can tell, in three tools.

import './analyse.css'
import { type AppContext, type Step, step } from '../app/context.ts'
import { setting } from '../state/settings.ts'
import { button, hint, row, segments } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { distortionTool } from './distortion/tool.ts'
import { measuringTool } from './measuring/tool.ts'
import { projectionTool } from './projection/tool.ts'

export function analyseStep(app: AppContext): Step {
  const { store } = app
  const tools = [distortionTool(app), projectionTool(app), measuringTool(app)]
  const kept = setting('analyse.tool', '')
  let chosen = tools.find(({ title }) => title === kept.value) ?? tools[0]

  return step('Analyse', (panel) => {
    const body = h('div')
    const tabs = tools.map((tool) => button(tool.title, () => open(tool)))
    const isReady = (): boolean => Boolean(store.scan && store.fit)

    function open(tool: Step): void {
      chosen.leave()
      chosen = tool
      kept.value = tool.title
      tabs.forEach((tab, i) => {
        tab.ariaPressed = String(tools[i] === tool)
      })
      const content = h('div', { className: 'tool' })
      fill(body, content)
      if (isReady()) tool.enter(content)
      else if (store.correction()?.busy) content.append(hint('Fitting the map…'))
      else {
        const back = button('Match points', () => app.go('Match'))
        content.append(hint(store.whyNoFit), row(back))
      }
    }

    panel.append(segments('Analysis', tabs), body)
    const stop = store.watch(
      () => [store.sheet?.id, store.scan, isReady(), !isReady() && store.correction()?.busy],
      () => open(chosen),
    )
    return [stop, () => chosen.leave()]
  })
}
