import { load, type Mapmend } from 'mapmend'
import { count, find } from './dom.ts'
import { onFiles } from './drop.ts'
import { Jobs } from './jobs.ts'
import { Session } from './session.ts'

function describe({ mode, threads }: Mapmend['runtime']): string {
  return `Engine: ${mode}, ${count(threads, 'thread')}`
}

async function start(jobs: Jobs): Promise<Session> {
  const mm = await load()
  find('#runtime', HTMLElement).textContent = describe(mm.runtime)
  const session = new Session(mm, jobs)
  session.showSample()
  find('#show-sample', HTMLElement).addEventListener('click', () => session.showSample())
  find('#resampling', HTMLElement).addEventListener('change', () => session.redraw())
  find('#download', HTMLElement).addEventListener('click', () => session.download())
  return session
}

const jobs = new Jobs()
const started = start(jobs).catch((error) => void jobs.fail(error))
// Listen at once: a file dropped while the engine loads would otherwise replace the page.
onFiles(async (files) => (await started)?.open(files))
