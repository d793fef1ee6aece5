import type { Control } from 'mapmend'
import type { TruePlan } from './survey.ts'

export type { TruePlan }

/** A synthetic old plan of a castle town, with its control and the truth to judge a fit by. */
export interface Sample {
  image: Blob
  control: Control
  truePlan: TruePlan
}

/** Draws the sample in a worker. The seed decides the lanes, houses, trees and stains. */
export function makeSample(seed = 1735): Promise<Sample> {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })
  return new Promise<Sample>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Sample>): void => resolve(data)
    worker.onerror = ({ message }): void =>
      reject(new Error(`The sample could not be drawn: ${message ?? 'its script did not load'}`))
    worker.postMessage(seed)
  }).finally(() => worker.terminate())
}
