import type { Frame } from 'mapmend'
import LineString from 'ol/geom/LineString.js'
import VectorLayer from 'ol/layer/Vector.js'
import VectorSource from 'ol/source/Vector.js'
import type { AppContext } from '../app/context.ts'
import { FRAME, styled } from '../control/styles.ts'
import { Z } from '../panes/pane.ts'
import { flip } from '../panes/scan-pane.ts'
import { button, crossButton, row } from '../ui/controls.ts'
import { fill, h } from '../ui/dom.ts'
import { task } from '../ui/task.ts'
import { cornerForm } from './corners.ts'

const LABEL = 'Find the frame'

/** Looks for the frame of each scan that is opened, and offers it as a mask and for its corners. */
export class FrameOffer {
  readonly #app: AppContext
  /** By the id of the sheet, as is the next. */
  readonly #offers = new Map<string, { frame: Frame; isTyping?: boolean }>()
  readonly #unsearched = new Set<string>()
  #shown: HTMLElement | undefined

  constructor(app: AppContext) {
    this.#app = app
    app.store.watch(
      () => [app.store.scan],
      () => void this.#searchUnasked(),
    )
  }

  /** Says that the current map has just been added, and its scan is about to arrive. */
  opened(): void {
    const { store } = this.#app
    if (!store.sheet || store.sheet.sample || store.sheet.control.mask) return
    this.#unsearched.add(store.sheet.id)
  }

  /** A button that looks for the frame on request. */
  searchButton(): ReturnType<typeof task> {
    const { mm, store, messages } = this.#app
    return task(messages, LABEL, async (job) => {
      const { sheet, scan } = store
      if (!sheet || !scan) throw new Error('No scan is open.')
      const frame = await mm.findFrame(scan, job)
      if (!frame)
        return messages.say(LABEL, 'No frame was found. Outline the part to keep.', 'warning')
      this.#offer(sheet.id, frame)
      this.#shown?.scrollIntoView({ block: 'nearest' })
    })
  }

  /** The offer for a panel, with the frame drawn on the old map for as long as it stands. */
  show(): [element: HTMLElement, stop: () => void] {
    const { store, scanPane } = this.#app
    const element = h('section', { className: 'optional', ariaLabel: 'Frame' })
    this.#shown = element
    const source = new VectorSource({ wrapX: false })
    const layer = new VectorLayer({ source, zIndex: Z.step, className: 'frame' })
    const current = () => this.#offers.get(store.sheet?.id ?? '')
    const draw = (): void => {
      const [offer, id] = [current(), store.sheet?.id]
      source.clear()
      fill(element)
      if (!offer || !id) return
      const { frame, isTyping } = offer
      source.addFeature(styled(new LineString([...frame.mask, frame.mask[0]].map(flip)), FRAME))
      const close = (): void => this.#offer(id, undefined)
      fill(element, isTyping ? cornerForm(this.#app, frame, close) : this.#note(id, frame))
      if (!isTyping) return
      element.querySelector('input')?.focus()
      element.scrollIntoView({ block: 'nearest' })
    }
    scanPane.map.addLayer(layer)
    const stop = store.watch(() => [current(), store.sheet?.control.crs], draw)
    return [
      element,
      () => {
        stop()
        scanPane.map.removeLayer(layer)
      },
    ]
  }

  #note(id: string, frame: Frame): HTMLElement {
    const { store } = this.#app
    const useAsMask = (): void => {
      if (!store.sheet) return
      store.edit('masking to the frame', { control: { ...store.sheet.control, mask: frame.mask } })
      this.#offer(id, undefined)
    }
    const text =
      'This scan has a frame. It can cut off the margins, and its corners can place the map.'
    const decline = crossButton('Do not use the frame', () => this.#offer(id, undefined))
    return h(
      'div',
      { className: 'note proposals stack' },
      h('div', { className: 'item' }, h('p', { role: 'status' }, text), decline),
      row(
        button('Use as mask', useAsMask),
        button('Type its corners', () => this.#offer(id, frame, true)),
      ),
    )
  }

  #offer(id: string, frame: Frame | undefined, isTyping = false): void {
    if (frame) this.#offers.set(id, { frame, isTyping })
    else this.#offers.delete(id)
    this.#app.store.notify()
  }

  async #searchUnasked(): Promise<void> {
    const { mm, store } = this.#app
    const { sheet, scan } = store
    if (!sheet || !scan || !this.#unsearched.delete(sheet.id)) return
    // Nobody has asked, so a failure is not worth a message. The button would report it.
    const frame = await mm.findFrame(scan, { priority: -1 }).catch(() => undefined)
    const isMasked = store.project.sheets.find(({ id }) => id === sheet.id)?.control.mask
    if (frame && !isMasked && !this.#offers.has(sheet.id)) this.#offer(sheet.id, frame)
  }
}
