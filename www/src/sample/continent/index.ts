import type { Control } from 'mapmend'

/** A synthetic atlas sheet of South America in Bonne's projection, with its control in degrees. */
export interface Continent {
  image: Blob
  control: Control
}

/** Draws it in a worker, which alone loads the outlines. */
export function makeContinent(): Promise<Continent> {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })
  return new Promise<Continent>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Continent>): void => resolve(data)
    worker.onerror = ({ message }): void =>
      reject(new Error(`The sample could not be drawn: ${message ?? 'its script did not load'}`))
  }).finally(() => worker.terminate())
}
