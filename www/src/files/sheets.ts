// Puts a scan, and the control that was read for it, into the project.

import type { MapmendError, Scan } from 'mapmend'
import type { AppContext } from '../app/context.ts'
import { crsOf } from '../app/references.ts'
import { DEGREES } from '../geo/systems.ts'
import { countText, featuresOf } from '../state/edits.ts'
import {
  newSheet,
  type PageChoice,
  type Project,
  type Sheet,
  withoutSamples,
} from '../state/project.ts'
import { onScan } from './on-scan.ts'
import {
  contentOf,
  hasFeatures,
  type NamedScan,
  type Reading,
  readTags,
  warningsOf,
} from './reading.ts'

export interface OpenedScan extends NamedScan {
  source: Sheet['source']
  pageChoice?: PageChoice
  /** Where that is not its `name`. */
  fileName?: string
  /** As the user gave it. */
  file?: File
  /** Whether the project has taken it over. */
  isKept?: boolean
}

/** A file cannot be read again once it has been changed or moved on the disk. */
export async function copyOf(given: Sheet['source']): Promise<Sheet['source']> {
  const isCopied = given instanceof File && given.size < 2 ** 28
  return isCopied ? new Blob([await given.arrayBuffer()]) : given
}

/** Opens a scan for `work`, and frees it again unless that has made a sheet of it. */
export async function withScan(
  { mm }: AppContext,
  given: Sheet['source'],
  name: string,
  work: (opened: OpenedScan) => Promise<void>,
  pageChoice?: PageChoice,
): Promise<void> {
  const file = given instanceof File ? given : undefined
  const source = await copyOf(given)
  const scan = await mm.openScan(source, pageChoice)
  const opened: OpenedScan = { source, name, file, scan, pageChoice }
  try {
    await work(opened)
  } finally {
    if (!opened.isKept) opened.scan.dispose()
  }
}

/** Returns the id of the new sheet. With no control `given`, a GeoTIFF brings its own. */
export async function addSheet(
  app: AppContext,
  opened: OpenedScan,
  given: Reading | undefined,
): Promise<string> {
  const { mm, store } = app
  const { source, name, scan, pageChoice } = opened
  const onlyNamesSystem = given?.format === 'gdal' && !hasFeatures(given)
  const reading =
    given && !onlyNamesSystem ? given : ((await readTags(mm, scan, given?.control.crs)) ?? given)
  const own = withoutSamples(store.project)
  const sheet: Sheet = {
    ...newSheet(name, source, await onScan({ points: [], crs: systemOf(own) }, scan)),
    fileName: opened.fileName ?? name,
    pageChoice,
    dpi: scan.dpi?.[0],
    ...(reading && (await contentOf(reading, scan))),
  }
  opened.isKept = store.adopt(sheet, scan)
  const sheets = [...own.sheets, sheet]
  store.editProject(`opening ${name}`, { ...own, sheets, currentId: sheet.id })
  if (reading) report(app, reading, scan)
  reportScan(app, opened)
  return sheet.id
}

/** `name` is that of the file. Control that cannot be fitted leaves a corrected map as it is. */
export async function replaceControl(
  app: AppContext,
  sheet: Sheet,
  scan: Scan,
  reading: Reading,
  name: string,
): Promise<void> {
  const { mm, store, messages } = app
  const { name: _, ...change } = await contentOf(reading, scan)
  if (store.fit) {
    const fit = await mm.fit(change.control, change.options).catch((error: MapmendError) => {
      if (error.code !== 'too-few-points' || featuresOf(change.control).length === 0) throw error
    })
    fit?.dispose()
  }
  if (store.sheet?.id !== sheet.id) throw new Error('Another map was chosen meanwhile.')
  store.edit(`reading ${name}`, change)
  report(app, reading, scan)
  if (featuresOf(sheet.control).length > 0)
    messages.say('file', `${name} has replaced ${countText(sheet.control)}. Undo brings them back.`)
}

function report({ messages }: AppContext, reading: Reading, scan: Scan): void {
  const text = warningsOf(reading, scan)
  if (text) messages.say('reading', text, 'warning')
}

function reportScan({ messages }: AppContext, { name, scan, pageChoice }: OpenedScan): void {
  const damage = scan.warnings.find(({ code }) => code === 'damaged-scan')?.message
  const hasMore = scan.pageCount > 1 && !pageChoice
  const pages = hasMore && `This is the first of the ${scan.pageCount} pages of ${name}.`
  const text = [pages, damage].filter(Boolean).join(' ')
  if (text) messages.say('file', text, damage ? 'warning' : undefined)
}

/** A new map joins the maps and references that are there already. */
function systemOf({ sheets, references }: Project): string | undefined {
  const last = sheets.at(-1)
  if (last) return last.control.crs
  return references.length > 0 && !references.some(crsOf) ? undefined : DEGREES
}
