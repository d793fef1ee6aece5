// Hands control files and projects to an engine.

import { MapmendError } from '../errors.js'
import type { Control, WriteControlOptions } from '../generated/types.js'
import { checkOption, describe, snapshot } from '../guards.js'
import type { Pool } from '../runtime/pool.js'
import type { WrittenControl } from '../worker/engine.js'
import type { ControlFileMethods, FileContent, WritableControlFormat } from './api.js'

/** The core's limit, checked here before anything is read or copied. */
const MOST_BYTES = 64 * 2 ** 20
/** Someone is waiting for a file, so it goes before drawing. */
const PROMPT = { priority: 1 }

export function controlFileMethods(pool: Pool): ControlFileMethods {
  async function write(
    control: Control,
    format: WritableControlFormat,
    options: WriteControlOptions | undefined,
  ): Promise<WrittenControl> {
    const kept = snapshot(control, 'The control', 'invalid-control')
    const chosen = snapshot(options ?? {}, 'The options', 'invalid-option')
    return pool.run((engine) => engine.call('writeControl', [kept, format, chosen]), PROMPT)
  }

  return {
    async readControl(content, options) {
      const { worldFile, ...rest } = options ?? {}
      const chosen = snapshot(rest, 'The options', 'invalid-option')
      if (typeof content === 'string') chosen.encoding = 'utf-8'
      else if (content instanceof Blob && 'name' in content) chosen.name ??= String(content.name)
      const [bytes, world] = await Promise.all([
        copyBytes(content, 'The file'),
        worldFile == null ? undefined : copyBytes(worldFile, 'worldFile'),
      ])
      const json = await pool.run(
        (engine) => engine.call('readControl', [bytes, chosen, world], [bytes.buffer]),
        PROMPT,
      )
      return JSON.parse(json)
    },

    writeControl: async (control, format, options) => (await write(control, format, options)).text,

    controlLosses: async (control, format, options) =>
      (await write(control, format, options)).losses,

    async readProject(content) {
      const bytes = await copyBytes(content, 'The file')
      return JSON.parse(
        await pool.run((engine) => engine.call('readProject', [bytes], [bytes.buffer]), PROMPT),
      )
    },

    async writeProject(project) {
      const draft = toJson(project)
      return pool.run((engine) => engine.call('writeProject', [draft]), PROMPT)
    },
  }
}

async function copyBytes(content: FileContent, name: string): Promise<Uint8Array<ArrayBuffer>> {
  if (typeof content === 'string') {
    checkSize(content.length, name)
    return new TextEncoder().encode(content)
  }
  if (content instanceof Blob) {
    checkSize(content.size, name)
    const buffer = await content.arrayBuffer().catch((cause) => {
      throw new MapmendError('invalid-file', `${name} cannot be read: ${describe(cause)}`, {
        cause,
      })
    })
    return new Uint8Array(buffer)
  }
  checkOption(typeof content?.byteLength === 'number', `${name} must be bytes, a Blob or text.`)
  checkSize(content.byteLength, name)
  const view = ArrayBuffer.isView(content)
    ? new Uint8Array(content.buffer, content.byteOffset, content.byteLength)
    : new Uint8Array(content)
  return view.slice()
}

function checkSize(bytes: number, name: string): void {
  if (bytes > MOST_BYTES) {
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
