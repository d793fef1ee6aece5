import type { Control } from 'mapmend'
import {
  newId,
  newSheet,
  type Project,
  type ReferenceContent,
  withIds,
  withoutSamples,
} from '../state/project.ts'
import type { Continent } from './continent/worker.ts'
import type { CastleTown } from './town/worker.ts'

/** A finished piece of work to look at. */
export interface SampleEntry {
  id: string
  /** The label of its button. */
  title: string
  make(): Promise<{ name: string; image: Blob; control: Control; references?: ReferenceContent[] }>
}

/** Each sample is drawn by a worker, which sends one message. */
function drawnBy<Drawn>(worker: Worker): Promise<Drawn> {
  return new Promise<Drawn>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Drawn>): void => resolve(data)
    worker.onerror = ({ message }): void =>
      reject(new Error(`The sample could not be drawn: ${message ?? 'its script did not load'}`))
  }).finally(() => worker.terminate())
}

const castleTown: SampleEntry = {
  id: 'castle-town',
  title: 'Castle town',
  async make() {
    const worker = new Worker(new URL('./town/worker.ts', import.meta.url), { type: 'module' })
    const { image, control, truePlan } = await drawnBy<CastleTown>(worker)
    const features = truePlan.map(({ kind, map }) => ({
      type: 'Feature' as const,
      properties: { kind },
      geometry:
        kind === 'block'
          ? { type: 'Polygon' as const, coordinates: [map] }
          : { type: 'LineString' as const, coordinates: map },
    }))
    const geojson = { type: 'FeatureCollection' as const, features }
    const references = [{ kind: 'geojson' as const, name: 'The true plan (synthetic)', geojson }]
    return { name: 'Kagerō, a synthetic sample', image, control, references }
  },
}

const continent: SampleEntry = {
  id: 'continent',
  title: 'Continent',
  async make() {
    const worker = new Worker(new URL('./continent/worker.ts', import.meta.url), { type: 'module' })
    return { name: 'South America, a synthetic sample', ...(await drawnBy<Continent>(worker)) }
  },
}

/** Step 1 offers these. The page opens on the first. */
export const SAMPLES: SampleEntry[] = [castleTown, continent]

/** Makes a sample, and returns the change that puts it in place of any other sample. */
export async function prepareSample(entry: SampleEntry): Promise<(project: Project) => Project> {
  const { name, image, control, references = [] } = await entry.make()
  const sample = entry.id
  const sheet = { ...newSheet(name, image, withIds(control)), sample }
  return (project) => {
    const own = withoutSamples(project)
    return {
      ...own,
      sheets: [...own.sheets, sheet],
      references: [...own.references, ...references.map((it) => ({ ...it, id: newId(), sample }))],
      currentId: sheet.id,
    }
  }
}
