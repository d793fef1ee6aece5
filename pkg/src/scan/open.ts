// Tells what kind of thing a scan was given as, by its content, and opens it.

import { MapmendError } from '../api/errors.js'
import type { Pixels, ScanSource } from '../api/index.js'
import { formatOf, readHeader, withoutExif } from '../codecs/header.js'
import { invalid, Reader } from '../codecs/reader.js'
import { checkOption, describe, lazily } from '../support/guards.js'
import { absolute, isHidden, PermanentFailure, ServerFailure } from './fetcher.js'
import { checkHeader, type OpenContext, type PixelSource, pixelSourceOf } from './source.js'

const MAX_FILE_BYTES = 2 ** 32 - 1
const MAX_INFO_BYTES = 16 * 2 ** 20
const PROGRESSIVE_JPEG = 0xc2
const INFO = /\/info\.json([?#].*)?$/

interface Download {
  body: Blob
  address: string
}

export async function openSource(source: ScanSource, context: OpenContext): Promise<PixelSource> {
  if (source instanceof URL && source.protocol === 'file:' && globalThis.process?.versions?.node) {
    return openFile(await localFile(source), context)
  }
  if (typeof source === 'string' || source instanceof URL)
    return openAddress(absolute(source), context)
  if (source instanceof Blob) return openFile(source, context)
  if (source instanceof ArrayBuffer) return openFile(new Blob([source]), context)
  if (ArrayBuffer.isView(source)) {
    // A blob takes no shared memory.
    const bytes = source.buffer instanceof ArrayBuffer ? source : new Uint8Array(source)
    return openFile(new Blob([bytes as Uint8Array<ArrayBuffer>]), context)
  }
  if (typeof ImageBitmap !== 'undefined' && source instanceof ImageBitmap) {
    if (source.width === 0) throw invalid('The ImageBitmap has been closed.')
    return context.decoder.open(source)
  }
  if (typeof source === 'object' && source !== null && 'iiif' in source) {
    const { iiif } = source
    checkOption(typeof iiif === 'string' || iiif instanceof URL, 'iiif must be an address.')
    // Each of these would else cost a round trip before the first tile is seen.
    import('./iiif/source.js').catch(() => {})
    if (context.decoder.usesBrowser) context.decoder.inImageWorker(async () => {}).catch(() => {})
    return openService(
      await download(infoAddress(absolute(iiif)), MAX_INFO_BYTES, context),
      context,
    )
  }
  return pixelSourceOf(source as Pixels)
}

async function openFile(blob: Blob, context: OpenContext): Promise<PixelSource> {
  const file = new Reader(blob)
  const format = await formatOf(file)
  if (format === 'TIFF') return (await lazily(import('./tiff/source.js'))).openTiff(file, context)
  const rare = () => lazily(import('./rare-files.js'))
  if (!format) return (await rare()).openOtherFormat(file, context)
  const header = await readHeader(file, format)
  await checkHeader(format, header, context)
  const { orientation, dpi, bits = 8, process = 0 } = header
  const stored = withoutExif(blob, header)
  const source = await (bits > 8 || process > PROGRESSIVE_JPEG
    ? (await rare()).openRareCoding(stored, header, context)
    : context.decoder.open(stored))
  return { ...source, orientation, dpi }
}

async function openAddress(address: string, context: OpenContext): Promise<PixelSource> {
  // A service should lead from its own address to its info.json, but a folder of tiles cannot.
  const asService = async (failure: unknown): Promise<PixelSource> => {
    if (INFO.test(address) || !/^https?:/.test(address)) throw failure
    const info = await download(infoAddress(address), MAX_INFO_BYTES, context, true).catch(() => {})
    if (!info || !(await isJson(info.body))) throw failure
    return openService(info, context)
  }
  let answer: Download
  try {
    answer = await download(address, MAX_FILE_BYTES, context)
  } catch (failure) {
    const isRefusal =
      failure instanceof PermanentFailure || Object(failure).cause instanceof ServerFailure
    if (isRefusal || isHidden(failure)) return asService(failure)
    throw failure
  }
  if (await isJson(answer.body)) return openService(answer, context)
  const isImage = await formatOf(new Reader(answer.body))
  return isImage ? openFile(answer.body, context) : openFile(answer.body, context).catch(asService)
}

async function openService(
  { body, address }: Download,
  context: OpenContext,
): Promise<PixelSource> {
  const { openIiif } = await lazily(import('./iiif/source.js'))
  return openIiif(await body.slice(0, MAX_INFO_BYTES).text(), address, context)
}

function download(
  address: string,
  maxBytes: number,
  { fetcher, signal }: OpenContext,
  isOptional = false,
): Promise<Download> {
  return fetcher.get(
    address,
    { signal },
    { maxBytes, isOptional, accept: async (body, address) => ({ body, address }) },
  )
}

function infoAddress(address: string): string {
  if (INFO.test(address)) return address
  // IIPImage has the whole request in the query. Any other query is the server's own, a key say.
  const [, start, query = ''] = /^(.*?)(\?(?!IIIF=).*)?$/i.exec(address.replace(/#.*/, '')) ?? []
  return `${start?.replace(/\/$/, '')}/info.json${query}`
}

async function isJson(body: Blob): Promise<boolean> {
  return /^\s*\{/.test(await body.slice(0, 256).text())
}

async function localFile(address: URL): Promise<Blob> {
  const fs = globalThis.process.getBuiltinModule('node:fs')
  try {
    // `openAsBlob` does not say why it fails.
    await fs.promises.access(address)
    return (await fs.openAsBlob(address)) as Blob
  } catch (cause) {
    throw new MapmendError('fetch-failed', `Cannot read ${address}. ${describe(cause)}`, { cause })
  }
}
