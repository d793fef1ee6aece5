// Hands control files and projects to an engine.

import { MapmendError } from '../api/errors.js'
import type {
  ControlFileMethods,
  FileContent,
  JobOptions,
  Mapmend,
  Scan,
  WritableControlFormat,
} from '../api/index.js'
import type {
  Control,
  ControlFile,
  ReadControlOptions as CoreReadOptions,
  HeightsFile,
  WriteControlOptions,
} from '../generated/types.js'
import { callFunction, parseJson } from '../runtime/calls.js'
import { Job } from '../runtime/job.js'
import { HIGH_PRIORITY, type ToolsPool } from '../runtime/pool.js'
import {
  checkOption,
  describe,
  snapshot,
  snapshotOptions,
  snapshotOwnOptions,
} from '../support/guards.js'
import { MAX_FILE_BYTES } from '../support/limits.js'
import { storedSize } from '../support/rect.js'

const TIFF_SIGNATURES = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+']

export function controlFileMethods(
  pool: ToolsPool,
  openScan: Mapmend['openScan'],
  readPublished: (bytes: Uint8Array, options: CoreReadOptions) => Promise<ControlFile | undefined>,
): ControlFileMethods {
  async function readTags(scan: Scan, options: CoreReadOptions): Promise<ControlFile> {
    const { geoTransform, points, crs } = scan
    const tags = { size: storedSize(scan), geoTransform, points, crs }
    const file = fileOf(await callFunction(pool, 'readGeoTiffTags', [tags, options], HIGH_PRIORITY))
    if (options.crs != null) return file
    // A system that cannot be read is not a missing one.
    const isUnread = scan.warnings.some(({ code }) => code === 'unknown-crs')
    const others = file.warnings.filter(({ code }) => !isUnread || code !== 'crs-missing')
    const ofSystem = scan.warnings.filter(({ code }) => code !== 'damaged-scan')
    return { ...file, warnings: [...ofSystem, ...others] }
  }

  return {
    readControl: (content, options) =>
      asJob(options, async (job) => {
        const { worldFile, ...rest } = options ?? {}
        const chosen = snapshotOwnOptions(rest)
        if (isScan(content)) return readTags(content, chosen)
        if (typeof content === 'string') chosen.encoding = 'utf-8'
        else if (content instanceof Blob && 'name' in content) chosen.name ??= String(content.name)
        // Of a GeoTIFF only the tags are read, so it may be of any size.
        const isLarge = content instanceof Blob && (await isLargeTiff(content))
        const [bytes, world] = await Promise.all([
          isLarge ? content : copyBytes(content, 'The file'),
          worldFile == null ? undefined : copyBytes(worldFile, 'worldFile'),
        ])
        if (bytes instanceof Blob || isTiff(bytes)) {
          const scan = await openScan(bytes instanceof Blob ? bytes : new Blob([bytes]))
          return readTags(scan, chosen).finally(() => scan.dispose())
        }
        const published = world ? undefined : await readPublished(bytes, chosen)
        if (published) return published
        return fileOf(
          await callFunction(pool, 'readControl', [bytes, chosen, world], job, [bytes.buffer]),
        )
      }),

    readHeights: (content, options) =>
      asJob(options, async (job) => {
        const chosen = snapshotOwnOptions(options ?? {})
        if (typeof content === 'string') chosen.encoding = 'utf-8'
        const bytes = await copyBytes(content, 'The file')
        return parseJson<HeightsFile>(
          await callFunction(pool, 'readHeights', [bytes, chosen], job, [bytes.buffer]),
        )
      }),

    async parsePosition(x, y, crs) {
      const areText = [x, y, crs ?? ''].every((value) => typeof value === 'string')
      checkOption(areText, 'x, y and crs must be text.')
      return callFunction(pool, 'parsePosition', [x, y, crs], HIGH_PRIORITY)
    },

    writeControl: (...given) =>
      asJob(given[2], (job) => callFunction(pool, 'writeControl', forWriting(...given), job)),

    controlLosses: (...given) =>
      asJob(given[2], (job) => callFunction(pool, 'controlLosses', forWriting(...given), job)),

    async readProject(content) {
      const bytes = await copyBytes(content, 'The file')
      return parseJson(
        await callFunction(pool, 'readProject', [bytes], HIGH_PRIORITY, [bytes.buffer]),
      )
    },

    async writeProject(project) {
      return callFunction(pool, 'writeProject', [toJson(project)], HIGH_PRIORITY)
    },
  }
}

function asJob<T>(options: JobOptions | undefined, work: (job: Job) => Promise<T>): Promise<T> {
  return Job.run(options ?? {}, (job) => job.part(1, async () => work(job)), HIGH_PRIORITY.priority)
}

function forWriting(
  control: Control,
  format: WritableControlFormat,
  options?: WriteControlOptions,
): [Control, WritableControlFormat, WriteControlOptions] {
  const kept = snapshot(control, 'The control', 'invalid-control')
  return [kept, snapshotOptions(format), snapshotOwnOptions(options ?? {})]
}

function fileOf([json, ...images]: [string, ...(BlobPart | undefined)[]]): ControlFile {
  const file: ControlFile = JSON.parse(json)
  for (const [index, entry] of [file, ...file.others].entries()) {
    const image = images[index]
    if (image) entry.imageData = new Blob([image])
  }
  return file
}

function isScan(content: FileContent | Scan): content is Scan {
  return typeof Object(content).dispose === 'function'
}

function isTiff(bytes: Uint8Array): boolean {
  return TIFF_SIGNATURES.includes(String.fromCharCode(...bytes.subarray(0, 4)))
}

async function isLargeTiff(blob: Blob): Promise<boolean> {
  return blob.size > MAX_FILE_BYTES && isTiff(await copyBytes(blob.slice(0, 4), 'The file'))
}

async function copyBytes(content: FileContent, name: string): Promise<Uint8Array<ArrayBuffer>> {
  if (typeof content === 'string') {
    checkLength(content.length, name)
    return new TextEncoder().encode(content)
  }
  if (content instanceof Blob) {
    checkLength(content.size, name)
    const buffer = await content.arrayBuffer().catch((cause) => {
      throw new MapmendError('invalid-file', `${name} cannot be read: ${describe(cause)}`, {
        cause,
      })
    })
    return new Uint8Array(buffer)
  }
  checkOption(typeof content?.byteLength === 'number', `${name} must be bytes, a Blob or text.`)
  checkLength(content.byteLength, name)
  const view = ArrayBuffer.isView(content)
    ? new Uint8Array(content.buffer, content.byteOffset, content.byteLength)
    : new Uint8Array(content)
  return view.slice()
}

function checkLength(bytes: number, name: string): void {
  if (bytes > MAX_FILE_BYTES) {
    throw new MapmendError('limit-exceeded', `${name} is larger than the limit of 64 MB.`)
  }
}

function toJson(project: unknown): string {
  checkOption(
    typeof project === 'object' && project !== null && 'control' in project,
    'A project must be an object with control.',
  )
  try {
    return JSON.stringify(project)
  } catch (cause) {
    const message = `The project must be plain data: ${describe(cause)}`
    throw new MapmendError('invalid-option', message, { cause })
  }
}
