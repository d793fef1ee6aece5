// Choosing the method of correction, and comparing them all.

import type { FitOptions, JobOptions, Method, MethodScore } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import type { SheetControl } from '../state/project.ts'
import { evidenceIn } from '../state/suggestions.ts'
import { button, collapsible, field, hint, row, section, select, table } from '../ui/controls.ts'
import { fill, h, refill } from '../ui/dom.ts'
import { task } from '../ui/task.ts'
import { recommended } from './recommendation.ts'

type Setting = [key: 'power' | 'smoothing' | 'delta', label: string]

/** The page's one list of methods. A method that is added to the core must be added here. */
const METHODS: Record<Method, [name: string, purpose: string, setting?: Setting]> = {
  smooth: [
    'Smooth',
    'Every point lands, lines stay straight and nothing folds, with little bending in between.',
  ],
  flow: [
    'Flow',
    'Every point lands, lines stay straight and nothing folds, but the sheet ripples between points.',
    ['power', 'Power: higher pulls more locally'],
  ],
  tin: [
    'Triangles',
    'Every point lands and lines stay straight, with kinks at the triangles’ edges.',
  ],
  'tin-quintic': ['Smooth triangles', 'Triangles without the kinks.'],
  tps: [
    'Thin plate spline',
    'Every point lands. Smooth, but it can fold where points disagree.',
    ['smoothing', 'Smoothing: try 0.001 to 1'],
  ],
  multiquadric: [
    'Multiquadric',
    'Every point lands, and each pulls more locally than in a spline.',
    ['delta', 'Rounding distance'],
  ],
  'rubber-sheet': ['Rubber sheet', 'Every point lands, and each pulls on its surroundings.'],
  mls: ['Moving least squares', 'Every point lands, and shapes are kept as far as they can be.'],
  similarity: ['Similarity', 'Only moves, turns and scales. The old map keeps its shape.'],
  affine: ['Affine', 'Also stretches and shears. Good for a survey on shrunken paper.'],
  projective: ['Projective', 'Undoes perspective. Good for a photograph of a flat sheet.'],
  polynomial2: ['Polynomial, 2nd order', 'One gentle bend for the whole sheet. Needs 6 points.'],
  polynomial3: ['Polynomial, 3rd order', 'A freer bend for the whole sheet. Needs 10 points.'],
}

export function methodSection(app: AppContext): [HTMLElement, () => void] {
  const { store, mm, messages } = app
  const options = (): FitOptions => store.sheet?.options ?? {}
  const names = Object.fromEntries(Object.entries(METHODS).map(([id, [name]]) => [id, name]))
  const choose = (method: Method): Promise<void> => use({ method, plane: options().plane })
  const choice = select<Method>(names, 'flow', choose)
  const purpose = hint()
  const specialist = h('div', { className: 'stack' })
  const scores = h('div', { className: 'stack' })
  let generation = 0
  let compared: { results: MethodScore[]; best?: MethodScore } | undefined

  /** A choice that cannot be fitted is refused, so that the picture stays. */
  async function use(wanted: FitOptions): Promise<void> {
    const { sheet, fit } = store
    const mine = ++generation
    if (!sheet) return
    messages.clear('method')
    try {
      if (fit) (await mm.fit(sheet.control, wanted)).dispose()
      if (mine !== generation || store.sheet?.id !== sheet.id) return
      store.edit('changing the method', { options: wanted })
    } catch (error) {
      if (mine !== generation) return
      messages.fail('method', error, `${METHODS[wanted.method ?? 'flow'][0]} was not used.`)
      draw()
    }
  }

  function draw(): void {
    const { method = 'flow', plane } = options()
    choice.value = method
    purpose.textContent = METHODS[method][1]
    const [key, label] = METHODS[method][2] ?? []
    const number = h('input', { type: 'number', step: 'any', placeholder: 'automatic' })
    if (key) {
      number.value = String(options()[key] ?? '')
      number.onchange = () =>
        use({ ...options(), [key]: number.value ? number.valueAsNumber : undefined })
    }
    const system = h('input', {
      value: typeof plane === 'string' ? plane : '',
      placeholder: typeof plane === 'object' ? 'an estimated projection' : 'automatic',
    })
    system.onchange = () => use({ ...options(), plane: system.value.trim() || undefined })
    fill(
      specialist,
      label && field(label, number),
      field('Projection in which lines are straight', system),
    )
  }

  function verdict(best: MethodScore | undefined, first: MethodScore): HTMLElement {
    if (!best)
      return h(
        'p',
        { className: 'note warning' },
        'No method can be recommended for these points. Look at the warnings in step 2.',
      )
    const { method } = best
    const [name] = METHODS[method]
    const reason =
      best === first
        ? 'It predicts best, and does not fold this map.'
        : method === 'smooth'
          ? 'No method that is free of folds predicts clearly better, and this one never folds.'
          : 'It predicts best among those that do not fold this map.'
    const isInUse = (options().method ?? 'flow') === method
    return h(
      'div',
      { className: 'note stack', role: 'status' },
      h(
        'p',
        {},
        h('strong', {}, `Recommended: ${name}.`),
        ` ${reason}`,
        isInUse && ' It is in use.',
      ),
      !isInUse && row(button(`Use ${name}`, () => choose(method), 'primary')),
    )
  }

  const showScores = (): void => refill(scores, ...comparison())

  function comparison(): HTMLElement[] {
    if (!compared) return []
    const { results, best } = compared
    if (results.length === 0) return [hint('There are too few points to leave one out.')]
    const rows = results.map(({ method, heldOutError: { mean, median }, folds }) => [
      button(METHODS[method][0], () => choose(method), 'quiet link'),
      mean.toFixed(1),
      median.toFixed(1),
      folds > 0 ? h('span', { className: 'flag' }, String(folds)) : '0',
    ])
    const meaning = hint(
      'How far each misses points that it was not shown, in scan pixels, and in how many places it folds the sheet over itself.',
    )
    return [verdict(best, results[0]), meaning, table(['Method', 'Mean', 'Median', 'Folds'], rows)]
  }

  /** One that cannot be fitted at all is no better. */
  async function wouldFold(
    control: SheetControl,
    method: Method,
    { signal }: JobOptions,
  ): Promise<boolean> {
    const fit = await mm
      .fit(control, { method, plane: options().plane, signal })
      .catch(() => undefined)
    const folds = await fit?.checkFolds({ signal }).finally(() => fit.dispose())
    return folds?.length !== 0
  }

  const compare = task(messages, 'Compare methods', async (job) => {
    const control = store.sheet?.control
    if (!control) return
    const results = await mm.compareMethods(evidenceIn(control), job)
    const best = await recommended(results, (method) => wouldFold(control, method, job))
    job.signal.throwIfAborted()
    compared = { results, best }
    showScores()
  })
  const cleanups = [
    store.watch(() => [store.sheet?.options], draw),
    store.watch(() => [options().method], showScores),
    store.watch(
      () => [store.sheet?.control, options().plane],
      () => {
        compare.cancel()
        compared = undefined
        showScores()
      },
    ),
    compare.cancel,
  ]
  const element = section(
    'Method',
    field('How the sheet is bent', choice),
    purpose,
    collapsible('Specialist settings', specialist),
    compare.element,
    scores,
  )
  return [element, () => cleanups.map((stop) => stop())]
}
