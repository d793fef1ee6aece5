import type { Control } from 'mapmend'
import { makeContinent } from './sample/continent/index.ts'
import { makeSample } from './sample/index.ts'
import {
  newId,
  newSheet,
  type Project,
  type ReferenceContent,
  type Sheet,
  withIds,
  withoutSamples,
} from './state/project.ts'

/** A finished piece of work to look at. */
export interface SampleEntry {
  id: string
  /** The label of its button. */
  title: string
  make(): Promise<
    { name: string; image: Blob; control: Control; references?: ReferenceContent[] } & Partial<
      Pick<Sheet, 'options' | 'dpi' | 'traced'>
    >
  >
}

const castleTown: SampleEntry = {
  id: 'castle-town',
  title: 'Castle town',
  async make() {
    const { image, control, truePlan } = await makeSample()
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
  make: async () => ({ name: 'South America, a synthetic sample', ...(await makeContinent()) }),
}

/** Step 1 offers these. The page opens on the first. */
export const SAMPLES: SampleEntry[] = [castleTown, continent]

/** Makes a sample, and returns the change that puts it in place of any other sample. */
export async function prepareSample(entry: SampleEntry): Promise<(project: Project) => Project> {
  const { name, image, control, references = [], ...rest } = await entry.make()
  const sample = entry.id
  const sheet = { ...newSheet(name, image, withIds(control)), ...rest, sample }
  return (project) => {
    const own = withoutSamples(project)
    return {
      sheets: [...own.sheets, sheet],
      references: [...own.references, ...references.map((it) => ({ ...it, id: newId(), sample }))],
      currentId: sheet.id,
    }
  }
}
