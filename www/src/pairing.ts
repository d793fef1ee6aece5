import type { Work } from './work.ts'

/**
 * Makes a piece of work from newly opened files. A lone file replaces its counterpart in `current`,
 * unless their sizes say that it belongs to another map: then it must wait for its own other half.
 */
export function pair({ scan, control }: Partial<Work>, current?: Work): Work | undefined {
  if (scan && control) return { scan, control }
  // The user's files never belong to the sample.
  if (!current || current.truePlan) return undefined

  const { width, height } = current.scan.handle
  if (scan?.handle.width === width && scan.handle.height === height) return { ...current, scan }

  const stated = control?.control.scanSize
  const sizes = [[width, height], current.control.control.scanSize]
  if (control && (!stated || sizes.map(String).includes(String(stated))))
    return { ...current, control }
  return undefined
}

/** What to tell the user about a file that is waiting for its other half. */
export function askForRest({ scan, control }: Partial<Work>): string[] {
  if (scan) return [`${scan.name} is ready. Now drop or open its control file.`]
  return control ? [`${control.name} is ready. Now drop or open its scan.`] : []
}
