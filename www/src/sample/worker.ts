import type { Sample } from './index.ts'
import { paintSheet } from './paint/sheet.ts'
import { Random } from './random.ts'
import { survey, truePlan } from './survey.ts'
import { buildTown } from './town.ts'

async function draw(seed: number): Promise<Sample> {
  const random = new Random(seed)
  const town = buildTown(random)
  const image = await paintSheet(town, random).convertToBlob({ type: 'image/jpeg', quality: 0.95 })
  return { image, control: survey(town), truePlan: truePlan(town) }
}

self.onmessage = ({ data: seed }: MessageEvent<number>): void => {
  // A rejection would not reach the page; `reportError` does, as the worker's error event.
  draw(seed).then((sample) => self.postMessage(sample), reportError)
}
