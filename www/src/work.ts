// A piece of work is a scan and a fitted control file. This is how files become one.
import type { Control, Fit, Mapmend, Scan } from 'mapmend'
import { messageOf } from './dom.ts'
import { makeSample, type TruePlan } from './sample/index.ts'

/** The longest side of a picture on the page, in pixels. Downloads are not held to it. */
export const DISPLAY_SIDE = 1600
const MAX_CONTROL_BYTES = 64 * 2 ** 20

export interface OpenScan {
  name: string
  handle: Scan
  preview: ImageBitmap
  dispose(): void
}

export interface OpenControl {
  name: string
  control: Control
  fit: Fit
  dispose(): void
}

export interface Work {
  scan: OpenScan
  control: OpenControl
  /** Only the sample has one. */
  truePlan?: TruePlan
}

/** A size scaled down, if need be, until its longer side is `side`. */
export function limitSize(
  { width, height }: { width: number; height: number },
  side: number,
): [number, number] {
  const scale = Math.min(1, side / Math.max(width, height))
  return [Math.max(1, Math.round(width * scale)), Math.max(1, Math.round(height * scale))]
}

export async function openSample(mm: Mapmend): Promise<Work> {
  const { image, control, truePlan } = await makeSample()
  return {
    scan: await openScan(mm, image, 'Kagerō, a synthetic sample'),
    control: await fitControl(mm, control, 'the sample’s control'),
    truePlan,
  }
}

/** Opens a file as whichever half of a piece of work it is. */
export async function openFile(mm: Mapmend, file: File): Promise<Partial<Work>> {
  const start = await file.slice(0, 256).text()
  if (/\.json$/i.test(file.name) || /^\s*\{/.test(start)) {
    return { control: await fitControl(mm, await parseControl(file), file.name) }
  }
  try {
    return { scan: await openScan(mm, file, file.name) }
  } catch (cause) {
    if (file.type.startsWith('image/')) throw cause
    throw new Error('It is neither an image that this browser reads nor control in JSON.', {
      cause,
    })
  }
}

async function openScan(mm: Mapmend, image: Blob, name: string): Promise<OpenScan> {
  const handle = await mm.openScan(image)
  try {
    const [resizeWidth, resizeHeight] = limitSize(handle, DISPLAY_SIDE)
    const preview = await createImageBitmap(image, {
      resizeWidth,
      resizeHeight,
      resizeQuality: 'high',
    })
    const dispose = (): void => {
      handle.dispose()
      preview.close()
    }
    return { name, handle, preview, dispose }
  } catch (error) {
    handle.dispose()
    throw error
  }
}

/** Only the syntax is checked here: `fit` checks the content, and names what is wrong with it. */
async function parseControl(file: File): Promise<Control> {
  if (file.size > MAX_CONTROL_BYTES) throw new Error('A control file may hold at most 64 MB.')
  const text = await file.text()
  try {
    return JSON.parse(text)
  } catch (error) {
    throw new Error(`It is not valid JSON. ${messageOf(error)}`)
  }
}

async function fitControl(mm: Mapmend, control: Control, name: string): Promise<OpenControl> {
  const fit = await mm.fit(control)
  return { name, control, fit, dispose: () => fit.dispose() }
}
