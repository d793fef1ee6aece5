import 'ol/ol.css'
import './style.css'
import './panes/panes.css'
import { load } from 'mapmend'
import { prepareSample, SAMPLES } from './samples.ts'
import { buildShell } from './shell.ts'
import { find } from './ui/dom.ts'
import { Messages } from './ui/messages.ts'

const messages = new Messages(find('#messages', HTMLElement))

async function start(): Promise<void> {
  const [mm, addSample] = await Promise.all([load(), prepareSample(SAMPLES[0])])
  const bench = buildShell(mm, messages)
  bench.store.replace(addSample(bench.store.project))
  bench.go(location.hash.slice(1))
}

start().catch((error) => messages.fail('start', error, 'The page could not start.'))
