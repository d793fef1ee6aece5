import type { Messages } from '../ui/messages.ts'
import { messageOf } from '../ui/words.ts'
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

  async function save(): Promise<void> {
    if (running) return
    running = true
    while (tried !== store.project && !store.dragging) {
      tried = store.project
      if (!store.undoLabel && !store.redoLabel && tried.sheets.every(({ sample }) => sample)) {
        // An untouched sample is nobody's work.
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
        const cause = full ? 'The browser’s store is full.' : messageOf(error)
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
