// Changes to the stack of maps.

import { featuresOf } from './edits.ts'
import { fileNameOf, newSheet, type Project, type Sheet, titleOf } from './project.ts'

/** How many closed maps can be reopened. Each keeps its scan in the browser's store. */
export const MAX_CLOSED = 10

/** Whether nothing would be lost with it. */
export function isBlank({ control, traced, heights }: Sheet): boolean {
  return featuresOf(control).length + traced.features.length === 0 && !control.mask && !heights
}

export function withChange(project: Project, id: string, change: Partial<Sheet>): Project {
  const sheets = project.sheets.map((it) => (it.id === id ? { ...it, ...change } : it))
  return { ...project, sheets }
}

export function withClosed(project: Project, id: string): Project {
  const closing = project.sheets.filter((it) => it.id === id && !it.sample)
  const closed = [...closing, ...(project.closed ?? [])]
  // Maps with no work on them make room first.
  while (closed.length > MAX_CLOSED) {
    const blank = closed.findLastIndex(isBlank)
    closed.splice(blank > 0 ? blank : -1, 1)
  }
  return { ...project, sheets: project.sheets.filter((it) => it.id !== id), closed }
}

export function withoutClosed(project: Project, id: string): Project {
  return { ...project, closed: project.closed?.filter((it) => it.id !== id) }
}

export function withReopened(project: Project, sheet: Sheet): Project {
  const sheets = [...project.sheets, sheet]
  return { ...withoutClosed(project, sheet.id), sheets, currentId: sheet.id }
}

/** `name`, with a number if a map has it already. */
export function unusedName(sheets: Sheet[], name: string): string {
  const numbered = (number: number): string => (number > 1 ? `${name} (${number})` : name)
  let number = 1
  while (sheets.some((it) => it.name === numbered(number))) number++
  return numbered(number)
}

/** Adds a map on the scan of `sheet`, such as an inset, with no control and no mask. */
export function withInset(project: Project, sheet: Sheet): Project {
  const { source, pageChoice, dpi, sample, control } = sheet
  const { crs, scanSize, scanMirrored } = control
  const name = unusedName(project.sheets, `${titleOf(sheet).replace(/, inset.*/, '')}, inset`)
  const blank = { points: [], lines: [], crs, scanSize, ...(scanMirrored && { scanMirrored }) }
  const own = { fileName: fileNameOf(sheet), pageChoice, dpi, sample }
  const inset: Sheet = { ...newSheet(name, source, blank), ...own }
  return { ...project, sheets: [...project.sheets, inset], currentId: inset.id }
}
