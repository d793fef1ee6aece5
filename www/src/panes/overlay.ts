// The corrected map as it lies on the screen.

import type { Mapmend, Scan, XY } from 'mapmend'
import type { Pane } from './pane.ts'
import { identityFit } from './scan-pane.ts'

/** This share of a sheet is taken to be ink or colour, and the rest paper. */
const INK_SHARE = 0.62
/** A photograph at night has no paper, and must not be bleached to find some. */
const MAX_GAIN = 2
/** Thin lines are pale when seen from afar, and need darkening once their paper is gone. */
const CONTRAST = 2.4
/** The level that this contrast turns into white. */
const WHITE = 255 * (0.5 + 0.5 / CONTRAST)

/** Selects the layer of one old map. */
export function overlaySelector(sheetId: string): string {
  return `.sheet-${CSS.escape(sheetId)}`
}

/** Adds style rules to the page, until `remove` is called. */
export function pageRules(): { rules: CSSStyleSheet; remove(): void } {
  const rules = new CSSStyleSheet()
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, rules]
  const remove = (): void => {
    document.adoptedStyleSheets = document.adoptedStyleSheets.filter((it) => it !== rules)
  }
  return { rules, remove }
}

/** Whether one old map is drawn at a pixel of the pane. */
export function isOnOverlay({ target }: Pane, sheetId: string, [x, y]: number[]): boolean {
  const canvas = target.querySelector<HTMLCanvasElement>(`${overlaySelector(sheetId)} canvas`)
  // Reading the layer's own canvas would make the browser draw it without the graphics card.
  const probe = document.createElement('canvas').getContext('2d', { willReadFrequently: true })
  if (!canvas?.width || !probe) return false
  const ratio = canvas.width / target.clientWidth
  probe.drawImage(canvas, x * ratio, y * ratio, 1, 1, 0, 0, 1, 1)
  return probe.getImageData(0, 0, 1, 1).data[3] > 0
}

/**
 * Leaves only the ink of one old map: its paper is brightened to white, and the layer multiplied
 * with what lies beneath. The browser does that, so no tile is drawn again. Returns the way to stop.
 */
export function clearPaper(mm: Mapmend, sheetId: string, scan: Scan, mask?: XY[]): () => void {
  const { rules, remove } = pageRules()
  const apply = (gain: number): void =>
    rules.replaceSync(
      `${overlaySelector(sheetId)} { mix-blend-mode: multiply; filter: saturate(0.5) brightness(${gain}) contrast(${CONTRAST}) }`,
    )
  apply(WHITE / 220)
  // If the scan cannot be read, its drawing says so.
  paperGain(mm, scan, mask).then(apply, () => {})
  return remove
}

/** The factor that brings the paper to `WHITE`, in its darkest channel too. */
async function paperGain(mm: Mapmend, scan: Scan, mask?: XY[]): Promise<number> {
  const fit = await identityFit(mm, mask)
  const { data } = await fit.warp(scan, { size: [128, 128] }).finally(() => fit.dispose())
  const levels: number[] = []
  for (let at = 0; at < data.length; at += 4) {
    const [red, green, blue, alpha] = data.subarray(at, at + 4)
    // Halving the saturation takes each channel halfway to the luminance.
    const luminance = 0.213 * red + 0.715 * green + 0.072 * blue
    if (alpha === 255) levels.push((Math.min(red, green, blue) + luminance) / 2)
  }
  const paper = levels.sort((a, b) => a - b)[Math.floor(INK_SHARE * levels.length)] ?? 255
  // A little more, for the grain of the paper.
  return Math.min(MAX_GAIN, (1.02 * WHITE) / paper)
}
