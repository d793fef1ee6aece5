/** A file of this size goes straight to disk, where the browser can do that. */
const STREAMED_BYTES = 128 * 2 ** 20

export type Destination = WritableStream<Uint8Array<ArrayBuffer>>

type Picker = (options: { suggestedName: string }) => Promise<FileSystemFileHandle>

/** Hands a file to the browser's downloads. */
export function download(content: Blob | string | Uint8Array<ArrayBuffer>, name: string): void {
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }))
  Object.assign(document.createElement('a'), { href, download: name }).click()
  // The browser gives no sign of when it has read the blob.
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

/**
 * Saves a file of roughly `bytes`. `write` fills and closes the stream that it is given, or without
 * one returns the file. Call this soon after a click, or the browser will not ask for a place.
 */
export async function saveFile(
  name: string,
  bytes: number,
  write: (to?: Destination) => Promise<Blob | undefined>,
): Promise<void> {
  const pick: Picker | undefined = Reflect.get(window, 'showSaveFilePicker')
  let to: Destination | undefined
  try {
    if (pick && bytes >= STREAMED_BYTES)
      to = await (await pick({ suggestedName: name })).createWritable()
  } catch (error) {
    if (Object(error).name === 'AbortError') return
    // A frame or a policy forbids the dialogue, which leaves the ordinary download.
  }
  try {
    const file = await write(to)
    if (file) download(file, name)
  } catch (error) {
    // Half a file must not take the place of one that was there.
    await to?.abort(error).catch(() => {})
    throw error
  }
}
