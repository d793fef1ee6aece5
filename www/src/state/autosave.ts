import type { Messages } from '../ui/messages.ts'
import { messageOf } from '../ui/words.ts'
import type { Project } from './project.ts'
import type { Storage } from './storage.ts'
import type { Store } from './store.ts'

/** Saves every change from now on, and says in `status` how that stands. */
export function autosave(
  store: Store,
  storage: Storage,
  messages: Messages,
  status: HTMLElement,
): void {
  let saved = store.project
  let tried = saved
  let running = false
  /** An untouched sample is nobody's work. */
  const isOnlySample = ({ sheets }: Project): boolean =>
    store.isUntouched && sheets.every(({ sample }) => sample)

  async function save(): Promise<void> {
    if (running) return
    running = true
    while (tried !== store.project && !store.dragging) {
      tried = store.project
      if (isOnlySample(tried)) {
        saved = tried
        continue
      }
      status.textContent = 'Saving…'
      try {
        await storage.save(tried)
        saved = tried
        status.textContent = 'Saved in this browser'
        messages.clear('saving')
      } catch (error) {
        const full = Object(error).name === 'QuotaExceededError'
        const remedy = tried.closed?.length ? ' Deleting closed maps under Open makes room.' : ''
        const cause = full ? `The browser’s store is full.${remedy}` : messageOf(error)
        status.textContent = 'Not saved'
        messages.say(
          'saving',
          `Your work is not being saved. ${cause} To keep it, download a project file under Export.`,
          'error',
        )
      }
    }
    running = false
  }

  store.subscribe(save)
  addEventListener('beforeunload', (event) => {
    if (saved !== store.project) event.preventDefault()
  })
}
