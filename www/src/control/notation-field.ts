// The part of a form that says how coordinates are typed, and where the typed ones lie.

import type { XY } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import { type Notation, notationsOf, type Typed } from '../geo/notations.ts'
import { DEGREES } from '../geo/systems.ts'
import { chooseNotation, chosenNotation } from '../state/notation.ts'
import { field, hint } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'

const EXAMPLES = {
  grid: '',
  degree: 'Such as 47° 33′ 12″ N or 47.5533. Add W or S where they apply.',
  grad: 'Such as 54g 30c N or 54.30. Add W or S where they apply.',
}
/** In milliseconds after a key, so that half a number fetches nothing. */
const PAUSE = 300

export function axisNames({ unit }: Pick<Notation, 'unit'>): [string, string] {
  return unit === 'grid' ? ['Map x', 'Map y'] : ['Longitude', 'Latitude']
}

export class NotationField {
  readonly choice: HTMLElement
  /** An example, until something is typed. */
  readonly reading = Object.assign(hint(), {
    className: 'hint steady',
    role: 'status',
    hidden: true,
  })
  readonly #app: AppContext
  readonly #crs: string | undefined
  readonly #select = h('select')
  readonly #notations: Promise<Notation[]>
  #asked = 0

  /** `onChange` is also called for the first choice, which is the one last made for this map. */
  constructor(app: AppContext, onChange: (notation: Notation) => void) {
    const { mm, store } = app
    this.#app = app
    this.#crs = store.sheet?.control.crs
    const last = chosenNotation(store)
    this.choice = Object.assign(field('Typed as', this.#select), { hidden: !this.#crs })
    this.reading.hidden = !this.#crs
    const changed = async (): Promise<void> => {
      const notation = await this.current()
      this.reading.textContent = EXAMPLES[notation.unit]
      onChange(notation)
    }
    this.#notations = notationsOf(mm, this.#crs).then((notations) => {
      const option = ({ label }: Notation) => h('option', { selected: label === last }, label)
      fill(this.#select, ...notations.map(option))
      return notations
    })
    void changed()
    this.#select.onchange = () => {
      chooseNotation(store, this.#select.value)
      void changed()
    }
  }

  async current(): Promise<Notation> {
    const notations = await this.#notations
    return notations[Math.max(0, this.#select.selectedIndex)]
  }

  async read(typed: Typed): Promise<XY> {
    return (await this.current()).read(typed)
  }

  /** Says where the typed position lies, since a wrong meridian or hemisphere is a valid one too. */
  async echo(typed: Typed): Promise<void> {
    const [asked, crs] = [++this.#asked, this.#crs]
    await new Promise((resolve) => setTimeout(resolve, PAUSE))
    if (!crs || asked !== this.#asked) return
    const describe = async (): Promise<string> => {
      const [x, y] = await this.#app.mm.convert(await this.read(typed), crs, DEGREES)
      return `That is ${await (await import('../places/whereabouts.ts')).whereabouts([x, y])}.`
    }
    // What cannot be read is explained when the form is sent.
    const text = await describe().catch(async () => EXAMPLES[(await this.current()).unit])
    if (asked === this.#asked) this.reading.textContent = text
  }
}
