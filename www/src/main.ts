import 'ol/ol.css'
import './style.css'
import './shell.css'
import './panes/panes.css'
import { load } from 'mapmend'
import { keepViews } from './app/kept-views.ts'
import { prepareSample, SAMPLES } from './sample/index.ts'
import { buildShell } from './shell.ts'
import { autosave } from './state/autosave.ts'
import { Storage } from './state/storage.ts'
import { find } from './ui/dom.ts'
import { Messages } from './ui/messages.ts'

const messages = new Messages(find('#messages', HTMLElement))

async function start(): Promise<void> {
  const storage = new Storage()
  const [mm, saved] = await Promise.all([
    load(),
    storage.load().catch((error) => messages.fail('saving', error, 'Saved work cannot be read.')),
  ])
  const app = buildShell(mm, messages)
  const { store } = app
  if (saved) store.restore(saved)
  app.go(location.hash.slice(1))
  keepViews(app)
  autosave(store, storage, messages, find('#saved', HTMLElement))
  if (store.sheet) return
  const addSample = await prepareSample(SAMPLES[0])
  // The user may have been quicker with a map of their own.
  if (!store.sheet) store.replace(addSample(store.project))
}

start().catch((error) => messages.fail('start', error, 'The page could not start.'))
